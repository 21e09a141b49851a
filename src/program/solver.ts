/** A solver that is another program: we hand it a problem, and answer its requests. */
import type { Patience } from './channel';
import { countOf, REQUESTS, type ProgramMessage, type RequestKind } from './messages';
import { load, type LoadedProgram, type ProgramProcess, reporting, stringsIn } from './processes';
import { type ProgramCall, ProgramError, type SolverDescription } from './types';

/** A solver that has been told to stop is ended if it has not returned by then. */
const STOP_SECONDS = 2;
const FROM_SOLVER = [...REQUESTS, 'DONE'] as const;

export interface ServedProblem {
  seed: number;
  x0: Float64Array;
  lower: ArrayLike<number>;
  upper: ArrayLike<number>;
  constraintLower: ArrayLike<number>;
  constraintUpper: ArrayLike<number>;
  /** Hears of the solver's own time before each request, and before it returns. */
  worked(seconds: number): void;
  /**
   * The numbers have the right length, but an ITER may have none, or multipliers too. Gives those of the answer, or the reason why there
   * is none, or nothing if the run has ended.
   */
  answer(kind: RequestKind, numbers: Float64Array): ArrayLike<number>[] | string | undefined;
  /** Asked while the solver is silent, and with 0 once it is told to stop. If not, it is ended with its children. */
  isPatient: Patience;
}

function described({ description, fields }: LoadedProgram): SolverDescription {
  const { handles = ['bounds', 'constraints'], uses_seed: usesSeed } = fields;
  return {
    ...description,
    handles: (['bounds', 'constraints'] as const).filter((kind) => stringsIn(handles).includes(kind)),
    ...(typeof usesSeed === 'boolean' && { usesSeed }),
  };
}

export function describeSolver(call: ProgramCall): SolverDescription {
  return reporting(call, () => described(load(call, 'solver')));
}

/** Makes one run. Gives the solver's DONE, if that comes before the run has ended. */
export function runSolver(call: ProgramCall, problem: ServedProblem): ProgramMessage | undefined {
  const { process: program } = reporting(call, () => load(call, 'solver'));
  const { x0, lower, upper, constraintLower, constraintUpper } = problem;
  const [n, m] = [x0.length, constraintLower.length];
  const lengths: Partial<Record<RequestKind, number>> = { HVEC: 2 * n, LAGH: n + m + 1 };
  program.channel.send('SOLV', [[n, m, problem.seed], x0, lower, upper, constraintLower, constraintUpper]);
  for (;;) {
    const message = reporting(call, () => {
      const next = program.receive(FROM_SOLVER, problem.isPatient);
      if (!next || (next.numbers.length === 0 && ['DONE', 'ITER'].includes(next.kind))) return next;
      const length = lengths[next.kind as RequestKind] ?? n;
      if (next.numbers.length === length || (next.kind === 'ITER' && next.numbers.length === n + m))
        return next;
      throw program.broken(`sent ${next.kind} with ${countOf(next.numbers)}, where it takes ${length}.`);
    });
    if (!message) return undefined;
    problem.worked(message.seconds);
    if (message.kind === 'DONE') return message;
    let answer;
    try {
      answer = problem.answer(message.kind as RequestKind, message.numbers);
    } finally {
      if (!answer) stop(program, problem);
    }
    if (!answer) return undefined;
    if (typeof answer === 'string') program.channel.send('NONE', [], answer);
    else program.channel.send('OKAY', answer);
  }
}

/** Nothing that the solver does from here on changes the run. */
function stop(program: ProgramProcess, { isPatient }: ServedProblem): void {
  if (!isPatient(0)) return program.channel.close();
  const deadline = performance.now() + 1000 * STOP_SECONDS;
  const hasTime = (): boolean => performance.now() < deadline;
  try {
    do program.channel.send('STOP');
    while (program.receive(FROM_SOLVER, hasTime)?.kind !== 'DONE' && hasTime());
    if (!hasTime()) program.channel.close();
  } catch (error) {
    if (!(error instanceof ProgramError)) throw error;
  }
}
