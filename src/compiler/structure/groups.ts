// Runs through the elements of one run, and lists the unknowns of each.
import type { Environment } from '../execute/executable';
import type { Store, Write } from '../ir/node';
import { ConstantEvaluator, Opaque } from '../execute/constants';
import type { ElementFunctions, GuardedNode } from './elements';
import { IntegerList, type Lists, transposed } from '../../linalg/sparse/lists';

/** The pairs within groups, and all other steps, may number this many for each unknown, and `FREE_STEPS` more. */
const STEPS_PER_UNKNOWN = 128;
const FREE_STEPS = 2 ** 22;
const MAX_STEPS = 2 ** 27;

/** The unknowns that each element of a computed store depends on. */
interface Dependencies {
  from: Int32Array;
  to: Int32Array;
  unknowns: IntegerList;
}

/** `rows` is the number of constraints, which earn steps as unknowns do. */
export function listGroups(parts: ElementFunctions, x: Store, environment: Environment, rows = 0): Lists {
  return new GroupLister(parts, x, environment, rows).groups();
}

/** The unknowns of each element of a vector, which `writes` give in order. */
export function listRows(
  parts: ElementFunctions,
  writes: readonly Write[],
  x: Store,
  environment: Environment,
  rows: number,
  takeTurns = false,
): Lists {
  return new GroupLister(parts, x, environment, rows).rows(writes, takeTurns);
}

class GroupLister {
  private readonly constants: ConstantEvaluator;
  private readonly dependencies = new Map<Store, Dependencies>();
  /** The group that each unknown was last put in. */
  private readonly marks: Int32Array;
  private group = 0;

  constructor(
    private readonly parts: ElementFunctions,
    private readonly x: Store,
    environment: Environment,
    rows: number,
  ) {
    this.constants = new ConstantEvaluator(
      environment,
      Math.min(FREE_STEPS + STEPS_PER_UNKNOWN * (environment.n + rows) + environment.dataSize, MAX_STEPS),
    );
    this.marks = new Int32Array(environment.n);
  }

  /** `takeTurns`: the rows of one write need not follow one another, as with the residuals of one sum. */
  rows(writes: readonly Write[], takeTurns: boolean): Lists {
    const [starts, members] = [new IntegerList(), new IntegerList()];
    const positions = new IntegerList();
    starts.push(0);
    for (const { loops, position, value } of writes) {
      const collect = this.collector(this.parts.loadsOf(value), members);
      const readPosition = takeTurns ? this.constants.reader(position) : undefined;
      this.constants.repeated(loops, undefined, () => {
        collect();
        starts.push(members.length);
        if (readPosition) positions.push(readPosition());
      })();
    }
    const listed = { starts: starts.filled, items: members.filled };
    if (!takeTurns) return listed;
    const columns = transposed(listed, this.marks.length);
    return transposed(
      { ...columns, items: columns.items.map((row) => positions.items[row]) },
      positions.length,
    );
  }

  groups(): Lists {
    const { constants } = this;
    const [starts, members] = [new IntegerList(), new IntegerList()];
    starts.push(0);
    for (const { loads, loops, guard } of this.parts.elements) {
      // A lone unknown adds only to the diagonal, which is always taken to be there.
      const [first] = loads;
      if (!first || (loads.length === 1 && this.isSingleUnknown(first))) continue;
      const collect = this.collector(loads, members);
      constants.repeated(loops, guard, () => {
        const size = collect();
        constants.spend(size * size);
        if (size > 1) starts.push(members.length);
        else members.length -= size;
      })();
    }
    return { starts: starts.filled, items: members.filled };
  }

  private isSingleUnknown({ node, loops }: GuardedNode): boolean {
    return node.store === this.x && loops.length === 0 && this.parts.totals.size === 0;
  }

  /** A function that appends the distinct unknowns behind the loads, and returns their number. */
  private collector(loads: readonly GuardedNode[], list: IntegerList): () => number {
    const { marks } = this;
    const add = (unknown: number): void => {
      if (unknown < 0 || marks[unknown] === this.group) return;
      marks[unknown] = this.group;
      list.push(unknown);
    };
    const adders = loads.map((load) =>
      this.constants.repeated(load.loops, load.guard, this.adder(load, add)),
    );
    return () => {
      const start = list.length;
      this.group++;
      for (const adder of adders) adder();
      return list.length - start;
    };
  }

  private adder({ node }: GuardedNode, add: (unknown: number) => void): () => void {
    const { constants, parts } = this;
    const store = node.store!;
    const position = constants.position(store, node.args[0]);
    if (store === this.x) {
      // In running totals, xᵢ = pᵢ − pᵢ₋₁.
      return parts.totals.size === 0 ? () => add(position()) : () => (add(position()), add(position() - 1));
    }
    const firstOfTotal = parts.totals.get(store);
    if (firstOfTotal) {
      const before = constants.reader(firstOfTotal)() - 1;
      return () => (add(before), add(Math.min(before + position(), this.marks.length - 1)));
    }
    const { from, to, unknowns } = this.dependenciesOf(store);
    return () => {
      const element = position();
      constants.spend(to[element] - from[element]);
      for (let i = from[element]; i < to[element]; i++) add(unknowns.items[i]);
    };
  }

  private dependenciesOf(store: Store): Dependencies {
    const { constants } = this;
    let known = this.dependencies.get(store);
    if (known) return known;
    const size = Math.max(1, constants.reader(store.size)());
    if (!(size < MAX_STEPS)) throw new Opaque();
    known = { from: new Int32Array(size), to: new Int32Array(size), unknowns: new IntegerList() };
    this.dependencies.set(store, known);
    const { from, to, unknowns } = known;
    for (const write of store.writes) {
      const position = constants.position(store, write.position);
      const collect = this.collector(this.parts.sources.get(write)!, unknowns);
      constants.repeated(write.loops, undefined, () => {
        const count = collect();
        from[position()] = store.mode === 'running' ? 0 : unknowns.length - count;
        to[position()] = unknowns.length;
      })();
    }
    return known;
  }
}
