/** The names that the language itself gives, for the checker and the editor alike. */
import { SCALAR_BUILTINS, type Signature } from '../math/builtins';
import type { Domain } from './domain';
import type { Limits, Noise, RandomStarts } from './program';

/**
 * What is being checked. An argument is that of a call in an experiment or a suite, and a map is the `project` or
 * `prox` of an objective.
 */
export type Subject = 'objective' | 'argument' | 'method' | 'search' | 'stop' | 'map';

export const ALGORITHMS = ['method', 'search', 'stop', 'map'] as const;

export interface Builtin extends Signature {
  /** How many of the last parameters may be left out. */
  optional?: number;
  /** Where it can be called, if not everywhere. */
  only?: readonly Subject[];
}

function builtin(parameters: string, summary: string, more: Partial<Builtin> = {}): Builtin {
  return { parameters: parameters.split(' '), summary, ...more };
}

const EVALUATES = { only: ['method', 'search'] } as const;

function extreme(name: 'min' | 'max'): Builtin {
  const { summary, ...signature } = SCALAR_BUILTINS[name];
  return {
    ...signature,
    summary: `${summary} Of an array or a history: ${name}(v). Over a range: ${name}(e for i in a..b).`,
  };
}

export const BUILTINS = new Map<string, Builtin>(
  Object.entries({
    ...SCALAR_BUILTINS,
    ln: { parameters: ['x'], summary: 'The natural logarithm; the same as log.' },
    sum: {
      parameters: ['term for i in a..b'],
      summary:
        'A sum over a range, both ends included; 0 if it is empty. sum(a) adds up an array or a history.',
    },
    prod: {
      parameters: ['factor for i in a..b'],
      summary: 'A product over a range, both ends included; 1 if it is empty.',
    },
    min: extreme('min'),
    max: extreme('max'),
    mean: builtin('v', 'The mean of an array, a column or a history, or of a term over a range.'),
    median: builtin('v', 'The middle number of an array, a column or a history, or of a term over a range.'),
    len: builtin(
      'v',
      'The number of elements of an array or a column. In a method, the items of a history, or the columns of a matrix.',
    ),
    rows: builtin('A', 'The number of rows of a matrix, a table or an image.'),
    columns: builtin('A', 'The number of columns of a matrix, a table or an image.'),
    dot: builtin('u v', 'The dot product of two vectors, or of two matrices by element.'),
    norm: builtin('v', 'The Euclidean length of a vector, or the Frobenius norm of a matrix.'),
    norm_1: builtin('v', 'The sum of the absolute values in a vector or a matrix.'),
    norm_inf: builtin('v', 'The largest absolute value in a vector or a matrix.'),
    order: builtin('v', 'The indices that sort v, rising and stable. v[order(v)] is v sorted.'),
    solve: builtin('A b', 'The u with A*u = b, for a vector or a matrix b; by least squares if A is tall.'),
    eigen: builtin('A', 'Of a symmetric matrix: its rising .values, and its .vectors as columns.'),
    svd: builtin('A', 'The thin singular value decomposition: .u, falling .values, and .v.'),
    qr: builtin('A', 'The thin QR decomposition: .q and .r.'),
    history: builtin('m', 'Keeps the latest m numbers or vectors that are pushed to it, the oldest first.', {
      only: ALGORITHMS,
    }),
    project: builtin('v', `The nearest point within the bounds, or by the objective's own 'project'.`, {
      only: ALGORITHMS,
    }),
    prox: builtin('v t', 'The u within the bounds that minimizes t·penalty(u) + ‖u − v‖²/2.', {
      only: ['method', 'search', 'stop'],
    }),
    trace: builtin('A', 'The sum of the diagonal of a square matrix.'),
    reshape: builtin('v rows columns', 'The matrix that holds v, row after row.'),
    flatten: builtin('A', 'The rows of a matrix, one after another.'),
    each: builtin(
      'formula',
      'The formula for every component. Inside it, a vector or a matrix stands for one of its elements.',
    ),
    finite: builtin('v', 'Whether a number, a vector or a point has no NaN and no infinity.'),
    whole: builtin('x', 'Whether a number is a whole one.'),
    identity: builtin('m', 'The m by m identity matrix.'),
    outer: builtin('u v', 'The matrix whose element i, j is u[i]*v[j].'),
    diagonal: builtin('v', 'The matrix with v on its diagonal. Of a matrix, its diagonal as a vector.'),
    transpose: builtin('A', 'A matrix with its rows as columns.'),
    definite: builtin('A', 'Whether a symmetric matrix is positive definite.'),
    hessian: builtin('v', 'The exact Hessian at x, times v. It counts as an evaluation.', EVALUATES),
    lagrangian_hessian: builtin(
      'multipliers',
      'The exact Hessian at x of f − Σ λ·c, with a λ for each of the constraints. It is used as hessian is.',
      EVALUATES,
    ),
    at: builtin(
      'v batch',
      'Evaluates the objective at v, and gives a point: z.x, z.f and z.g. A batch is a vector of indices of samples, and costs its share of an evaluation.',
      { ...EVALUATES, optional: 1 },
    ),
    samples: builtin('m', 'The range 1..m of a sum or a mean, marked as the one that batches come from.', {
      only: ['objective'],
    }),
    draw: builtin(
      'size',
      'The next indices of a random order of the samples, which is shuffled again for each pass, by seed.',
      { only: ['method'] },
    ),
    search: builtin('p from', `The point that the run's line search finds along p, from x or from a point.`, {
      optional: 1,
      only: ['method'],
    }),
    restart_due: builtin(
      'h',
      `The same as restart_due, but with Powell's test in a preconditioner's metric: h stands for H*g.`,
      { only: ['method'] },
    ),
    trial: builtin(
      't from',
      'The point x + t*d. Where that is not finite, it retreats towards the step `from`, or 0. The search fails once its trials are spent.',
      { optional: 1, only: ['search'] },
    ),
  }),
);

/** Calls that stand only as the whole right-hand side of one statement. */
export const SPECIAL_CALLS = new Map<string, Builtin>(
  Object.entries({
    repeat: { parameters: ['a', 'b'], variadic: true, summary: 'A start that cycles through these values.' },
    csv: { parameters: ['"path"'], summary: 'Reads a table. The path is relative to this file.' },
    table: {
      parameters: ['"path"'],
      summary: 'Reads a table from text, an .xlsx workbook, JSON or a NumPy array.',
    },
    matrix: {
      parameters: ['"path"'],
      summary:
        'Reads a matrix: text, Matrix Market, or LIBSVM with the label first. A sparse one stays sparse.',
    },
    image: {
      parameters: ['"path"'],
      summary: 'Reads a PNG or PGM picture as a matrix of greys from 0 to 1.',
    },
  }),
);

/** They stand after the `=` of a method or an objective. */
export const PROGRAM_CALLS = new Map<string, Builtin>(
  Object.entries({
    python: {
      parameters: ['"file.py"', '"function"'],
      summary:
        'A Python function, which gets the parameters as keywords. The path is relative to this file. It runs only with your consent.',
    },
    program: {
      parameters: ['"./command"', '"argument"'],
      variadic: true,
      summary:
        "A command that speaks Nadir's protocol, started in this file's folder. It runs only with your consent.",
    },
  }),
);

export const CONSTANTS = new Map(
  Object.entries({
    pi: '3.14159…',
    π: '3.14159…',
    true: 'A condition that holds.',
    false: 'A condition that fails.',
  }),
);

/** What may follow `with` in a fit. */
export const FIT_OPTIONS = new Map(
  Object.entries({
    sigma:
      'The known standard deviation of each row. Standard errors are then not rescaled by the residuals. sigma(obs.x) = e gives errors to a column that the model reads.',
    weight: 'The relative weight of each row.',
    loss: 'A loss that gives large residuals less say: huber(c), cauchy(c) or soft_l1(c).',
    family: 'The distribution of counts: poisson, or binomial(trials). f is then the deviance.',
  }),
);

export const LOSSES = new Map<string, Builtin>(
  Object.entries({
    huber: { parameters: ['c'], summary: 'r^2 up to abs(r) = c, and then 2*c*abs(r) - c^2.' },
    cauchy: { parameters: ['c'], summary: 'c^2*log(1 + (r/c)^2), which all but ignores outliers.' },
    soft_l1: { parameters: ['c'], summary: '2*c^2*(sqrt(1 + (r/c)^2) - 1), a smooth form of huber.' },
  }),
);

export const FAMILIES = new Map<string, Builtin>(
  Object.entries({
    poisson: { parameters: [], summary: 'For counts. The model is the mean count.' },
    binomial: {
      parameters: ['trials'],
      summary: 'For successes, or their proportion, among so many trials. The model is the probability.',
    },
  }),
);

export type NumberParameter<Name = string> = Domain & { kind: 'number'; name: Name; default: number };

const COUNT = { whole: true, atLeast: 1 };

export const LIMITS: NumberParameter<keyof Limits>[] = [
  {
    name: 'iterations',
    kind: 'number',
    default: 10_000,
    range: { whole: true, atLeast: 0 },
    summary: 'The most iterations of one run. For a method that takes batches, the default counts epochs.',
  },
  {
    name: 'evaluations',
    kind: 'number',
    default: 100_000,
    range: COUNT,
    summary: 'The most evaluations of one run. A batch counts as its share of one.',
  },
  {
    name: 'seconds',
    kind: 'number',
    default: 60,
    range: { above: 0 },
    summary: 'The most time for one run.',
  },
];

export const SEEDS: NumberParameter = {
  name: 'seeds',
  kind: 'number',
  default: 1,
  range: COUNT,
  summary: '',
};

export const NO_NOISE: Readonly<Noise> = { absolute: 0, relative: 0, gradient: 0 };

export const NOISE = (
  [
    ['absolute', 'The standard deviation of an error that is added to f.'],
    ['relative', 'The standard deviation of an error in f, as a fraction of f.'],
    ['gradient', 'The standard deviation of an error that is added to each component of g.'],
  ] as const
).map(([name, summary]): NumberParameter<keyof Noise> => ({
  name,
  kind: 'number',
  default: 0,
  range: { atLeast: 0 },
  summary,
}));

export const RANDOM_STARTS: NumberParameter<keyof RandomStarts>[] = [
  { name: 'count', kind: 'number', default: 20, range: COUNT, summary: 'How many starts each problem gets.' },
  {
    name: 'radius',
    kind: 'number',
    default: 0.5,
    range: { atLeast: 0 },
    summary: 'Each unknown moves from its declared start by a uniform amount within ±radius.',
  },
  {
    name: 'seed',
    kind: 'number',
    default: 1,
    range: { whole: true },
    summary: 'The same seed gives the same starts.',
  },
];
