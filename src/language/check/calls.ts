import type { ScalarBuiltin, Span } from '../model';
import { builtinMeaning } from '../modules/context';
import { changeTo, counted, replace } from '../reporter';
import { scalarFunctions } from '../scalar-functions';
import type { Name, Node, NodeOf } from '../syntax/tree';
import { type Builtin, BUILTINS, CONSTANTS } from '../vocabulary';
import { describeSubjects, refuseUnknownFunction, refuseUnknownName } from './advice';
import { byPosition } from './arguments';
import { closingEnd } from './brackets';
import type { Checker } from './checker';
import { refuseSamples, valueOf } from './definitions';
import { accept, checkEach, component, rankIn, type Tentative, tentatively } from './elementwise';
import { call, instantiate } from './functions';
import { find, findInProblem, givenAt, isQualifier, unlinked } from './names';
import { checkFirstStep, checkOperation } from './operations';
import { checkReduction, REDUCTIONS } from './reductions';
import type { ScopeEntry, Scope } from './scope';
import { BOUNDED, type Elementwise, FREE, invalid, make, NUMBER, rankOf, type Typed } from './types';

type CallNode = NodeOf<'call'>;

/** With more arrays among its arguments, a function takes all of them by element, or none. */
const MAX_MIXED_ARGUMENTS = 4;

const MISPLACED_FOR = `'for' belongs inside sum(...) or prod(...), or inside mean, min, max or median.`;

export function checkCall(node: CallNode, scope: Scope, checker: Checker, each?: Elementwise): Typed {
  const { name, loops, items } = node;
  const { text } = name;
  const span = scope.span(node);
  if (node.qualifier) return checkQualifiedCall(node.qualifier, node, scope, checker, each);
  const found = find(name, scope, checker);
  const local = found === 'given' ? undefined : found;
  // A number that is called `min` or `sum` does not hide the function.
  const isOwn = local?.definition?.parameters ?? local?.definition?.broken;
  const builtin = isOwn ? undefined : BUILTINS.get(text);
  if (builtin) checker.context.note(scope.source, name, builtinMeaning(text, builtin));
  else if (local) checker.context.note(scope.source, name, local.meaning);
  if (
    builtin &&
    REDUCTIONS.includes(text) &&
    (loops.length > 0 || text === 'prod' || (text === 'sum' && items.length !== 1))
  ) {
    if (loops.length === 0 || items.length !== 1) return refuseRange(text, span, checker);
    return checkReduction(text, byPosition(items, scope)[0], loops, span, scope, checker, each);
  }
  if (loops.length > 0 && (found || builtin)) return checker.refuse(span, MISPLACED_FOR);
  if (isOwn) return checkOwnCall(local!, node, scope, checker, each);
  if (builtin) {
    const isScalar = Object.hasOwn(scalarFunctions, text === 'ln' ? 'log' : text);
    if (isScalar && !(REDUCTIONS.includes(text) && items.length === 1))
      return checkScalarCall(builtin, node, scope, checker, each);
    return component(checkBuiltin(builtin, node, scope, checker, each), each);
  }
  const operands = loops.length > 0 ? [] : items.map(({ value }) => checker.expression(value, scope, each));
  if (found || CONSTANTS.has(text)) return refuseNotFunction(node, local, operands, scope, checker);
  return refuseUnknownFunction(name, scope, checker);
}

/** `problem.name(...)` */
function checkQualifiedCall(
  qualifier: Name,
  node: CallNode,
  scope: Scope,
  checker: Checker,
  each?: Elementwise,
): Typed {
  const span = scope.span(node);
  if (!isQualifier('problem', qualifier, scope, checker))
    return find(qualifier, scope, checker)
      ? checker.refuse(
          scope.span(qualifier),
          `This file's own 'problem' hides the objective's functions. Rename it.`,
        )
      : refuseUnknownName(qualifier, scope, checker);
  if (node.loops.length > 0) return checker.refuse(span, MISPLACED_FOR);
  const local = findInProblem(node.name, scope, checker);
  if (local?.definition?.parameters) return checkOwnCall(local, node, scope, checker, each);
  if (local) return checker.refuse(span, `'${node.name.text}' is not a function.`);
  const operands = byPosition(node.items, scope).map((item) => checker.expression(item, scope));
  return component(unlinked(node.name, operands, span, checker), each);
}

function refuseRange(name: string, span: Span, checker: Checker): Typed {
  return checker.refuse(span, `'${name}' takes one term and a range: ${name}(x[i] for i in 1..n)`);
}

function refuseCount({ name }: CallNode, wanted: string, given: number, span: Span, checker: Checker): Typed {
  return checker.refuse(span, `'${name.text}' takes ${wanted}, not ${given}.`);
}

function checkScalarCall(
  { parameters, variadic }: Builtin,
  node: CallNode,
  scope: Scope,
  checker: Checker,
  each?: Elementwise,
): Typed {
  const { text } = node.name;
  const span = scope.span(node);
  const operands = byPosition(node.items, scope).map((item) => checker.expression(item, scope, each));
  const wanted = parameters.length;
  if (variadic ? operands.length < wanted : operands.length !== wanted)
    return refuseCount(
      node,
      counted(wanted, 'argument') + (variadic ? ' or more' : ''),
      operands.length,
      span,
      checker,
    );
  const array = operands.find(({ type }) => rankOf(type) > 0);
  if (array && !checker.isTable(array)) {
    const form = `each(${checker.text(span)})`;
    const parts = array.type.kind === 'vector' ? 'component of a vector' : 'element of a matrix';
    return checker.refuse(
      span,
      `'${text}' takes numbers. To apply it to every ${parts}, write ${form}.${checker.elementAdvice(array)}`,
      changeTo(span, form),
    );
  }
  const isRandom = text === 'uniform' || text === 'normal';
  const terms = operands.map(
    (operand) =>
      checker.expect(isRandom ? checker.constantInModel(operand, 'A seed') : operand, 'number').term,
  );
  const value = make(
    { kind: 'builtin', name: (text === 'ln' ? 'log' : text) as ScalarBuiltin, arguments: terms },
    NUMBER,
    span,
    operands,
  );
  // `min(k, m)` may serve as a size.
  const capped = text === 'min' && value.varies === FREE && operands.some(({ varies }) => varies < FREE);
  return capped ? { ...value, varies: BOUNDED } : value;
}

function checkBuiltin(
  builtin: Builtin,
  node: CallNode,
  scope: Scope,
  checker: Checker,
  each?: Elementwise,
): Typed {
  const { parameters, optional = 0, only = [] } = builtin;
  const { text } = node.name;
  const span = scope.span(node);
  const rule = text === 'search' ? node.items.find(({ name }) => name?.text === 'first_step') : undefined;
  const nodes = byPosition(
    node.items.filter((item) => item !== rule),
    scope,
  );
  if (text === 'each' && nodes.length === 1)
    return (
      checkEach(nodes[0], 'each', span, scope, checker) ??
      checker.refuse(span, `'each' needs a vector or a matrix in its formula, as in each(v^2).`)
    );
  if (nodes.length === 1 && (REDUCTIONS.includes(text) || text === 'len'))
    return checkOfArray(text, nodes[0], span, scope, checker);
  const operands = nodes.map((item) =>
    checker.expression(item, scope, text === 'finite' || text === 'whole' ? each : undefined),
  );
  if (text === 'samples') return refuseSamples(span, scope, checker);
  if (!checker.knows(builtin))
    return checker.refuse(span, `Only ${describeSubjects(only)} can use '${text}'.`);
  if (text === 'search' && checker.lets)
    return checker.refuse(
      span,
      `A 'beta' or a 'direction' is searched along already. To call 'search' yourself, write an 'iterate'.`,
    );
  if (text === 'norm' && nodes.length === 2)
    return checker.refuse(
      span,
      `'norm' takes 1 argument, not 2. The other norms are norm_1(v) and norm_inf(v).`,
    );
  const most = parameters.length;
  if (nodes.length > most || nodes.length < most - optional)
    return refuseCount(
      node,
      (optional > 0 ? `${most - optional} or ` : '') + counted(most, 'argument'),
      nodes.length,
      span,
      checker,
    );
  const value = checkOperation(text, operands, span, checker);
  const firstStep = rule && checkFirstStep(rule.value, scope, checker);
  return firstStep && value.term.kind === 'search' ? { ...value, term: { ...value.term, firstStep } } : value;
}

/** `sum(a)` and the like. Outside a method, `a` may be a formula that goes by element. */
function checkOfArray(name: string, node: Node, span: Span, scope: Scope, checker: Checker): Typed {
  const array = checker.inAlgorithm
    ? checker.expression(node, scope)
    : checkEach(node, 'reduction', scope.span(node), scope, checker);
  if (array) return checkOperation(name, [array], span, checker);
  if (name === 'sum') return refuseRange(name, span, checker);
  if (name === 'min' || name === 'max')
    return checker.refuse(span, `'${name}' takes an array, or 2 arguments or more, not 1.`);
  return checker.refuse(span, `'${name}' takes an array or a column, with no index: ${name}(obs.y)`);
}

function checkOwnCall(
  local: ScopeEntry,
  node: CallNode,
  scope: Scope,
  checker: Checker,
  each?: Elementwise,
): Typed {
  const span = scope.span(node);
  const { text } = node.name;
  local.read = true;
  const nodes = byPosition(node.items, scope);
  const { parameters, broken, block } = local.definition!;
  if (broken && !block) {
    checker.incomplete = true;
    return invalid(span);
  }
  if (block && checker.inModel)
    return checker.refuse(
      span,
      `'${text}' has a block, so only a method, a search, 'project' or 'prox' can call it.`,
    );
  const fits = nodes.length === parameters!.length;
  const operands =
    each && fits
      ? elementsOrArrays(local, nodes, scope, checker, each)
      : nodes.map((item) => checker.expression(item, scope, each));
  if (!fits) return refuseCount(node, counted(parameters!.length, 'argument'), nodes.length, span, checker);
  const value = call(local, operands, span, checker);
  return value.type.kind === 'unknown' && operands.some(({ term }) => term.kind === 'component')
    ? value
    : component(value, each);
}

/** Where arrays go by element, a function takes elements if it can, or else whole arrays, or else some of each. */
function elementsOrArrays(
  local: ScopeEntry,
  nodes: Node[],
  scope: Scope,
  checker: Checker,
  each: Elementwise,
): Typed[] {
  const check = (node: Node, mode?: Elementwise): Tentative =>
    tentatively(checker, mode, (inner) => checker.expression(node, scope, inner));
  const elements = nodes.map((node) => check(node, each));
  const arrays = elements.filter((operand) => rankIn(operand) > 0);
  const wholes = new Map<Tentative, Tentative>();
  // Each bit stands for one of the arrays, and is set if that is passed whole.
  const choose = (bits: number): Tentative[] =>
    elements.map((operand, i) => {
      if (!arrays.includes(operand) || (bits !== -1 && !(bits & (1 << arrays.indexOf(operand)))))
        return operand;
      return wholes.get(operand) ?? wholes.set(operand, check(nodes[i])).get(operand)!;
    });
  const suits = (bits: number): boolean => {
    const operands = choose(bits);
    const ranks = new Set(operands.map(rankIn).filter((rank) => rank > 0));
    if (ranks.size > 1 || operands.some(({ findings }) => findings.reporter.errors > 0)) return false;
    const { diagnostics, result } = instantiate(
      local,
      operands.map(({ value }) => value),
      checker,
    );
    return (
      diagnostics.every(({ severity }) => severity !== 'error') && (bits === -1 || rankOf(result.type) === 0)
    );
  };
  const mixed =
    arrays.length <= MAX_MIXED_ARGUMENTS ? Array.from({ length: 1 << arrays.length }, (_, bits) => bits) : [];
  // An argument of unknown type may be a vector that is needed whole, and then so are the others.
  const first = elements.some(({ value }) => value.type.kind === 'unknown') ? [-1, 0] : [0, -1];
  const tried = arrays.length === 0 || checker.underway.includes(local) ? [] : [...first, ...mixed];
  return choose(tried.find(suits) ?? (checker.inAlgorithm ? -1 : 0)).map((operand) =>
    accept(operand, each, checker),
  );
}

/** `f(v)` for `at(v).f`, `h(1)` for `h[1]`, or `a(x + 1)` for `a*(x + 1)`. */
function refuseNotFunction(
  node: CallNode,
  local: ScopeEntry | undefined,
  operands: Typed[],
  scope: Scope,
  checker: Checker,
): Typed {
  const { name, items } = node;
  const { text } = name;
  const span = scope.span(node);
  const inside = items.map((item) => scope.source.inline(item)).join(', ');
  const written = { start: name.start, end: closingEnd(node, scope, ')') };
  if (local) local.read = true;
  if (local?.role === 'data')
    return checker.refuse(span, `'${text}' is a table. Name a column and a row: ${text}.column[i]`);
  const type = local
    ? valueOf(local, span, checker).type
    : { kind: givenAt(scope, checker).get(text)?.type ?? 'number' };
  const ofVector = operands[0]?.type.kind === 'vector';
  if (!local && ['f', 'g', 'residuals'].includes(text) && ofVector && checker.subject !== 'stop') {
    const form = `at(${inside}).${text}`;
    return checker.refuse(
      span,
      `'${text}' belongs to the present point. To evaluate at another, write ${form}.`,
      changeTo(written, form),
    );
  }
  if (rankOf(type) > 0 && !ofVector)
    return checker.refuse(
      span,
      `An index stands in square brackets: ${text}[${inside}]`,
      changeTo(written, `${text}[${inside}]`),
    );
  const fix = replace({ start: name.end, end: name.end }, '*', `Insert '*'`);
  return checker.refuse(span, `'${text}' is not a function. To multiply, write '*'.`, fix);
}
