/** The statements between braces. */
import type { Statement } from '../algorithm';
import type { Meaning } from '../check/context';
import { MAX_DEPTH } from '../limits';
import { TOO_DEEP } from '../syntax/expressions';
import { changeTo, counted, insert, nearest, replace } from '../reporter';
import type { Action, ActionOf, Block, Name } from '../syntax/tree';
import type { Checker } from './checker';
import { checkRange, define, shift, valueOf } from './definitions';
import type { Environment, Local } from './environment';
import { checkPush, unifyHistories } from './histories';
import { declare, find } from './names';
import { agree, checkIndex, guardsSizes, sizeN } from './sizes';
import { describeType, FREE, invalid, make, POINT, type Value } from './types';

/** Declares its names in `env`. */
export function checkBlock({ actions }: Block, env: Environment, checker: Checker): Statement[] {
  const ending = actions.findIndex(({ kind }) => kind === 'return' || kind === 'break');
  if (ending >= 0 && ending < actions.length - 1)
    checker.reporter.warning(
      env.span(actions[ending + 1]),
      `This is never reached, after '${actions[ending].kind}'.`,
    );
  const checked = checker.nested(() => actions.map((action) => checkAction(action, env, checker)));
  return (ending >= 0 ? checked.slice(0, ending + 1) : checked).flat();
}

function checkAction(action: Action, env: Environment, checker: Checker): Statement[] {
  const span = env.span(action);
  const inFunction = env.frame!.kind === 'function';
  const misplaced = (message: string): Statement[] => {
    checker.refuse(env.span({ start: action.start, end: action.start + action.kind.length }), message);
    return [];
  };
  const steers = !inFunction && checker.subject === 'method';
  switch (action.kind) {
    case 'let':
    case 'var':
      return checkDefinition(action, env, checker);
    case 'report':
      // The method checks those that stand directly in its `iterate`.
      if (steers && env.parent?.frame === undefined) return [];
      return misplaced(`'report' belongs in a method, outside any 'if', loop or function.`);
    case 'assign':
      return checkAssignment(action, env, checker);
    case 'push': {
      const local = target(action.history, action, env, checker);
      const value = checker.at({ assigning: local }, () => checker.expression(action.value, env));
      const { type, term } = local?.value ?? invalid(span);
      const { text } = action.history;
      if (type.history) checkPush(text, type, value, checker);
      else if (type.kind !== 'unknown')
        checker.refuse(
          env.span(action.history),
          `'${text}' is a ${type.kind}, not a history. Declare it as: var ${text} = history(m)`,
        );
      return term.kind === 'variable' ? [{ kind: 'push', name: term.name, value: value.term, span }] : [];
    }
    case 'if':
      return checkBranches(action, env, checker);
    case 'for': {
      const inner = env.child({ inLoop: true });
      const { range } = checkRange(action.index, action.extent, inner, checker);
      return [{ kind: 'for', range, body: checkBlock(action.block, inner.child(), checker), span }];
    }
    case 'while': {
      const condition = checker.typed(action.condition, env, 'condition').term;
      return [
        {
          kind: 'while',
          condition,
          body: checkBlock(action.block, env.child({ inLoop: true }), checker),
          span,
        },
      ];
    }
    case 'break':
      if (env.inLoop) return [{ kind: 'break', span }];
      return misplaced(
        `'break' belongs in a 'for' or a 'while'.${steers ? ' The stop test ends a run.' : ''}`,
      );
    case 'restart': {
      if (!steers) return misplaced(`'restart' belongs in the 'iterate' of a method.`);
      const keep = action.keep?.flatMap((name) => kept(name, env, checker) ?? []);
      return [{ kind: 'restart', ...(keep && { keep }), span }];
    }
    case 'move': {
      const { term } = destination(checker.expression(action.value, env), checker);
      if (steers) return [{ kind: 'move', value: term, span }];
      const advice = `A ${inFunction ? 'function' : 'search'} gives its result with 'return'.`;
      return misplaced(`'move' belongs in the 'iterate' of a method. ${advice}`);
    }
    case 'return': {
      let value = checker.expression(action.value, env);
      if (steers) return misplaced(`A method has no 'return'. It goes to its next point with 'move'.`);
      if (!inFunction) value = returnedPoint(value, checker);
      env.frame!.returned.push(value);
      return [{ kind: 'return', value: value.term, span }];
    }
    case 'broken':
      checker.incomplete = true;
      if (action.name && !env.locals.has(action.name.text))
        declare(
          { name: action.name, role: 'var', home: env, value: invalid(span) },
          { role: 'value', at: env.span(action.name) },
          checker,
        );
      return [];
  }
}

/** A variable after `restart keeping`. */
function kept(name: Name, env: Environment, checker: Checker): string | undefined {
  const found = find(name, env, checker);
  if (typeof found === 'object') checker.context.note(env.source, name, found.meaning);
  if (typeof found !== 'object' || found.role !== 'var' || found.home.frame)
    return void checker.refuse(
      env.span(name),
      `'${name.text}' is not a 'var' of the method, and a restart sets only those.`,
    );
  const { term } = valueOf(found, env.span(name), checker);
  return term.kind === 'variable' ? term.name : undefined;
}

/** A point, or a vector with a component for each unknown. */
export function destination(value: Value, checker: Checker): Value {
  if (value.type.kind === 'point') return value;
  const { type, term } = checker.expect(value, 'vector');
  agree(
    sizeN(term.span),
    type.rows,
    term.span,
    checker,
    (n, size) => `This must be of size ${n}, like x, but its size is ${size}.`,
  );
  return value;
}

function returnedPoint(value: Value, checker: Checker): Value {
  const { type, term } = value;
  if (type.kind === 'number') {
    const form = `at(x + ${checker.context.sourceOf(term.span.file).inline(term.span)}*d)`;
    const fix = term.kind === 'chain' ? undefined : changeTo(term.span, form);
    return checker.refuse(term.span, 'A search returns a point, not a step length: return at(x + t*d)', fix);
  }
  if (destination(value, checker).type.kind !== 'vector') return value;
  return make({ kind: 'operation', name: 'at', arguments: [term] }, POINT, term.span, FREE);
}

function checkDefinition(
  action: ActionOf<'let' | 'var' | 'report'>,
  env: Environment,
  checker: Checker,
): Statement[] {
  const { name, parameters, documentation } = action;
  const role = action.kind === 'var' ? 'var' : 'let';
  const meaning: Meaning = {
    role: parameters ? 'function' : role === 'var' ? 'variable' : 'value',
    at: env.span(name),
    signature: env.source.slice(action),
    summary: documentation ?? '',
  };
  if (parameters && role === 'var')
    checker.refuse(meaning.at!, `A size stands in square brackets: var ${name.text}[m] = 0`);
  if (parameters) {
    const local = declare({ name, role: 'let', home: env, definition: action }, meaning, checker);
    local.home = env.frozen();
    return [];
  }
  // It is declared after its formula is checked, so `let y = y - s` reads the outer y.
  const local: Local = { name, role, home: env, definition: action, meaning };
  const statements = define(local, checker);
  declare(local, meaning, checker);
  return statements;
}

function checkBranches(
  { branches, otherwise, end }: ActionOf<'if'>,
  env: Environment,
  checker: Checker,
): Statement[] {
  if (checker.depth + branches.length > MAX_DEPTH) checker.giveUp(env.span(branches[0].condition), TOO_DEEP);
  let { guarded } = checker.place;
  const inside = (block: Block): Statement[] =>
    checker.at({ guarded }, () => checkBlock(block, env.child(), checker));
  const checked = branches.map(({ condition, block }) => {
    const test = checker.typed(condition, env, 'condition');
    guarded ||= guardsSizes(test);
    return { condition: test.term, whenTrue: inside(block), span: env.span({ start: condition.start, end }) };
  });
  return checked.reduceRight(
    (whenFalse: Statement[], branch): Statement[] => [{ kind: 'if', ...branch, whenFalse }],
    otherwise ? inside(otherwise) : [],
  );
}

/** The variable that an assignment or a push changes. */
function target(name: Name, action: Action, env: Environment, checker: Checker): Local | undefined {
  const { text } = name;
  const span = env.span(name);
  const found = find(name, env, checker);
  const plain = action.kind === 'assign' && action.indices.length === 0;
  const declaration = plain ? insert(name.start, 'let ') : undefined;
  const refuse = (message: string, fix = declaration): undefined => void checker.refuse(span, message, fix);
  if (found === 'given' && text === 'x' && plain)
    return refuse(
      checker.subject === 'method'
        ? `To go to a new point, write: move ${env.source.inline(action.value)}`
        : `'x' cannot be set.`,
      checker.subject === 'method'
        ? replace({ start: name.start, end: action.value.start }, 'move ', `Change to 'move'`)
        : declaration,
    );
  if (found === 'given')
    return refuse(`The engine sets '${text}'. For a value of your own, use 'let' or 'var'.`);
  if (!found) {
    const guess = nearest(text, env.names());
    if (guess) return refuse(`'${text}' is not defined. Did you mean '${guess}'?`, changeTo(name, guess));
    // Its later uses are then no errors.
    if (plain)
      env.locals.set(text, {
        name,
        role: 'var',
        home: env,
        meaning: { role: 'value' },
        value: invalid(span),
      });
    return refuse(
      action.kind === 'push'
        ? `'${text}' is not defined. Declare it before 'iterate': var ${text} = history(m)`
        : `'${text}' is not defined. Declare it with 'let', or before 'iterate' with 'var' to keep it between iterations.`,
    );
  }
  checker.context.note(env.source, name, found.meaning);
  const { role, home, definition } = found;
  const own = home.frame === env.frame || (env.frame!.kind === 'iterate' && home.seesIteration);
  if (role === 'let' && own && !definition!.parameters) {
    found.read = true;
    const keyword = { start: definition!.start, end: definition!.start + 3 };
    return refuse(
      `'${text}' is a 'let', which keeps its value. Declare it with 'var' to change it.`,
      replace(keyword, 'var', `Declare '${text}' with 'var'`),
    );
  }
  if (role === 'argument' && action.kind === 'push')
    return refuse(
      `A function gets a copy of '${text}', so its caller would not see this. Push where '${text}' is declared.`,
    );
  if (role !== 'var' && role !== 'argument')
    return refuse(`'${text}' cannot be changed. Copy it to a 'var' first.`);
  if (!own) return refuse(`A function can change only its own variables. Return the new value of '${text}'.`);
  valueOf(found, span, checker);
  found.written = true;
  return found;
}

function checkAssignment(action: ActionOf<'assign'>, env: Environment, checker: Checker): Statement[] {
  const span = env.span(action);
  const { text } = action.name;
  const local = target(action.name, action, env, checker);
  const indices = action.indices.map((index, axis) =>
    shift(checker.typed(index, env, 'number'), local?.origins?.[axis]),
  );
  const value = checker.at({ assigning: local }, () => checker.expression(action.value, env));
  const { type, term } = local?.value ?? invalid(span);
  const at = value.term.span;
  const rank = { vector: 1, matrix: 2, unknown: 2 }[type.kind as string] ?? 0;
  if (indices.length > rank)
    checker.refuse(
      env.span(action.name),
      `'${text}' is a ${describeType(type)}, so it takes ${rank > 0 ? counted(rank, 'index', 'indices') : 'no index'}.`,
    );
  else if (indices.length === 0) {
    unifyHistories(type, value.type, checker);
    const known = type.kind !== 'unknown' && value.type.kind !== 'unknown';
    const lostHistory = type.history !== undefined && value.type.history === undefined;
    if (known && (type.kind !== value.type.kind || lostHistory || type.words !== value.type.words)) {
      const advice =
        type.kind === 'number' && value.type.kind === 'vector'
          ? ` To start a vector at zero, write var ${text} = 0*g.`
          : '';
      checker.refuse(
        at,
        `'${text}' is a ${describeType(type)}, but this is a ${describeType(value.type)}.${advice}`,
      );
    } else
      for (const axis of ['rows', 'columns'] as const)
        agree(
          type[axis],
          value.type[axis],
          at,
          checker,
          (own, other) => `'${text}' is of size ${own}, and this is of size ${other}.`,
        );
  } else if (type.kind !== 'unknown') {
    const isColumn = indices.length < rank;
    const sizes = isColumn ? [type.columns] : [type.rows, type.columns];
    indices.forEach((index, axis) => checkIndex(text, index, sizes[axis], checker));
    const { rows } = checker.expect(value, isColumn ? 'vector' : 'number').type;
    if (isColumn) agree(type.rows, rows, at, checker);
  }
  if (term.kind !== 'variable') return [];
  return [
    { kind: 'assign', name: term.name, indices: indices.map((index) => index.term), value: value.term, span },
  ];
}
