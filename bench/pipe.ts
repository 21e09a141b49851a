// What the pipe to Python costs, and whether a solver's time is the same through it. Run: npx tsx bench/pipe.ts
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { findPython } from '../scripts/python.mjs';
import { tieringFlags } from '../src/experiment/system/runtime';
import { listenToPrograms, openObjective, type ProgramCall } from '../src/program';
import { outsideMethod } from '../src/solver/methods/outside';
import { solveWith } from '../src/solver/solve';
import { evaluationSeconds, withProblem } from './loaded-problem';
import { bestSeconds, figure, median } from './measure';

const ITERATIONS = 300;
const REPEATS = 9;

for (const flag of tieringFlags()) setFlagsFromString(flag);
const python = findPython('scipy');
if (!python) throw new Error('This needs a Python with SciPy.');
let output = '';
listenToPrograms({ output: (text) => (output += text), fault: ({ message }) => console.error(message) });

const callOf = (name: string, parameters = {}): ProgramCall => ({
  launch: {
    kind: 'python',
    interpreter: [python],
    file: join(import.meta.dirname, 'pipe.py'),
    function: name,
  },
  parameters,
});

function run(call: ProgramCall, n: number) {
  output = '';
  const limits = { iterations: ITERATIONS, evaluations: 1e6, seconds: 600 };
  const outcome = withProblem('tridia', n, ({ problem, arena }) =>
    solveWith(outsideMethod('peer', call, problem), problem, arena, { limits }),
  );
  return { ...outcome, printed: output.split(' ').map(Number) };
}

const objective = openObjective(callOf('constant', { n: 100 }));
const [x, g] = [new Float64Array(100), new Float64Array(100)];
const calls = Array.from({ length: 5000 }, () => bestSeconds(() => objective.evaluate(x, g), 0));
console.log(`f and its gradient at n = 100, from Python: ${figure(1e6 * median(calls))} µs`);
console.log(
  `f and its gradient at n = 100, for Python: ${figure(1e6 * run(callOf('asks'), 100).printed[0])} µs`,
);

const evaluation = withProblem('tridia', 1e4, (loaded) => evaluationSeconds(loaded, 0.2));
for (const method of ['L-BFGS-B', 'CG']) {
  const pairs = Array.from({ length: REPEATS }, () => ({
    bridged: run(callOf('bridged', { method }), 1e4),
    direct: run(callOf('direct', { method, iterations: ITERATIONS }), 1e4).printed,
  }));
  const ours = Math.min(...pairs.map(({ bridged }) => bridged.seconds));
  const theirs = Math.min(...pairs.map(({ direct: [own, count] }) => own + count * evaluation));
  console.log(
    `${method} at n = 10000: ${figure(ours)} s and ${pairs[0].bridged.evaluations} evaluations; ` +
      `directly ${figure(theirs)} s and ${pairs[0].direct[1]}; ratio ${figure(ours / theirs)}`,
  );
}
