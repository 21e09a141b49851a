/** The `starts` of an experiment. */
import type { Term } from '../algorithm';
import { byPosition } from '../check/arguments';
import type { Checker } from '../check/checker';
import { checkModel } from '../check/passes';
import type { Scope } from '../check/scope';
import { SIZE_STEPS } from '../default-arguments';
import { ExpressionBuilder } from '../expression-builder';
import { lengthOf } from '../index-form/array-form';
import { bind, isArray, TOP } from '../index-form/converter';
import { IndexForm } from '../index-form/index-form';
import { Interpreter, NotComputable } from '../interpreter';
import { type Definition, DIMENSION, type Objective, type Span, type Start } from '../model';
import type { Meaning } from '../modules/context';
import { checkLimits } from '../objective/measure';
import { declareStartName } from '../objective/special-cases';
import type { StartChoice } from '../program';
import { SourceError } from '../source-error';
import { DECLARED, notFiniteStart, START_NAMES } from '../start-formula';
import type { Item, Node } from '../syntax/tree';
import { RANDOM_STARTS } from '../vocabulary';
import { readNumbers } from './settings';
import { constantOf } from './sweep';

export const RANDOM_CALL: Meaning = {
  role: 'function',
  signature: `random(${RANDOM_STARTS.map((each) => `${each.name} = ${each.default}`).join(', ')})`,
  summary: 'Random starts around the declared one, the same for every method.',
};

const WRONG_LENGTH =
  'This start has $1 elements, but the problem has $2 unknowns. repeat(...) fills any size, and several starts need no brackets.';

/** The checker tries a formula at no more sizes than this. The run tries them all. */
const TRIED_SIZES = 20;

export function countStarts(starts: readonly StartChoice[] = []): number {
  return starts.reduce((count, { random }) => count + (random?.count ?? 1), 0) || 1;
}

export function readStarts(items: Item[], scope: Scope): StartChoice[] {
  const { reporter } = scope.context;
  const isAlone = items.filter(({ value, label }) => !label && randomCall(value, scope)).length === 1;
  const starts = items.flatMap((item): StartChoice | [] => {
    const { name, value } = item;
    const call = randomCall(value, scope);
    const label = item.label?.text ?? (call && isAlone ? 'random' : scope.source.inline(value));
    const span = scope.span(value);
    if (name)
      reporter.error(scope.span(name), `A start is a formula for component i. To name it: 1/i as "label"`);
    else if (label.trim() === '') reporter.error(scope.span(item.label!), 'A label cannot be empty.');
    if (call) {
      scope.context.note(scope.source, call.name, RANDOM_CALL);
      return { label, span, random: readNumbers('random', call.items, RANDOM_STARTS, scope, constantOf) };
    }
    if (value.kind === 'call' && value.items.some((argument) => argument.name)) {
      const advice = 'Only random takes arguments by name: random(count = 20, radius = 0.5, seed = 1).';
      reporter.unknown(scope.span(value.name), value.name.text, advice, ['random']);
      return [];
    }
    const errorsBefore = reporter.errors;
    const formula = checkModel(scope.context, 'argument', (checker) => checkFormula(value, scope, checker));
    if (!formula || reporter.errors > errorsBefore) return [];
    return { label, span, ...(!isDeclaredStart(formula) && { formula }) };
  });
  const labels = new Set<string>();
  for (const start of starts) {
    const [, stem, number] = /^(.*) ([1-9]\d*)$/.exec(start.label) ?? [];
    const isRandomOne = starts.some(
      ({ label, random }) => label === stem && Number(number) <= (random?.count ?? 0),
    );
    if (labels.has(start.label) || (isRandomOne && !start.random))
      reporter.error(start.span, `Two starts are both called "${start.label}".`);
    labels.add(start.label);
  }
  return starts;
}

function randomCall(node: Node, scope: Scope): Pick<Node & { kind: 'call' }, 'name' | 'items'> | undefined {
  if (node.kind === 'call') return node.name.text === 'random' && !node.loops.length ? node : undefined;
  const isBare = node.kind === 'name' && node.name.text === 'random' && !scope.names().includes('random');
  return isBare ? { name: node.name, items: [] } : undefined;
}

function variableOf({ definitions }: Objective): Definition & { kind: 'variable' } {
  return definitions.findLast((definition) => definition.kind === 'variable')!;
}

function isDeclaredStart(formula: Objective): boolean {
  const { start } = variableOf(formula);
  return start.kind === 'formula' && start.value.kind === 'cell' && start.value.table === DECLARED;
}

function checkFormula(node: Node, outer: Scope, checker: Checker): Objective | undefined {
  const scope = outer.child({ gives: true });
  const span = scope.span(node);
  const isRepeat = node.kind === 'call' && node.name.text === 'repeat' && !outer.names().includes('repeat');
  const names = isRepeat
    ? undefined
    : [...START_NAMES.keys()].map((text) => declareStartName(text, node, scope, checker));
  const terms = (isRepeat ? byPosition(node.items, scope) : [node]).map((item) => {
    const value = checker.expression(item, scope);
    return (value.type.kind === 'vector' && !isRepeat ? value : checker.expect(value, 'number')).term;
  });
  if (terms.length === 0) checker.refuse(span, 'Give the numbers to repeat, as in repeat(-1.2, 1).');
  if (checker.incomplete || checker.reporter.errors > 0) return undefined;
  try {
    return modelOf(terms, names, span, checker);
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    return void checker.refuse(error.span, error.message);
  }
}

/** Without `names`, the terms are repeated. */
function modelOf(terms: Term[], names: string[] | undefined, span: Span, checker: Checker): Objective {
  const form = new IndexForm(checker, [DIMENSION]);
  const { writer } = form;
  const build = new ExpressionBuilder(span);
  const n = build.name(DIMENSION);
  writer.loops([{ from: build.of(1), to: n, index: 'i' }], ([row], axes) => {
    const component = (term: Term): Start => {
      const bindings = bind(TOP, names!, [
        row,
        { kind: 'cell', table: DECLARED, column: DECLARED, row, span },
      ]);
      if (!isArray(term)) return { kind: 'formula', value: form.number(term, bindings) };
      const vector = form.array(term, bindings);
      const sized = writer.checked(vector.at(row), [lengthOf(vector.axes[0]), n], WRONG_LENGTH, span);
      return { kind: 'formula', value: sized };
    };
    const start: Start = names
      ? component(terms[0])
      : { kind: 'repeat', items: terms.map((term) => form.number(term)), span };
    writer.define({ kind: 'variable', name: writer.freshName('start'), span, axes, start });
  });
  const { definitions, requirements } = writer;
  checkLimits(definitions, []);
  const heading = { name: 'starts', documentation: '', span, parameters: [{ name: DIMENSION }] };
  return { ...heading, definitions, requirements, sense: 'minimize', value: build.of(0) };
}

/** Tries the first and the last component, where nearly all faults show. The run finds the others. */
export function checkStartsAtSizes(starts: readonly StartChoice[], sizes: Set<number>, scope: Scope): void {
  for (const { formula } of starts) {
    try {
      if (formula) for (const n of [...sizes].slice(0, TRIED_SIZES)) tryEnds(formula, n);
    } catch (error) {
      if (error instanceof SourceError) scope.context.reporter.error(error.span, error.message);
      else if (!(error instanceof NotComputable)) throw error;
    }
  }
}

function tryEnds(formula: Objective, n: number): void {
  const { definitions, requirements, span } = formula;
  const interpreter = new Interpreter(definitions, { arguments: { [DIMENSION]: n }, maxSteps: SIZE_STEPS });
  for (const { condition } of requirements) interpreter.evaluate(condition);
  const { start, axes } = variableOf(formula);
  for (const i of [1, n]) {
    const component = start.kind === 'formula' ? start.value : start.items[(i - 1) % start.items.length];
    const value = interpreter.evaluate(component, { [axes[0].index]: i });
    if (!Number.isFinite(value)) throw new SourceError(notFiniteStart(value, i, n), span);
  }
}
