import { describe, expect, it } from 'vitest';
import { folderWith } from '../experiment/harness';
import { markdownTables } from '../report/support';
import { jsonRuns, nadir } from './harness';

const printed = async (folder: string, ...options: string[]) =>
  (await nadir(folder, 'run', 'a.nadir', ...options)).stdout;

describe('six fits', () => {
  const FILES = {
    'a.nadir': `objective level(g = 1) { data d = csv("d.csv") var c fit d.y to c + 0*d.g where d.g == g }
      experiment e { problems level(g = 1..6) }`,
    'd.csv': `g,y\n${[1, 2, 3, 4, 5, 6].flatMap((g) => [-1, 0, 1].map((k) => `${g},${10 * g + k * g}\n`)).join('')}`,
  };

  it('each have their estimate printed', async () => {
    const folder = folderWith(FILES);
    const [, [heading, ...rows], quality] = markdownTables(await printed(folder, '--format=markdown'));
    expect(heading).toEqual(['Problem', 'Name', 'Value', 'Standard error', '95% interval']);
    // The mean of three values that are g apart has a standard error of g/√3.
    expect(rows.map(([label, , value, error]) => [label, Number(value), Number(error.slice(2))])).toEqual(
      [1, 2, 3, 4, 5, 6].map((g) => [`level(g = ${g})`, 10 * g, Number((g / Math.sqrt(3)).toPrecision(2))]),
    );
    expect(quality.map((row) => row[quality[0].indexOf('Degrees of freedom')]).slice(1)).toEqual(
      Array(6).fill('2'),
    );
    expect(await printed(folder)).toMatch(/level\(g = 6\) +c +60\.0 +± 3\.5/);
    expect((await jsonRuns(folder))[5].standardErrors).toEqual([expect.closeTo(6 / Math.sqrt(3), 6)]);
  });
});

describe('an infeasible problem', () => {
  const text = (problems: string) => `objective gap(top = 1) {
      var x = 0
      var y = 0
      minimize x^2 + y^2
      subject to x + y >= 3
      subject to x + y <= top
    }
    experiment e { problems ${problems} }`;

  it('has its conflict printed, and no multipliers', async () => {
    const folder = folderWith({ 'a.nadir': text('gap') });
    const markdown = await printed(folder, '--format=markdown');
    expect(markdown).toContain('Best point reached on gap by auto');
    expect(markdown).toContain('That is proved');
    expect(markdownTables(markdown).at(-1)).toEqual([
      ['Constraint', 'Line'],
      ['x + y &gt;= 3', '5'],
      ['x + y &lt;= top', '6'],
    ]);
    expect(await printed(folder)).toMatch(/Conflicting constraints of gap\n[^]*x \+ y <= top +6\n/);
    const [run] = await jsonRuns(folder);
    expect(JSON.stringify(run)).not.toMatch(/multiplier|active/);
    expect(run.verdict).toBe('none');
    expect(run.conflict).toEqual({
      proof: true,
      irreducible: true,
      count: 2,
      members: [
        { constraint: 'x + y >= 3', line: 5, count: 1 },
        { constraint: 'x + y <= top', line: 6, count: 1 },
      ],
    });
  });

  it('has it printed among many that are feasible, which keep their multipliers', async () => {
    const folder = folderWith({ 'a.nadir': text('gap(top = [1, 4, 5, 6, 7])') });
    const [, ...rows] = markdownTables(await printed(folder, '--format=markdown')).at(-1)!;
    expect(rows.map((row) => row.slice(0, 3))).toEqual([
      ['gap(top = 1)', 'x + y &gt;= 3', '5'],
      ['gap(top = 1)', 'x + y &lt;= top', '6'],
    ]);
    // The best f is c²/2 for x + y ≥ c.
    expect((await jsonRuns(folder))[1].multipliers).toEqual([expect.closeTo(3, 4), expect.closeTo(0, 4)]);
  });
});

it.each([
  ['fit p.y to a*p.t fit q.z to b*q.t', ['y', 'z']],
  ['fit p.y to a*p.t fit q.y to b*q.t', ['loud.csv', 'quiet.csv']],
  ['fit p.y to a*p.t where p.t < 3 fit p.y to b*p.t where p.t >= 3', ['p.t &#60; 3', 'p.t &#62;= 3']],
  ['fit p.y to a*p.t fit p.z to a*p.t fit q.y to b*q.t', ['y, loud.csv', 'z, loud.csv', 'y, quiet.csv']],
  [
    'minimize sum((a*p.t[i] - p.y[i])^2 for i in 1..4) + sum((b*q.t[i] - q.y[i])^2 for i in 1..4)',
    ['loud.csv', 'quiet.csv'],
  ],
])('names the data sets of %s in its figures', async (fits, labels) => {
  const rows = 't,y,z\n1,1.1,2\n2,1.9,4.2\n3,3.2,5.9\n4,3.9,8.1\n';
  const folder = folderWith({
    'a.nadir': `objective two { data p = csv("loud.csv") data q = csv("quiet.csv") var a var b ${fits} }`,
    'loud.csv': rows,
    'quiet.csv': rows,
  });
  const svg = await printed(folder, '--format=svg', '--chart=residuals');
  expect([...svg.matchAll(/>([^<>]*)<\/text>/g)].map(([, label]) => label).slice(-labels.length)).toEqual(
    labels,
  );
});
