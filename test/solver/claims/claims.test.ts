import { describe, expect, it } from 'vitest';
import { objective, run, stopWhen } from '../auto/support';
import { FIRST_LINE, isFeasible, squaredDistance, Systems } from './systems';

/** Each part after a semicolon is a `subject to` on a line of its own, from line 3. */
const problem = (text: string) => objective(text.replaceAll('; ', '\nsubject to '));
const labelsOf = ({ conflict }) => conflict?.listed.map(({ label }) => label);
const SHORT = { limits: { iterations: 1000 } };

const PLANE = 'var x = 0  var y = 0';
const BEAM =
  'var b = 0.05  var h = 0.1  minimize b*h; 0.005 <= b <= 0.1; 0.005 <= h <= 0.3; h/b <= 3; b*h^3/12 >= 8e-7';

describe('infeasible', () => {
  it.each([
    [`${PLANE}  minimize x^2 + y^2; 1e-7*x + 1e-7*y >= 1`, 5e13],
    [`${PLANE}  minimize x^2 + y^2; x + y >= 1e10`, 5e19],
    [`${PLANE}  minimize x; y >= 1 + x*(1 - 1e-6); y <= x`, 1e6],
    [`${PLANE}  minimize x^2 + y^2; x + y == 1; x + 1.00001*y == 2`, 1e10 + 99999 ** 2],
    [`${PLANE}  minimize y - x; x - 1e9*y <= 0; 0 <= x <= 5; 0 <= y <= 1`, -5],
    ['var x[10] = 0  minimize x[10]; x[1] >= 1; x[i+1] >= 10*x[i] for i in 1..9', 1e9],
    [`${PLANE}  minimize x^2 + y^2; x*y >= 1`, 2],
  ])('is not said of %s, where a weak method fails', (text, best) => {
    const posed = problem(text);
    const { status, f } = run(posed, 'auto');
    expect([status, f / best]).toEqual(['converged', expect.closeTo(1, 4)]);
    expect(run(posed, 'lbfgs', SHORT).status).toMatch(/converged|stalled|limit/);
  });

  it.each([
    [`${BEAM}; b*h <= 0.001`, ['h/b <= 3', 'b*h^3/12 >= 8e-7', 'b*h <= 0.001'], false],
    [`${BEAM}; b*h^2/6 >= 1e-5; b*h^3/12 <= 2e-7`, ['b*h^3/12 >= 8e-7', 'b*h^3/12 <= 2e-7'], false],
    // Near each start, two of the three seem to suffice.
    ['var x = 0.2  minimize x; x^2 >= 1; -0.5 <= x <= 0.5', ['x^2 >= 1', 'x >= -0.5', 'x <= 0.5'], false],
    [`${PLANE}  minimize x; x^2 + y^2 <= -1; x - y <= 7`, ['x^2 + y^2 <= -1'], false],
    [
      `${PLANE}  minimize x; x^2 + y^2 <= 99; x + y >= 3; x <= 1; y <= 1`,
      ['x + y >= 3', 'x <= 1', 'y <= 1'],
      true,
    ],
    [
      'var x[3] = 0  minimize dot(x, x); x[1] + x[2] >= 2; x[3] >= x[1]; norm_1(x) <= 1',
      ['x[1] + x[2] >= 2', 'norm_1(x) <= 1'],
      true,
    ],
    [`${PLANE}  equation x + y == 5; x + 2*y <= 1; x + 2*y >= 2`, ['x + 2*y <= 1', 'x + 2*y >= 2'], true],
  ])('names the conflict of %s, and nothing as active', (text, labels, isProof) => {
    const result = run(problem(text), 'auto');
    expect(result).toMatchObject({ status: 'infeasible', conflict: { isProof, isIrreducible: true } });
    expect(labelsOf(result)).toEqual(labels);
    expect(result.message).toContain(isProof ? 'That is proved' : 'That is no proof');
    expect([result.active, result.multipliers]).toEqual([undefined, undefined]);
  });

  it('takes a step for no linear function', () => {
    const { conflict } = run(problem(`${PLANE}  minimize x^2 + y^2; floor(x) + y >= 1e6; y <= 0`), 'auto');
    expect(conflict?.isProof).not.toBe(true);
  });

  it('names a long family together, and finds one conflict among many', () => {
    const chain = 'var x[60] = 0  minimize dot(x, x); x[1] >= 1; x[i+1] >= x[i] for i in 1..59; x[50] <= 0';
    expect(run(problem(chain), 'auto').message).toContain(
      'x[1] >= 1 (line 3 of inline.nadir); x[i+1] >= x[i] at i = 1, …, i = 49 (49 constraints, line 4); x[50] <= 0 (line 5).',
    );
    const pairs =
      'var x[500] = 0  var y[500] = 0  minimize dot(x, x); x[i] + y[i] >= 3 for i in 1..500; x <= 1; y <= 1';
    expect(labelsOf(run(problem(pairs), 'auto')).join()).toMatch(
      /^x\[i\] \+ y\[i\] >= 3 at i = (\d+),x\[\1\] <= 1,y\[\1\] <= 1$/,
    );
  });

  it('needs a proof if a limit cuts the run short', () => {
    const statusOf = (rest: string) =>
      run(problem(`${PLANE}  minimize x^2; x + y >= 3; ${rest}`), 'auto', { limits: { iterations: 2 } })
        .status;
    expect([statusOf('x + y <= 1'), statusOf('x^2 + y^2 <= 1')]).toEqual(['infeasible', 'iteration_limit']);
  });

  it('is never said of random feasible systems in random units', () => {
    const systems = new Systems(4);
    for (let k = 0; k < 12; k++) {
      const point = systems.point();
      // The outsides of two balls, whose surfaces pass near the point.
      const holes = (x: string[]) =>
        [systems.point(), systems.point()].map((centre) => [
          `-(${squaredDistance(x, centre)})`,
          1 - centre.reduce((sum, value, j) => sum + (value - point[j]) ** 2, 0),
        ]);
      const posed = objective(systems.text(systems.feasible(7, point), k % 2 ? holes : undefined));
      for (const method of ['auto', 'lbfgs'])
        expect(run(posed, method, SHORT).status).toMatch(/converged|stalled|limit/);
    }
  });

  it('names a planted conflict in random units, which is infeasible and irreducible in exact arithmetic', () => {
    const systems = new Systems(4);
    for (let k = 0; k < 12; k++) {
      const rows = systems.conflicting(9);
      // In small units, the absolute default test of lbfgs may hold at an infeasible point.
      const [method, stop] = k % 2 ? ['auto'] : ['lbfgs', stopWhen('violation <= 0')];
      const { conflict } = run(objective(systems.text(rows)), method, { ...SHORT, stop });
      const named = conflict.listed.map(({ span }) => rows[span.line - FIRST_LINE]);
      expect([conflict.isProof, isFeasible(named)]).toEqual([true, false]);
      expect(named.filter((_, i) => !isFeasible(named.toSpliced(i, 1)))).toEqual([]);
    }
  });
});

describe('unbounded', () => {
  const ONES = 'var x = 1  var y = 1';

  it.each([
    'var x = 1  maximize log(x)',
    `${ONES}  maximize log(x); x - y <= 0; x >= 0.5`,
    `${ONES}  maximize log(x) - (y - 3)^2; x + y >= 1; x >= 0.1`,
    `${ONES}  maximize log(x) + log(y); y + y^2 <= 10; x >= 0.01; y >= 0.01`,
    `${ONES}  minimize log(x) + y^2; x - y <= 1; x >= 0`,
    `${ONES}  minimize -x; y == x^2`,
    `${PLANE}  var z = 0  minimize x - 2*y + z; y <= x + z; 0 <= z <= 4`,
  ])('is said of %s', (text) => {
    const posed = problem(text);
    expect([run(posed, 'auto').status, run(posed, 'lbfgsb').status]).toEqual([
      'unbounded',
      expect.stringMatching(/unbounded|stalled|limit/),
    ]);
  });

  it.each(['auto', 'lbfgs'])('is not said by %s of a penalty that f outgrows', (method) => {
    const { status, x } = run(problem('var x = 0  maximize exp(x); x <= 30'), method);
    expect([status, x]).toEqual(['converged', [expect.closeTo(30, 5)]]);
  });

  it.each([
    `${PLANE}  var z = 0  minimize -z; x + y >= 1; x + y <= 0`,
    `${PLANE}  var z = 1  minimize -x; x >= y + 1 + z^2; x <= y`,
  ])('is not said of the infeasible ray of %s', (text) => {
    const posed = problem(text);
    for (const method of ['auto', 'lbfgs']) expect(run(posed, method).status).toBe('infeasible');
  });

  it.each([
    'var x = 0  maximize exp(x); x <= 300',
    `${PLANE}  minimize -1e18*x - 1e18*y; x + 2*y <= 1e9; x >= 0; y >= 0`,
    `${ONES}  maximize log(x) - 1e-30*y; x - y <= 0; x >= 0.5`,
    `${ONES}  maximize -1/x; x - y <= 0; x >= 0.5`,
  ])('is not said of %s, which is only large or far', (text) => {
    const posed = problem(text);
    for (const method of ['auto', 'lbfgs'])
      expect(run(posed, method, SHORT).status).toMatch(/converged|stalled|limit/);
  });

  it('leaves a run converged that meets the user’s own test', () => {
    expect(
      run(problem('var x = 1  maximize log(x)'), 'lbfgs', { stop: stopWhen('norm_inf(g) <= 1e-3') }).status,
    ).toBe('converged');
  });
});
