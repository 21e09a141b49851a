import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { AUTO, trial } from '../../bench/auto/trial';
import { diskHost } from '../../src/data/disk';
import { FIT_MODELS, fitColumns, fitSource, groupColumns } from '../../src/extension/fit-models';
import { programFrom } from '../../src/language/analyze/from-text';
import { diagnose } from '../language/support';
import { runFile } from '../solver/run-file';

const folder = mkdtempSync(path.join(tmpdir(), 'nadir-models-'));
afterAll(() => rmSync(folder, { recursive: true }));

const { exp, sin } = Math;
const curves = {
  'Straight line': (t) => 3 - 0.2 * t,
  'Quadratic polynomial': (t) => 3 - 0.2 * t + 0.001 * t * t,
  'Cubic polynomial': (t) => 1e-5 * (t - 100) ** 3,
  'Exponential growth': (t) => 0.3 * exp(t / 70),
  'Exponential decay to a level': (t) => 8 * exp(-t / 50) - 2,
  'Two exponentials': (t) => 8 * exp(-t / 15) + 3 * exp(-t / 120),
  'Power law': (t) => 40 * t ** -0.7,
  'Gaussian peak': (t) => 1 + 6 * exp(-(((t - 170) / 12) ** 2)),
  'Lorentzian peak': (t) => 9 - 5 / (1 + ((t - 80) / 10) ** 2),
  'Logistic growth': (t) => 7 / (1 + exp(-(t - 130) / 20)),
  'Dose–response (Hill)': (t) => 1 + (9 * t * t) / (t * t + 3600),
  'Michaelis–Menten': (t) => (12 * t) / (45 + t),
  'Damped sine': (t) => 2 + 5 * exp(-t / 150) * sin(0.21 * t + 1),
};

test.each(FIT_MODELS)('$label finds its curve with no start', (model) => {
  const noise = Array.from({ length: 60 }, (_, i) => 0.02 * sin(1000 * i * i));
  const rows = noise.map((error, i) => `${4 * (i + 1)},${curves[model.label](4 * (i + 1)) + error}\n`);
  const file = path.join(folder, `${FIT_MODELS.indexOf(model)}.csv`);
  writeFileSync(file, `Time (s),y\n${rows.join('')}`);
  const [input, output] = fitColumns(file, diskHost());
  const source = fitSource(path.basename(file), input, output, model);
  const { status, f } = trial(
    programFrom(source, path.join(folder, 'fit.nadir')).experiments[0].problems[0],
    AUTO,
  );
  expect(status).toBe('converged');
  // No worse than the curve that made the data.
  expect(f).toBeLessThanOrEqual(noise.reduce((sum, error) => sum + error * error, 0));
});

const DECAY = FIT_MODELS.find(({ label }) => label === 'Exponential decay to a level')!;
const stamp = (seconds: number) => new Date(1000 * seconds).toISOString();

test.each([
  ['clock times', (s) => stamp(50_400 + s).slice(11, 19), 1, 'seconds'],
  ['clock times past midnight', (s) => stamp(86_000 + s).slice(11, 19), 1, 'seconds'],
  ['clock times with a gap', (s) => (s === 90 ? '' : stamp(s).slice(11, 19)), 1, 'seconds'],
  ['epoch stamps', (s) => 1.7e9 + s, 1, 'seconds'],
  ['epoch stamps in milliseconds', (s) => 1.7e12 + 1000 * s, 60, 'minutes'],
  ['dates with times', (s) => stamp(1.7e9 + s), 3600, 'hours'],
  ['dates', (s) => stamp(s).slice(0, 10), 86_400, 'days'],
])('%s are counted from the first, in a unit that is named', (_, write, seconds, unit) => {
  const rows = Array.from(
    { length: 60 },
    (_, i) => `${write(30 * i * seconds)},${20 + 70 * exp((-30 * i) / 425)}\n`,
  );
  const file = path.join(folder, 'times.csv');
  writeFileSync(file, `t,y\n${rows.join('')}`);
  const [input, output] = fitColumns(file, diskHost());
  const source = fitSource('times.csv', input, output, DECAY);
  expect(source).toContain(`# t is in ${unit} from the first`);
  expect(runFile(source, { file: path.join(folder, 'fit.nadir') })[0].x).toEqual(
    [70, 425, 20].map((value) => expect.closeTo(value, 4)),
  );
});

test('a column that repeats its values is offered for groups, with any parameters shared', () => {
  const rows = Array.from(
    { length: 16 },
    (_, i) => `s${i},"a ""${i % 2}""",${i % 4},${i},${1 + 5 * exp(-i / (3 + (i % 2)))}\n`,
  );
  const [file, at] = ['groups.csv', 'fit.nadir'].map((name) => path.join(folder, name));
  writeFileSync(file, `sample,cell line,plate,t,y\n${rows.join('')}`);
  const offered = groupColumns(file, diskHost());
  expect(offered.map(({ label }) => label)).toEqual(['cell line', 'plate']);
  const [, input, output] = fitColumns(file, diskHost());
  const sourceOf = (model, shared) =>
    fitSource('groups.csv', input, output, model, { column: offered[0], shared });
  for (const model of FIT_MODELS)
    expect(diagnose(sourceOf(model, []).replace(/# report/g, 'report'), at)).toEqual([]);
  expect(runFile(sourceOf(DECAY, ['a', 'level']), { file: at })[0].x).toEqual(
    [5, 3, 4, 1].map((value) => expect.closeTo(value, 6)),
  );
});
