import { describe, expect, it } from 'vitest';
import { Arena } from '../../../src/compiler/wasm/arena';
import { FIRST_STEPS, formatCall, METHODS, RESTART_RULES, SEARCHES } from '../../../src/registry';
import { FORMULA_METHODS, libraryProblem, methodNamed } from '../library';
import { run } from '../support';

/** Each native method, and each of its other choices. */
const nativeCalls = METHODS.flatMap(({ name, parameters }) => [
  { name, values: {} },
  ...parameters.flatMap((parameter) => {
    const choices = parameter.kind === 'choice' ? parameter.choices.map((choice) => choice.name) : [];
    return (parameter.kind === 'flag' ? [false, true] : choices)
      .filter((value) => value !== parameter.default)
      .map((value) => ({ name, values: { [parameter.name]: value } }));
  }),
]);
const calls = [...nativeCalls, ...FORMULA_METHODS.map((name) => ({ name, values: {} }))].map((call) => ({
  ...call,
  label: formatCall(call.name, call.values),
}));

describe('over shared problems whose least value is 0', () => {
  const problems = [
    'rosenbrock',
    'beale',
    'helical_valley',
    'wood',
    'powell_singular',
    'ext_rosenbrock(n = 30)',
    'ext_himmelblau(n = 20)',
    'perturbed_quadratic(n = 51)',
    'tridia(n = 25)',
    'liarwhd(n = 33)',
    'dqdrtic(n = 40)',
    'oren_power(n = 15)',
  ].map((call) => ({ call, problem: libraryProblem(call) }));

  it.each(calls.filter(({ name }) => name !== 'steepest'))(
    '$label converges, and seldom falls back',
    ({ name, values }) => {
      // DFP is known to crawl under the loose search that the textbook methods share.
      const search = name === 'dfp' ? { search: { name: 'strong_wolfe', arguments: { c2: 0.1 } } } : {};
      const method = methodNamed(name, { arguments: values, ...search });
      let [iterations, fallbacks] = [0, 0];
      for (const { call, problem } of problems) {
        const outcome = run(problem, method);
        expect(outcome.status, call).toBe('converged');
        expect(outcome.f, call).toBeLessThan(1e-6);
        iterations += outcome.iterations;
        fallbacks += outcome.fallbacks;
      }
      expect(fallbacks).toBeLessThanOrEqual(iterations / 50);
      // Steepest descent takes over ten times this.
      expect(iterations).toBeLessThan(2000);
    },
  );
});

describe('with every search, restart rule, trial step and acceleration', () => {
  const problem = libraryProblem('ext_himmelblau(n = 4)');
  const optionSets = RESTART_RULES.flatMap((restart) =>
    FIRST_STEPS.flatMap((first_step) =>
      [false, true].map((accelerate) => ({ restart, first_step, accelerate })),
    ),
  );

  it.each(METHODS)('$name converges', ({ name }) => {
    for (const search of SEARCHES)
      for (const options of optionSets) {
        const outcome = run(problem, { name, search: { name: search.name, arguments: {} }, options });
        const label = `${search.name} ${JSON.stringify(options)}`;
        // Backtracking from the length of the last step can only ever shorten it.
        if (search.name === 'armijo' && options.first_step !== 'unit')
          expect(outcome.f, label).toBeLessThan(outcome.f0);
        else expect(outcome.status, label).toBe('converged');
      }
  });
});

describe('memory', () => {
  const linear = nativeCalls.filter(
    ({ name }) => METHODS.find((entry) => entry.name === name).memory !== 'O(n²)',
  );
  const n = 20000;
  const problem = libraryProblem(`ext_rosenbrock(n = ${n})`);

  it.each(linear)('of $name $values is a few vectors, however long the run', ({ name, values }) => {
    const [short, long] = [3, 20].map((iterations) => {
      const arena = new Arena();
      run(problem, { name, arguments: values }, { arena, limits: { iterations } });
      return arena.memory.buffer.byteLength;
    });
    // `auto` keeps ten pairs, and takes the vectors of Newton's method when it turns to that.
    expect(long).toBeLessThan((name === 'auto' ? 40 : 32) * 8 * n);
    if (values.product !== 'exact' && name !== 'auto') expect(long).toBe(short);
  });
});
