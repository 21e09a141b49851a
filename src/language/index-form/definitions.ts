/** The names and functions that terms use. Each becomes a definition of the model when it is first needed. */
import { type Term, type TermDefinition, writtenName } from '../algorithm';
import { behindName, reach } from '../algorithm/walk';
import { ExpressionBuilder } from '../expression-builder';
import { columnTitle } from '../interpreter';
import type { Axis, Expression, Span, Start, TableDefinition } from '../model';
import { freeNames } from '../operands';
import { type ArrayForm, type Dimension, invalidExpression, upTo } from './array-form';
import { type Bindings, type Converter, type Declarations, isArray, type Converted, TOP } from './converter';
import { leavesOf } from './lists';
import { elementsOf, type Writer } from './writer';

type DefinitionOf<Kind> = TermDefinition & { kind: Kind };

/** A formula that is built on more named vectors than this is stored, since each may be written out many times. */
const MAX_UNSTORED_DEPTH = 4;

export class Definitions {
  /** While a fit's `where` applies, the index of its rows. */
  filteredRow?: Expression;
  private readonly values = new Map<string, Converted>();
  private readonly visited = new Set<string>();
  private readonly names = new Map<string, string>();
  private readonly tables = new Map<string, TableDefinition>();
  private readonly functions = new Map<string, string | undefined>();
  /** How many named vectors each function of the model is built on, one inside another. */
  private readonly depths = new Map<string, number>();

  private readonly declarations: Declarations;
  private readonly writer: Writer;

  constructor(
    private readonly converter: Converter,
    private readonly parameters: readonly string[],
  ) {
    this.declarations = converter.declarations;
    this.writer = converter.writer;
  }

  /** These keep their written names. Unknowns go first, in their order, which is that of the solver's vector. */
  defineAll(names: string[]): void {
    for (const name of names) this.nameOf(name);
    for (const name of names) if (!this.isGrouping(name)) this.global(name);
    const order = names.map((name) => this.nameOf(name));
    const all = this.writer.definitions;
    const unknowns = all
      .filter(({ kind }) => kind === 'variable')
      .sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name));
    all.forEach(({ kind }, i) => kind === 'variable' && (all[i] = unknowns.shift()!));
  }

  resolve(term: Term & { kind: 'variable' | 'call' }, bindings: Bindings): Converted {
    if (term.kind === 'call') return this.call(term, bindings);
    const { name, span } = term;
    const local = bindings.values.get(name);
    if (local) return local;
    if (this.values.has(name) || this.declarations.definitions.has(name)) return this.global(name);
    // Anything else is an index whose loop is not open, or is known only in a run.
    return {
      kind: 'name',
      name: this.parameters.includes(name) || name === '?' ? name : `${writtenName(name)}#`,
      span,
    };
  }

  /** For a name whose value is in index form already. */
  defineAs(unique: string, value: Expression): void {
    const name = this.nameOf(unique);
    this.writer.define({ kind: 'value', name, span: value.span, value });
    this.values.set(unique, new ExpressionBuilder(value.span).name(name));
  }

  /** After `let s = d.strain` and `var a[s]`, the column is read as numbers only if a formula needs that. */
  private isGrouping(name: string): boolean {
    const { definitions, groupings } = this.declarations;
    const definition = definitions.get(name);
    return (
      definition?.kind === 'value' &&
      definition.value.kind === 'variable' &&
      groupings.has(definition.value.name)
    );
  }

  private nameOf(name: string): string {
    if (!this.names.has(name)) this.names.set(name, this.writer.freshName(writtenName(name)));
    return this.names.get(name)!;
  }

  /** Defines all that a name or a function uses, the deepest first, so that a long chain needs no deep recursion. */
  private defineUsed(root: string): void {
    const { definitions, functions } = this.declarations;
    const usedBy = (name: string): string[] => {
      const definition = definitions.get(name);
      return reach(definition ? termsOf(definition) : functions[name].body).flatMap((part) =>
        (part.kind === 'variable' && definitions.has(part.name)) ||
        (part.kind === 'call' && functions[part.name])
          ? part.name
          : [],
      );
    };
    if (this.visited.has(root)) return;
    this.visited.add(root);
    for (const path = [{ name: root, used: usedBy(root).reverse() }]; path.length > 0;) {
      const { name, used } = path.at(-1)!;
      const next = used.pop();
      if (next === undefined && path.pop() && name !== root)
        void (definitions.has(name) ? this.global(name) : this.functionOf(name));
      if (next === undefined || this.visited.has(next)) continue;
      this.visited.add(next);
      path.push({ name: next, used: usedBy(next).reverse() });
    }
  }

  private global(name: string): Converted {
    if (!this.values.has(name)) {
      this.defineUsed(name);
      const definition = this.declarations.definitions.get(name)!;
      const filling = definition.kind === 'array' ? this.nameOf(name) : undefined;
      this.values.set(
        name,
        this.writer.outermost(() => this.define(name, definition), filling),
      );
    }
    return this.values.get(name)!;
  }

  private define(unique: string, definition: TermDefinition): Converted {
    const { span } = definition;
    if (definition.kind === 'column') return this.column(definition);
    const name = this.nameOf(unique);
    switch (definition.kind) {
      case 'value':
        return this.value(name, definition);
      case 'unknown':
        return this.unknown(name, definition);
      case 'array': {
        const form = this.converter.fill(definition, TOP);
        // Its formula may read its earlier elements.
        this.values.set(unique, arrayOf(name, form.axes, span));
        return this.array(name, form, span);
      }
      case 'table': {
        const table: TableDefinition = { kind: 'table', name, span, ...definition.request, columns: [] };
        this.tables.set(unique, table);
        this.writer.define(table);
        const axes = [
          upTo({ kind: 'rows', table: name, span }),
          upTo({ kind: 'rows', table: name, across: true, span }),
        ];
        const cells = arrayOf(name, axes, span);
        return { ...cells, at: (...indices) => ((table.allCells = true), cells.at(...indices)) };
      }
    }
  }

  private column({ table: unique, column, coding, span }: DefinitionOf<'column'>): ArrayForm {
    const { axes } = this.global(unique) as ArrayForm;
    const table = this.tables.get(unique)!;
    const at = (row: Expression): Expression => {
      const isFiltered = row === this.filteredRow;
      if (!table.columns.includes(column)) {
        table.columns.push(column);
        if (coding) (table.codings ??= {})[column] = coding;
        if (isFiltered) (table.filtered ??= []).push(column);
      } else if (!isFiltered) table.filtered &&= table.filtered.filter((key) => key !== column);
      return { kind: 'cell', table: table.name, column, row, span };
    };
    return { axes: [axes[0]], at, name: columnTitle({ table: table.name, column }) };
  }

  private array(name: string, form: ArrayForm, span: Span): ArrayForm {
    this.writer.loops(form.axes, (indices, axes) =>
      this.writer.define({ kind: 'array', name, span, axes, body: form.at(...indices) }),
    );
    return arrayOf(name, form.axes, span);
  }

  private value(name: string, { value: term, span }: DefinitionOf<'value'>): Converted {
    const { writer } = this;
    const leaves = term.kind === 'list' ? leavesOf(term) : undefined;
    if (leaves?.sizes.length === 1) {
      writer.define({
        kind: 'list',
        name,
        span,
        items: leaves.items.map((item) => this.converter.number(item)),
      });
      return arrayOf(name, [upTo(new ExpressionBuilder(span).of(leaves.items.length))], span);
    }
    const value = this.converter.operand(term, TOP);
    if ('factor' in value) return value;
    if ('kind' in value) {
      writer.define({ kind: 'value', name, span, value });
      return new ExpressionBuilder(span).name(name);
    }
    const isColumn =
      term.kind === 'variable' && this.declarations.definitions.get(term.name)?.kind === 'column';
    return leaves || isColumn ? this.array(name, value, span) : this.shared(value, name, span);
  }

  /**
   * For an array with a name, whose formula may be needed at many places. That formula becomes a function, so that a
   * sum over its elements takes one pass and no memory. Constants are stored, as they are then worked out only once.
   */
  private shared(form: ArrayForm, name: string, span: Span): ArrayForm {
    const { writer, depths } = this;
    if (!form.computed || form.axes.some(({ unsized }) => unsized)) return { ...form, name: undefined };
    const { indices, body } = writer.loops(form.axes, (at, ranges) => ({
      indices: ranges.map(({ index }) => index),
      body: form.at(...at),
    }));
    const depth = 1 + Math.max(0, ...[...freeNames(body)].map((used) => depths.get(used) ?? 0));
    const outer = writer.localsOf(body).filter((local) => !indices.includes(local));
    if (!writer.varies(body) || depth > MAX_UNSTORED_DEPTH || !outer.every((local) => local.includes('#')))
      return { ...writer.stored(form, name, span), times: form.times };
    const formula = writer.intern({
      kind: 'function',
      name: `${name}[…]`,
      span,
      parameters: [...outer, ...indices],
      body,
    });
    depths.set(formula, depth);
    const build = new ExpressionBuilder(span);
    return { ...form, at: (...at) => build.call(formula, ...outer.map((local) => build.name(local)), ...at) };
  }

  private unknown(name: string, { axes, start, repeats, span }: DefinitionOf<'unknown'>): Converted {
    const { converter, writer } = this;
    const build = new ExpressionBuilder(span);
    const one: Term = { kind: 'number', value: 1, type: 'number', span };
    const listed = start && this.listOf(start);
    const body = (!listed && start) || one;
    const form = axes
      ? converter.fill({ axes, body }, TOP)
      : isArray(body)
        ? (converter.operand(body, TOP) as ArrayForm)
        : undefined;
    const own = form?.axes ?? listed?.sizes.map((size) => upTo(build.of(size))) ?? [];
    writer.loops(own, (indices, ranges: Axis[]) => {
      const values: Start = listed
        ? {
            kind: repeats ? 'repeat' : 'list',
            items: listed.items.map((item) => converter.number(item)),
            span: start.span,
          }
        : { kind: 'formula', value: form?.at(...indices) ?? converter.number(body) };
      writer.define({
        kind: 'variable',
        name,
        span,
        axes: ranges.map((range, k) => (axes?.[k].names ? { ...range, names: axes[k].names } : range)),
        start: values,
        ...(!start && { noStart: true }),
      });
    });
    return own.length > 0 ? arrayOf(name, own, span) : build.name(name);
  }

  /** Of a list that is written out, or has a name. */
  private listOf(term: Term): ReturnType<typeof leavesOf> {
    const list = behindName(term, this.declarations.definitions);
    return list.kind === 'list' ? leavesOf(list) : undefined;
  }

  private call({ name, arguments: terms, span }: Term & { kind: 'call' }, bindings: Bindings): Converted {
    const { converter } = this;
    const { parameters, body } = this.declarations.functions[name] ?? { body: [] };
    if (body.length !== 1 || body[0].kind !== 'return') return invalidExpression(span);
    const operands = terms.map((term) => converter.operand(term, bindings));
    this.defineUsed(name);
    const defined = this.functionOf(name);
    if (defined) return { kind: 'call', name: defined, arguments: operands as Expression[], span };
    const values = parameters.map(({ name: parameter }, i): [string, Converted] => {
      const operand = operands[i];
      return [parameter, 'axes' in operand ? this.shared(operand, writtenName(parameter), span) : operand];
    });
    return converter.operand(body[0].value, { values: new Map(values) });
  }

  /** The function of the model. There is none for one that is written out, as the arrays in it may need storing. */
  private functionOf(instance: string): string | undefined {
    const { functions } = this.declarations;
    const { parameters, body } = functions[instance];
    if (body.length !== 1 || body[0].kind !== 'return') return undefined;
    const { value } = body[0];
    const { span } = value;
    // The checker makes more instances than differ here.
    const key = [span.file, span.start, ...parameters.map(({ type }) => type)].join();
    if (this.functions.has(key)) return this.functions.get(key);
    const isNumber = ({ type }: Pick<Term, 'type'>): boolean => type === 'number' || type === 'condition';
    const isPlain = [value, ...parameters].every(isNumber) && !reach([value], functions).some(mayStore);
    const name = isPlain ? this.writer.freshName(writtenName(instance)) : undefined;
    const define = (names: string[]): void => {
      const next = parameters[names.length];
      if (next)
        return this.writer.withParameter(writtenName(next.name), (local) => define([...names, local]));
      const values = new Map(
        parameters.map((one, i) => [one.name, new ExpressionBuilder(span).name(names[i])]),
      );
      this.writer.define({
        kind: 'function',
        name: name!,
        span,
        parameters: names,
        body: this.converter.number(value, { values }),
      });
    };
    if (name) this.writer.outermost(() => define([]));
    return this.functions.set(key, name).get(key);
  }
}

function termsOf(definition: TermDefinition): Term[] {
  if (definition.kind === 'value') return [definition.value];
  if (definition.kind !== 'array' && definition.kind !== 'unknown') return [];
  const body = definition.kind === 'array' ? definition.body : definition.start;
  return [...(definition.axes ?? []).map(({ length }) => length), ...(body ? [body] : [])];
}

function mayStore(part: ReturnType<typeof reach>[number]): boolean {
  if (part.kind === 'operation')
    return (
      ['solve', 'order', 'definite', 'median', 'outer'].includes(part.name) || part.type === 'decomposition'
    );
  return (
    part.kind === 'chain' &&
    part.type !== 'number' &&
    [part.first, ...part.rest.map(({ operand }) => operand)].some(({ type }) => type === 'matrix')
  );
}

function arrayOf(name: string, axes: Dimension[], span: Span): ArrayForm {
  const plain = axes.map(({ from, to }) => ({ from, to }));
  return { ...elementsOf(name, [], plain, span), name };
}
