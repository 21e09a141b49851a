/** From Langium's nodes to the plain tree. */
import type { AstNode } from 'langium';
import type { Extent } from '../source';
import type { NodeExtent } from './extent-builder';
import type * as ast from './generated/ast';
import { Mistake } from './mistake';
import { type Part, shape } from './precedence';
import { unquote } from './tokens';
import type { Item, Name, Node, Statement } from './tree';

type Fields = Omit<Statement, 'keyword' | keyof Extent>;

export function convertStatement(statement: ast.Statement): Fields {
  switch (statement.$type) {
    case 'Import':
      return { value: text(statement.path) };
    case 'Block':
      return {
        name: name(statement.name),
        parameters: statement.parameters.map((parameter) => ({
          name: name(parameter.name),
          value: parameter.value && expression(parameter.value),
        })),
        value: statement.base && expression(statement.base),
      };
    case 'Suite':
      return { name: name(statement.name), value: expression(statement.value) };
    case 'Definition': {
      const { called, parameters, axes, value } = statement;
      return {
        name: name(statement.name),
        parameters: called ? parameters.map((parameter) => ({ name: name(parameter) })) : undefined,
        axes:
          axes.length > 0
            ? axes.map((axis) => ({ index: axis.index && name(axis.index), extent: series(axis.extent) }))
            : undefined,
        value: value && expression(value),
      };
    }
    case 'Formula':
      return { value: expression(statement.value) };
    case 'Listing':
      return { items: statement.items.map(item) };
  }
}

function extent({ $cstNode }: AstNode): Extent {
  const { start, end } = $cstNode as unknown as NodeExtent;
  return { start, end };
}

function name(node: ast.Name): Name {
  return { text: node.text, ...extent(node) };
}

function text(node: ast.Text | ast.Quoted): Node {
  return { kind: 'text', value: unquote(node.text), ...extent(node) };
}

function item(node: ast.Item): Item {
  const label = node.label && { text: unquote(node.label.text), ...extent(node.label) };
  return { name: node.name && name(node.name), value: series(node.value), label, ...extent(node) };
}

function series(node: ast.Series): Node {
  const from = expression(node.from);
  if (!node.to) return from;
  const step = node.step && expression(node.step);
  return { kind: 'range', from, to: expression(node.to), step, ...extent(node) };
}

function expression({ parts }: ast.Expression): Node {
  return shape(parts.map(part));
}

function part(node: ast.Expression['parts'][number]): Part {
  if (node.$type === 'Operator') return { role: 'operator', text: node.text, ...extent(node) };
  if (node.$type !== 'Prefix') return { role: 'operand', node: operand(node) };
  const { condition, whenTrue } = node;
  const branch = condition &&
    whenTrue && { condition: expression(condition), whenTrue: expression(whenTrue) };
  return { role: 'prefix', text: node.text, branch, ...extent(node) };
}

function operand(node: ast.Operand): Node {
  switch (node.$type) {
    case 'Numeral': {
      const value = Number(node.text.replace(/[−–]/, '-'));
      if (value === Infinity) throw new Mistake(extent(node), 'This is above 1.8e308, the largest number.');
      return { kind: 'number', value, ...extent(node) };
    }
    case 'Quoted':
      return text(node);
    case 'Group':
      return { ...expression(node.inner), ...extent(node) };
    case 'List':
      return { kind: 'list', items: node.items.map(series), ...extent(node) };
    case 'Reference':
      return reference(node);
  }
}

function reference(node: ast.Reference): Node {
  const { start, end } = extent(node);
  const head = { text: node.name, start, end: start + node.name.length };
  if (node.selectors.length > 2) throw new Mistake(extent(node.selectors[2]), 'This is one index too many.');
  const loops = node.loops.map((loop) => ({ index: name(loop.index), extent: series(loop.extent) }));
  const target: Node = node.called
    ? { kind: 'call', name: head, items: node.items.map(item), loops, start, end }
    : { kind: 'name', name: head, start, end: head.end };
  return node.selectors.reduce((target: Node, selector): Node => {
    const { end } = extent(selector);
    return selector.field
      ? { kind: 'field', target, field: name(selector.field), start, end }
      : { kind: 'index', target, indices: selector.indices.map(expression), start, end };
  }, target);
}
