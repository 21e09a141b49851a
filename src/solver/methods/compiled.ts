/** A method that is written in the language. Only its start and its end are in TypeScript. */
import {
  compileMethod,
  featuresOf,
  GRADIENTS,
  readsAtIterate,
  reportsValues,
  stallsOf,
  startsFreely,
} from '../../compiler/algorithm';
import type { Problem } from '../../compiler/problem';
import type { Algorithm, MethodCall, Statement } from '../../language/algorithm';
import { MultiplierEstimate } from '../constrained/multipliers';
import { needsOf } from '../problem/pairing';
import { ALL_REJECTED } from '../run/endings';
import { UnsuitedProblem } from '../run/faults';
import { recordEnding } from '../run/recording';
import type { ProgramInstance } from '../run/machine';
import { loadProgram, loadSearch, searchOf, variantOf } from '../run/programs';
import type { Method, Run } from '../run/run';
import type { End } from '../run/types';
import { JudgedMoves } from './judged-moves';

/** A method that reads one of these can make no sense of an augmented Lagrangian. */
// prettier-ignore
const OF_CONSTRAINTS = [
  'constraints', '.constraints', 'constraint_lower', 'constraint_upper', 'constraint_jacobian', 'lagrangian_hessian',
];

const SAME_DRAWS = `Each drew the same numbers, since k counts only moves. Count the passes in a 'var', and draw by that.`;

export function compiledMethod(
  call: MethodCall,
  problem: Pick<Problem, 'equations' | 'project' | 'outside'> = {},
): Method {
  const { algorithm } = call;
  const features = featuresOf(algorithm);
  const search = features.has('search') ? searchOf(call) : undefined;
  const uses = (words: string[]): boolean => words.some((word) => features.has(word));
  const projects = uses(['project', 'prox']);
  const asWritten =
    algorithm.handlesConstraints ??
    (uses(OF_CONSTRAINTS) || (projects && Boolean(problem.equations ?? problem.project)));
  const needs = search ? needsOf(algorithm, search.algorithm) : needsOf(algorithm);
  // An augmented Lagrangian would take gradients, and call the other program outside its bounds.
  const isProjected = problem.outside !== undefined && !needs.includes('gradient');
  return {
    name: algorithm.name,
    needs,
    unlinked: algorithm.unlinked ?? search?.algorithm.unlinked,
    handlesBounds: asWritten || projects || isProjected || uses(['lower', 'upper', 'at_batch']),
    handlesConstraints: asWritten,
    asWritten: asWritten
      ? { estimateMultipliers: (lagrangian) => new MultiplierEstimate(lagrangian) }
      : undefined,
    reports: algorithm.reports.map(({ name }) => name),
    solve(run) {
      const moves = isJudgedByHost(run, algorithm)
        ? new JudgedMoves(run, reportsValues(algorithm))
        : undefined;
      const program = run.clock.exclude(() => load(run, call, search !== undefined, moves));
      // A random method may have luck after any number of moves without gain.
      if (features.has('seed')) run.machine.slots.idleLimit = Infinity;
      // It does not see the true values, so to choose its end point by them would help it.
      if (features.has('at_batch')) run.disableBestPoint();
      const isFree = startsFreely(algorithm);
      const end =
        run.begin(isFree ? () => evaluateFreely(run) : undefined) ??
        run.test() ??
        (moves ? moves.runToEnd(program) : runToEnd(run, program));
      // A run with no evaluation would count as one without a point.
      if (isFree) run.machine.slots.evaluations ||= 1;
      const drawsAlike = features.has('seed') && end.cause === ALL_REJECTED;
      return drawsAlike ? { ...end, cause: `${ALL_REJECTED} ${SAME_DRAWS}` } : end;
    },
  };
}

/** The start is evaluated only for the stop test and the curves, so that evaluations count epochs from 0. */
function evaluateFreely(run: Run): void {
  run.clock.exclude(() => run.evaluate(run.current));
  run.machine.slots.evaluations = run.machine.slots.gradients = 0;
}

/** Compiled code tests an iterate itself only if it has all that the test needs: the gradient of a smooth f. */
function isJudgedByHost({ judge, truth, source, stopTest }: Run, algorithm: Algorithm): boolean {
  return (
    Boolean(judge ?? truth ?? source.equations ?? stopTest?.needsHost) ||
    !readsAtIterate(algorithm, GRADIENTS)
  );
}

function load(run: Run, call: MethodCall, searches: boolean, moves?: JudgedMoves): ProgramInstance {
  const { stopTest, machine, tracedReports } = run;
  const compiled = compileMethod(call, {
    ...variantOf(run),
    restart: call.given.restart ?? call.own.restart,
    ...(moves
      ? { isJudged: true }
      : {
          stop: stopTest && (stopTest.readsStep ? 'with step' : 'without step'),
          tracesReports: tracedReports && true,
        }),
  });
  machine.sites = compiled.sites;
  return loadProgram(run, compiled, call, {
    ...(searches && { search: loadSearch(run, call, call.algorithm.body.kind !== 'iterate').run }),
    ...(stopTest && { stopTest: stopTest.program.run }),
    ...(moves && { judge: moves.judge, recordUnjudged: moves.recordUnjudged }),
    reportRow: (x) => tracedReports!.takeKeptRow(machine.data(x)),
    stall: (index) => void (run.machine.stallCause = stallsOf(call.algorithm)[index]),
    refuseProblem(index) {
      const { name, setup } = call.algorithm;
      throw new UnsuitedProblem(`${name}: ${(setup[index] as Statement & { kind: 'require' }).message}`);
    },
  });
}

/** The program makes its own moves through the runtime, and keeps the iterate in the slot `current`. */
function runToEnd(run: Run, program: ProgramInstance): End {
  const { machine, clock, current } = run;
  // Handing the iterate over and back is no work of the method's, and would show in the time of a short run.
  clock.exclude(() => {
    machine.addresses.current = current.toBlock();
    current.clear();
    run.trial.clear();
  });
  let ending;
  try {
    machine.repeat(program);
  } finally {
    ending = machine.takeEnding();
    clock.exclude(() => run.adopt(current, machine.addresses.current));
  }
  recordEnding(machine, run.observer.recorder, ending === 'not_finite');
  return run.takeEnd(ending)!;
}
