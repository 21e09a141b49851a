import type { Expression, Span } from '../model';
import { changeTo, counted, replace } from '../reporter';
import type { Name, Node, NodeOf } from '../syntax/tree';
import { BUILTINS, CONSTANTS } from '../vocabulary';
import { closingEnd, withoutBrackets } from './brackets';
import { lowerCall } from './calls';
import { lowerCell } from './cells';
import { axesOf } from './elementwise';
import { invalid, type Lowering, refuser } from './lowering';
import { refuseUnknown, resolve } from './names';
import { type Binding, formOf, type Scope } from './scope';

export function lowerExpression(node: Node, scope: Scope, lowering: Lowering): Expression {
  const span = scope.span(node);
  const lower = (operand: Node): Expression => lowering.expression(operand, scope);
  const refuse = refuser(span, lowering);
  switch (node.kind) {
    case 'number':
      return { kind: 'number', value: node.value, span };
    case 'name':
      return lowerName(node.name, span, scope, lowering);
    case 'call':
      return lowerCall(node, scope, lowering);
    case 'index':
    case 'field':
      return lowerElement(node, scope, lowering);
    case 'negate':
    case 'not':
      return { kind: node.kind, operand: lower(node.operand), span };
    case 'chain': {
      const first = lower(node.first);
      const rest = node.rest.map(({ operator, operand }) => ({ operator, operand: lower(operand) }));
      return { kind: 'chain', first, rest, span };
    }
    case 'power': {
      const { base, exponent } = node;
      if (base.kind !== 'name' || base.name.text !== 'e' || scope.lookup(base.name))
        return { kind: 'power', base: lower(base), exponent: lower(exponent), span };
      lower(exponent);
      const call = `exp(${withoutBrackets(scope.source.inline(exponent))})`;
      return refuse(
        `There is no constant e. Write ${call}.`,
        changeTo({ start: base.start, end: exponent.end }, call),
      );
    }
    case 'compare':
      return {
        kind: 'compare',
        operator: node.operator,
        left: lower(node.left),
        right: lower(node.right),
        span,
      };
    case 'if': {
      const condition = lower(node.condition);
      return {
        kind: 'if',
        condition,
        whenTrue: lower(node.whenTrue),
        whenFalse: lower(node.whenFalse),
        span,
      };
    }
    case 'text':
      return refuse('A number is needed here, not a text.');
    case 'list':
      return refuse(`A number is needed here, not a list. Name a list with 'let', and group with ( ).`);
    case 'range':
      return refuse('A number is needed here, not a range.');
  }
}

function lowerName(name: Name, span: Span, scope: Scope, lowering: Lowering): Expression {
  const { text } = name;
  const refuse = refuser(span, lowering);
  const binding = resolve(name, scope, lowering);
  if (!binding) {
    if (BUILTINS.has(text)) return refuse(`'${text}' is a function. Write ${text}(...).`);
    if (!CONSTANTS.has(text)) return refuseUnknown(name, scope, lowering);
    lowering.context.note(scope.source, name, {
      role: 'word',
      signature: text,
      summary: CONSTANTS.get(text),
    });
    const constant = { kind: 'number', value: Math.PI, span } as const;
    if (text !== 'true' && text !== 'false') return constant;
    return {
      kind: 'compare',
      operator: text === 'true' ? '==' : '!=',
      left: constant,
      right: constant,
      span,
    };
  }
  const form = formOf(binding);
  if (lowering.elementwise && (form.kind === 'array' || form.kind === 'table'))
    return lowerWholeArray(binding, span, lowering);
  if (form.kind === 'array')
    return refuse(
      `'${text}' has several elements. Name one, as in ${text}[${[...'ijklmn'].slice(0, form.rank).join(', ')}], or add them up with sum(... for i in 1..n).`,
    );
  if (form.kind === 'function') return refuse(`'${text}' is a function. Write ${text}(...).`);
  if (form.kind === 'table')
    return refuse(`'${text}' is a table. Name a column and a row: ${text}.column[i]`);
  const used = lowering.use(binding, span);
  return used === undefined ? invalid(span) : { kind: 'name', name: used, span };
}

function lowerWholeArray(binding: Binding, span: Span, lowering: Lowering): Expression {
  const refuse = refuser(span, lowering);
  if (binding === lowering.filling) return refuse(`'${binding.name}' may use only its earlier elements.`);
  const definition = lowering.use(binding, span) === undefined ? undefined : lowering.define(binding);
  if (!definition) return invalid(span);
  if (definition.kind === 'table') definition.allCells = true;
  const indices = lowering.elementwise!.add(binding.name, axesOf(definition), span);
  return typeof indices === 'string'
    ? refuse(indices)
    : { kind: 'element', name: definition.name, indices, span };
}

function lowerElement(node: NodeOf<'index' | 'field'>, scope: Scope, lowering: Lowering): Expression {
  const span = scope.span(node);
  const refuse = refuser(span, lowering);
  const selectors: NodeOf<'index' | 'field'>[] = [];
  let target: Node = node;
  for (; target.kind === 'index' || target.kind === 'field'; target = target.target)
    selectors.unshift(target);
  if (target.kind !== 'name') return refuse('Only a name can have an index.');

  const { text } = target.name;
  const binding = resolve(target.name, scope, lowering);
  const form = binding && formOf(binding);
  if (binding && form?.kind === 'table') return lowerCell(binding, selectors, span, scope, lowering);
  const written = selectors.flatMap((selector) => (selector.kind === 'index' ? selector.indices : []));
  const indices = form?.kind === 'broken' ? [] : written.map((index) => lowering.expression(index, scope));
  if (form?.kind === 'broken') return invalid(span);
  if (form?.kind === 'function' || (!binding && BUILTINS.has(text))) {
    const call = `${text}(${written.map((index) => scope.source.inline(index)).join(', ')})`;
    return refuse(
      `'${text}' is a function. Write ${call}.`,
      changeTo({ start: target.start, end: closingEnd(node, scope, ']') }, call),
    );
  }
  if (!binding || !form) return refuseUnknown(target.name, scope, lowering);
  if (selectors.some(({ kind }) => kind === 'field'))
    return refuse(`'${text}' is not a table, so it has no columns.`);
  if (form.kind !== 'array') {
    const size = binding.meaning.role === 'variable' ? ` For several unknowns, write var ${text}[n].` : '';
    return refuse(
      `'${text}' is a single number, so it takes no index.${size}`,
      replace({ start: target.end, end: closingEnd(node, scope, ']') }, '', 'Remove the index'),
    );
  }
  if (indices.length !== form.rank)
    return refuse(`'${text}' takes ${counted(form.rank, 'index', 'indices')}, not ${indices.length}.`);
  const name = lowering.use(binding, span);
  return name === undefined ? invalid(span) : { kind: 'element', name, indices, span };
}
