import { max } from 'd3-array';
import { columnName, isCoded } from '../../data/types';
import type { Fit, Objective, TableDefinition, Tables } from '../../language/model';
import { SourceError } from '../../language/source-error';
import { sparseJacobian } from '../constraints/matrices';
import type { Environment } from '../execute/executable';
import { countOf, isReduction, type GraphNode, type Store } from '../ir/node';
import { canonical } from '../ir/linear';
import { itemsOf, postorder, rewriter } from '../ir/traverse';
import { copyInto } from '../lower/inputs';
import type { LoweredFit, LoweredObjective } from '../lower/objective';
import { asNumber } from '../lower/operations';
import { once } from '../execute/once';
import type { CurvePrediction, FitData, Prediction, Series } from '../problem';
import { derivativesOf } from '../structure';
import { RowPrograms, withInputs } from '../structure/row-programs';
import { ConstantEvaluator } from '../execute/constants';
import type { Vector } from '../../wasm/arena';
import { type CodedColumn, groupRows } from './groups';
import { checkCounts, doubtOf, operand, type RowCheck, type WrittenCounts } from './counts';
import { refuseUnread } from './unread-cells';

/** The inputs that hold the address of other values for the predictor and then for each column of names, and their number. */
const POINTS = 'points';
const POINT_COUNT = 'point count';

/** The programs that give one fit's data and model, row by row. */
export class FitPrograms {
  private readonly programs = new Map<GraphNode, RowPrograms>();
  /** The loads of the row's cells in columns of names. */
  private readonly names = once(() =>
    postorder([this.fit.model], ({ args }) => args).filter(
      ({ store, loops }) =>
        isCoded(this.lowered.nameOf(store)?.name ?? '') &&
        loops.length === 1 &&
        loops[0] === this.fit.counter,
    ),
  );
  /** The loads of columns and of constant arrays that move with the row, and not with its group. */
  private readonly predictors = once(() => {
    const { counter, model } = this.fit;
    const isPredictor = (node: GraphNode): boolean =>
      !node.active &&
      node.loops.length === 1 &&
      node.loops[0] === counter &&
      this.lowered.nameOf(node) !== undefined &&
      !postorder([node], ({ args }) => args).some((part) => this.names().includes(part));
    return postorder([model], (node) => (isPredictor(node) ? [] : node.args)).filter(isPredictor);
  });
  private readonly curve = once(() => this.modelAtPoints());

  constructor(
    private readonly lowered: LoweredObjective,
    private readonly fit: LoweredFit,
  ) {}

  /** Throws a `SourceError` if no row counts, or if one that does has text in a cell, or no valid sigma, weight or count. */
  check(environment: Environment, written: Fit, objective: Objective, tables: Tables): void {
    const { span } = written;
    const { sigma, weight, where, complete, uncertain = [] } = this.fit;
    const always = this.lowered.graph.truth(true);
    const rows = this.rowCount(environment);
    const hasOptions = sigma ?? weight ?? written.family;
    if (rows > 0 && !hasOptions && where === always && (complete ?? always) === always) return;
    const counted = this.column(environment, where, 1);
    refuseUnread(written, counted, objective, tables);
    const present = this.column(environment, complete, 1);
    for (let row = 0; row < rows; row++) counted[row] &&= present[row];
    const require: RowCheck = (values, isValid, rule) => {
      const row = values.findIndex(
        (value, at) => counted[at] === 1 && !(isValid(value, at) && value < Infinity),
      );
      if (row < 0) return;
      const broken = typeof rule === 'string' ? rule : rule(row);
      throw new SourceError(
        `${broken}, but in row ${row + 1} it is ${values[row]}. 'where' leaves rows out.`,
        span,
      );
    };
    if (sigma) require(this.column(environment, sigma), (value) => value > 0, 'A sigma must be positive');
    for (const each of uncertain)
      require(this.column(environment, each.sigma), (value) => value >= 0, 'A sigma cannot be negative');
    if (weight)
      require(this.column(environment, weight), (value) => value >= 0, 'A weight cannot be negative');
    const counts = this.counts(environment, written);
    if (counts) checkCounts(counts, require);
    if (counted.some((isCounted, row) => isCounted && counts?.trials?.[row] !== 0)) return;
    const reason =
      rows === 0
        ? 'there are none'
        : counted.includes(1)
          ? 'none has a trial'
          : present.includes(1)
            ? `none meets its 'where'`
            : 'each has a missing cell';
    throw new SourceError(`This fit has no rows: ${reason}.`, span);
  }

  data(environment: Environment, objective: Objective, tables: Tables, written?: Fit): FitData {
    const { observed, model, where, complete, sigma, weight, scale, uncertain, residual } = this.fit;
    const rows = this.rowCount(environment);
    const series = (node: GraphNode, fallback: string): Series => {
      const source = this.lowered.nameOf(node);
      const label = source?.table === undefined ? undefined : tables[source.table].labels?.[source.name];
      return {
        name: source ? columnName(source.name) : fallback,
        ...label,
        values: this.column(environment, node),
      };
    };
    const present = this.column(environment, complete, 1);
    const weights = weight && this.column(environment, weight);
    const used = new Uint8Array(this.column(environment, where, 1));
    const counts = written && this.counts(environment, written);
    let missing = 0;
    for (let row = 0; row < rows; row++) {
      if (present[row] === 0) missing++;
      if (present[row] === 0 || weights?.[row] === 0 || counts?.trials?.[row] === 0) used[row] = 0;
    }
    const predictors = this.predictors().map((node) => ({
      ...series(node, ''),
      isShifted: this.isShifted(node),
    }));
    const coded = this.names().map((node): CodedColumn => {
      const { table, name: key } = this.lowered.nameOf(node)!;
      const { codings } = objective.definitions.find(({ name }) => name === table) as TableDefinition;
      const { name, values } = series(node, '');
      return { name, coding: codings![key], codes: values };
    });
    const curve = this.curve();
    const sources = Object.keys(tables).filter((table) => this.reads(table));
    const skipped = sources.map((table) => tables[table].skipped ?? 0);
    const response = series(observed, written?.response ?? this.describe(observed));
    const trialsText = written?.family?.trialsText;
    return {
      line: (written ?? objective).span.line,
      rows,
      observed:
        trialsText && !counts!.areProportions
          ? quotient(response, series(this.fit.trials!, trialsText))
          : response,
      tables: sources,
      predictors,
      groups: coded.length > 0 ? () => groupRows(coded, used) : undefined,
      used,
      missing: missing + Math.max(0, ...skipped),
      sigma: sigma && this.column(environment, sigma),
      weights,
      loss: written?.loss && { name: written.loss.name, scale: this.column(environment, scale)[0] },
      family: written?.family?.name,
      trials: counts?.trials,
      doubt: counts && doubtOf(counts, { used, weights }, [written.response, trialsText ?? '1']),
      uncertain: uncertain?.map((each) => ({
        ...series(each.column, ''),
        sigma: this.column(environment, each.sigma),
      })),
      residuals:
        residual &&
        ((x) =>
          predict(this.programsOf(residual), environment, rows, x).values.map((value, row) =>
            used[row] ? -value * Math.sqrt(weights?.[row] ?? 1) : 0,
          )),
      predict: (x, ...options) => predict(this.programsOf(model), environment, rows, x, ...options),
      predictAt:
        curve &&
        ((x, points, at, withJacobian) => {
          const given = [...Array.from(points), ...coded.flatMap(({ codes }) => at.map((row) => codes[row]))];
          return this.predictAt(curve, environment, x, given, points.length, withJacobian);
        }),
    };
  }

  private predictAt(
    curve: RowPrograms,
    outer: Environment,
    x: Vector,
    given: number[],
    count: number,
    withJacobian = false,
  ): CurvePrediction {
    const { arena } = outer;
    return arena.scoped(() => {
      const environment = withInputs(outer, { [POINTS]: copyInto(arena, given), [POINT_COUNT]: count });
      const { values } = predict(curve, environment, count, x);
      if (!withJacobian) return { values };
      const { pattern, loadJacobian, loadTransposedJacobian } = derivativesOf(
        this.lowered,
        curve,
        environment,
        count,
      );
      const matrix = sparseJacobian(environment, count, pattern!(), loadJacobian, loadTransposedJacobian);
      const slopes = new Float64Array(matrix?.rows.items.length ?? 0);
      matrix?.measure(x, slopes);
      return { values, jacobian: matrix && { rows: matrix.rows, slopes } };
    });
  }

  private counts(environment: Environment, { family }: Fit): WrittenCounts | undefined {
    const { observed, trials, fractions } = this.fit;
    return (
      family && {
        values: this.column(environment, observed),
        trials: family.name === 'binomial' ? this.column(environment, trials, 1) : undefined,
        areProportions: fractions && this.column(environment, fractions)[0] > 0,
      }
    );
  }

  private reads(table: string): boolean {
    return itemsOf({ value: this.fit.observed }).some((item) => this.lowered.nameOf(item)?.table === table);
  }

  private isShifted(predictor: GraphNode): boolean {
    const { counter, model } = this.fit;
    const inRow = ({ loops, args }: GraphNode): readonly GraphNode[] => (loops.includes(counter) ? args : []);
    const isOffset = (node: GraphNode): boolean =>
      !postorder([node], inRow).some((part) => this.predictors().includes(part));
    return postorder([model], inRow).some(
      ({ op, args }) => (op === 'add' || op === 'sub') && args.includes(predictor) && args.some(isOffset),
    );
  }

  /** Such as `log(y)`. */
  private describe({ op, args }: GraphNode): string {
    const source = args.length === 1 ? this.lowered.nameOf(args[0]) : undefined;
    return source ? `${op}(${columnName(source.name)})` : 'observed';
  }

  private rowCount(environment: Environment): number {
    return Math.max(0, new ConstantEvaluator(environment, Infinity).reader(countOf(this.fit.counter))());
  }

  /** A part that does not depend on the unknowns. A condition gives 0 or 1. */
  private column(environment: Environment, node: GraphNode | undefined, absent = 0): Float64Array {
    const rows = this.rowCount(environment);
    const value = node ? asNumber(this.lowered.graph, node) : this.lowered.graph.constant(absent);
    if (value.op === 'constant') return new Float64Array(rows).fill(value.value);
    return this.programsOf(value).constantValues(environment, rows);
  }

  private programsOf(value: GraphNode, counter = this.fit.counter): RowPrograms {
    if (!this.programs.has(value))
      this.programs.set(
        value,
        new RowPrograms(this.lowered, [{ loops: [counter], position: counter, value }]),
      );
    return this.programs.get(value)!;
  }

  private modelAtPoints(): RowPrograms | undefined {
    const { graph } = this.lowered;
    const { counter, model } = this.fit;
    const [predictor, other] = this.predictors();
    if (!predictor || other) return undefined;
    const size = graph.input(POINT_COUNT, true);
    const given = [predictor, ...this.names()];
    const points: Store = graph.store({
      size: graph.mul(size, graph.constant(given.length)),
      active: false,
      mode: 'set',
      external: POINTS,
    });
    const loop = graph.counter(size, 1);
    const loads = given.map((_, k) =>
      graph.load(points, canonical(graph, graph.add(graph.mul(size, graph.constant(k)), loop))),
    );
    const value = rewriter(
      graph,
      (node) => loads[given.indexOf(node)] ?? (node.loops.includes(counter) ? undefined : node),
    )(model);
    // Between the rows, a predictor that serves as an index or as the end of a range has no meaning.
    const partsOf = (root: GraphNode): GraphNode[] => postorder([root], ({ args }) => args);
    const isIndexed = partsOf(value).some(
      (node) =>
        node !== loads[0] &&
        partsOf(node.store ? node : isReduction(node) ? countOf(node.args[0]) : graph.zero).includes(
          loads[0],
        ),
    );
    return isIndexed || value.loops.includes(counter) ? undefined : this.programsOf(value, loop);
  }
}

function quotient(above: Series, below: Series): Series {
  return {
    name: `${operand(above.name)}/${operand(below.name)}`,
    values: above.values.map((value, row) => value / below.values[row]),
  };
}

function predict(
  programs: RowPrograms,
  environment: Environment,
  count: number,
  x: Vector,
  withGradient = false,
  tiedTo?: Int32Array,
): Prediction {
  const { arena, n } = environment;
  return arena.scoped(() => {
    const fused = withGradient && !tiedTo ? programs.loadColumns(environment, count, count) : undefined;
    if (fused) {
      const all = arena.allocate((n + 1) * count);
      fused(x, all);
      const columns = Array.from({ length: n + 1 }, (_, j) =>
        arena.view(all, (j + 1) * count).slice(j * count),
      );
      return { values: columns.pop()!, gradient: columns };
    }
    const [result, axis] = [arena.allocate(count), arena.allocate(n)];
    programs.loadValues(environment, count)(x, result);
    const values = arena.view(result, count).slice();
    if (!withGradient) return { values };
    const product = programs.loadProduct(environment, count);
    const gradient = Array.from({ length: tiedTo ? max(tiedTo)! + 1 : n }, (_, j) => {
      if (tiedTo) arena.view(axis, n).set(tiedTo.map((column) => Number(column === j)));
      else arena.view(axis, n).fill(0)[j] = 1;
      product(x, axis, result);
      return arena.view(result, count).slice();
    });
    return { values, gradient };
  });
}
