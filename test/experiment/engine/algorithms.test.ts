// Whole algorithms, constraints, fits and SIF files on their way through the engine.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { nadir, runsOf } from '../../cli/harness';
import { cached, engine, experiment, newFile, run, start } from '../engine-harness';
import { folderWith, until } from '../harness';

const of = (file, name = 'e') => ({ file, experiment: name });
const DECAY = readFileSync('examples/sif/DECAY.SIF', 'utf8');

it('ends an endless while at Stop, and names its line', async () => {
  const file = newFile();
  const text = `method stuck {\n iterate {\n var t = 1\n while t > 0 { t = t + 1 }\n move x - g } }\n${experiment('problems valley methods stuck')}`;
  const { seen, done } = start(file, text);
  await until(() => seen.live, 'the loop');
  await engine.stop(file);
  expect((await done).runs).toMatchObject([
    { status: 'cancelled', message: expect.stringContaining('line 4') },
  ]);
});

it('names the file of a line that is in an import or in the library', async () => {
  const folder = folderWith({
    'mine.nadir': '\n\nmethod wild { iterate { move x - 10*g } }',
    'study.nadir': 'import "mine.nadir"  experiment e { problems rosenbrock  methods wild }',
  });
  const [{ message }] = runsOf(await nadir(folder, 'run', 'study.nadir', '--format', 'json'));
  expect(message).toMatch(
    /move on line 3 of mine\.nadir .*\(line \d+ of the library's [\w-]+\.nadir, column/,
  );
});

describe('the hash of a run', () => {
  const source = ({ factor = 0.5, shrink = 0.5, best = 0, limit = 1 }) => `
    let damped(v) = ${factor}*v
    search back { iterate { var t = alpha  while at(x + t*d).f > f { t = ${shrink}*t }  return at(x + t*d) } }
    method damp { iterate { move x - damped(g) } }
    method polyak { iterate { move x - (f - optimum)/dot(g, g)*g } }
    objective o { var x = 2 minimize x^2 optimum ${best} subject to x >= -${limit} }
    experiment e { methods damp, steepest(search = back), polyak, lbfgs limit iterations = 30 }`;

  it.each([
    [{}, [true, true, true, true]],
    [{ factor: 0.4 }, [false, true, true, true]],
    [{ shrink: 0.4 }, [true, false, true, true]],
    [{ best: -1 }, [true, true, false, true]],
    [{ limit: 2 }, [false, false, false, false]],
  ])('after the edit %j', async (edit, expected) => {
    const file = newFile();
    await run(file, source({}));
    expect(cached(await run(file, source(edit)))).toEqual(expected);
  });

  it('ignores a comment, though the lines in a stored result move with it', async () => {
    const file = newFile();
    const text = `method broken {\n beta = 0/0 }\nobjective o { var x[2] = 3 minimize x[1]^2 + 5*x[2]^2\n subject to x[1] + x[2] >= 1 }\nexperiment e { methods broken }`;
    const lines = ({ runs: [{ fallback, active, cached }] }) => [
      fallback.span.line,
      active.listed[0].span.line,
      cached,
    ];
    expect(lines(await run(file, text))).toEqual([2, 4, false]);
    expect(lines(await run(file, `# A comment.\n\n${text}`))).toEqual([4, 6, true]);
  });
});

describe('a replay', () => {
  it('has every iterate, and the plane of a contour map passes through any', async () => {
    const file = newFile();
    const { runs } = await run(
      file,
      experiment('problems valley(n = 4) methods steepest limit iterations = 2000'),
    );
    const { f, path, complete } = await engine.replay(of(file), 0, { plane: [2, 3] });
    expect([f.length, f.at(-1), complete]).toEqual([2001, runs[0].f, true]);
    const { x } = await engine.step(of(file), 0, { iteration: 77 });
    expect([x[2], x[3]]).toEqual([path[0][77], path[1][77]]);
    const window = { x: [x[2], x[2]], y: [x[3], x[3]], columns: 1, rows: 1 };
    const plane = { unknowns: [2, 3], through: { index: 0, iteration: 77 } };
    expect((await engine.contour(of(file), 0, window, plane)).values).toEqual([f[77]]);
  });

  it('tells its progress, and can be stopped', async () => {
    const file = newFile();
    const text = `objective stiff { var x[20000] = 1 minimize sum(i^4 * x[i]^2 for i in 1..20000) }
      experiment e { methods hz stop when k < 0 limit iterations = 1e8, evaluations = 1e8, seconds = 1 }`;
    const { runs } = await run(file, text);
    let told = 0;
    const { f, complete } = await engine.replay(of(file), 0, {}, (iterations) => {
      told ||= iterations;
      void engine.stopReplay(file);
    });
    expect(complete).toBe(false);
    expect(f.length).toBeGreaterThanOrEqual(told);
    expect(f.length).toBeLessThan(runs[0].iterations);
  });
});

it('a contour grid says how far each point is from feasible', async () => {
  const file = newFile();
  await run(
    file,
    `objective o { var x = 0 var y = 0 var z = 0 minimize x^2 + y^2 + z^2
       subject to x <= 1 subject to x + y >= 0 subject to z^2 >= 4 subject to y - x*x == 3 }`,
    { objective: 'o' },
  );
  const grid = await engine.contour(
    of(file, 'o'),
    0,
    { x: [-3, 3], y: [1, 1], columns: 3, rows: 1 },
    { unknowns: [0, 1] },
  );
  expect(grid).toMatchObject({ violation: [2, -1, 2], equalities: [[-11, -2, -11]] });
});

describe('the data of a fit', () => {
  const LINE = 'objective o { data d = csv("d.csv") var a var b fit d.y to a + b*d.t }';

  it("come with the textbook's band", async () => {
    const file = newFile({ 'd.csv': 't,y\n1,1\n2,3\n3,2\n4,NA\n4,4\n' });
    await run(file, LINE, { objective: 'o' });
    const [{ rows, predictors, residuals, curve }] = await engine.fit(of(file, 'o'), 0);
    expect([rows, predictors]).toEqual([4, [{ name: 't', values: [1, 2, 3, 4] }]]);
    expect(residuals).toEqual([-0.3, 0.9, -0.9, 0.3].map((value) => expect.closeTo(value, 8)));
    // Student's t with 2 degrees of freedom, times s·√(1/n + (t − t̄)²/Σ(t − t̄)²).
    expect(curve.high[0] - curve.y[0]).toBeCloseTo(4.302652729749 * Math.sqrt(0.9 * (1 / 4 + 2.25 / 5)), 6);
    const { fit, fitAtStart } = await engine.preview(of(file, 'o'), 0, [0], { 'start:1': 10 });
    expect([fitAtStart[0].curve.y[0], fit[0].curve.y[0]]).toEqual([11, expect.closeTo(1.3, 8)]);
  });

  it('have bars in x and a band for a column with errors, whose true values no answer lists', async () => {
    const rows = Array.from({ length: 150 }, (_, t) => `${t},${2 * t + Math.sin(t * t)}`);
    const file = newFile({ 'd.csv': `t,y\n${rows.join('\n')}\n` });
    const text = LINE.replace('}', 'with sigma = 0.3 with sigma(d.t) = 0.2 }');
    const { plans, runs } = await run(file, `${text} ${experiment('problems o starts [0, 1]')}`);
    const [{ x, uncertainty }, solution, [{ sigmaX, curve, residuals }]] = await Promise.all([
      engine.detail(of(file), 0),
      engine.solution(of(file), 0),
      engine.fit(of(file), 0),
    ]);
    const [{ n, variables }] = plans.plans[0].problems;
    const counts = [variables, runs[0].x, x, solution, uncertainty.unknowns];
    expect([n, ...counts.map(({ length }) => length)]).toEqual([2, 2, 2, 2, 2, 2]);
    expect(sigmaX).toEqual(rows.map(() => 0.2));
    expect(residuals.reduce((sum, value) => sum + value * value, 0)).toBeCloseTo(runs[0].f, 8);
    // Each row has the variance 0.3² + (0.2·b)², and the line at 0 has about 4/150 of that.
    const variance = (0.09 + (0.2 * x[1]) ** 2) * (1 / 150 + 74.5 ** 2 / 281237.5);
    expect(curve.high[0] - curve.y[0]).toBeCloseTo(1.96 * Math.sqrt(variance), 3);
  });

  it('are a sample of many rows, which keeps an outlier', async () => {
    const rows = Array.from({ length: 100_000 }, (_, t) => `${t},${t === 54_321 ? -1e4 : t + (t % 7)}`);
    const file = newFile({ 'd.csv': `t,y\n${rows.join('\n')}\n` });
    await run(file, LINE, { objective: 'o' });
    const [series] = await engine.fit(of(file, 'o'), 0);
    expect(series.rows).toBe(100_000);
    expect(series.residuals.length).toBeLessThanOrEqual(4000);
    expect(series.observed.values).toContain(-1e4);
  });
});

describe('a SIF file', () => {
  it('runs on the command line, and again only when it changes', async () => {
    const folder = folderWith({ 'DECAY.SIF': DECAY });
    const solve = async () => runsOf(await nadir(folder, 'run', 'DECAY.SIF', '--format=json'))[0];
    expect(await solve()).toMatchObject({ problem: 'DECAY', status: 'converged', cached: false });
    expect((await solve()).cached).toBe(true);
    writeFileSync(join(folder, 'DECAY.SIF'), DECAY.replace('V * T', 'V * T * T'));
    expect((await solve()).cached).toBe(false);
  });

  it('that is damaged costs a suite only its own runs', async () => {
    const damaged = DECAY.replaceAll('DECAY', 'BROKE').replace('U * E', 'U * Q');
    const file = newFile({ 'sif/DECAY.SIF': DECAY, 'sif/BROKE.SIF': damaged });
    const { outcome, runs, plans } = await run(file, 'suite all = sif() experiment e { problems all }', {
      sifFolder: join(file, '../sif'),
    });
    expect([outcome, runs.at(-1).status]).toEqual(['finished', 'converged']);
    expect(plans.plans[0].skipped[0]?.reason ?? runs[0].message).toContain('Q');
  });
});
