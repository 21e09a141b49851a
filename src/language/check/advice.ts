/** For a name that is not known, the form that does what was meant. */
import { CORE_NAMES, GIVEN_NAMES } from '../given-names';
import { changeTo, listed } from '../reporter';
import type { Name } from '../syntax/tree';
import { BUILTINS, SPECIAL_CALLS, type Subject } from '../vocabulary';
import type { Checker } from './checker';
import { find, givenAt, sharedNames } from './names';
import type { Scope } from './scope';
import { invalid, type Typed } from './types';

const OTHER_SPELLINGS = new Map(
  Object.entries({
    α: 'alpha',
    g_old: 'g_prev',
    g_new: 'g',
    f_old: 'f_prev',
    x_old: 'x_prev',
    d_prev: 'd',
    d_old: 'd',
    grad: 'g',
    gradient: 'g',
    eye: 'identity',
    I: 'identity',
  }),
);

function byNames(entries: Record<string, string>): Map<string, string> {
  return new Map(
    Object.entries(entries).flatMap(([names, text]) => names.split(' ').map((name) => [name, text])),
  );
}

/** Functions of other languages, for which a near name would be a wrong guess. */
const RECIPES = byNames({
  'pow power': 'Write a power as a^b.',
  'mod rem': 'Write a % b.',
  'inv inverse pinv lstsq': 'To apply the inverse of A to b, write solve(A, b).',
  'zeros ones': 'One number fills every element: var x[n] = 0, or let a[n] = 1',
  cot: 'Write 1/tan(x).',
  sec: 'Write 1/cos(x).',
  sech: 'Write 1/cosh(x).',
  coth: 'Write 1/tanh(x).',
  sinc: 'Write if x == 0 then 1 else sin(x)/x.',
  relu: 'Write max(x, 0).',
  factorial: 'Write gamma(n + 1).',
  'rand randn random':
    'Write uniform(seed, i) or normal(seed, i). An experiment can have: starts random(count = 20)',
  sort: 'Write v[order(v)].',
  clip: 'Write min(high, max(low, x)).',
  'chol cholesky': 'definite(A) says whether A has a Cholesky factor, and solve(A, b) uses it.',
});

const METHOD_RECIPES = byNames({
  'zeros ones': 'Write 0*g for a vector like g, or var a[m] = 0.',
  'grad gradient': 'The gradient at v is at(v).g.',
  'objective evaluate': 'The value at v is at(v).f.',
  'append push': 'Write: push v to h',
});

/** What other languages call our functions. */
const OTHER_FUNCTIONS = byNames({
  arctan: 'atan',
  arcsin: 'asin',
  arccos: 'acos',
  arctan2: 'atan2',
  arcsinh: 'asinh',
  arccosh: 'acosh',
  arctanh: 'atanh',
  fabs: 'abs',
  product: 'prod',
  Σ: 'sum',
  sgn: 'sign',
  tg: 'tan',
  'length size': 'len',
  average: 'mean',
  cols: 'columns',
  'sigmoid logistic': 'expit',
  gammaln: 'lgamma',
  'eig eigh': 'eigen',
  'argsort sortperm': 'order',
  'vec ravel': 'flatten',
  tr: 'trace',
  norm1: 'norm_1',
  eye: 'identity',
  diag: 'diagonal',
  'line_search linesearch': 'search',
  'inner vdot': 'dot',
  isfinite: 'finite',
});

const SUBJECTS: Partial<Record<Subject, string>> = {
  method: 'a method',
  search: 'a search',
  stop: 'a stop test',
  map: `an objective's 'project' or 'prox'`,
};

function knownNames(scope: Scope, checker: Checker): string[] {
  return [...scope.names(), ...givenAt(scope, checker).keys()];
}

export function refuseUnknownName(name: Name, scope: Scope, checker: Checker): Typed {
  const { text } = name;
  const { subject } = checker;
  const span = scope.span(name);
  const given = givenAt(scope, checker);
  const refuse = (advice: string, form?: string): Typed =>
    checker.refuse(span, `'${text}' is not defined. ${advice}`, form ? changeTo(name, form) : undefined);
  const spelling = text === 'e' ? 'exp(1)' : OTHER_SPELLINGS.get(text);
  if (spelling && (text === 'e' || given.has(spelling))) return refuse(`Write ${spelling}.`, spelling);
  if (text === 'True' || text === 'False') return refuse(`Write ${text.toLowerCase()}.`, text.toLowerCase());
  if (text === 'smooth' && given.has('smooth.f')) return refuse('Write smooth.f or smooth.g.');
  if (text === 'problem')
    return refuse(
      !checker.inModel && checker.subject !== 'map'
        ? 'Name a part of the objective, as in problem.L.'
        : 'A method, a search or a stop test can read it, but not an objective or an argument.',
    );
  if (text === 'end') return refuse('The last item of v is v[len(v)].');
  if (/^(inf|infinity)$/i.test(text)) return refuse('Write 1/0, or a large number such as 1e308.', '(1/0)');
  if (!scope.seesIteration && !checker.inModel && GIVEN_NAMES.method.has(text))
    return refuse('Outside a method, the iteration is not seen: pass what is needed as an argument.');

  const [, stem] = /^(.+?)_?(?:prev|previous|old|last)\d*$/.exec(text) ?? [];
  if (stem && given.has('d')) {
    const start = given.get(stem)?.type === 'vector' ? '0*g' : '0';
    return refuse(
      `Keep an older value in a 'var' of a method with 'iterate': declare var ${text} = ${start}, and set ${text} = ${stem} before ${stem} changes.`,
    );
  }
  if ((text === 'beta' || text === 'β') && checker.lets)
    return refuse('To use its value, name it first: let b = ...  beta = b');
  const owner = (['method', 'search', 'stop'] as const).find((other) => GIVEN_NAMES[other].has(text));
  if (owner && checker.inAlgorithm) return refuse(`Only ${SUBJECTS[owner]} has it.`);

  const plain = text.normalize('NFKC');
  const [, array, index] = /^(.*[^\d_])_?(\d+)$/.exec(plain) ?? /^(.+?)_?([ijkn])$/.exec(plain) ?? [];
  const found = array && find({ ...name, text: array }, scope, checker);
  if (typeof found === 'object' && (found.definition?.axes ?? found.definition?.value?.kind === 'list'))
    return refuse(`Did you mean ${array}[${index}]?`, `${array}[${index}]`);
  const hint =
    scope.seesIteration && checker.inAlgorithm
      ? `The iteration gives ${[...CORE_NAMES[subject!]].join(', ')}.`
      : '';
  checker.reporter.unknown(
    span,
    text,
    `'${text}' is not defined.`,
    () => [...knownNames(scope, checker), ...(checker.reports?.keys() ?? []), 'pi'],
    hint,
  );
  return invalid(span);
}

export function refuseUnknownFunction(name: Name, scope: Scope, checker: Checker): Typed {
  const { text } = name;
  const span = scope.span(name);
  const message = `There is no function '${text}'.`;
  const spelling = OTHER_FUNCTIONS.get(text);
  const recipe = (!checker.inModel && METHOD_RECIPES.get(text)) || RECIPES.get(text);
  if (SPECIAL_CALLS.has(text))
    return checker.refuse(
      span,
      `${text}(...) must be the whole right-hand side of a '${text === 'repeat' ? 'var' : 'data'}' in an objective.`,
    );
  if (recipe) return checker.refuse(span, `${message} ${recipe}`);
  if (spelling && checker.knows(BUILTINS.get(spelling)))
    return checker.refuse(span, `${message} Did you mean '${spelling}'?`, changeTo(name, spelling));
  checker.reporter.unknown(span, text, message, () => [
    ...knownNames(scope, checker),
    ...[...BUILTINS].flatMap(([known, builtin]) => (checker.knows(builtin) ? known : [])),
    ...(checker.inModel ? [] : sharedNames(checker.context)),
  ]);
  return invalid(span);
}

export function describeSubjects(subjects: readonly Subject[]): string {
  return listed(
    subjects.map((subject) => SUBJECTS[subject]!),
    'or',
  );
}
