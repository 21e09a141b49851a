export type Place = 'file' | 'objective' | 'method' | 'experiment';

export interface StatementForm {
  places: readonly Place[];
  example: string;
  summary: string;
}

const ANYWHERE: Place[] = ['file', 'objective', 'method', 'experiment'];

function form(places: Place | Place[], example: string, summary: string): StatementForm {
  return { places: [places].flat(), example, summary };
}

/** Every statement, by the word that starts it. */
export const STATEMENTS = {
  import: form('file', 'import "./more.nadir"', 'Brings in the declarations of another file.'),
  objective: form('file', 'objective name(n = 2) { ... }', 'A function to minimize, with its unknowns.'),
  method: form('file', 'method name(t = 1) { ... }', 'A method given by a formula for its direction.'),
  suite: form('file', 'suite name = [rosenbrock, wood]', 'A named set of problems.'),
  experiment: form('file', 'experiment name { ... }', 'Runs each of its methods on each of its problems.'),
  let: form(ANYWHERE, 'let c = 2', 'Names a value, a list, a function or an array.'),
  data: form(['file', 'objective'], 'data obs = csv("file.csv")', 'A table, read from a file.'),
  var: form('objective', 'var x[n] = 0.5', 'An unknown, with its starting value.'),
  require: form(
    ['objective', 'method'],
    'require n >= 2, "n must be at least 2"',
    'A condition on the parameters.',
  ),
  minimize: form('objective', 'minimize (x - 1)^2', 'The function to make as small as possible.'),
  maximize: form('objective', 'maximize x*(1 - x)', 'The function to make as large as possible.'),
  optimum: form('objective', 'optimum 0', 'The best known f, for plots of f − f*.'),
  beta: form('method', 'beta = dot(g, y) / dot(d, y)', 'The next direction is -g + beta*d.'),
  direction: form('method', 'direction = -g', 'The next direction, as a vector.'),
  restart: form('method', 'restart when since_restart >= n', 'When this holds, the next direction is -g.'),
  search: form(['method', 'experiment'], 'search wolfe(c2 = 0.9)', 'The line search.'),
  problems: form('experiment', 'problems rosenbrock, tridia(n = 100)', 'The objectives and suites to solve.'),
  methods: form('experiment', 'methods hs, lbfgs(m = 5) as "L-BFGS"', 'The methods to compare.'),
  stop: form('experiment', 'stop when norm_inf(g) <= 1e-6', 'A run has converged once this holds.'),
  limit: form('experiment', 'limit iterations = 1000, seconds = 10', 'What one run may spend.'),
  starts: form(
    'experiment',
    'starts random(count = 20, radius = 0.5, seed = 1)',
    'Random starts around the declared one, the same for every method.',
  ),
  baseline: form('experiment', 'baseline lbfgs', 'The method that the totals are compared with.'),
} satisfies Record<string, StatementForm>;

export type Keyword = keyof typeof STATEMENTS;

export function isKeyword(word: string): word is Keyword {
  return Object.hasOwn(STATEMENTS, word);
}

export function keywordsOf(place: Place): Keyword[] {
  return (Object.keys(STATEMENTS) as Keyword[]).filter((word) => STATEMENTS[word].places.includes(place));
}

export function describePlace(place: Place): string {
  return place === 'file' ? 'the top level of a file' : `${place === 'method' ? 'a' : 'an'} ${place}`;
}
