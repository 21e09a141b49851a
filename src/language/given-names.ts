/** The values and options that the language gives, for the checker and the editor alike. */
import type { Field, StateName, ValueType } from './algorithm';
import type { Domain } from './domain';
import type { Subject } from './vocabulary';

export interface GivenName {
  type: ValueType;
  summary: string;
}

export type GivenNames = ReadonlyMap<string, GivenName>;

const of =
  (type: ValueType) =>
  (summary: string): GivenName => ({ type, summary });
const [number, condition, vector, matrix] = (['number', 'condition', 'vector', 'matrix'] as const).map(of);

function names(entries: Partial<Record<StateName, GivenName>>): GivenNames {
  return new Map(Object.entries(entries));
}

const PROBLEM = {
  n: number('The number of unknowns of the problem.'),
  lower: vector('The lower bounds; minus infinity where there is none.'),
  upper: vector('The upper bounds; infinity where there is none.'),
  identity: matrix('The identity matrix, of the size that fits what it meets, or else n by n.'),
};

const SMOOTH = {
  'smooth.f': number('The value of the objective without its penalty.'),
  'smooth.g': vector('The gradient of the objective without its penalty.'),
};

const RUN = {
  x: vector('The present point.'),
  f: number('The value of the objective at x.'),
  g: vector('The gradient at x.'),
  k: number('The number of iterations done.'),
  seed: number(`The run's seed, as in normal(seed, k, i). It is 1 unless the experiment has 'seeds'.`),
  optimum: number('The best known f of the problem. A problem without one is skipped.'),
  residuals: vector(
    'Left less right of each equation at x, or the residuals of a sum of squares. Other problems are skipped.',
  ),
  constraints: vector('The values at x of the constraints other than bounds.'),
  constraint_lower: vector('The lower limits of the constraints; minus infinity where there is none.'),
  constraint_upper: vector('The upper limits of the constraints; infinity where there is none.'),
  square_system: condition(
    'Whether the problem is n equations in n unknowns. A branch that this rules out needs nothing of the problem.',
  ),
  ...SMOOTH,
  ...PROBLEM,
};

const PAST = {
  f0: number('The value of the objective at the start.'),
  g0: vector('The gradient at the start.'),
  f_prev: number('The value of the objective at the point before.'),
  s: vector('The last step, x - x_prev.'),
};

const DERIVATIVES = {
  hessian: matrix('The exact Hessian at x. It is formed only if it is added to or solved with.'),
  jacobian: matrix('The derivatives of the residuals at x, with a row for each residual.'),
  constraint_jacobian: matrix('The derivatives of the constraints at x, with a row for each constraint.'),
};

export const GIVEN_NAMES: Record<Subject, GivenNames> = {
  objective: names({ identity: matrix('The identity matrix, of the size that fits what it meets.') }),
  argument: names({ n: PROBLEM.n }),
  method: names({
    ...RUN,
    ...PAST,
    ...DERIVATIVES,
    x_prev: vector('The point before.'),
    g_prev: vector('The gradient at the point before.'),
    d: vector('The last search direction.'),
    y: vector('The change in the gradient over the last step, g - g_prev.'),
    alpha: number('The length of the last step along d, so that s = alpha*d.'),
    samples: number('The number of samples of the problem. A problem without any is skipped.'),
    since_restart: number('The number of iterations since the last restart.'),
    restart_due: condition(`Whether the run's option 'restart' asks for a restart now.`),
    fell_back: condition('Whether the last search went along -g instead of the direction that it was given.'),
  }),
  search: names({
    ...RUN,
    ...DERIVATIVES,
    x: vector('The point that the search starts from.'),
    origin: of('point')('The start of the search as a point, with alpha = 0. It costs no evaluation.'),
    d: vector('The direction to search along.'),
    alpha: number('The step length to try first.'),
    guessed: condition('Whether alpha is a guess from the last step, not the natural length 1.'),
  }),
  stop: names({
    ...RUN,
    ...PAST,
    violation: number('The largest violation of a constraint at x.'),
  }),
  map: names(PROBLEM),
};

/** The names that stand only before a dot. */
export const QUALIFIERS = {
  smooth: 'The objective without its penalty: smooth.f and smooth.g.',
  problem: `The parameters, data, functions and constant 'let's of the objective, as in problem.L. A problem without the name is skipped.`,
};

/** What a function or a value at the top level of a file sees. */
export const PROBLEM_NAMES = names(PROBLEM);

/** These hide a top-level name. Any other given name is hidden by one. */
export const CORE_NAMES: Record<Subject, ReadonlySet<string>> = {
  objective: new Set(),
  argument: new Set(['n']),
  method: new Set('x f g f_prev g_prev s y d alpha k since_restart n'.split(' ')),
  search: new Set('x f g d alpha k n'.split(' ')),
  stop: new Set('x f g f_prev s k n f0 g0'.split(' ')),
  map: new Set(),
};

export const POINT_FIELDS: ReadonlyMap<string, GivenName> = new Map(
  Object.entries({
    x: vector('Where the point is.'),
    f: number('The value of the objective there.'),
    g: vector('The gradient there. It is computed only if something reads it.'),
    residuals: vector('The residuals there, of equations or of a sum of squares.'),
    constraints: vector('The values of the constraints there.'),
    ...SMOOTH,
    alpha: number('The step along the direction that led there.'),
    slope: number('The slope there along the direction, dot(g, d).'),
    moved: condition('Whether it differs from the point that the search started from.'),
  } satisfies Record<Field, GivenName>),
);

/** The parts of what `eigen`, `svd` and `qr` give. */
export const FACTORS: Record<'eigen' | 'svd' | 'qr', GivenNames> = {
  eigen: new Map([
    ['values', vector('The eigenvalues, rising.')],
    ['vectors', matrix('The eigenvectors, as orthonormal columns.')],
  ]),
  svd: new Map([
    ['u', matrix('The left singular vectors, as orthonormal columns.')],
    ['values', vector('The singular values, falling.')],
    ['v', matrix('The right singular vectors, as orthonormal columns.')],
  ]),
  qr: new Map([
    ['q', matrix('Orthonormal columns.')],
    ['r', matrix('Upper triangular, with no negative number on its diagonal.')],
  ]),
};

export const FIRST_STEP = {
  name: 'first_step',
  kind: 'choice',
  summary: 'The step length that each line search tries first.',
  choices: [
    { name: 'unit', summary: '1' },
    { name: 'shanno_phua', summary: '‖s‖ / ‖new d‖: as far as the last step went.' },
    { name: 'slope_ratio', summary: 'α g⁻·d / g·(new d): the same first-order decrease as the last step.' },
  ],
} satisfies Domain;

/** What a call of any method takes besides the method's own parameters. */
export const METHOD_OPTIONS: readonly Domain[] = [
  {
    name: 'search',
    kind: 'search',
    summary: 'The line search, in place of the experiment’s and the method’s own.',
  },
  {
    name: 'accelerate',
    kind: 'flag',
    summary:
      'Andrei’s acceleration: after the search, move to where the slopes at both ends of the step put the minimum, for one more evaluation.',
  },
  {
    name: 'restart',
    kind: 'choice',
    summary: 'When the method restarts, in place of its own rule.',
    choices: [
      { name: 'powell', summary: 'On Powell’s test, |g·g⁻| ≥ 0.2 g·g.' },
      { name: 'every_n', summary: 'n iterations after the last restart.' },
      { name: 'powell_or_n', summary: 'On Powell’s test, or n iterations after the last restart.' },
      { name: 'never', summary: 'Never.' },
    ],
  },
  FIRST_STEP,
];
