/** An objective that another program computes, as a `Problem`. */
import type { OutsideCalls, Problem } from '../../compiler/problem';
import { isSame } from '../../linalg/vectors';
import { type OutsideObjective, ProgramError } from '../../program';
import type { Arena, Vector } from '../../wasm/arena';
import { Differences } from './differences';
import { listed, unknownName } from './unknowns';

/** It remembers this many points, or as many as hold these numbers. */
const MEMORY = { points: 32, numbers: 1e5 };

interface KnownPoint {
  readonly x: Float64Array;
  readonly g: Float64Array;
  f: number;
  hasGradient: boolean;
}

/** The latest points and the lowest, so that the engine need not call the program twice for one. */
class KnownPoints {
  private readonly points: KnownPoint[];
  private next = 0;
  private lowest?: KnownPoint;

  constructor(n: number) {
    const length = Math.max(3, Math.min(MEMORY.points, Math.floor(MEMORY.numbers / n)));
    this.points = Array.from({ length }, () => ({
      x: new Float64Array(n).fill(NaN),
      g: new Float64Array(n),
      f: NaN,
      hasGradient: false,
    }));
  }

  find(x: Float64Array): KnownPoint | undefined {
    return this.points.find((point) => isSame(point.x, x));
  }

  add(x: Float64Array, f: number): KnownPoint {
    const { points } = this;
    let point = this.find(x);
    if (!point) {
      do point = points[this.next++ % points.length];
      while (point === this.lowest);
      point.x.set(x);
      point.hasGradient = false;
    }
    point.f = f;
    if (f <= (this.lowest?.f ?? Infinity)) this.lowest = point;
    return point;
  }
}

export function outsideProblem(functions: OutsideObjective, arena: Arena): Problem {
  const { x0, lower, upper, names, hasGradient } = functions.description;
  const n = x0.length;
  const known = new KnownPoints(n);
  const differences = hasGradient ? undefined : new Differences(x0, { lower, upper });
  const outside: OutsideCalls = { differences, calls: 0, lacksGradient: false, probe: (call) => call() };
  functions.isPatient = () => outside.mayWait?.() ?? true;
  const unknowns = [
    { name: 'x', offset: 0, length: n, axes: [{ from: 1, length: n }], hasStart: true, labels: names },
  ];
  const stored = (values: Float64Array): Vector => {
    const vector = arena.allocate(n);
    arena.view(vector, n).set(values);
    return vector;
  };

  /** A failure is told with the point, at which the user can try the program alone. */
  function call<T>(
    routine: (x: Float64Array, gradient: Float64Array) => T,
    x: Float64Array,
    gradient = x,
  ): T {
    outside.calls++;
    try {
      return routine(x, gradient);
    } catch (error) {
      if (!(error instanceof ProgramError)) throw error;
      const values = Array.from(x, (value, j) => `${unknownName({ unknowns }, j)} = ${value}`);
      error.message = `${error.message.replace(/[^.!?]$/, '$&.')} It was called at ${listed(values)}.`;
      if (x.some((value, j) => value < lower[j] || value > upper[j]))
        error.message += ' That is outside the bounds, which auto and lbfgsb keep to.';
      throw error;
    }
  }
  const valueAt = (x: Float64Array): number => call(functions.value, x);

  function pointWithGradient(x: Float64Array, gradient: Float64Array): KnownPoint {
    const { probe } = outside;
    let point = known.find(x);
    if (point?.hasGradient) return point;
    if (probe && !differences) {
      if (point) call(functions.gradient, x, gradient);
      else point = known.add(x, call(functions.evaluate, x, gradient));
      point.g.set(gradient);
      point.hasGradient = true;
      return point;
    }
    point ??= known.add(x, outside.mayWait?.() === false ? NaN : valueAt(x));
    if (probe && differences && Number.isFinite(point.f))
      point.hasGradient = differences.write((at) => probe(() => valueAt(at)), x, point.f, point.g);
    return point;
  }

  const isBounded = lower.some(Number.isFinite) || upper.some(Number.isFinite);
  return {
    n,
    sign: 1,
    outside,
    unknowns,
    bounds: isBounded ? { lower: stored(lower), upper: stored(upper), origin: () => undefined } : undefined,
    writeStart: (x) => arena.view(x, n).set(x0),
    // A method that asks for a point again may be averaging a random f, so this always calls the program.
    value: (x) => known.add(arena.view(x, n), valueAt(arena.view(x, n))).f,
    evaluate(x, g) {
      const point = pointWithGradient(arena.view(x, n), arena.view(g, n));
      outside.lacksGradient = !point.hasGradient && !outside.probe;
      if (point.hasGradient) arena.view(g, n).set(point.g);
      else arena.view(g, n).fill(NaN);
      return point.f;
    },
    explainUndefined: () => undefined,
  };
}

/** f at a point that is only to be drawn. Where the program raises an exception, the picture has a gap. */
export function drawnValue(problem: Problem, x: Vector): number {
  try {
    return problem.sign * problem.value(x);
  } catch (error) {
    if (error instanceof ProgramError && error.place) return NaN;
    throw error;
  }
}
