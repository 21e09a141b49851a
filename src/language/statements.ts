export type StatementLevel = 'file' | 'objective' | 'method' | 'search' | 'experiment';

export interface StatementForm {
  places: readonly StatementLevel[];
  example: string;
  summary: string;
}

const ANYWHERE: StatementLevel[] = ['file', 'objective', 'method', 'search', 'experiment'];

function form(places: StatementLevel | StatementLevel[], example: string, summary: string): StatementForm {
  return { places: [places].flat(), example, summary };
}

/** Every statement, by the word that starts it. */
export const STATEMENTS = {
  import: form('file', 'import "./more.nadir"', 'Brings in the declarations of another file.'),
  objective: form('file', 'objective name(n = 2) { ... }', 'A function to minimize, with its unknowns.'),
  method: form(
    'file',
    'method name(t = 1) { ... }',
    'A method: a formula for β or the direction, or a whole iteration.',
  ),
  suite: form('file', 'suite name = [rosenbrock, wood]', 'A named set of problems.'),
  experiment: form('file', 'experiment name { ... }', 'Runs each of its methods on each of its problems.'),
  let: form(ANYWHERE, 'let c = 2', 'Names a value, a list, a function or an array.'),
  data: form(['file', 'objective'], 'data obs = csv("file.csv")', 'A table, read from a file.'),
  var: form(
    ['objective', 'method', 'search'],
    'var x[n] = 0.5',
    'In an objective, an unknown with its starting value; var a[d.strain] has one for each group of a column. In a method or a search, state that is kept between iterations.',
  ),
  require: form(
    ['objective', 'method', 'search'],
    'require n >= 2, "n must be at least 2"',
    'A condition on the parameters, or in a method on the problem.',
  ),
  minimize: form('objective', 'minimize (x - 1)^2', 'The function to make as small as possible.'),
  maximize: form('objective', 'maximize x*(1 - x)', 'The function to make as large as possible.'),
  fit: form('objective', 'fit obs.y to a*obs.x + b', 'Minimizes the sum over the rows of (model − y)².'),
  equation: form(
    'objective',
    'equation x^2 + y^2 == 1',
    'An equation to solve. f is the sum of the squares of left less right.',
  ),
  penalty: form(
    'objective',
    'penalty 0.1*norm_1(w)',
    'A term of f that need not be smooth, and that a proximal method treats apart.',
  ),
  project: form(
    'objective',
    'project(v) = v/max(1, norm(v))',
    'The nearest point of the whole feasible set, for methods that call project.',
  ),
  prox: form(
    'objective',
    'prox(v, t) = max(0, 1 - t/norm(v))*v',
    'The u that minimizes t·penalty(u) + ‖u − v‖²/2 within the bounds, for methods that call prox.',
  ),
  subject: form('objective', 'subject to x + y <= 1', 'A bound or a constraint.'),
  report: form(
    ['objective', 'method'],
    'report half_life = tau*log(2)',
    'In an objective, a value to show at the end point. In a method, a value to trace at each iteration.',
  ),
  optimum: form('objective', 'optimum 0', 'The best known f, for plots of f − f*.'),
  beta: form('method', 'beta = dot(g, y) / dot(d, y)', 'The next direction is -g + beta*d.'),
  direction: form('method', 'direction = -g', 'The next direction, as a vector.'),
  iterate: form(
    ['method', 'search'],
    'iterate { move x - 0.01*g }',
    'In a method, what is repeated until the run ends. In a search, what finds one step.',
  ),
  handles: form(
    'method',
    'handles constraints',
    'The method gets the problem as written: no augmented Lagrangian, and no point is moved.',
  ),
  native: form('method', 'native', 'Marks a solver that is built in. Only the library has these.'),
  first_step: form(
    ['method', 'search'],
    'first_step = unit',
    `The rule for the first trial of a line search, unless a call gives another.`,
  ),
  inherit: form(
    'search',
    'inherit c2',
    `A call that gives this parameter no value takes that of the method's own search.`,
  ),
  accelerate: form(
    'method',
    'accelerate = true',
    'Whether the method rescales the step that a line search finds.',
  ),
  restart: form('method', 'restart when since_restart >= n', 'When this holds, the next direction is -g.'),
  search: form(
    ['file', 'method', 'experiment'],
    'search wolfe(c2 = 0.9)',
    'Chooses the line search. At the top level of a file, declares one.',
  ),
  problems: form('experiment', 'problems rosenbrock, tridia(n = 100)', 'The objectives and suites to solve.'),
  methods: form('experiment', 'methods hs, lbfgs(m = 5) as "L-BFGS"', 'The methods to compare.'),
  stop: form('experiment', 'stop when norm_inf(g) <= 1e-6', 'A run has converged once this holds.'),
  limit: form(
    'experiment',
    'limit iterations = 1000, seconds = 10',
    'What one run may spend. A formula may use the n of the problem.',
  ),
  starts: form(
    'experiment',
    'starts declared, 10*declared as "far", 1/i, random(count = 20)',
    'Where runs start, the same for every method. A formula gives component i of n.',
  ),
  seeds: form('experiment', 'seeds 10', 'Repeats each run with seed from 1 to this number.'),
  noise: form(
    'experiment',
    'noise relative = [0, 1e-3]',
    'Adds normal errors to what methods see of f and g. Stop tests, curves and tables use the true values.',
  ),
  baseline: form('experiment', 'baseline lbfgs', 'The method that the totals are compared with.'),
} satisfies Record<string, StatementForm>;

export type Keyword = keyof typeof STATEMENTS;

export function isKeyword(word: string): word is Keyword {
  return Object.hasOwn(STATEMENTS, word);
}

/** Every action of a block but the assignment, by the word that starts it. */
export const ACTIONS = {
  let: action('let p = -g', 'Names the value that its formula has at this moment.'),
  var: action('var t = 1', 'A value that can be set again. It starts afresh each time this is reached.'),
  if: action('if z.f < f { move z }', 'Does its block if the condition holds.'),
  else: action('if z.f < f { move z } else { restart }', 'Does its block if no condition before it held.'),
  for: action('for i in 1..m { ... }', 'Does its block for each index. Both ends of the range are included.'),
  while: action('while z.f > f { ... }', 'Repeats its block as long as the condition holds.'),
  break: action('break', 'Leaves the innermost loop.'),
  return: action('return z', 'Ends a function with its value, or a search with its point.'),
  push: action('push s to S', 'Adds to a history. A full one drops its oldest.'),
  move: action(
    'move search(-g)',
    'One iteration: this point or vector becomes x, and the stop test is applied.',
  ),
  restart: action(
    'restart',
    'Sets each var of the method by its first formula again, at the present point. `restart keeping S, Y` spares those.',
  ),
  stall: action(
    'stall "The steps have shrunk to nothing."',
    'Ends the run as stalled, for this reason. A method that has one may pass any number of times without a move.',
  ),
  report: action('report radius = radius', 'A value to trace at each iteration.'),
};

function action(example: string, summary: string): Omit<StatementForm, 'places'> {
  return { example, summary };
}

export function isAction(word: string): word is keyof typeof ACTIONS {
  return Object.hasOwn(ACTIONS, word);
}

export function keywordsOf(place: StatementLevel): Keyword[] {
  return (Object.keys(STATEMENTS) as Keyword[]).filter((word) => STATEMENTS[word].places.includes(place));
}

export function describePlace(place: StatementLevel): string {
  return place === 'file' ? 'the top level of a file' : `${/^[eo]/.test(place) ? 'an' : 'a'} ${place}`;
}
