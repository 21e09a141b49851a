import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import type { Launch } from '../../src/program';
import { outsideMethod } from '../../src/solver/methods/outside';
import { solveWith } from '../../src/solver/solve';
import { Arena } from '../../src/wasm/arena';
import { pythonWith } from '../python';

export const PYTHON = pythonWith('scipy');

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

/** A process that has ended may wait for long to be reaped. */
export function isRunning(pid: number): boolean {
  return /^\s*[^Z\s]/.test(spawnSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).stdout);
}
