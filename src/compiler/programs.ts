import type { SourceError } from '../language/source-error';
import { ConstraintPrograms } from './constraints';
import { addTangent } from './derive/forward';
import { addGradient } from './derive/reverse';
import { Executable, type Site } from './executable';
import { FitPrograms } from './fits';
import { writtenFits } from './fits/written';
import type { Node, Store } from './ir/node';
import { explainFault } from './lower/faults';
import type { LoweredObjective } from './lower/objective';
import { once } from './once';
import { StructurePrograms } from './structure';
import { workOf } from './structure/work';
import type { Vector } from './wasm/arena';

/** The programs that come from one objective's IR. */
export class Programs {
  readonly start: Executable;
  readonly valueAndGradient: Executable;
  /** Gives 1 if some x could make evaluating an error. */
  readonly faultPossible: Executable;
  /** Gives 1 if evaluating at this x is an error. */
  readonly faultHappens: Executable;
  readonly gradient: Store;
  readonly structure: StructurePrograms;
  readonly constraints: ConstraintPrograms;
  /** Each gives a reported value and its gradient. */
  readonly reports: (() => Executable)[];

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

  readonly work = once(() =>
    workOf(this.lowered.graph, { value: this.lowered.value, output: this.gradient }),
  );

  constructor(readonly lowered: LoweredObjective) {
    const { graph, x, value, start, fault } = lowered;
    const flag = (condition: Node): Executable =>
      new Executable(graph, { value: graph.select(condition, graph.one, graph.zero) });
    this.gradient = lowered.vector('output');
    addGradient(graph, value, x, this.gradient);
    this.start = new Executable(graph, { output: start });
    this.valueAndGradient = new Executable(graph, { value, output: this.gradient });
    this.faultPossible = flag(fault.possible);
    this.faultHappens = flag(fault.happens);
    this.structure = new StructurePrograms(lowered);
    this.constraints = new ConstraintPrograms(lowered);
    this.reports = lowered.reports.map((report) =>
      once(() => {
        const output = lowered.vector('output');
        addGradient(graph, report, x, output);
        return new Executable(graph, { value: report, output });
      }),
    );
  }

  /** For an x at which `faultHappens`. */
  explainFault(site: Site, x: Vector): SourceError {
    const { graph, fault } = this.lowered;
    const { arena } = site;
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
        new Executable(graph, { output }).load(site)(x, x, results);
        return [...arena.view(results, nodes.length)];
      }),
    );
  }
}
