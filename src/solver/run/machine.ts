import { type CompiledAlgorithm, featuresOf } from '../../compiler/algorithm';
import {
  type Ending,
  ENDINGS,
  FAULTS,
  FRAME_BYTES,
  Header,
  PointItem,
} from '../../compiler/algorithm/emit/layout';
import { compileRuntime, type Runtime } from '../../compiler/algorithm/runtime/exports';
import type { Problem } from '../../compiler/problem';
import type { AlgorithmCall } from '../../language/algorithm';
import type { Span } from '../../language/model';
import { interruptWhen } from '../../linalg/interrupt';
import { MATH } from '../../math';
import { type Arena, ARENA_BYTES, type Vector } from '../../wasm/arena';
import { type Exports, type HostFunction, instantiate } from '../../wasm/module';
import { intervalsOf } from '../bounds/intervals';
import { FAULT_MESSAGES, MethodError } from './faults';
import { HostAlgebra } from './host-algebra';
import { brief } from './messages';
import { type FrameSlots, slotsOf } from './slots';
import { sparseImports } from './sparse-constants';

/** The address of the header of a vector, matrix or point. From WebAssembly it may arrive with a sign. */
export type HeapBlock = number;

/** Doubles between large blocks. If their addresses agreed in the last 12 bits, loads would wait for unrelated stores. */
const STAGGER = 304;

/** An instance of a method, a search or a stop test, with its own variables. */
export interface ProgramInstance {
  run(): void;
  /** Changes a numeric parameter for the calls that follow. */
  setArgument(name: string, value: number): void;
}

/**
 * The memory of one run: a frame with its counts and limits, and a heap of vectors and points. The method, its search,
 * the stop test and the host all work on it.
 */
export class Machine {
  readonly n: number;
  /** The frame's slots: those that hold doubles, and those that hold addresses. */
  readonly slots: FrameSlots;
  readonly addresses: FrameSlots;
  readonly runtime: Runtime;
  /** Called by every loop now and then. It may set the slot `ending`. */
  checkClock: () => void = () => {};
  /** The `while` that had gone round most often when the run ended. */
  loop?: { span: Span; turns: number };
  /** The places in the text of a compiled method, by the numbers that the frame's slots hold. */
  sites: Span[] = [];
  /** The message of the `stall` that ended the run. */
  stallCause = '';
  /** For a message about a size that is the number of residuals. */
  residualNote?: string;

  private readonly frame: Vector;
  private readonly reserved = new Map<string, number>();
  private readonly constants = new Map<string, HeapBlock>();
  private hostAlgebra?: HostAlgebra;

  constructor(
    readonly arena: Arena,
    readonly problem: Problem,
    /** For work that only the first run in an arena has to do. */
    readonly offTheClock: <T>(work: () => T) => T = (work) => work(),
  ) {
    const n = (this.n = problem.n);
    this.frame = arena.allocate(FRAME_BYTES / 8);
    ({ numbers: this.slots, addresses: this.addresses } = slotsOf(arena, this.frame));
    if (problem.native) this.addresses.objectiveFrame = problem.native.frame;
    this.runtime = this.instantiate(compileRuntime(), [], { state: 0 }) as unknown as Runtime;
    this.slots.n = n;
    this.slots.turnsPerCheck = Math.floor(4096 / (1 + n / 16));
  }

  /** Why compiled code has halted, if it has. The slot is cleared, so that the code can be called again. */
  takeEnding(): Ending | undefined {
    const index = this.slots.ending;
    if (index === 0) return undefined;
    this.slots.ending = 0;
    return ENDINGS[index];
  }

  /** Calls a method, which pauses now and then, until it has ended. */
  repeat(program: ProgramInstance): void {
    while (this.slots.ending === 0) {
      this.slots.shouldPause = 0;
      program.run();
    }
  }

  header(block: HeapBlock, field: keyof typeof Header): number {
    return this.arena.words[((block >>> 0) + Header[field]) / 4];
  }

  data(block: HeapBlock): Vector {
    return ((block >>> 0) + Header.data) as Vector;
  }

  /** The inverse of `data`. */
  blockOf(vector: Vector): HeapBlock {
    return vector - Header.data;
  }

  /** Valid until the arena next allocates. */
  view(vector: HeapBlock): Float64Array {
    return this.arena.view(this.data(vector), this.header(vector, 'length'));
  }

  /** A column of a matrix or an item of a point, from 0; or 0 if it has none. */
  reference(block: HeapBlock, index: number): HeapBlock {
    return this.arena.words[this.data(block) / 4 + 2 * index];
  }

  /** Compiled code clears it whenever the block changes. */
  stampOf(block: HeapBlock): number {
    const { words } = this.arena;
    return (words[((block >>> 0) + Header.stamp) / 4] ||= ++this.addresses.lastStamp);
  }

  private get algebra(): HostAlgebra {
    return this.hostAlgebra ?? this.startAlgebra();
  }

  private startAlgebra(): HostAlgebra {
    const stop = interruptWhen(() => {
      this.checkClock();
      return this.slots.ending !== 0;
    });
    return (this.hostAlgebra = this.offTheClock(() => new HostAlgebra(this, stop)));
  }

  pointNumber(point: HeapBlock, item: number): number {
    return this.arena.doubles[this.data(point) / 8 + item];
  }

  setPointNumber(point: HeapBlock, item: number, value: number): void {
    this.arena.doubles[this.data(point) / 8 + item] = value;
  }

  /** The point or matrix takes over the reference, for an item that it does not have yet. */
  setReference(point: HeapBlock, item: number, block: HeapBlock): void {
    this.arena.words[this.data(point) / 4 + 2 * item] = block;
  }

  /** A vector of n numbers with any values. The caller owns a reference, as with all the blocks below. */
  newVector(): HeapBlock {
    return this.runtime.allocate(this.n) >>> 0;
  }

  copyOf(vector: Vector): HeapBlock {
    const block = this.newVector();
    this.arena.doubles.copyWithin(this.data(block) / 8, vector / 8, vector / 8 + this.n);
    return block;
  }

  /** It takes over the references to x and g. */
  newPoint(x: HeapBlock, f: number, g: HeapBlock): HeapBlock {
    const point = this.runtime.newPoint(x, f) >>> 0;
    this.setReference(point, PointItem.g, g);
    return point;
  }

  retain(block: HeapBlock): HeapBlock {
    this.arena.words[(block + Header.references) / 4]++;
    return block;
  }

  /** A further reference to the block of a vector. */
  share(vector: Vector): HeapBlock {
    return this.retain(this.blockOf(vector));
  }

  isShared(vector: Vector): boolean {
    return this.arena.words[(this.blockOf(vector) + Header.references) / 4] > 1;
  }

  /** 0 stands for no block. */
  release(block: HeapBlock): void {
    if (block && --this.arena.words[(block + Header.references) / 4] === 0) this.runtime.free(block);
  }

  /** `imports` are what it calls beside the objective. */
  load(
    { module, stateLength, sites, constants, callsValue }: CompiledAlgorithm,
    { algorithm, arguments: values }: AlgorithmCall,
    imports: Record<string, HostFunction> = {},
  ): ProgramInstance {
    const { arena, problem } = this;
    const { parameters } = algorithm;
    const state = arena.allocate(stateLength);
    parameters.forEach(({ name }, i) => (arena.doubles[state / 8 + i] = values[name]));
    const sparse = constants.map((name) => problem.sparseConstants?.get(name));
    constants.forEach((name, i) => {
      if (sparse[i]) return;
      const { lengths, values: numbers } = problem.constant!(name);
      const place = state + 8 * (parameters.length + i);
      if (lengths.length === 0) arena.doubles[place / 8] = numbers[0];
      else {
        if (!this.constants.has(name)) this.constants.set(name, this.blockFrom(numbers, lengths));
        arena.words[place / 4] = this.constants.get(name)!;
      }
    });
    if (featuresOf(algorithm).has('optimum')) this.slots.optimum = problem.optimum ?? NaN;
    const readsBounds = featuresOf(algorithm).has('lower') || featuresOf(algorithm).has('upper');
    if ((problem.bounds || readsBounds) && !this.addresses.lower) this.loadBounds();
    if (callsValue) problem.prepare?.('value');
    const direct = callsValue && problem.native ? { value: problem.native.value } : undefined;
    const ofSparse = problem.sparseConstants && sparseImports(this, sparse, sites);
    const { run } = this.instantiate(module, sites, { state, ...direct, ...ofSparse, ...imports });
    const positions = new Map(parameters.map(({ name }, i) => [name, state / 8 + i]));
    return {
      run,
      setArgument: (name, value) => (arena.doubles[positions.get(name)!] = value),
    };
  }

  /** A vector, or a matrix from its number of columns and then of rows. */
  private blockFrom(numbers: Float64Array, [length, rows]: number[]): HeapBlock {
    if (rows !== undefined)
      return this.matrixOf(rows, length, (j, column) =>
        this.arena.view(column, rows).set(numbers.subarray(j * rows, (j + 1) * rows)),
      );
    const block = this.runtime.allocate(length) >>> 0;
    this.view(block).set(numbers);
    return block;
  }

  matrixOf(rows: number, columns: number, writeColumn: (j: number, column: Vector) => void): HeapBlock {
    const block = this.runtime.allocate(columns) >>> 0;
    for (let j = 0; j < columns; j++) {
      const column = this.runtime.allocate(rows) >>> 0;
      writeColumn(j, this.data(column));
      this.setReference(block, j, column);
    }
    this.arena.words[(block + Header.holdsReferences) / 4] = 1;
    this.arena.words[(block + Header.rows) / 4] = rows;
    return block;
  }

  private loadBounds(): void {
    const bounds = intervalsOf(this.problem, this.arena);
    for (const side of ['lower', 'upper'] as const) {
      this.addresses[side] = this.newVector();
      this.view(this.addresses[side]).set(bounds[side]);
    }
  }

  private instantiate(
    module: WebAssembly.Module,
    sites: Span[],
    imports: Record<string, HostFunction | number>,
  ): Exports {
    const { arena, problem } = this;
    const common: Record<string, HostFunction> = {
      evaluate:
        problem.native?.evaluate ??
        ((_, x, __, g) => problem.evaluate((x >>> 0) as Vector, (g >>> 0) as Vector)),
      value: (_, x) => problem.value((x >>> 0) as Vector),
      grow: (length) => this.offTheClock(() => arena.allocate(length < STAGGER ? length : length + STAGGER)),
      checkClock: () => this.checkClock(),
      reserve: (site, count, each) => this.reserve(sites[site], count, each),
      fail: (fault, site, a, b) => {
        const isOfResiduals = FAULTS[fault] === 'lengths' && [a, b].includes(this.slots.residualCount);
        const note = isOfResiduals && this.residualNote ? ` ${this.residualNote}` : '';
        throw new MethodError(FAULT_MESSAGES[FAULTS[fault]](a, b) + note, sites[site]);
      },
      wasInLoop: (site, turns) => {
        if (turns > (this.loop?.turns ?? 0)) this.loop = { span: sites[site], turns };
      },
      solve: (matrix, b, x) => this.algebra.solve(matrix, b, x),
      multiply: (a, turnsA, b, turnsB, result) => this.algebra.multiply(a, turnsA, b, turnsB, result),
      isDefinite: (matrix) => Number(this.algebra.isDefinite(matrix)),
      decompose: (kind, matrix, result) => Number(this.algebra.decompose(kind, matrix, result)),
      order: (v, indices) => this.algebra.order(v, indices),
      median: (v) => this.algebra.median(v),
    };
    return instantiate(module, arena, { frame: this.frame, ...common, ...imports }, MATH);
  }

  /** Until the first move, large matrices and histories add up, one for each place in the text. */
  private reserve(span: Span, count: number, each: number): void {
    const bytes = 8 * count * Math.max(each, 1);
    if (this.slots.k > 0) this.reserved.clear();
    this.reserved.set(`${span.file} ${span.start}`, bytes);
    const total = [...this.reserved.values()].reduce((a, b) => a + b);
    if (total <= ARENA_BYTES) return;
    const what = each > 1 ? `${count} by ${each} numbers` : `${count} numbers`;
    const inAll = total > bytes ? ` and ${brief(total / 2 ** 30)} GB in all` : '';
    const remedy =
      count === this.n
        ? 'lbfgs, which keeps only a few vectors'
        : 'a method that keeps fewer vectors, such as hz';
    throw new MethodError(
      `These ${what} need ${brief(bytes / 2 ** 30)} GB${inAll}, and a run can get at most 4 GB. Use a smaller n, or ${remedy}.`,
      span,
    );
  }
}
