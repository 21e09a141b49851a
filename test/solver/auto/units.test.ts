import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { programFrom } from '../../../src/language/analyze/from-text';
import { methodCallFrom } from '../../../src/language/analyze/method-from-text';
import { Space } from '../../../src/linalg/space';
import { smallFastCounter } from '../../../src/math/random';
import { scaled } from '../../../src/solver/problem/scaled';
import { sizesAt } from '../../../src/solver/problem/sizes';
import { replayHistory } from '../../../src/solver/replay';
import { Arena } from '../../../src/wasm/arena';
import { compiled, objective, run } from './support';

const problemsIn = (text: string, file?: string) =>
  programFrom(text, file).experiments[0].problems.map((choice) => [
    choice.name,
    compiled(choice.objective, choice.arguments),
  ]);

function unitCase(name: string) {
  const file = `test/fixtures/unit-cases/${name}.nadir`;
  return problemsIn(`${readFileSync(file, 'utf8')} experiment e { methods auto }`, file)[0][1];
}

/** Each call gives a number from 1e-12 to 1e12. */
function randomUnits(seed: number) {
  const next = smallFastCounter(seed, 0, 0);
  return () => 10 ** ((12 * next()) / 2 ** 31);
}

function expectNear(values: number[], expected: number[], share: number, size = 0) {
  expect(values).toHaveLength(expected.length);
  expected.forEach((value, j) =>
    expect(Math.abs(values[j] - value)).toBeLessThanOrEqual(share * Math.max(size, Math.abs(value))),
  );
}

describe('the sizes at a point', () => {
  it.each([
    [2, 0.5],
    [0, 3],
    [0, 0],
  ])('follow the units at (%d, %d)', (x, y) => {
    const sizesIn = ([f, u, v, c, d]) => {
      const arena = new Arena();
      const problem = objective(`var u = 1  var v = 1  let x = u/${u}  let y = v/${v}
        minimize ${f}*((x - 1)^2 + y^2)  subject to ${c}*(x - y) >= 0  subject to ${d}*(x^2 + y^2 - 4) <= 0`)(
        arena,
      );
      const {
        objective: size,
        unknowns,
        constraints,
      } = sizesAt(problem, new Space(arena, 2), Float64Array.of(x * u, y * v));
      return [size / f, unknowns[0] / u, unknowns[1] / v, constraints[0] / c, constraints[1] / d];
    };
    const plain = sizesIn([1, 1, 1, 1, 1]);
    for (const size of plain) expect(Math.abs(Math.log10(size))).toBeLessThan(1.5);
    expectNear(sizesIn([1e-12, 1e9, 1e-11, 1e12, 1e-7]), plain, 0.5);
  });
});

describe('in random units', () => {
  it.each(problemsIn('experiment e { problems constrained }'))(
    '%s has the same solution',
    (name, problem) => {
      const plain = run(problem, 'auto', { analyzes: true });
      for (const seed of [1, 2]) {
        const unit = randomUnits(100 * name.length + seed);
        let units;
        const posed = (arena: Arena) => {
          const original = problem(arena);
          const [unknowns, constraints] = [original.n, original.constraints?.count ?? 0].map((count) =>
            new Float64Array(count).map(unit),
          );
          units = { objective: unit(), unknowns, constraints };
          return scaled(original, new Space(arena, original.n), units);
        };
        const { status, f, x, verdict, active } = run(posed, 'auto', { analyzes: true });
        expect([status, verdict?.kind]).toEqual(['converged', plain.verdict?.kind]);
        expectNear([f * units.objective], [plain.f], 1e-6, 1e-3);
        if (plain.verdict?.kind === 'flat') continue;
        expectNear(
          x.map((value, j) => value * units.unknowns[j]),
          plain.x,
          1e-4,
          1,
        );
        expect(active.listed.filter(({ isViolated }) => isViolated)).toEqual([]);
      }
    },
  );

  it.each(['auto', 'interior_point'])(
    '%s gives the multipliers and the active set of the closed form',
    (method) => {
      for (const unit of [3, 4, 5, 6].map(randomUnits)) {
        const [f, u, v, c, d] = Array.from({ length: 5 }, unit);
        const problem =
          objective(`var u = 0  var v = 0  let x = u/${u}  let y = v/${v}  minimize ${f}*(x + 2*y)
        subject to ${c}*(x^2 + y^2 - 5) <= 0  subject to ${d}*(x - y) >= 0  subject to u >= ${-3 * u}`);
        const { x, multipliers, active, verdict } = run(problem, method, { analyzes: true });
        expectNear(
          [x[0] / u, x[1] / v, (multipliers[0] * c) / f, (multipliers[1] * d) / f],
          [-1, -2, -0.5, 0],
          1e-7,
          1,
        );
        expect([active.bounds, active.constraints, verdict.kind]).toEqual([0, 1, 'minimum']);
      }
    },
  );

  it('equations have an isolated root, or none', () => {
    for (const unit of [1, 2, 3, 4, 5, 6].map(randomUnits)) {
      const [u, v, c, d] = Array.from({ length: 4 }, unit);
      const solved = (constant: number) =>
        run(
          objective(`var u = ${3 * u}  var v = ${v}  equation ${c}*((u/${u})^2 + ${constant}) == 0
          equation ${d}*(v/${v} - u/${u} - 2) == 0`),
          'auto',
          { analyzes: true },
        );
      const { x, verdict } = solved(-4);
      expectNear([x[0] / u, x[1] / v], [2, 4], 1e-9);
      expect([verdict.kind, solved(1).status]).toEqual(['root', 'stalled']);
    }
  });

  it('a 1-norm under a constraint keeps its exact zero', () => {
    for (const unit of [1, 2, 3].map(randomUnits)) {
      const [f, u, v, c] = Array.from({ length: 4 }, unit);
      const problem = objective(`var u = ${u}  var v = ${v}  minimize ${f}*((u/${u} - 3)^2 + (v/${v} - 0.2)^2)
        penalty ${f}*(abs(u/${u}) + abs(v/${v}))  subject to ${c}*((u/${u})^2 + (v/${v})^2 - 1) <= 0`);
      const { status, x } = run(problem, 'auto');
      expect([status, x[0] / u, x[1]]).toEqual(['converged', expect.closeTo(1, 6), 0]);
    }
  });
});

describe('in SI units', () => {
  it.each(problemsIn(readFileSync('bench/units.nadir', 'utf8')))(
    '%s reaches its closed form',
    (_, problem) => {
      const { sign, optimum } = problem(new Arena());
      const { status, f } = run(problem, 'auto');
      expect(status).toBe('converged');
      expectNear([f], [sign * optimum], 1e-7);
    },
  );

  it('a limit of 1e-12 is met, or else said to be missed', () => {
    const problem = unitCase('small_limit');
    const { status, f, message } = run(problem, 'auto');
    expect([status, f, message]).toEqual(['converged', expect.closeTo(99.1278098829275, 6), '']);
    const loose = run(problem, 'lbfgsb');
    expect([loose.status, loose.active.listed[0].isViolated]).toEqual(['converged', true]);
    expect(loose.message).toContain("large for the constraint's own size: sum(");
  });

  it('a diode is fitted, with errors, ten decades from its start', () => {
    const { status, f, x, standardErrors } = run(unitCase('diode'), 'auto', { analyzes: true });
    expect(status).toBe('converged');
    expectNear([f, ...x.slice(0, 3)], [24.51009148, 1.84003289e-24, 2.09644807, 2.4952426], 1e-5);
    expectNear(standardErrors.slice(0, 3), [3.4977786e-25, 0.0082211135, 0.013424857], 1e-4);
  });

  it('rounding in terms of 1e13 is no violation', () => {
    const { status, x, active, verdict } = run(unitCase('gas_pipes'), 'auto', { analyzes: true });
    expect([status, verdict.kind, active.listed.some(({ isViolated }) => isViolated)]).toEqual([
      'converged',
      'minimum',
      false,
    ]);
    expectNear(x, [2963558.279431673, 2548448.047048898, 2136903.513850663, 2e6, 45, 25, 10], 1e-9);
  });

  it('a constraint with a slack of 4e-8 is not active', () => {
    const { f, active } = run(unitCase('beam_slack'), 'auto');
    expect(active.listed.map(({ index }) => index)).toEqual([0, 1]);
    expectNear([f], [Math.sqrt(3.2e-6)], 1e-8);
  });

  it('an offset of 1e9 costs no accuracy', () => {
    const problem = objective(
      'var x = 1e9  var y = 1e9  minimize (x - 1e9 - 1)^2 + (y - 1e9 - 3)^4  subject to x - y >= 1',
    );
    expectNear([run(problem, 'auto').f], [5], 1e-6);
  });
});

describe('a barrier in joules', () => {
  const rate = (a: string, e: string, t = '300') => `${a}*exp(-${e}/(1.38e-23*${t}))`;

  it.each(['var e = 1  var a = 1', 'var e  var a', 'var e = 1  var a = 0', 'var e = 1  var a = -1'])(
    'is fitted from %s',
    (starts) => {
      const residual = `${rate('1e13', '8e-20', 't')} - ${rate('a', 'e', 't')}`;
      const { status, x } = run(
        objective(`${starts}  minimize sum((${residual})^2 for t in 290..310)`),
        'auto',
      );
      expect(status).toBe('converged');
      expectNear(x, [8e-20, 1e13], 1e-6);
    },
  );

  it.each([
    `minimize (${rate('1e13', 'e')} - 1)^2`,
    `maximize e  subject to ${rate('1e13', 'e')} >= 1`,
    `minimize e  subject to ${rate('1e13', 'e')} <= 1`,
    `var y = 2  minimize (y - 1)^2  subject to ${rate('1e13', 'e')} == y`,
  ])('is found from 1 in: %s', (body) => {
    const { status, x } = run(objective(`var e = 1  ${body}`), 'auto');
    expect(status).toBe('converged');
    expectNear([x[0]], [1.38e-23 * 300 * Math.log(1e13)], 1e-7);
  });
});

describe('a run of several rounds', () => {
  const problem = objective(
    'var x = 1  var y = 1  minimize (x - 1e-12)^2 + (y - 2e-12)^2  subject to x + y <= 1e-12',
  );
  const whole = run(problem, 'auto');

  it.each([
    ['evaluations', 'evaluation_limit'],
    ['iterations', 'iteration_limit'],
  ])('keeps to a limit on %s', (count, cutShort) => {
    expect([whole.f * 1e24, whole.restarts > 0]).toEqual([expect.closeTo(2, 6), true]);
    for (let limit = 1; limit < whole[count]; limit += 5) {
      const outcome = run(problem, 'auto', { limits: { [count]: limit } });
      expect(outcome[count]).toBeLessThanOrEqual(limit);
      if (outcome.status !== cutShort)
        expect([outcome.status, outcome.f * 1e24]).toEqual(['converged', expect.closeTo(2, 3)]);
    }
  });

  it('is replayed with the same iterates', () => {
    const arena = new Arena();
    const settings = {
      method: methodCallFrom('auto'),
      limits: { iterations: 10000, evaluations: 100000, seconds: 60 },
    };
    const { f } = replayHistory(problem(arena), arena, settings, { plane: [0, 1] });
    expect(whole.trace.iteration.map((k) => f[k])).toEqual(whole.trace.f);
  });
});

it('a fit that cannot leave its plateau has not converged', () => {
  const peak =
    'var m = 1  var a = 1  minimize sum((exp(-(i - 6)^2) - a*exp(-(i + 7000 - m)^2))^2 for i in 1..12)';
  expect(run(objective(peak), 'auto')).toMatchObject({
    status: 'stalled',
    message: expect.stringContaining('on a plateau'),
  });
});

it('a discretized equation that starts at 0 is not scaled by guesses', () => {
  const problem = objective(`var y[t in 0..4, i in 0..20] = 0  var u[4] = 0
    minimize sum((y[4, i] - 0.5*(1 - (i/20)^2))^2 for i in 0..20)/20 + 1e-3*dot(u, u)/4
    subject to y[0, i] == 0 for i in 0..20
    subject to (y[t, i] - y[t-1, i])*4/1.58 == 400*(y[t, i-1] - 2*y[t, i] + y[t, i+1]) for t in 1..4, i in 1..19
    subject to y[t, 1] == y[t, 0] for t in 1..4
    subject to 20*(y[t, 20] - y[t, 19]) == u[t] - y[t, 20]^4 for t in 1..4
    subject to -1 <= u <= 1`);
  const { status, f, iterations } = run(problem, 'auto');
  // Ipopt's value.
  expect([status, f]).toEqual(['converged', expect.closeTo(0.0025039255, 9)]);
  expect(iterations).toBeLessThan(25);
});

it('an infimum along a hyperbola is not called unbounded', () => {
  const problem = objective('var a = 1  var b = 1  minimize a  subject to a*b >= 1  subject to b >= 0');
  const { status, f } = run(problem, 'auto');
  expect(status).not.toBe('unbounded');
  expect(f).toBeCloseTo(0, 5);
});

it('an infeasible run keeps an unknown that has no part in the conflict near its start', () => {
  const { status, f, x } = run(
    objective(`var x[3] = 0  minimize dot(x, x)  subject to x[3] >= 1e5
      subject to (x[1] - 3e-7)^2 + x[2]^2 <= 1e-14  subject to x[1]^2 + x[2]^2 <= 1e-14`),
    'auto',
  );
  expect(status).toBe('infeasible');
  expect(x[2]).toBeLessThan(1e7);
  expectNear([f], [x[2] ** 2], 1e-12);
});
