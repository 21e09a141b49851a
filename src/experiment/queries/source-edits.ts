/** Writes the values of sliders into the text of a file. */
import { analyzeText } from '../../language/analyze';
import type { Arguments, Span } from '../../language/model';
import { type Extent, Source } from '../../language/source';
import { parse } from '../../language/syntax/parse';
import type { Node, NodeOf, StatementNode } from '../../language/syntax/tree';
import type { SourceEdit } from '../api/queries';
import type { VariableLayout } from '../api/results';
import type { Plan } from '../plan/plan';
import type { Overrides } from './overrides';

const MAX_WRITTEN_ELEMENTS = 100;

/**
 * `start` is the whole start, with the sliders' values in it. Throws where a value has no place of its own in the text,
 * or would give it an error.
 */
export function editsFor(
  file: string,
  text: string,
  plan: Plan,
  problem: number,
  overrides: Overrides,
  start: Float64Array,
): SourceEdit[] {
  const editor = new SourceRewriter(new Source(file, text));
  const { choice, start: chosen } = plan.problems[problem];
  const { variables } = plan.outline.problems[problem];
  editor.setArguments(choice.name, choice.span, choice.given, overrides.objective);
  plan.experiment.methods.forEach(({ name, span }, at) => {
    const isBaseline = at === plan.experiment.baseline;
    editor.setArguments(name, span, plan.outline.methods[at].arguments, overrides.methods[at], isBaseline);
  });
  if (chosen?.random && overrides.start.length > 0)
    throw new Error(
      "This start is random. To keep a start of your own, add 'declared' to 'starts' and move that.",
    );
  if (choice.objective.outside && !chosen?.formula && overrides.start.length > 0)
    throw new Error(`This start is the program's own. Write x0 = [${start.join(', ')}] there.`);
  if (chosen?.formula && overrides.start.length > 0) editor.setFormula(chosen.formula.model.span, start);
  for (const layout of chosen?.formula ? [] : variables) {
    const moved = overrides.start
      .map(([position]) => position - layout.offset)
      .filter((at) => at >= 0 && at < layout.length);
    const { span } =
      choice.objective.definitions.find(({ name }) => name === layout.name) ?? choice.objective;
    if (moved.length > 0)
      editor.setStart(span, layout, start.subarray(layout.offset, layout.offset + layout.length), moved);
  }
  refuseNewErrors(file, text, editor.edits);
  return editor.edits;
}

function refuseNewErrors(file: string, text: string, edits: SourceEdit[]): void {
  const errorsOf = (source: string): string[] =>
    analyzeText(source, file).diagnostics.flatMap(({ severity, message }) =>
      severity === 'error' ? message : [],
    );
  const edited = edits
    .toSorted((a, b) => b.span.start - a.span.start)
    .reduce(
      (result, edit) => result.slice(0, edit.span.start) + edit.text + result.slice(edit.span.end),
      text,
    );
  const errors = errorsOf(edited);
  const known = errors.length > 0 ? errorsOf(text) : [];
  const error = errors.find((message) => !known.includes(message));
  if (error) throw new Error(`With these values the file would have an error. ${error}`);
}

type Mention = NodeOf<'name' | 'call'>;

function mentions(node: unknown, name: string): Mention[] {
  if (typeof node !== 'object' || node === null) return [];
  const { kind, name: word } = node as Mention;
  const within = Object.values(node).flatMap((part) => mentions(part, name));
  return (kind === 'name' || kind === 'call') && word.text === name ? [node as Mention, ...within] : within;
}

function argumentOf(call: Mention | undefined, parameter: string): Node | undefined {
  return call?.kind === 'call' ? call.items.find(({ name }) => name?.text === parameter)?.value : undefined;
}

class SourceRewriter {
  readonly edits: SourceEdit[] = [];
  private readonly statements: StatementNode[];

  constructor(private readonly source: Source) {
    this.statements = parse(source).statements;
  }

  /** A value goes into the call. It replaces a default in this file only where that changes no other call. */
  setArguments(name: string, span: Span, given: Arguments, values: Arguments, isBaseline = false): void {
    if (Object.keys(values).length === 0) return;
    const body = this.inside(span);
    const call = mentions(
      body.flatMap(({ items = [] }) => items),
      name,
    ).find((node) => covers(span, node));
    const [baseline] = mentions(
      body.find(({ keyword }) => keyword === 'baseline'),
      name,
    );
    const isShared = mentions(this.statements, name).some((node) => node !== call && node !== baseline);
    const declaration = this.statements.find(
      (statement) => statement.name?.text === name && statement.parameters,
    );
    const inCall = Object.entries(values).filter(([parameter, value]) => {
      const fallback = declaration?.parameters?.find((each) => each.name.text === parameter)?.value;
      const isGiven = argumentOf(call, parameter) !== undefined || Object.hasOwn(given, parameter);
      if (!fallback || isGiven || (call && isShared)) return true;
      this.replace(fallback, String(value));
      return false;
    });
    if (inCall.length === 0) return;
    if (!call)
      throw new Error(`${name} comes from a suite. Name it in the experiment to give it '${inCall[0][0]}'.`);
    this.writeInto(call, given, inCall);
    // The baseline must still name the same method.
    if (isBaseline && baseline)
      this.writeInto(
        baseline,
        given,
        inCall.filter(([parameter]) => isShared || argumentOf(baseline, parameter)),
      );
  }

  private writeInto(call: Mention, given: Arguments, values: [string, number][]): void {
    const added: string[] = [];
    for (const [parameter, value] of values) {
      const written = argumentOf(call, parameter);
      if (written) this.replace(this.memberOf(written, parameter, given[parameter]), String(value));
      else added.push(`${parameter} = ${value}`);
    }
    if (added.length === 0) return;
    const last = call.kind === 'call' ? call.items.at(-1) : undefined;
    if (last) this.replace({ start: last.end, end: last.end }, `, ${added.join(', ')}`);
    else this.replace(call, `${call.name.text}(${added.join(', ')})`);
  }

  setStart(span: Span, { name, axes }: VariableLayout, values: Float64Array, moved: number[]): void {
    const statement = this.inside(span).find((each) => each.keyword === 'var' && each.name?.text === name);
    if (!statement)
      throw new Error(
        `The start of '${name}' is written in another file. Copy the objective here to change it.`,
      );
    const { value } = statement;
    const repeated =
      value?.kind === 'call' && value.name.text === 'repeat'
        ? value.items.map((item) => item.value)
        : undefined;
    const items = value?.kind === 'list' ? value.items : repeated;
    if (items?.length === values.length)
      return moved.forEach((at) => this.replace(items[at], String(values[at])));
    if (values.length > MAX_WRITTEN_ELEMENTS)
      throw new Error(`'${name}' has too many elements to write its start out.`);
    // A list would not fit the other sizes of the objective.
    const fixedSize = statement.axes?.every(({ extent }) => extent.kind === 'number') ?? true;
    const list = values.join(', ');
    const written = axes.length === 0 ? list : fixedSize ? `[${list}]` : `repeat(${list})`;
    if (value) this.replace(value, written);
    else this.replace({ start: statement.end, end: statement.end }, ` = ${written}`);
  }

  /** Puts the point itself in place of a formula of `starts`. */
  setFormula(span: Span, values: Float64Array): void {
    if (span.file !== this.source.file || values.length > MAX_WRITTEN_ELEMENTS)
      throw new Error('This start cannot be written out here. Change its formula by hand.');
    this.replace(span, `[${values.join(', ')}]`);
  }

  /** In a sweep, the item of the list that gave the old value; otherwise the node itself. */
  private memberOf(node: Node, parameter: string, old: number): Node {
    const named =
      node.kind === 'name' && this.statements.find(({ name }) => name?.text === node.name.text)?.value;
    const { kind } = named || node;
    if (kind !== 'list' && kind !== 'range') return node;
    const member = node.kind === 'list' && node.items.find((item) => Number(this.source.slice(item)) === old);
    if (!member) throw new Error(`'${parameter}' is swept here. Write the value into its list by hand.`);
    return member;
  }

  /** The statements in the body of the declaration at a span. */
  private inside(span: Span): StatementNode[] {
    if (span.file !== this.source.file) return [];
    return this.statements.find((statement) => covers(statement, span))?.body ?? [];
  }

  private replace(extent: Extent, text: string): void {
    const span = this.source.span(extent);
    const rival = this.edits.find((edit) => edit.span.start === span.start && edit.span.end === span.end);
    if (rival && rival.text !== text)
      throw new Error(`Two sliders stand for the same place, on line ${span.line}. Keep one at a time.`);
    if (!rival) this.edits.push({ span, text });
  }
}

function covers(outer: Extent, inner: Extent): boolean {
  return outer.start <= inner.start && inner.start < outer.end;
}
