import { describe, expect, it } from 'vitest';
import { objective, run, stopWhen, watched } from './support';

/** The data are the model's own values, so the right parameters are known. */
const fit = (starts, model, truth, goal = 'minimize ') =>
  objective(`${starts}
    let model(t) = ${model}
    let truth(t) = ${truth}
    ${goal}sum((model(t) - truth(t))^2 for t in 0..10)`);

const cooling = (goal) =>
  fit('var a = 1 var b = 0 var k = 1', 'a*exp(-k*t) + b', '70*exp(-0.24*t) + 20', goal);

describe('a fit from a start with poor amplitudes', () => {
  it.each([
    ['a decay', cooling(), [70, 20, 0.24]],
    ['a decay, maximized', cooling('maximize -'), [70, 20, 0.24]],
    ['a saturation', fit('var a = 1 var k = 1', 'a*4*t/(k + 4*t)', '300*4*t/(25 + 4*t)'), [300, 25]],
  ])('finds %s', (_, problem, solution) => {
    const { status, x } = run(problem, 'auto');
    expect(status).toBe('converged');
    solution.forEach((value, i) => expect(x[i] / value).toBeCloseTo(1, 8));
  });

  it('shows one curve from the declared start, and says how it got there', () => {
    const { trace, strategy, f, f0, iterations, evaluations } = run(cooling(), 'auto');
    expect(strategy).toContain('linear unknowns');
    expect([trace.f[0], trace.f.at(-1), trace.iteration.at(-1)]).toEqual([f0, f, iterations]);
    expect(trace.restart.filter(Boolean)).toHaveLength(1);
    expect(trace.evaluations.at(-1)).toBeLessThanOrEqual(evaluations);
  });

  it('counts the calls of both attempts, and keeps to the limit', () => {
    const { evaluations: needed } = run(cooling(), 'auto');
    for (const evaluations of [needed, needed - 1, needed - 20, needed - 35]) {
      const watch = watched(cooling());
      expect(run(watch.problem, 'auto', { limits: { evaluations } }).evaluations).toBe(watch.calls);
      expect(watch.calls).toBeLessThanOrEqual(evaluations);
    }
  });

  it('gets one attempt under a stop test', () => {
    const stop = stopWhen('k >= 3');
    const { strategy, trace, evaluations } = run(cooling(), 'auto', { stop });
    expect(strategy).not.toContain('linear unknowns');
    expect(evaluations).toBe(trace.evaluations.at(-1));
  });
});

describe('a fit with no start', () => {
  const times = (scale: number) => `let t[i in 1..40] = ${scale}*i`;
  const noStart = (unknowns, scale, model, truth, more = '') =>
    objective(`${unknowns}  ${times(scale)}  ${more}
      minimize sum((${model} - (${truth}))^2 for i in 1..40)`);

  it.each([
    [
      'a decay',
      'var a var k var c',
      1e4,
      'a*exp(-k*t[i]) + c',
      '7e-9*exp(-1e-5*t[i]) - 2e-9',
      [7e-9, 1e-5, -2e-9],
    ],
    ['a saturation', 'var a var k', 1e-3, 'a*t[i]/(k + t[i])', '3e6*t[i]/(0.008 + t[i])', [3e6, 0.008]],
    [
      'a step',
      'var a var m var k',
      1,
      'a/(1 + exp(k*(m - t[i])))',
      '50/(1 + exp(0.7*(28 - t[i])))',
      [50, 28, 0.7],
    ],
  ])('finds %s', (_, unknowns, scale, model, truth, solution) => {
    const { status, x, strategy } = run(noStart(unknowns, scale, model, truth), 'auto');
    expect([status, strategy]).toEqual(['converged', expect.stringContaining('a search for a start')]);
    solution.forEach((value, i) => expect(x[i] / value).toBeCloseTo(1, 7));
  });

  // Each has the angular frequency 0.9 in units of the rows' gap, and w and the turn of p are in its own units.
  describe.each([1e-7, 1e-2, 300])('of a wave with rows %d apart', (gap) => {
    it.each([
      ['sin(w*t + p)', 0.9 / gap, 2 * Math.PI],
      ['cos(2*pi*(w*t + p))', 0.9 / gap / (2 * Math.PI), 1],
      ['sin(w*(t - p))', 0.9 / gap, (2 * Math.PI * gap) / 0.9],
      ['sin(2*pi*t/w + p*pi/180)', (2 * Math.PI * gap) / 0.9, 360],
    ])('gives %s no alias, and a phase within one turn', (wave, w, turn) => {
      const data = `${times(gap)}  let y[i in 1..40] = 2*sin(0.9*i + 4)*exp(-i/25) + 0.01*normal(1, i)`;
      const { x } = run(objective(`var w var p var a var u ${data} fit y to a*${wave}*exp(-t/u)`), 'auto');
      expect(x[0] / w).toBeCloseTo(1, 2);
      expect(Math.abs(x[1])).toBeLessThan(turn);
    });
  });

  it('keeps within bounds', () => {
    const bounds = 'subject to 0 <= a <= 5  subject to 0.01 <= k <= 2';
    const watch = watched(noStart('var a var k', 1, 'a*exp(-k*t[i])', '7*exp(-0.3*t[i])', bounds));
    const { status, x } = run(watch.problem, 'auto');
    expect([status, x[0], watch.outside]).toEqual(['converged', 5, 0]);
  });

  it('gives other methods a start of 1', () => {
    const { f0 } = run(objective('var a  var b  minimize (a - 3)^2 + (b + 1)^2'), 'lbfgs');
    expect(f0).toBe(8);
  });

  it('finds a point at which any other objective is defined', () => {
    const { status, x } = run(objective('var p  maximize 3*log(p) + 7*log(1 - p)'), 'auto');
    expect([status, x[0]]).toEqual(['converged', expect.closeTo(0.3, 10)]);
  });
});

describe('an unknown that runs away', () => {
  it('is named when only part of the data is separated', () => {
    const { status, runaway, message } = run(
      objective(`let w = [0, 0, 0, 0, 0, 0, 1, 1]  let y = [0, 1, 0, 1, 0, 1, 1, 1]
        var a = 0  var b = 0  var c = 0
        let z(i) = a + b*i + c*w[i]
        maximize sum(y[i]*z(i) - log(1 + exp(z(i))) for i in 1..8)`),
      'auto',
    );
    expect([status, runaway]).toEqual(['stalled', ['c']]);
    expect(message).toMatch(/no finite maximum.* c grows/);
  });

  it('is named in a valley of a fit', () => {
    const body = 'var a = 1  var k = 1  minimize sum((a*i/(k^2 + i) - 2*i - i^2/100)^2 for i in 1..10)';
    expect(run(objective(body), 'auto')).toMatchObject({ status: 'stalled', runaway: ['a', 'k'] });
  });

  it('is not one that is only redundant, or far from its start', () => {
    for (const model of ['a*b*i - 5e4*i - sin(i)', 'a*i + b - 1e9*i - sin(i)']) {
      const outcome = run(
        objective(`var a = 1  var b = 2  minimize sum((${model})^2 for i in 1..10)`),
        'auto',
      );
      expect([outcome.status, outcome.runaway]).toEqual(['converged', undefined]);
    }
  });
});
