/** The values without noise, for the stop test, the trace and the result. No method sees them, and none is counted. */
import type { Problem } from '../../compiler/problem';
import type { Space } from '../../linalg/space';
import { ProblemImports } from './imports';
import { type AsWritten, Judge } from './judge';
import type { HeapBlock, Machine } from './machine';
import { Point } from './point';

export class Truth {
  readonly imports: ProblemImports;
  readonly judge: Judge;
  /** The least f of the points that were evaluated, or −∞ if that says nothing. */
  lowest = Infinity;
  private readonly point: Point;

  constructor(
    readonly problem: Problem,
    private readonly machine: Machine,
    space: Space,
    asWritten?: AsWritten,
  ) {
    this.imports = new ProblemImports(machine, problem);
    this.judge = new Judge(machine, space, this.imports, asWritten);
    this.point = new Point(machine);
  }

  /** f and the gradient, which is that of the smooth part if the judge uses the prox. It holds until the next call. */
  at(x: HeapBlock): Point {
    const { machine, point, imports } = this;
    const at = machine.data(x);
    if (point.x === at) return point;
    const g = machine.newVector();
    const f = this.judge.usesProx
      ? imports.smooth().evaluate(at, machine.data(g)) + imports.penalty()(at)
      : this.problem.evaluate(at, machine.data(g));
    point.take(machine.newPoint(machine.retain(x), f, g));
    point.setProjected(machine.retain(g));
    return point;
  }

  /** For when the problem can give a gradient that it lacked. */
  forget(): void {
    this.point.clear();
  }

  measure(x: HeapBlock, multipliers?: Float64Array): Point {
    const point = this.at(x);
    return this.judge.measure(point, multipliers, point.g);
  }

  keepIfLowest(f: number): void {
    if (!(f < this.lowest && f > -Infinity)) return;
    this.lowest = f;
    this.machine.runtime.recordLow(f);
  }
}
