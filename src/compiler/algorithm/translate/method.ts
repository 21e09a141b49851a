/** A method: its state, its moves and its restarts. */
import type { Algorithm, RestartRule, Statement, StateName, Term, TermOf } from '../../../language/algorithm';
import { reach } from '../../../language/algorithm/walk';
import type { Span } from '../../../language/model';
import type { AlgorithmCode } from '../emit/function';
import { FIRST_STEPS, Row } from '../emit/layout';
import {
  abs,
  add,
  and,
  eq,
  type IrExpression,
  isNaN,
  le,
  lt,
  mul,
  mutable,
  not,
  type Operand,
  or,
  type Register,
  registersOf,
  select,
  sub,
  toExpression,
} from '../ir/expression';
import type { ReductionInstruction } from '../ir/instruction';
import type { InstructionWriter } from '../ir/writer';
import {
  haltIf,
  hostFunction,
  increase,
  load,
  loadReference,
  otherProgram,
  store,
  storeInRow,
  storeReference,
} from '../runtime/frame';
import { differsFromStart, searchedSlope } from '../runtime/line';
import { countWork, demandUnknowns, evaluateAt, gradientOf, projectedGradient } from '../runtime/objective';
import { isSame } from '../runtime/items';
import { hasItem, itemOf, newPoint, setItem } from '../runtime/points';
import { markRestart, MAX_REJECTED, POWELL_RATIO, recordMove, testForEnd } from '../runtime/progress';
import type { Driver, RunTerm, AlgorithmVariant } from './context';
import {
  featuresOf,
  mayRejectForever,
  mentions,
  GRADIENTS,
  readsAtIterate,
  reportsValues,
  stallsOf,
  takesBatches,
  VALUES,
} from './features';
import { reduce } from './operations';
import { evaluationFor, feasible } from './state';
import { StateProducts } from './state-products';
import type { Statements } from './statements';
import { Translator } from './translator';

export interface MethodVariant extends AlgorithmVariant {
  restart?: RestartRule;
  /** Whether the run has a stop test of the user's, and whether that reads s. */
  stop?: 'with step' | 'without step';
  /** The host judges each iterate, off the clock, in place of the code that follows a move. */
  isJudged?: boolean;
  /** The host adds the objective's reports to the rows that the trace keeps. */
  tracesReports?: boolean;
}

const runSearch = otherProgram('search', ['origin', 'direction']);
const runStopTest = otherProgram('stopTest', ['stopX', 'stopS', 'stopG']);
const recordIterate = hostFunction('recordIterate', ['vector', 'vector'], 'halts');
/** (point, step length, a search found it, the stop test is due) */
const judge = hostFunction('judge', ['object', 'number', 'number', 'number'], 'writes');
const recordUnjudged = hostFunction('recordUnjudged', ['vector'], 'halts');
const reportRow = hostFunction('reportRow', ['vector'], 'halts');
const stall = hostFunction('stall', ['number'], 'writes');
const recordRestart = hostFunction('recordRestart', ['number'], 'writes');

const VECTORS = ['x', 'g', 's', 'y', 'd', 'x_prev', 'g_prev'] as const;
const NUMBERS = ['f', 'f_prev', 'alpha'] as const;
type Registers = Record<(typeof VECTORS)[number] | (typeof NUMBERS)[number], Register>;

/** Whether a point that is moved to knows the direction that led to it. */
type HasDirection = boolean | 'perhaps';

export class MethodDriver implements Driver {
  readonly translator: Translator;
  readonly states = new Map<StateName, IrExpression>();
  protected readonly writer: InstructionWriter;
  protected readonly statements: Statements;
  readonly here = mutable('object');
  protected readonly now = Object.fromEntries([
    ...VECTORS.map((name) => [name, mutable('vector')]),
    ...NUMBERS.map((name) => [name, mutable('number')]),
  ]) as Registers;
  protected readonly products = new StateProducts(this.now);
  private readonly arrivals: (() => void)[] = [];
  /** The reports that some move comes too early for. */
  private readonly lateReports = new Set<number>();
  private readonly hasMoved = mutable('number');
  /** The last move has a row in the trace. */
  private isTraced = toExpression(1);

  constructor(
    protected readonly algorithm: Algorithm,
    protected readonly variant: MethodVariant,
  ) {
    this.translator = new Translator(algorithm, variant, this);
    this.writer = this.translator.writer;
    this.statements = this.translator.statements;
  }

  translate(): AlgorithmCode {
    const { writer, now } = this;
    for (const [name, register] of Object.entries(now)) this.states.set(name as StateName, register);
    const rejectedInRow = mutable('number');
    const [setup] = writer.apart(() => {
      this.statements.bindParameters();
      const start = loadReference(writer, 'current', 'object');
      for (const name of ['x', 'g', 'f'] as const) writer.set(now[name], itemOf(writer, start, name));
      this.states.set('g0', writer.keep(now.g)).set('f0', writer.keep(now.f));
      this.arrive(start, false, false);
      writer.set(now.alpha, 0);
      writer.set(rejectedInRow, 0);
      if (this.mayGoUnjudged) this.isTraced = writer.variable(1);
      this.statements.setup();
    });
    const [body] = writer.apart(() => {
      writer.set(this.hasMoved, 0);
      this.pass();
      writer.if(
        this.hasMoved,
        () => {
          writer.set(rejectedInRow, 0);
          writer.if(this.isReported, () => this.lateReports.forEach((index) => this.report(index)));
        },
        () => {
          increase(writer, 'rejected');
          if (mayRejectForever(this.algorithm)) return countWork(writer);
          haltIf(writer, le(MAX_REJECTED, writer.set(rejectedInRow, add(rejectedInRow, 1))), 'all_rejected');
        },
      );
    });
    const { s, y } = now;
    const remembered = [
      [s, y],
      [y, y],
    ].filter((pair) => this.translator.usesDotTable && pair.every((v) => this.statements.pushed.has(v)));
    for (const pair of remembered) this.products.remember(pair, reduce(this.translator, 'dot', pair));
    for (const complete of this.arrivals) complete();
    return { setup, body, repeats: true, argumentCount: this.translator.argumentCount };
  }

  protected pass(): void {
    const { body } = this.algorithm;
    if (body.kind === 'iterate') this.statements.block(body.statements);
  }

  isUnchanged(register: Register, rest: Statement[]): boolean {
    const isState = Object.values(this.now).includes(register);
    return isState && !rest.some((statement) => mentions(statement, 'move'));
  }

  knownReduction(kind: ReductionInstruction['kind'], operands: IrExpression[]): Register | undefined {
    const vectors = VECTORS.map((name) => this.now[name]);
    const isOfState = registersOf(operands).every((register) => vectors.includes(register));
    return isOfState ? this.products.register(kind, operands) : undefined;
  }

  ofRun(term: RunTerm): IrExpression {
    const { writer } = this;
    if (term.kind === 'state') return this.isRestartDue(this.now.g);
    if (term.kind === 'search') {
      const direction = this.translator.expression(term.direction);
      const from = term.from && this.withAllSamples(this.translator.expression(term.from), false);
      const found = this.search(direction, term.span, term.firstStep, from);
      setItem(
        writer,
        found,
        'move',
        select(from ? writer.call(isSame, from, this.here) : 1, this.nextMove(), 0),
      );
      return found;
    }
    if (term.kind === 'operation') {
      const v = this.translator.expression(term.arguments[0]);
      return term.name === 'at'
        ? evaluateAt(
            writer,
            feasible(this.translator, v),
            evaluationFor(this.translator, this.translator.readAtOnce.has(term)),
          )
        : this.isRestartDue(v);
    }
    const point = this.translator.expression(term.of);
    return term.name === 'slope'
      ? searchedSlope(writer, point, this.variant.isBounded ?? false)
      : differsFromStart(writer, point, this.now.x);
  }

  protected search(
    along: IrExpression,
    span: Span,
    rule?: TermOf<'search'>['firstStep'],
    from?: IrExpression,
  ): Register {
    const { writer } = this;
    const direction = writer.keep(along);
    store(writer, 'slope', writer.dot(direction, from ? gradientOf(writer, from) : this.now.g));
    store(writer, 'squaredLength', writer.dot(direction, direction));
    store(writer, 'siteRule', rule ? FIRST_STEPS.indexOf(rule) : -1);
    store(writer, 'searchSite', this.translator.site(span));
    writer.call(runSearch, from ?? this.here, direction);
    return loadReference(writer, 'found', 'object', true);
  }

  private nextMove(): IrExpression {
    return add(load(this.writer, 'k'), 1);
  }

  /** With Powell's test in the metric that takes g to h. */
  protected isRestartDue(h: IrExpression): IrExpression {
    const { writer, now } = this;
    const rule = this.variant.restart ?? 'never';
    const tests: IrExpression[] = [];
    if (rule.startsWith('powell'))
      tests.push(
        le(
          mul(POWELL_RATIO, reduce(this.translator, 'dot', [h, now.g])),
          abs(reduce(this.translator, 'dot', [h, now.g_prev])),
        ),
      );
    if (rule.endsWith('_n')) tests.push(le(load(writer, 'n'), load(writer, 'sinceRestart')));
    return tests.length === 0 ? toExpression(0) : and(lt(0, load(writer, 'k')), or(0, ...tests));
  }

  protected countRestart(span: Span): void {
    const { writer } = this;
    markRestart(writer, 'restarts');
    if (this.variant.isRecorded) writer.call(recordRestart, this.translator.site(span));
  }

  act(statement: Statement): void {
    const { writer } = this;
    if (statement.kind === 'restart') {
      writer.if(not(load(writer, 'fellBack')), () => this.countRestart(statement.span));
      for (const first of this.algorithm.setup)
        if (first.kind === 'var' && !statement.keep?.includes(first.name))
          this.translator.at(first.span, () =>
            this.statements.assign(
              first.name,
              this.translator.expression(first.value),
              first.span,
              first.value.type,
            ),
          );
    } else if (statement.kind === 'stall') {
      writer.call(stall, stallsOf(this.algorithm).indexOf(statement.message));
      haltIf(writer, toExpression(1), 'own_stall');
    } else if (statement.kind === 'move') {
      const { value: term, span } = statement;
      const aim = term.kind === 'operation' && term.name === 'at' ? term.arguments[0] : term;
      const isEvaluated = aim.type === 'vector';
      const isSearched = term.kind === 'search' && !term.from;
      const target = this.translator.expression(aim);
      const point = isEvaluated
        ? this.pointAt(feasible(this.translator, target), aim === term)
        : this.withAllSamples(target, true);
      const mayBeSearched = !isEvaluated && featuresOf(this.algorithm).has('search');
      this.move(point, isSearched || (mayBeSearched && 'perhaps'), span);
    }
  }

  /** A method that reads nothing at its iterate pays nothing for a move, and only the host evaluates there. */
  private get movesFreely(): boolean {
    return this.variant.isJudged === true && !readsAtIterate(this.algorithm, VALUES);
  }

  /** The host then evaluates at most once for each whole evaluation that is paid for, unless none ever is. */
  private get mayGoUnjudged(): boolean {
    return this.movesFreely && readsAtIterate(this.algorithm, ['at', 'at_batch']);
  }

  /** A replay has the reports of every move. */
  private get isReported(): IrExpression {
    return this.variant.isRecorded ? toExpression(1) : this.isTraced;
  }

  private pointAt(v: IrExpression, mayBeFree: boolean): IrExpression {
    const { writer, algorithm, variant } = this;
    if (!mayBeFree || !this.movesFreely)
      return evaluateAt(
        writer,
        v,
        evaluationFor(this.translator, !variant.isJudged || readsAtIterate(algorithm, GRADIENTS)),
      );
    const x = writer.leaf(v);
    demandUnknowns(writer, x);
    return writer.call(newPoint, x, NaN);
  }

  /** A batch's values are estimates, so a move or a search takes only the x of its point. */
  private withAllSamples(point: IrExpression, mayBeFree: boolean): IrExpression {
    const { writer } = this;
    if (!takesBatches(this.algorithm)) return point;
    const whole = writer.variable(point);
    writer.if(hasItem(writer, whole, 'batch'), () =>
      writer.set(whole, this.pointAt(itemOf(writer, whole, 'x'), mayBeFree)),
    );
    return writer.keep(whole);
  }

  protected move(point: IrExpression, hasDirection: HasDirection, span: Span): void {
    const { writer, now, variant } = this;
    store(writer, 'moveSite', this.translator.site(span));
    if (hasDirection === false) store(writer, 'fellBack', 0);
    const wasSearched =
      hasDirection === 'perhaps' ? hasItem(writer, point, 'direction') : Number(hasDirection);
    // Only a search from the iterate has s = alpha·d.
    const isAlongLine =
      hasDirection === 'perhaps' ? eq(itemOf(writer, point, 'move'), this.nextMove()) : hasDirection;
    writer.set(this.hasMoved, 1);
    if (variant.isJudged) return this.moveForHost(point, isAlongLine, wasSearched);
    this.arrive(point, isAlongLine, true);

    const gradient = variant.isBounded ? projectedGradient(writer, now.x, now.g) : now.g;
    const gradientNorm = reduce(this.translator, 'maxAbs', [gradient]);
    const squaredNorm = reduce(this.translator, 'dot', [gradient, gradient]);
    writer.call(recordMove, now.x, now.f, gradientNorm, now.alpha);
    if (variant.isRecorded) writer.call(recordIterate, now.x, now.g);
    this.reportMove();
    if (variant.tracesReports)
      writer.if(le(increase(writer, 'untilReport', -1), 0), () => writer.call(reportRow, now.x));

    let holds = le(gradientNorm, load(writer, 'tolerance'));
    if (variant.stop) {
      store(writer, 'stopF', now.f);
      store(writer, 'stopFPrev', now.f_prev);
      store(writer, 'stopGG', squaredNorm);
      store(writer, 'stopGMax', gradientNorm);
      writer.call(runStopTest, now.x, variant.stop === 'with step' ? now.s : now.x, gradient);
      holds = load(writer, 'holds');
    }
    writer.call(testForEnd, holds, now.f, gradientNorm, wasSearched);
  }

  private moveForHost(given: IrExpression, isAlongLine: boolean | IrExpression, wasSearched: Operand): void {
    const { writer, algorithm, isTraced } = this;
    const point = writer.keep(given);
    // The method pays for the gradient that it reads. One that only a report reads comes from the host.
    const arrivesFirst = readsAtIterate(algorithm, GRADIENTS);
    if (arrivesFirst) this.arrive(point, isAlongLine, true);
    let isDue = toExpression(1);
    if (isTraced.kind === 'register') {
      const hasPaid = le(add(load(writer, 'judgedAt'), 1), load(writer, 'evaluations'));
      const isLast = le(load(writer, 'iterationLimit'), this.nextMove());
      isDue = writer.keep(or(hasPaid, isLast, not(isNaN(itemOf(writer, point, 'f')))));
      // A report may read the values at every iterate.
      writer.set(isTraced, or(Number(reportsValues(algorithm)), isDue));
    }
    writer.if(
      isTraced,
      () => writer.call(judge, point, arrivesFirst ? this.now.alpha : 1, wasSearched, isDue),
      () => {
        for (const slot of ['k', 'sinceRestart'] as const) increase(writer, slot);
        if (this.variant.isRecorded) writer.call(recordUnjudged, itemOf(writer, point, 'x'));
      },
    );
    if (!arrivesFirst) this.arrive(point, isAlongLine, true);
    writer.if(this.isReported, () => this.reportMove());
    haltIf(writer, load(writer, 'holds'), 'converged');
  }

  private reportMove(): void {
    this.algorithm.reports.forEach(({ value }, index) => {
      if (this.canReport(value)) return this.report(index);
      storeInRow(this.writer, Row.reports + index, NaN);
      if (this.algorithm.body.kind === 'iterate') this.lateReports.add(index);
    });
  }

  /** Whether every variable that a report reads has been declared by now. */
  protected canReport(term: Term): boolean {
    const { body, functions } = this.algorithm;
    const declared = body.kind === 'iterate' ? body.statements : 'lets' in body ? body.lets : [];
    const isMissing = (name: string): boolean =>
      !this.translator.variables.has(name) &&
      declared.some((statement) => 'name' in statement && statement.name === name);
    return !reach([term], functions).some((part) => part.kind === 'variable' && isMissing(part.name));
  }

  protected report(index: number): void {
    const { name, value: term } = this.algorithm.reports[index];
    const value = this.writer.leaf(this.translator.expression(term));
    storeInRow(this.writer, Row.reports + index, value);
    this.statements.record(`${name}#report`, term.span, 'number', value);
  }

  /** Makes a point the iterate. */
  private arrive(point: IrExpression, hasDirection: boolean | IrExpression, isMove: boolean): void {
    const { writer, now } = this;
    for (const name of ['x', 'g', 'f'] as const) writer.set(now[`${name}_prev`], now[name]);
    writer.set(this.here, point);
    writer.set(now.x, itemOf(writer, point, 'x'));
    writer.set(now.f, itemOf(writer, point, 'f'));
    writer.set(now.g, gradientOf(writer, point));
    if (isMove) storeReference(writer, 'current', point);
    writer.set(now.s, sub(now.x, now.x_prev));
    writer.set(now.y, sub(now.g, now.g_prev));
    const take = (): void => {
      writer.set(now.alpha, itemOf(writer, point, 'alpha'));
      // If the point gives its direction up, the next one can take its memory.
      const isReadAgain = ['.slope', '.moved'].some((field) => featuresOf(this.algorithm).has(field));
      writer.set(now.d, itemOf(writer, point, 'direction', !isReadAgain));
    };
    writer.if(
      typeof hasDirection === 'boolean' ? toExpression(Number(hasDirection)) : hasDirection,
      take,
      () => {
        writer.set(now.alpha, 1);
        writer.set(now.d, now.s);
      },
    );

    const fill = writer.later();
    const isSearched = hasDirection === true && !this.variant.isBounded;
    this.arrivals.push(() => fill(() => this.products.write(writer, isSearched ? point : undefined, isMove)));
  }
}
