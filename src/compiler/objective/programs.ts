import type { SourceError } from '../../language/source-error';
import { ComputedArrays } from './computed-arrays';
import type { SharedFindings } from './findings';
import { PenaltyPrograms } from './penalty';
import { sparseConstantPrograms } from './sparse';
import { ConstraintPrograms } from '../constraints';
import { addTangent } from '../derive/forward';
import { addGradient } from '../derive/reverse';
import { Executable, type Environment } from '../execute/executable';
import { FitPrograms } from '../fits';
import { writtenFits } from '../fits/written';
import { contentsOf, holds } from '../execute/interpreted';
import type { GraphNode, Store } from '../ir/node';
import { explainFault } from '../lower/faults';
import type { LoweredObjective } from '../lower/objective';
import { once } from '../execute/once';
import { StructurePrograms } from '../structure';
import { workOf } from '../structure/work';
import type { Vector } from '../../wasm/arena';

/** The programs that come from one objective's IR. */
export class Programs {
  private readonly start: Executable;
  readonly valueAndGradient: Executable;
  private readonly faultPossible: Executable;
  /** Gives 1 if evaluating at this x is an error. */
  readonly faultHappens: Executable;
  private readonly gradient: Store;
  readonly computed: ComputedArrays;
  readonly structure: StructurePrograms;
  readonly constraints: ConstraintPrograms;
  readonly reports: { value: Executable; withGradient(): Executable }[];
  readonly constants: Map<string, Executable>;
  readonly sparseConstants = once(() =>
    [...this.lowered.sparseConstants].map(
      ([name, constant]) => [name, sparseConstantPrograms(this.lowered.graph, constant)] as const,
    ),
  );

  readonly hessianProduct = once(() => {
    const { graph, x, vector } = this.lowered;
    const output = vector('output');
    addTangent(graph, this.gradient, x, vector('v'), output);
    return new Executable(graph, { output });
  });

  readonly fits = once(() => {
    const { lowered } = this;
    const squares = lowered.fits.length === 0 && this.structure.sumOfSquares();
    return (squares ? writtenFits(lowered, squares) : lowered.fits).map(
      (fit) => new FitPrograms(lowered, fit),
    );
  });

  /** Of an objective with a penalty: those of the rest, and those of the penalty alone. */
  readonly smooth = once(
    () => new Programs({ ...this.lowered, value: this.lowered.penalty!.smooth, penalty: undefined }),
  );
  readonly penalty = once(() => new PenaltyPrograms(this.lowered));

  readonly work = once(() =>
    workOf(this.lowered.graph, { value: this.lowered.value, output: this.gradient }),
  );

  constructor(readonly lowered: LoweredObjective) {
    const { graph, x, value, start, fault } = lowered;
    const flag = (condition: GraphNode): Executable =>
      new Executable(graph, { value: graph.select(condition, graph.one, graph.zero) });
    this.gradient = lowered.vector('output');
    addGradient(graph, value, x, this.gradient);
    this.start = new Executable(graph, { output: start });
    this.valueAndGradient = new Executable(graph, { value, output: this.gradient });
    this.faultPossible = flag(fault.possible);
    this.faultHappens = flag(fault.happens);
    this.computed = new ComputedArrays(lowered);
    this.structure = new StructurePrograms(lowered);
    this.constraints = new ConstraintPrograms(lowered);
    this.constants = new Map(
      [...lowered.constants].map(([name, output]) => [name, new Executable(graph, { output })]),
    );
    this.reports = lowered.reports.map((report) => ({
      value: new Executable(graph, { value: report }),
      withGradient: once(() => {
        const output = lowered.vector('output');
        addGradient(graph, report, x, output);
        return new Executable(graph, { value: report, output });
      }),
    }));
  }

  writeStart(environment: Environment, x: Vector, findings: SharedFindings): void {
    const { arena, n } = environment;
    const { graph, start } = this.lowered;
    findings.start ??= contentsOf(graph, environment, start, n) ?? false;
    if (findings.start) arena.view(x, n).set(findings.start);
    else arena.scoped(() => this.start.load(environment)(x, x, x));
  }

  /** Whether some x could make evaluating an error. */
  canFail(environment: Environment): boolean {
    const unused = 0 as Vector;
    const compiled = (): boolean =>
      environment.arena.scoped(() => this.faultPossible.load(environment)(unused, unused, unused) !== 0);
    return holds(environment, this.lowered.fault.possible) ?? compiled();
  }

  /** For an x at which `faultHappens`. */
  explainFault(environment: Environment, x: Vector): SourceError {
    const { graph, fault } = this.lowered;
    const { arena } = environment;
    return explainFault(graph, fault, (nodes) =>
      arena.scoped(() => {
        const output = graph.store({
          size: graph.constant(nodes.length),
          active: true,
          mode: 'set',
          external: 'output',
        });
        nodes.forEach((value, i) => output.writes.push({ loops: [], position: graph.constant(i), value }));
        const results = arena.allocate(nodes.length);
        new Executable(graph, { output }).load(environment)(x, x, results);
        return [...arena.view(results, nodes.length)];
      }),
    );
  }
}
