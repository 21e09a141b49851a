/** For a name that is not known, the form that does what was meant. */
import { changeTo } from '../reporter';
import { FUNCTION_SPELLINGS } from '../spellings';
import type { Name } from '../syntax/tree';
import { BUILTINS } from '../vocabulary';
import type { Checker } from './checker';
import type { Environment } from './environment';
import { find, givenAt, sharedNames } from './names';
import { invalid, type Value } from './types';
import { ALGORITHM_BUILTINS, CORE_NAMES, GIVEN_NAMES } from './vocabulary';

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
  'zeros ones': 'Write 0*g for a vector like g, or var a[m] = 0.',
  'grad gradient': 'The gradient at v is at(v).g.',
  'objective evaluate': 'The value at v is at(v).f.',
  clip: 'Write min(high, max(low, x)).',
  'append push': 'Write: push v to h',
  'chol cholesky': 'definite(A) says whether A has a Cholesky factor, and solve(A, b) uses it.',
});

const OTHER_FUNCTIONS = byNames({
  ...Object.fromEntries(FUNCTION_SPELLINGS),
  eye: 'identity',
  diag: 'diagonal',
  'line_search linesearch': 'search',
  'inner vdot': 'dot',
  isfinite: 'finite',
});

const SUBJECTS = { method: 'a method', search: 'a search', stop: 'a stop test' };

function knownNames(env: Environment, checker: Checker): string[] {
  return [...env.names(), ...givenAt(env, checker).keys(), ...checker.context.names(env.module, 'value')];
}

export function refuseUnknownName(name: Name, env: Environment, checker: Checker): Value {
  const { text } = name;
  const { subject } = checker;
  const span = env.span(name);
  const given = givenAt(env, checker);
  const refuse = (advice: string, form?: string): Value =>
    checker.refuse(span, `'${text}' is not defined. ${advice}`, form ? changeTo(name, form) : undefined);
  const spelling = text === 'e' ? 'exp(1)' : OTHER_SPELLINGS.get(text);
  if (spelling && (text === 'e' || given.has(spelling))) return refuse(`Write ${spelling}.`, spelling);
  if (text === 'True' || text === 'False') return refuse(`Write ${text.toLowerCase()}.`, text.toLowerCase());
  if (text === 'end') return refuse('The last item of v is v[len(v)].');
  if (/^(inf|infinity)$/i.test(text)) return refuse('Write 1/0, or a large number such as 1e308.', '(1/0)');
  if (!env.seesIteration && GIVEN_NAMES.method.has(text))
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
  if (owner && subject) return refuse(`Only ${SUBJECTS[owner]} has it.`);

  const [, array, index] = /^(.*[^\d_])_?(\d+)$/.exec(text.normalize('NFKC')) ?? [];
  const found = array && find({ ...name, text: array }, env, checker);
  if (typeof found === 'object' && (found.definition?.axes ?? found.definition?.value?.kind === 'list'))
    return refuse(`Did you mean ${array}[${index}]?`, `${array}[${index}]`);
  const hint =
    env.seesIteration && subject ? `The iteration gives ${[...CORE_NAMES[subject]].join(', ')}.` : '';
  checker.reporter.unknown(
    span,
    text,
    `'${text}' is not defined.`,
    () => [...knownNames(env, checker), 'pi'],
    hint,
  );
  return invalid(span);
}

export function refuseUnknownFunction(name: Name, env: Environment, checker: Checker): Value {
  const { text } = name;
  const span = env.span(name);
  const message = `There is no function '${text}'.`;
  const spelling = OTHER_FUNCTIONS.get(text);
  if (RECIPES.has(text)) return checker.refuse(span, `${message} ${RECIPES.get(text)}`);
  if (spelling)
    return checker.refuse(span, `${message} Did you mean '${spelling}'?`, changeTo(name, spelling));
  checker.reporter.unknown(span, text, message, () => [
    ...knownNames(env, checker),
    ...ALGORITHM_BUILTINS.keys(),
    ...BUILTINS.keys(),
    ...sharedNames(checker.context),
  ]);
  return invalid(span);
}

export function describeSubjects(subjects: (keyof typeof SUBJECTS)[]): string {
  return subjects.map((subject) => SUBJECTS[subject]).join(' or ');
}
