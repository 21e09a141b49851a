/** The statements between braces. */
import { nearest } from '../../data/nearest';
import type { Statement } from '../algorithm';
import { MAX_DEPTH } from '../limits';
import type { Meaning } from '../modules/context';
import { changeTo, counted, insert, replace } from '../reporter';
import { TOO_DEEP } from '../syntax/expressions';
import type { Action, ActionOf, BlockNode, Name } from '../syntax/tree';
import type { Checker } from './checker';
import { checkRange, define, shift, valueOf } from './definitions';
import { checkPush, unifyHistories } from './histories';
import { declare, find } from './names';
import type { ScopeEntry, Scope } from './scope';
import { agree, checkIndex, guardsSizes, sizeN } from './sizes';
import { describeType, FREE, invalid, make, POINT, type Typed } from './types';

/** Declares its names in `scope`. */
export function checkBlock({ actions }: BlockNode, scope: Scope, checker: Checker): Statement[] {
  const ending = actions.findIndex(({ kind }) => ['return', 'break', 'stall'].includes(kind));
  if (ending >= 0 && ending < actions.length - 1)
    checker.reporter.warning(
      scope.span(actions[ending + 1]),
      `This is never reached, after '${actions[ending].kind}'.`,
    );
  const checked = checker.nested(() => actions.map((action) => checkAction(action, scope, checker)));
  return (ending >= 0 ? checked.slice(0, ending + 1) : checked).flat();
}

function checkAction(action: Action, scope: Scope, checker: Checker): Statement[] {
  const span = scope.span(action);
  const inFunction = scope.frame!.kind === 'function';
  const misplaced = (message: string): Statement[] => {
    checker.refuse(scope.span({ start: action.start, end: action.start + action.kind.length }), message);
    return [];
  };
  const steers = !inFunction && checker.subject === 'method';
  switch (action.kind) {
    case 'let':
    case 'var':
      return checkDefinition(action, scope, checker);
    case 'report':
      // The method checks those that stand directly in its `iterate`.
      if (steers && scope.parent?.frame === undefined) return [];
      return misplaced(`'report' belongs in a method, outside any 'if', loop or function.`);
    case 'assign':
      return checkAssignment(action, scope, checker);
    case 'push': {
      const local = target(action.history, action, scope, checker);
      const value = checker.at({ assigning: local }, () => checker.expression(action.value, scope));
      const { type, term } = local?.value ?? invalid(span);
      const { text } = action.history;
      if (type.history) checkPush(text, type, value, checker);
      else if (type.kind !== 'unknown')
        checker.refuse(
          scope.span(action.history),
          `'${text}' is a ${type.kind}, not a history. Declare it as: var ${text} = history(m)`,
        );
      return term.kind === 'variable' ? [{ kind: 'push', name: term.name, value: value.term, span }] : [];
    }
    case 'if':
      return checkBranches(action, scope, checker);
    case 'for': {
      const inner = scope.child({ inLoop: true });
      const { range } = checkRange(action.index, action.extent, inner, checker);
      return [{ kind: 'for', range, body: checkBlock(action.block, inner.child(), checker), span }];
    }
    case 'while': {
      const condition = checker.typed(action.condition, scope, 'condition').term;
      return [
        {
          kind: 'while',
          condition,
          body: checkBlock(action.block, scope.child({ inLoop: true }), checker),
          span,
        },
      ];
    }
    case 'break':
      if (scope.inLoop) return [{ kind: 'break', span }];
      return misplaced(
        `'break' belongs in a 'for' or a 'while'.${steers ? ' The stop test ends a run.' : ''}`,
      );
    case 'restart': {
      if (!steers) return misplaced(`'restart' belongs in the 'iterate' of a method.`);
      const keep = action.keep?.flatMap((name) => kept(name, scope, checker) ?? []);
      return [{ kind: 'restart', ...(keep && { keep }), span }];
    }
    case 'stall':
      if (steers) return [{ kind: 'stall', message: action.message, span }];
      return misplaced(`'stall' belongs in the 'iterate' of a method.`);
    case 'move': {
      const { term } = destination(checker.expression(action.value, scope), checker);
      if (steers) return [{ kind: 'move', value: term, span }];
      const advice = `A ${inFunction ? 'function' : 'search'} gives its result with 'return'.`;
      return misplaced(`'move' belongs in the 'iterate' of a method. ${advice}`);
    }
    case 'return': {
      let value = checker.expression(action.value, scope);
      if (steers) return misplaced(`A method has no 'return'. It goes to its next point with 'move'.`);
      if (!inFunction) value = returnedPoint(value, checker);
      scope.frame!.returned.push(value);
      return [{ kind: 'return', value: value.term, span }];
    }
    case 'broken':
      checker.incomplete = true;
      if (action.name && !scope.locals.has(action.name.text))
        declare(
          { name: action.name, role: 'var', home: scope, value: invalid(span) },
          { role: 'value', at: scope.span(action.name) },
          checker,
        );
      return [];
  }
}

/** A variable after `restart keeping`. */
function kept(name: Name, scope: Scope, checker: Checker): string | undefined {
  const found = find(name, scope, checker);
  if (typeof found === 'object') checker.context.note(scope.source, name, found.meaning);
  if (typeof found !== 'object' || found.role !== 'var' || found.home.frame)
    return void checker.refuse(
      scope.span(name),
      `'${name.text}' is not a 'var' of the method, and a restart sets only those.`,
    );
  const { term } = valueOf(found, scope.span(name), checker);
  return term.kind === 'variable' ? term.name : undefined;
}

/** A point, or a vector with a component for each unknown. */
export function destination(value: Typed, checker: Checker): Typed {
  if (value.type.kind === 'point') return value;
  const { type, term } = checker.expect(value, 'vector');
  agree(
    sizeN(term.span),
    type.rows,
    term.span,
    checker,
    'This must be of size $1, like x, but its size is $2.',
  );
  return value;
}

function returnedPoint(value: Typed, checker: Checker): Typed {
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
  scope: Scope,
  checker: Checker,
): Statement[] {
  const { name, parameters, documentation } = action;
  const role = action.kind === 'var' ? 'var' : 'let';
  const meaning: Meaning = {
    role: parameters ? 'function' : role === 'var' ? 'variable' : 'value',
    at: scope.span(name),
    signature: scope.source.slice(action),
    summary: documentation ?? '',
  };
  if (parameters && role === 'var')
    checker.refuse(meaning.at!, `A size stands in square brackets: var ${name.text}[m] = 0`);
  if (parameters) {
    const local = declare({ name, role: 'let', home: scope, definition: action }, meaning, checker);
    local.home = scope.frozen();
    return [];
  }
  // It is declared after its formula is checked, so `let y = y - s` reads the outer y.
  const local: ScopeEntry = { name, role, home: scope, definition: action, meaning };
  const statements = define(local, checker);
  declare(local, meaning, checker);
  return statements;
}

function checkBranches(
  { branches, otherwise, end }: ActionOf<'if'>,
  scope: Scope,
  checker: Checker,
): Statement[] {
  if (checker.depth + branches.length > MAX_DEPTH)
    checker.giveUp(scope.span(branches[0].condition), TOO_DEEP);
  let { guarded } = checker.place;
  const inside = (block: BlockNode): Statement[] =>
    checker.at({ guarded }, () => checkBlock(block, scope.child(), checker));
  const checked = branches.map(({ condition, block }) => {
    const test = checker.typed(condition, scope, 'condition');
    guarded ||= guardsSizes(test);
    return {
      condition: test.term,
      whenTrue: inside(block),
      span: scope.span({ start: condition.start, end }),
    };
  });
  return checked.reduceRight(
    (whenFalse: Statement[], branch): Statement[] => [{ kind: 'if', ...branch, whenFalse }],
    otherwise ? inside(otherwise) : [],
  );
}

/** The variable that an assignment or a push changes. */
function target(name: Name, action: Action, scope: Scope, checker: Checker): ScopeEntry | undefined {
  const { text } = name;
  const span = scope.span(name);
  const found = find(name, scope, checker);
  const plain = action.kind === 'assign' && action.indices.length === 0;
  const declaration = plain ? insert(name.start, 'let ') : undefined;
  const refuse = (message: string, fix = declaration): undefined => void checker.refuse(span, message, fix);
  if (found === 'given' && text === 'x' && plain)
    return refuse(
      checker.subject === 'method'
        ? `To go to a new point, write: move ${scope.source.inline(action.value)}`
        : `'x' cannot be set.`,
      checker.subject === 'method'
        ? replace({ start: name.start, end: action.value.start }, 'move ', `Change to 'move'`)
        : declaration,
    );
  if (found === 'given')
    return refuse(`The engine sets '${text}'. For a value of your own, use 'let' or 'var'.`);
  if (!found) {
    const guess = nearest(text, scope.names());
    if (guess) return refuse(`'${text}' is not defined. Did you mean '${guess}'?`, changeTo(name, guess));
    // Its later uses are then no errors.
    if (plain)
      scope.locals.set(text, {
        name,
        role: 'var',
        home: scope,
        meaning: { role: 'value' },
        value: invalid(span),
      });
    return refuse(
      action.kind === 'push'
        ? `'${text}' is not defined. Declare it before 'iterate': var ${text} = history(m)`
        : `'${text}' is not defined. Declare it with 'let', or before 'iterate' with 'var' to keep it between iterations.`,
    );
  }
  checker.context.note(scope.source, name, found.meaning);
  const { role, home, definition } = found;
  const own = home.frame === scope.frame || (scope.frame!.kind === 'iterate' && home.seesIteration);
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
  if (found.value?.type.method)
    return refuse(`A decomposition cannot be set again. Keep one of its parts in a 'var'.`);
  if (role !== 'var' && role !== 'argument')
    return refuse(`'${text}' cannot be changed. Copy it to a 'var' first.`);
  if (!own) return refuse(`A function can change only its own variables. Return the new value of '${text}'.`);
  valueOf(found, span, checker);
  found.written = true;
  return found;
}

function checkAssignment(action: ActionOf<'assign'>, scope: Scope, checker: Checker): Statement[] {
  const span = scope.span(action);
  const { text } = action.name;
  const local = target(action.name, action, scope, checker);
  const indices = action.indices.map((index, axis) =>
    shift(checker.typed(index, scope, 'number'), local?.origins?.[axis]),
  );
  const value = checker.at({ assigning: local }, () => checker.expression(action.value, scope));
  const { type, term } = local?.value ?? invalid(span);
  const at = value.term.span;
  const rank = { vector: 1, matrix: 2, unknown: 2 }[type.kind as string] ?? 0;
  if (indices.length > rank)
    checker.refuse(
      scope.span(action.name),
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
        agree(type[axis], value.type[axis], at, checker, `'${text}' is of size $1, and this is of size $2.`);
  } else if (type.kind !== 'unknown') {
    const isColumn = indices.length < rank;
    const sizes = isColumn ? [type.columns] : [type.rows, type.columns];
    indices.forEach((index, axis) => checkIndex(text, index, sizes[axis], checker));
    const { rows } = checker.expect(value, isColumn ? 'vector' : 'number').type;
    if (isColumn) agree(type.rows, rows, at, checker);
  }
  if (term.kind !== 'variable') return [];
  const checksSize =
    indices.length === 0 &&
    (['rows', 'columns'] as const).some(
      (axis) => type[axis]?.kind === 'fixed' && value.type[axis]?.kind === 'slice',
    );
  const terms = indices.map((index) => index.term);
  return [
    {
      kind: 'assign',
      name: term.name,
      indices: terms,
      value: value.term,
      span,
      ...(checksSize && { checksSize }),
    },
  ];
}
