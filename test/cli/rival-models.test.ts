import { expect, it } from 'vitest';
import { folderWith } from '../experiment/harness';
import { markdownTables } from '../report/support';
import { nadir } from './harness';

const Y = [2.3, 3.9, 6.8, 8.1, 11.4, 13.2, 17.3, 19.6, 24.1, 27.2];

function study(problems: string, clauses = '') {
  const line = (name: string, rest: string) =>
    `objective ${name} { data d = csv("d.csv") var a = 0 var b = 0 fit d.y to a + b*d.x ${rest} }`;
  const folder = folderWith({
    'd.csv': `x,y\n${Y.map((y, at) => `${at + 1},${y}\n`).join('')}`,
    'a.nadir': `objective poly(p = 1) {
        data d = csv("d.csv")
        var c[p + 1] = 0
        fit d.y to sum(c[k]*(d.x/10)^(k - 1) for k in 1..p + 1)
      }
      ${line('late', 'where d.x > 1')} ${line('weighted', 'with weight = d.x')} ${line('line', '')}
      experiment e { problems ${problems} ${clauses} }`,
  });
  return async (...options: string[]) => (await nadir(folder, 'run', 'a.nadir', ...options)).stdout;
}

it('ranks polynomials as R does, each by its best start and method', async () => {
  const run = study('poly(p = 1..3), late, weighted', 'starts 0, 1 methods auto, lbfgs');
  const [ranking, ...others] = JSON.parse(await run('--format=json')).experiments[0].rivalModels;
  // AIC(lm(y ~ poly(x, p))) + 2K(K + 1)/(10 - K - 1), with K = p + 2.
  const expected = [
    [2, 27.35393076, 0.983909660187],
    [3, 36.31083293, 0.01116834007],
    [1, 37.94956913, 0.004921999743],
  ];
  expect(others).toEqual([]);
  expect(ranking).toMatchObject(
    expected.map(([p, aicc, weight]) => ({
      model: `poly(p = ${p})`,
      aicc: expect.closeTo(aicc, 6),
      weight: expect.closeTo(weight, 6),
    })),
  );
  const markdown = await run('--format=markdown');
  expect(markdownTables(markdown).find(([heading]) => heading.includes('ΔAICc'))).toHaveLength(4);
  expect(markdown).toContain('Not ranked by AIC: late and weighted.');
  const svg = await run('--format=svg', '--chart=fit');
  expect(svg.match(/>poly\(p = \d\)</g)).toHaveLength(3);
  expect(svg).not.toContain('>late<');
});

it('says when the data cannot tell models apart, and when the rows are too few', async () => {
  const text = (await study('line, poly(p = [1, 8])')()).replace(/\s+/g, ' ');
  expect(text).toMatch(/The data support (line and poly\(p = 1\)|poly\(p = 1\) and line) about equally\./);
  expect(text).toContain('The rows are too few for an AICc of poly(p = 8).');
});

it('refuses to rank fits of different rows', async () => {
  const text = await study('line, late')();
  expect(text).toContain('Not ranked by AIC: line and late.');
  expect(text).not.toContain('ΔAICc');
});
