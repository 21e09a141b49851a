/** What a method needs, what a problem offers, and whether the two go together. */
import { featuresOf } from '../../compiler/algorithm';
import type { Problem } from '../../compiler/problem';
import { type Algorithm, writtenName } from '../../language/algorithm';
import { placeName } from '../../language/source';

interface Offer {
  isMadeBy(problem: Problem): boolean;
  /** The words of the language that need it. A dot stands before a field of a point. */
  words: readonly string[];
  /** Ends the sentence "… uses it, and this problem". */
  lack: string;
}

export function hasProx({ penalty, prox, project }: Problem): boolean {
  return !penalty || prox !== undefined || (!project && penalty.weights() !== undefined);
}

const SQUARES = {
  isMadeBy: ({ structure }: Problem) => structure?.squares() !== undefined,
  lack: 'is no sum of squares',
};

/** If a problem lacks several, the reason to skip names the first. */
const OFFERS = {
  gradient: {
    isMadeBy: () => true,
    words: ['g', 'g0', 'g_prev', 'y', '.g', '.slope', 'search', 'restart_due'],
    lack: 'has none',
  },
  smooth: { isMadeBy: () => true, words: ['smooth.g', '.smooth.g'], lack: 'has no gradient' },
  samples: {
    isMadeBy: ({ samples }) => samples !== undefined,
    words: ['samples', 'at_batch', 'draw'],
    lack: `has none. They are the rows of a fit, or a range that is marked, as in mean(r[i]^2 for i in samples(m))`,
  },
  prox: {
    isMadeBy: hasProx,
    words: ['prox'],
    lack: `has no statement "prox(v, t) = ...". The engine knows the prox only of a weighted sum of absolute values of unknowns, within bounds`,
  },
  optimum: { isMadeBy: ({ optimum }) => optimum !== undefined, words: ['optimum'], lack: 'declares none' },
  jacobian: { ...SQUARES, words: ['jacobian'] },
  residuals: { ...SQUARES, words: ['residuals', '.residuals'] },
  hessian: {
    isMadeBy: ({ hessianProduct }) => hessianProduct !== undefined,
    words: ['hessian', 'lagrangian_hessian'],
    lack: 'has no second derivatives',
  },
} satisfies Record<string, Offer>;

export type Capability = keyof typeof OFFERS;
const CAPABILITIES = Object.keys(OFFERS) as Capability[];

/** What a method says of itself. */
export interface Requirements {
  readonly name: string;
  readonly needs: readonly Capability[];
  /** It never evaluates outside the bounds. */
  readonly handlesBounds: boolean;
  readonly handlesConstraints: boolean;
  /** The first name of `problem` that it reads and the problem lacks. */
  readonly unlinked?: Algorithm['unlinked'];
  /** Its own sentence for a need that is not met. */
  readonly reasons?: Partial<Record<Capability, string>>;
}

/** `lagrangian`: an augmented Lagrangian takes the bounds or constraints that the method does not handle. */
export type Pairing = { kind: 'direct' | 'lagrangian' } | { kind: 'skip'; reason: string };

/** What the text of these methods, searches or stop tests needs. */
export function needsOf(...algorithms: Algorithm[]): Capability[] {
  const isUsed = (word: string): boolean => algorithms.some((algorithm) => featuresOf(algorithm).has(word));
  return CAPABILITIES.filter((need) => OFFERS[need].words.some(isUsed));
}

function lacking(user: string, unlinked: Algorithm['unlinked']): string | undefined {
  if (!unlinked) return undefined;
  const { name, span } = unlinked;
  return `${user} uses problem.${name} on ${placeName(span)}, and this problem has no constant or function '${name}'.`;
}

function lackingReport({ reports = [] }: Problem, stop: Algorithm): string | undefined {
  const read = stop.parameters.map(({ name }) => writtenName(name));
  const name = read.find((each) => !reports.some((report) => report.name === each));
  return (
    name && `The stop test uses '${name}' on ${placeName(stop.span)}, and this problem has no such report.`
  );
}

function seeingPastNoise({ name, needs }: Requirements): string | undefined {
  const need = needs.find((each) => each === 'residuals' || each === 'jacobian');
  return need && `'${name}' uses ${need}, which would show it the objective without the noise.`;
}

/** How a method runs on a problem under a stop test, or why it cannot. */
export function pair(problem: Problem, method: Requirements, stop?: Algorithm, isNoisy = false): Pairing {
  const unmet = (
    user: string,
    needs: readonly Capability[],
    reasons?: Requirements['reasons'],
  ): string | undefined => {
    const need = CAPABILITIES.find((each) => needs.includes(each) && !OFFERS[each].isMadeBy(problem));
    return need && (reasons?.[need] ?? `${user} uses ${need}, and this problem ${OFFERS[need].lack}.`);
  };
  const { name, needs, reasons, handlesBounds, handlesConstraints } = method;
  const reason =
    lacking(`'${name}'`, method.unlinked) ??
    unmet(`'${name}'`, needs, reasons) ??
    (isNoisy ? seeingPastNoise(method) : undefined) ??
    (stop &&
      (lacking('The stop test', stop.unlinked) ??
        lackingReport(problem, stop) ??
        unmet('The stop test', needsOf(stop))));
  if (reason) return { kind: 'skip', reason };
  if (problem.project && !problem.bounds && !problem.constraints && !handlesConstraints)
    return {
      kind: 'skip',
      reason: `'${name}' does not call project, which alone gives this problem's feasible set. State the set with "subject to" too.`,
    };
  if ((handlesBounds || !problem.bounds) && (handlesConstraints || !problem.constraints))
    return { kind: 'direct' };
  if (needs.includes('samples'))
    return {
      kind: 'skip',
      reason: `'${name}' uses samples, and the augmented Lagrangian that it would run in has none. Give the objective a "project" for the method to call.`,
    };
  if (!needs.includes('optimum')) return { kind: 'lagrangian' };
  return {
    kind: 'skip',
    reason: `'${name}' uses optimum, which is not known for the augmented Lagrangian that it would run in.`,
  };
}
