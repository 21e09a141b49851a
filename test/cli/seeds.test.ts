import { expect, it } from 'vitest';
import { folderWith } from '../experiment/harness';
import { jsonRuns, nadir } from './harness';

const STUDY = `objective bowl {
  var x[2] = 3
  minimize dot(x, x)
  report distance = norm(x)
}
method walk(size = 0.1) { iterate { move x - size*uniform(seed, k)*g } }
experiment study {
  methods walk(size = [0.02, 0.1])
  seeds 3
  noise gradient = [0, 1e-2]
  limit iterations = 10
}`;

it('prints medians and standings for each noise level of a fixed budget, and chooses among levels and seeds', async () => {
  const folder = folderWith({ 'a.nadir': STUDY });
  const run = (...args) => nadir(folder, 'run', 'a.nadir', ...args);
  const { stdout } = await run();
  expect(stdout).toContain('2 problems × 2 methods × 3 seeds');
  expect(stdout).not.toMatch(/iteration limit|Raise|message/);
  expect(stdout.match(/^Standings by f, with .*/gm)).toHaveLength(2);

  const [noisy, chart, level] = await Promise.all([
    jsonRuns(folder, '--show-noise=0.01', '--show-method=walk(size = 0.1)'),
    run('--format=svg', '--show-noise=0', '--show-seed=2', '--quantity=report:distance'),
    run('--show-noise=3'),
  ]);
  expect(noisy.map(({ seed, noise }) => [seed, noise.gradient])).toEqual(
    [1, 2, 3].map((seed) => [seed, 0.01]),
  );
  const cell = /^bowl .* gradient .* (\S+) \[(\S+), (\S+)\]$/m.exec(stdout)!.slice(1).map(Number);
  const [least, median, greatest] = noisy.map(({ f }) => f).sort((a, b) => a - b);
  [median, least, greatest].forEach((f, at) => expect(cell[at] / f).toBeCloseTo(1, 2));
  expect(chart.stdout).toContain('<title>Convergence on bowl, no noise, seed 2</title>');
  expect([level.status, level.stderr]).toEqual([
    2,
    expect.stringContaining('There are: none; gradient = 0.01.'),
  ]);
});
