/** The memory that compiled algorithms and their host share. */
import type { Factor } from '../../../language/algorithm';
import { type Code, control, i32 } from '../../../wasm/instructions';
import type { ModuleBuilder } from '../../../wasm/module';

/**
 * Byte offsets in a vector, matrix or point. All but `data` are i32. The items of a matrix are its columns,
 * each a reference in 8 bytes.
 */
export const Header = {
  references: 0,
  length: 4,
  sizeClass: 8,
  /** 0, or a number that no other contents have had. */
  stamp: 12,
  /** 1 if the first `length` items are references. */
  holdsReferences: 16,
  /** How many items a history keeps. */
  limit: 20,
  rows: 24,
  nextFree: 28,
  data: 32,
} as const;

/**
 * The items of a point. Those before `f` are references, 0 until they are computed.
 * A trial that has given up its x has `base`, and lies at base + alpha·direction. `move` is the number of
 * the move that could go to a point of a search, if that search started at the iterate. `smoothF` is NaN until it
 * is computed, and so is `f` after a move that costs nothing. The values of a point with a `batch` are estimates.
 */
// prettier-ignore
export const PointItem = {
  x: 0, g: 1, direction: 2, base: 3, residuals: 4, jacobian: 5, hessian: 6, smoothG: 7, constraintJacobian: 8,
  batch: 9, f: 10, alpha: 11, slope: 12, hasSlope: 13, move: 14, smoothF: 15,
} as const;
export const POINT_LENGTH = 16;

/** The items of a decomposition. Each is a reference, or 0 if it has no such factor or nothing reads it. */
export const FACTORS: readonly Factor[] = ['values', 'vectors', 'u', 'v', 'q', 'r'];

export type DecompositionName = 'eigen' | 'svd' | 'qr';

/** The factors are in the order in which `linalg` gives them. */
export const DECOMPOSITIONS: Record<DecompositionName, { factors: Factor[]; orthogonal: Factor[] }> = {
  eigen: { factors: ['values', 'vectors'], orthogonal: ['vectors'] },
  svd: { factors: ['u', 'values', 'v'], orthogonal: ['u', 'v'] },
  qr: { factors: ['q', 'r'], orthogonal: ['q'] },
};

/** The columns of a row of the trace. The method's reports follow. */
// prettier-ignore
export const Row = {
  k: 0, evaluations: 1, f: 2, gradientNorm: 3, stepLength: 4, restart: 5, x1: 6, x2: 7, violation: 8, reports: 9,
} as const;

/** Of the record lows of f whose evaluation counts are within this factor, only the last is kept. */
export const LOW_SPACING = 1.02;

/** Why compiled code has returned. */
// prettier-ignore
export const ENDINGS = [
  'running', 'converged', 'iteration_limit', 'evaluation_limit', 'time_limit', 'cancelled', 'unbounded',
  'zero_gradient', 'no_progress', 'search_failed', 'all_rejected', 'not_finite', 'own_stall',
] as const;
export type Ending = (typeof ENDINGS)[number];

export const FIRST_STEPS = ['unit', 'shanno_phua', 'slope_ratio'] as const;
export const FALLBACK_CAUSES = ['notFinite', 'uphill', 'searchFailed'] as const;

/** What the host is told of a fault in the user's method, with two numbers. */
export const FAULTS = [
  'lengths',
  'index',
  'size',
  'step',
  'empty',
  'range',
  'reshape',
  'square',
  'symmetric',
  'proxStep',
  'sample',
  'batchSize',
  'batchResiduals',
] as const;
export type Fault = (typeof FAULTS)[number];

/** The frame's slots, of 8 bytes each: doubles, or references where the comment says so. */
// prettier-ignore
const SLOTS = [
  // Set by the host. The rules are positions in FIRST_STEPS, or −1. `lower` and `upper` are references.
  'n', 'residualCount', 'objectiveFrame', 'optimum', 'lower', 'upper', 'iterationLimit', 'evaluationLimit',
  'tolerance', 'bottom', 'gradientCost', 'ownRule', 'givenRule', 'rowBytes', 'turnsPerCheck', 'constraintCount',
  'seed', 'samples', 'idleLimit',
  // The run. `current` and `best` are points, and `row` is the address of the trace's latest row.
  'ending', 'shouldPause', 'untilCheck', 'k', 'evaluations', 'gradients', 'products', 'restarts', 'fallbacks',
  'rejected', 'sinceRestart', 'hasRestarted', 'current', 'best', 'bestF', 'row', 'moveSite', 'lastStamp',
  'lowestF', 'lowestGradient', 'idleMoves', 'projections',
  // The address of the latest record low, and the evaluation up to which a lower one takes its place.
  'low', 'lowUntil',
  // Fallbacks by cause, and the site of the latest of each.
  'notFinite', 'uphill', 'searchFailed', 'notFiniteSite', 'uphillSite', 'searchFailedSite',
  // What a search is given. `origin` and `direction` are references that the caller keeps alive.
  'origin', 'direction', 'slope', 'squaredLength', 'siteRule', 'searchSite',
  // What it leaves. `found` is a point. `failures` is 1 after it had to take its lowest trial, and 2 if along −g.
  'found', 'fellBack', 'failures', 'lastDecrease', 'lastLength',
  // One search along a line. `latest` and `lowest` are points.
  'edge', 'shortest', 'longest', 'trials', 'unmovedTrials', 'latest', 'lowest', 'lowestTrialF', 'isSpent',
  'sawMinusInfinity',
  // What a stop test is given. The first four are references that the caller keeps alive.
  'stopX', 'stopS', 'stopG', 'stopPoint', 'stopF', 'stopFPrev', 'stopGG', 'stopGMax', 'violation', 'holds',
  // The whole evaluations that were paid for when the host last judged an iterate.
  'judgedAt',
  // The rows of the trace up to the next that gets the objective's reports.
  'untilReport',
  // References: those of the next product with the Lagrangian's Hessian; what a `project` or `prox` is given, and gives.
  'multipliers', 'mapArgument', 'mapResult',
  'mapStep',
] as const;
export type Slot = (typeof SLOTS)[number];

/** The byte offset of each slot. */
export const Frame = Object.fromEntries(SLOTS.map((name, i) => [name, 8 * i])) as Record<Slot, number>;

/** After the slots: the head of a list of free blocks for each size class, and the table of known dot products. */
export const FREE_LISTS = 8 * SLOTS.length;
export const DOT_TABLE = FREE_LISTS + 4 * 256;
/** An entry has two stamps and a double. */
export const DOT_ENTRIES = 1024;
export const FRAME_BYTES = DOT_TABLE + 16 * DOT_ENTRIES;

/** An instance is given the address of the run's frame, and that of a block for its own parameters and variables. */
export const ADDRESSES = ['frame', 'state'];

export const frameOf = (module: ModuleBuilder): Code => module.address('frame');

/** Calls the host, which throws. */
export function fail(module: ModuleBuilder, fault: Fault, site: Code, a: Code, b: Code): Code {
  const report = module.import('fail', { parameters: ['i32', 'f64', 'f64', 'f64'], results: [] });
  return [report(i32.const(FAULTS.indexOf(fault)), site, a, b), control.unreachable];
}
