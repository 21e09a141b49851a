import { describe, expect, it } from 'vitest';
import { analyzeText } from '../../../src/language/analyze';
import { cached, newFile, run } from '../engine-harness';

const HEAD = `objective bowl { var x[i in 1..3] = i  minimize dot(x, x) }
method jitter { iterate { move x - 0.1*(1 + uniform(seed, k))*g } }\n`;
const study = (body) => `${HEAD}experiment e { ${body} }`;
const rows = ({ plans }) => plans.plans[0].problems;
const errorsOf = (text) =>
  analyzeText(text, '/a.nadir').diagnostics.map(({ span, message }) => [
    text.slice(span.start, span.end),
    message,
  ]);

describe('seeds', () => {
  it('gives methods, searches and stop tests the seed, and 1 without the clause', async () => {
    const shift = 'method shift { iterate { move x + (seed*x)/x[1] } }';
    const scaled = 'search scaled { iterate { return trial(seed/100) } }';
    const ends = async (body) =>
      (await run(newFile(), shift + scaled + study(body))).runs.map(({ x }) => x[0]);
    expect(await ends('methods steepest(search = scaled) seeds 3 limit iterations = 1')).toEqual([
      0.98, 0.96, 0.94,
    ]);
    const counts = async (body) => (await run(newFile(), shift + study(body))).runs.map((r) => r.iterations);
    expect(await counts('methods shift stop when x[1] >= 7')).toEqual([6]);
    expect(await counts('methods shift seeds 3 stop when x[1] >= 7')).toEqual([6, 3, 2]);
    expect(await counts('methods adam seeds 3 stop when k >= seed')).toEqual([1, 2, 3]);
  });

  it('computes only the new seeds, and once a run that cannot depend on the seed', async () => {
    const file = newFile();
    await run(file, study('methods jitter, lbfgs'));
    const two = await run(file, study('methods jitter, lbfgs seeds 2'));
    expect(cached(two)).toEqual([true, true, false, true]);
    const four = await run(file, study('methods jitter, lbfgs seeds 4 starts declared, 2'));
    expect(cached(four).slice(0, 8)).toEqual([true, true, true, true, false, true, false, true]);
    const far = four.runs.slice(8);
    expect(new Set(far.filter((_, at) => at % 2 === 0).map(({ f }) => f)).size).toBe(4);
    expect(far.filter((_, at) => at % 2 === 1)).toEqual(Array(4).fill(far[1]));
    expect(rows(four)[6]).toMatchObject({
      label: 'bowl, start 2, seed 3',
      unseededLabel: 'bowl, start 2',
      seed: 3,
    });
  });

  it('leaves a file its own seed, seeds and noise', async () => {
    const text = `let seeds = 3  let noise = 0.5
      objective a(seed = 2) { var x = 0  minimize (x - seed*noise)^2 }
      method m(seed = 5) { var noise = 0  iterate { noise = seed  move x + (noise*g)/g[1] } }
      experiment e { methods m  seeds seeds  stop when x[1] >= 10 }`;
    expect((await run(newFile(), text)).runs.map(({ iterations }) => iterations)).toEqual([2, 2, 2]);
  });

  it.each([
    ['seeds 0', '0', /no less than 1/],
    ['seeds 2.5', '2.5', /whole/],
    ['seeds [1, 2]', '[1, 2]', /Write how many/],
    ['seeds 1e9', 'e', /would have 1000000000 runs/],
    ['seed 3', 'seed', /Did you mean 'seeds'/],
    ['seeds = 3', 'seeds', /seeds 10/],
    ['noise relativ = 1', 'relativ', /no parameter 'relativ'/],
    ['noise 0.1', '0.1', /with its name/],
    ['noise relative 0.1', '0.1', /'=' is missing/],
    ['noise absolute = [1, -1]', '-1', /no less than 0/],
    ['noise absolute = [1, 1.0]', '1.0', /twice/],
    ['noise absolute = 1  noise absolute = 2', 'absolute', /twice/],
  ])('refuses %s', (clause, place, message) => {
    expect(errorsOf(study(clause))).toEqual([[place, expect.stringMatching(message)]]);
  });
});

describe('noise', () => {
  it('gives each combination its rows, and shares those without noise with a plain run', async () => {
    const file = newFile();
    await run(file, study('methods lbfgs'));
    const result = await run(
      file,
      study('methods lbfgs seeds 2 noise relative = [0, 1e-3], gradient = [0, 0.1]'),
    );
    expect(rows(result).flatMap(({ seed, noiseLabel }) => (seed === 1 ? noiseLabel : []))).toEqual([
      'no noise',
      'noise gradient = 0.1',
      'noise relative = 1e-3',
      'noise relative = 1e-3, gradient = 0.1',
    ]);
    expect(rows(result)[4].noise).toEqual({ absolute: 0, relative: 1e-3, gradient: 0 });
    expect(cached(result)).toEqual([true, true, ...Array(6).fill(false)]);
  });
});
