import type { IndexRange } from '../element-name';
import {
  columnTitle,
  indexFault,
  type Interpreter,
  type Locals,
  NotComputable,
  notYetDefined,
  rangeFault,
} from '../interpreter';
import type { Definition, Expression, Objective, Range } from '../model';
import { freeNames, namesUsedBy, operandsOf, partsOf, rootsOf } from '../operands';
import { rangeLength } from '../scalar-functions';
import { SourceError } from '../source-error';

/** An index that is certain to be wrong whenever the objective is evaluated. */
export class IndexError extends SourceError {
  constructor(
    message: string,
    readonly index: Expression,
    readonly value: number,
    readonly bounds: IndexRange,
    /** The ranges around it, innermost last, each with the ends that it is at. */
    readonly loops: EnclosingLoop[],
    /** The array reads itself, so its range cannot be moved out of the way. */
    readonly recurrent: boolean,
  ) {
    super(message, index.span);
  }
}

export interface EnclosingLoop {
  range: Range;
  atFirst: boolean;
  atLast: boolean;
}

/** One turn of the loops around an expression. */
interface LoopTurn {
  /** NaN for one that has no value before a run. */
  locals: Locals;
  loops: EnclosingLoop[];
}

const TOP: LoopTurn = { locals: {}, loops: [] };
const MAX_VISITS = 50_000;
const namesIn = new WeakMap<Expression, string[]>();

/**
 * Tries every index at the ends of the ranges around it, where nearly all faults show, so that the cost does
 * not grow with n. It enters only branches that are certainly taken, so each fault that it finds is real.
 */
export function findIndexFaults(objective: Objective, interpreter: Interpreter): SourceError[] {
  const definitions = new Map(objective.definitions.map((definition) => [definition.name, definition]));
  const faults = new Map<string, SourceError>();
  const entered = new Set<string>();
  const varying = new Set<string>();
  const used = new Set<string>();
  let filling: { name: string; indices: number[] } | undefined;
  let visits = 0;

  for (const definition of objective.definitions) {
    const names = [...namesUsedBy(definition)];
    for (const name of names) used.add(name);
    const runTime = definition.kind === 'variable' || definition.kind === 'table';
    if (runTime || names.some((name) => varying.has(name))) varying.add(definition.name);
  }

  function attempt<Result>(action: () => Result): Result | undefined {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof SourceError || error instanceof NotComputable)) throw error;
      if (error instanceof SourceError) record(error);
      return undefined;
    }
  }

  function record(fault: SourceError): void {
    const key = `${fault.span.start} ${fault.span.file}`;
    if (!faults.has(key)) faults.set(key, fault);
  }

  function valueOf(expression: Expression, { locals }: LoopTurn): number | undefined {
    if (expression.kind === 'number') return expression.value;
    if (!namesIn.has(expression)) namesIn.set(expression, [...freeNames(expression)]);
    for (const name of namesIn.get(expression)!)
      if (Object.hasOwn(locals, name) ? Number.isNaN(locals[name]) : varying.has(name)) return undefined;
    return attempt(() => interpreter.evaluate(expression, locals));
  }

  function visit(expression: Expression, turn: LoopTurn): void {
    if (expression.kind === 'number' || ++visits > MAX_VISITS) return;
    if ('range' in expression)
      return visitRange(expression.range, turn, (inner) => visit(expression.body, inner));
    if (expression.kind === 'if') {
      visit(expression.condition, turn);
      const condition = valueOf(expression.condition, turn);
      if (condition !== undefined) visit(condition === 0 ? expression.whenFalse : expression.whenTrue, turn);
      return;
    }
    const logical = expression.kind === 'chain' && ['and', 'or'].indexOf(expression.rest[0].operator);
    for (const operand of operandsOf(expression)) {
      visit(operand, turn);
      // `and` goes on after a 1, and `or` after a 0.
      if (logical !== false && logical >= 0 && valueOf(operand, turn) !== 1 - logical) return;
    }
    if (expression.kind === 'call') visitCall(expression, turn);
    else if (expression.kind === 'element') visitElement(expression, turn);
    else if (expression.kind === 'index') visitIndex(expression, turn);
    else if (expression.kind === 'size') valueOf({ ...expression, value: expression.sizes[0] }, turn);
    else if (expression.kind === 'cell') visitCell(expression, turn);
    else if (expression.kind === 'name' && !Object.hasOwn(turn.locals, expression.name))
      enter(expression.name);
  }

  function bind(turn: LoopTurn, name: string, value: number | undefined, loop?: EnclosingLoop): LoopTurn {
    return {
      locals: { ...turn.locals, [name]: value ?? NaN },
      loops: loop ? [...turn.loops, loop] : turn.loops,
    };
  }

  function visitRange(
    range: Range,
    turn: LoopTurn,
    visitBody: (inner: LoopTurn) => void,
    outer = turn,
  ): void {
    const bounds = [range.from, range.to, ...(range.step ? [range.step] : [])];
    for (const bound of bounds) visit(bound, outer);
    const values = bounds.map((bound) => valueOf(bound, outer));
    if (values.includes(undefined)) return visitBody(bind(turn, range.index, undefined));
    const [from, to, step = 1] = values as number[];
    const fault = rangeFault(from, to, step);
    if (fault) return record(new SourceError(fault, (step === 0 ? range.step! : range.to).span));
    const last = rangeLength(from, to, step) - 1;
    for (const k of new Set([0, last, 1]))
      if (k >= 0 && k <= last && visits <= MAX_VISITS)
        visitBody(bind(turn, range.index, from + k * step, { range, atFirst: k === 0, atLast: k === last }));
  }

  function visitCall({ name, arguments: operands }: Expression & { kind: 'call' }, turn: LoopTurn): void {
    const { parameters, body } = definitions.get(name) as Definition & { kind: 'function' };
    visit(
      body,
      parameters.reduce((inner, parameter, i) => bind(inner, parameter, valueOf(operands[i], turn)), TOP),
    );
  }

  function visitElement({ name, indices, span }: Expression & { kind: 'element' }, turn: LoopTurn): void {
    const values = indices.map((index) => valueOf(index, turn));
    const shape = attempt(() => interpreter.shape(name)) ?? [];
    const inside = shape.every((bounds, axis) => checkIndex(name, indices[axis], values[axis], bounds, turn));
    if (filling?.name !== name) return enter(name);
    const ahead =
      values.map((value, axis) => (value ?? NaN) - filling!.indices[axis]).find((lead) => lead !== 0) ?? 0;
    if (inside && ahead >= 0) record(new SourceError(notYetDefined(name, values as number[]), span));
  }

  function visitIndex({ title, value, length }: Expression & { kind: 'index' }, turn: LoopTurn): void {
    checkIndex(
      title,
      value,
      valueOf(value, turn),
      { from: 1, length: valueOf(length, turn) ?? Infinity },
      turn,
    );
  }

  function visitCell({ table, column, row }: Expression & { kind: 'cell' }, turn: LoopTurn): void {
    const value = valueOf(row, turn);
    if (value !== undefined && value < 1)
      checkIndex(columnTitle({ table, column }), row, value, { from: 1, length: Infinity }, turn);
  }

  function checkIndex(
    name: string,
    index: Expression,
    value: number | undefined,
    bounds: IndexRange,
    turn: LoopTurn,
  ): boolean {
    if (value === undefined || !indexFault(name, value, bounds, {})) return true;
    const locals = Object.fromEntries(
      Object.entries(turn.locals).filter(([, local]) => !Number.isNaN(local)),
    );
    const message = indexFault(name, value, bounds, locals)!;
    record(new IndexError(message, index, value, bounds, turn.loops, filling?.name === name));
    return false;
  }

  function enter(name: string): void {
    const definition = definitions.get(name);
    if (!definition || definition.kind === 'function' || entered.has(name)) return;
    entered.add(name);
    if (definition.kind === 'computed') definition.operands.forEach(enter);
    const axes = 'axes' in definition ? definition.axes : [];
    const outer = filling;
    const visitAxis = (axis: number, turn: LoopTurn): void => {
      if (axis < axes.length) return visitRange(axes[axis], turn, (inner) => visitAxis(axis + 1, inner), TOP);
      filling = { name, indices: axes.map(({ index }) => turn.locals[index]) };
      for (const part of partsOf(definition).slice(2 * axes.length)) visit(part, turn);
    };
    visitAxis(0, TOP);
    filling = outer;
  }

  const roots = [...rootsOf(objective), ...(objective.optimum ? [objective.optimum] : [])];
  for (const root of [...roots, ...objective.requirements.map(({ condition }) => condition)])
    freeNames(root, used);
  for (const root of roots) visit(root, TOP);
  for (const { kind, name } of objective.definitions) if (kind === 'variable' || !used.has(name)) enter(name);
  return [...faults.values()];
}
