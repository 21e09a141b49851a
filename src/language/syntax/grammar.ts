/**
 * The form of each statement and action, up to its `{` if it has one. Which of them may stand where, and which
 * value suits which clause, is left to the checker, which can explain.
 */
import { changeTo, insert } from '../reporter';
import type { Extent } from '../source';
import { ACTIONS, type Keyword, STATEMENTS } from '../statements';
import {
  arithmetic,
  expression,
  indices,
  item,
  loop,
  loops,
  seesComparison,
  series,
  text,
} from './expressions';
import { ONE_CONSTRAINT } from './foreign-forms';
import { Mistake } from './mistake';
import type { TokenStream } from './token-stream';
import type {
  Action,
  AxisNode,
  BlockNode,
  ConstraintNode,
  FitNode,
  FitOption,
  ParameterNode,
  StatementNode,
} from './tree';

export type StatementFields = Omit<StatementNode, 'keyword' | keyof Extent>;

export function statement(stream: TokenStream, atTopLevel: boolean): StatementFields {
  const first = stream.take();
  const keyword = first.text as Keyword;
  switch (keyword) {
    case 'import':
      return { value: text(stream) };
    case 'objective':
    case 'method':
    case 'experiment':
      return declaration(stream);
    case 'search':
      return atTopLevel ? declaration(stream) : { value: expression(stream) };
    case 'suite':
    case 'report':
      return { name: stream.name(), value: stream.expect('=') && expression(stream) };
    case 'let':
    case 'var':
    case 'data': {
      const fields = definition(stream);
      if (keyword === 'let' && fields.parameters && !fields.value) stream.accept('{');
      return fields;
    }
    case 'require':
    case 'problems':
    case 'methods':
    case 'limit':
    case 'starts':
    case 'noise':
    case 'inherit':
      return { items: stream.list(item) };
    case 'beta':
    case 'direction':
      return { value: stream.expect('=') && expression(stream) };
    case 'first_step':
    case 'accelerate':
      return { option: true, value: stream.expect('=') && expression(stream) };
    case 'restart':
    case 'stop':
      if (keyword === 'restart' && stream.accept('=')) return { option: true, value: expression(stream) };
      return { value: stream.expect('when') && expression(stream) };
    case 'subject':
      return { constraint: stream.expect('to') && constraint(stream) };
    case 'equation':
      return { constraint: equation(stream) };
    case 'project':
    case 'prox': {
      const parameters = stream.expect('(') && stream.listUntil(')', () => ({ name: stream.name() }));
      if (parameters.length !== (keyword === 'prox' ? 2 : 1))
        throw new Mistake(first, `Write it like this: ${STATEMENTS[keyword].example}`);
      return { parameters, value: stream.accept('{') ? undefined : stream.expect('=') && expression(stream) };
    }
    case 'handles':
      if (stream.next?.text !== 'constraints')
        throw new Mistake(first, `Write it like this: ${STATEMENTS.handles.example}`);
      stream.take();
      return {};
    case 'fit':
      return { fit: fit(stream) };
    case 'iterate':
      stream.expect('{');
      return {};
    case 'native':
      return {};
    case 'minimize':
    case 'maximize':
    case 'penalty':
    case 'optimum':
    case 'seeds':
    case 'baseline':
      return { value: expression(stream) };
  }
}

/** `block` is what follows the action's `{`. An `else` is given as an `if` that continues the one before it. */
export function action(stream: TokenStream, extent: Extent, block?: BlockNode): Action {
  const opened = (): BlockNode => stream.expect('{') && block!;
  if (stream.next?.kind === 'name') {
    const name = stream.name();
    const place = [];
    while (stream.accept('[')) place.push(...indices(stream));
    return {
      kind: 'assign',
      name,
      indices: place,
      value: stream.expect('=') && expression(stream),
      ...extent,
    };
  }
  const keyword = stream.take();
  const kind = keyword.text as keyof typeof ACTIONS;
  switch (kind) {
    case 'let':
    case 'var': {
      const { value, ...fields } = definition(stream);
      if (value) return { kind, ...fields, value, ...extent };
      if (fields.parameters && stream.sees('{'))
        throw new Mistake(fields.name, 'A function with a block is declared outside of other blocks.');
      stream.expectEnd();
      throw new Mistake(
        fields.name,
        `This needs a value: ${ACTIONS[kind].example}`,
        insert(extent.end, ' = 0'),
      );
    }
    case 'report':
      return { kind, name: stream.name(), value: stream.expect('=') && expression(stream), ...extent };
    case 'else':
    case 'if':
      if (kind === 'else' && !stream.accept('if'))
        return { kind: 'if', branches: [], otherwise: opened(), ...extent };
      return { kind: 'if', branches: [{ condition: expression(stream), block: opened() }], ...extent };
    case 'for':
      return { kind, ...loop(stream), block: opened(), ...extent };
    case 'while':
      return { kind, condition: expression(stream), block: opened(), ...extent };
    case 'return':
    case 'move':
      return { kind, value: expression(stream), ...extent };
    case 'push':
      return { kind, value: expression(stream), history: stream.expect('to') && stream.name(), ...extent };
    case 'restart':
      return { kind, keep: stream.accept('keeping') && stream.list(() => stream.name()), ...extent };
    case 'stall':
      return { kind, message: stream.quoted().text, ...extent };
    case 'break':
      return { kind, ...extent };
  }
}

function declaration(stream: TokenStream): StatementFields {
  const name = stream.name();
  const parameters = stream.accept('(') ? stream.listUntil(')', parameter) : [];
  if (stream.accept('{')) return { name, parameters };
  return { name, parameters, value: stream.expect('=') && expression(stream) };
}

function parameter(stream: TokenStream): ParameterNode {
  const name = stream.name();
  const value = stream.accept('=') && expression(stream);
  const word = stream.accept('in');
  if (!word) return { name, value };
  const words = stream.accept('[') ? stream.list(expression) : [];
  const choices = words.flatMap((node) =>
    node.kind === 'text'
      ? { text: node.value, start: node.start, end: node.end }
      : node.kind === 'name'
        ? node.name
        : [],
  );
  if (!value || choices.length === 0 || choices.length < words.length)
    throw new Mistake(
      word,
      `A choice has a default and a list of words: form = closed in [closed, recursive]. To limit a number, write 'require' in the braces.`,
    );
  stream.expect(']');
  return { name, value, choices };
}

function definition(
  stream: TokenStream,
): Pick<StatementFields, 'parameters' | 'axes' | 'value'> & Pick<ParameterNode, 'name'> {
  const name = stream.name();
  const parameters = stream.accept('(') && stream.listUntil(')', () => ({ name: stream.name() }));
  const axes = !parameters && stream.accept('[') ? stream.list(axis) : undefined;
  if (axes) stream.expect(']');
  return { name, parameters, axes, value: stream.accept('=') && expression(stream) };
}

function axis(stream: TokenStream): AxisNode {
  return { index: stream.nameBefore('in'), extent: series(stream) };
}

function constraint(stream: TokenStream): ConstraintNode {
  const sides = [arithmetic(stream)];
  const operators: ConstraintNode['operators'] = [];
  while (seesComparison(stream)) {
    const sign = stream.take();
    if (sign.text === '!=') throw new Mistake(sign, `A constraint compares with '<=', '>=' or '=='.`);
    if (sign.text === '<' || sign.text === '>')
      throw new Mistake(
        sign,
        `A constraint cannot be strict. Write '${sign.text}='.`,
        changeTo(sign, `${sign.text}=`),
      );
    if (operators.length > 1 || (operators.length > 0 && (sign.text === '==' || sign.text !== operators[0])))
      throw new Mistake(
        sign,
        `A chain has two '<=' or two '>='. Give this comparison a 'subject to' of its own.`,
      );
    operators.push(sign.text as ConstraintNode['operators'][number]);
    sides.push(arithmetic(stream));
  }
  const ranges = loops(stream);
  const joiner = operators.length > 0 && (stream.accept(',') ?? stream.accept('and'));
  if (joiner)
    throw new Mistake(
      joiner,
      ONE_CONSTRAINT,
      changeTo(joiner, joiner.text === ',' ? '  subject to' : 'subject to'),
    );
  stream.expectEnd();
  if (operators.length === 0)
    throw new Mistake(sides[0], `A constraint is a comparison. For example: ${STATEMENTS.subject.example}`);
  return { sides, operators, loops: ranges };
}

function equation(stream: TokenStream): ConstraintNode {
  const left = arithmetic(stream);
  if (seesComparison(stream) && !stream.sees('=='))
    throw new Mistake(stream.take(), `An equation has '=='. An inequality follows 'subject to'.`);
  if (!stream.next || stream.sees('for'))
    throw new Mistake(
      left,
      `An equation has two sides. For example: ${STATEMENTS.equation.example}`,
      insert(left.end, ' == 0'),
    );
  const right = stream.expect('==') && arithmetic(stream);
  const joiner = stream.accept(',') ?? stream.accept('and') ?? stream.accept('==');
  if (joiner) throw new Mistake(joiner, `Each equation directly follows an 'equation' of its own.`);
  return { sides: [left, right], operators: ['=='], loops: loops(stream) };
}

function fit(stream: TokenStream): FitNode {
  const observed = expression(stream);
  stream.expect('to');
  const model = expression(stream);
  const early = stream.accept('where') && expression(stream);
  const options: FitOption[] = [];
  while (stream.accept('with')) options.push(...stream.list(option));
  return { observed, model, where: early ?? (stream.accept('where') && expression(stream)), options };
}

function option(stream: TokenStream): FitOption {
  const head = expression(stream);
  const isOfColumn = head.kind === 'call' && head.items.length === 1 && head.loops.length === 0;
  if (!(head.kind === 'name' || isOfColumn) || !stream.accept('='))
    throw new Mistake(head, 'An option has a name. For example: with sigma = obs.error');
  return { name: head.name, ...(isOfColumn && { column: head.items[0].value }), value: expression(stream) };
}
