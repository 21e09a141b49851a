import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import type { Launch } from '../../src/program';
import { outsideMethod } from '../../src/solver/methods/outside';
import { solveWith } from '../../src/solver/solve';
import { Arena } from '../../src/wasm/arena';

/** A Python that has SciPy. Without one, the tests that need it are skipped. */
export const PYTHON = [process.env.NADIR_PYTHON, '/usr/bin/python3', 'python3'].find(
  (command) => command && spawnSync(command, ['-c', 'import scipy']).status === 0,
);

export const pythonLaunch = (file: string, name: string): Launch => ({
  kind: 'python',
  interpreter: [PYTHON!],
  file,
  function: name,
});

export const SOLVERS = join(import.meta.dirname, 'solvers.py');

export function solveOutside(
  launch: Launch,
  instantiate,
  { parameters = {}, limits, observer, ...rest } = {},
) {
  const arena = new Arena();
  const problem = instantiate(arena);
  const criteria = { ...rest, limits: { iterations: 10000, evaluations: 100000, seconds: 60, ...limits } };
  const method = outsideMethod('theirs', { launch, parameters }, problem);
  const outcome = solveWith(method, problem, arena, criteria, observer);
  return { ...outcome, x: outcome.x === undefined ? [] : [...arena.view(outcome.x, problem.n)] };
}
