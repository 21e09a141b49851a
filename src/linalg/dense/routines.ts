/** The WebAssembly behind `Blas`. Here strides count bytes. */
import { compiledOnce } from '../../wasm/cache';
import { type Code, control, f64, f64x2, i32, v128 } from '../../wasm/instructions';
import { type Callable, type FunctionBuilder, type Local, ModuleBuilder } from '../../wasm/module';
import { fusedLoop } from '../kernel/loop';
import { dot, KernelTerm } from '../kernel/term';

/** The rows and columns of the tile of C that stays in registers: 8 of the 16 that x64 has. */
export const TILE = 4;
/** Of a block of A, which stays in the second cache while strips of B pass through the first. */
export const BLOCK = { rows: 192, depth: 192 };
/** The room for packing, in doubles: a strip of B, and a block of A. */
export const PACKED_LENGTH = (TILE + BLOCK.rows) * BLOCK.depth;

/** The room for packing, which follows the number 1, and the parameters of `Blas.subtractStrided`. */
const PRODUCT = 'packed m n k a ai ap b bj bp c cj d dp diagonal';

type Words<S extends string> = S extends `${infer First} ${infer Rest}` ? First | Words<Rest> : S;
type NamedLocals<S extends string> = Record<Words<S>, Local>;
type Integer = Local | Code;

const int = i32.const;
const read = (value: Integer): Code => (typeof value === 'object' && 'get' in value ? value.get : value);
const plus = (a: Integer, b: Integer): Code => i32.add(read(a), read(b));
const minus = (a: Integer, b: Integer): Code => i32.sub(read(a), read(b));
const least = (a: Integer, b: Integer): Code => control.select(read(a), read(b), i32.lt(read(a), read(b)));
const clamped = (index: number, count: Local): Code =>
  index ? least(int(index), minus(count, int(1))) : int(0);
const positivePart = (a: Code): Code => control.select(a, int(0), i32.gt(a, int(0)));
const at = (base: Integer, index: Integer, stride: Integer = int(8)): Code =>
  plus(base, i32.mul(read(index), read(stride)));
const advance = (local: Local, by: Integer): Code => local.set(plus(local, by));
const times = <T>(length: number, make: (i: number) => T): T[] => Array.from({ length }, (_, i) => make(i));
const vector = (address: Local): KernelTerm => new KernelTerm({ kind: 'vector', address });

function loop(f: FunctionBuilder, from: Code, to: Integer, body: (i: Local) => Code, step = 1): Code {
  const i = f.local('i32');
  return [i.set(from), control.while(i32.lt(i.get, read(to)), [body(i), advance(i, int(step))])];
}

/** From count − 1 down to 0. */
function countDown(count: Local, body: Code): Code {
  return control.while(i32.gt(count.get, int(0)), [advance(count, int(-1)), body]);
}

/** The parameter `scalar` is an f64, and all others are i32. */
function define<S extends string>(
  module: ModuleBuilder,
  name: string,
  parameters: S,
  body: (parameters: NamedLocals<S>, f: FunctionBuilder) => Code,
  ...results: 'f64'[]
): Callable {
  const names = parameters.split(' ');
  const signature = { parameters: names.map((word) => (word === 'scalar' ? 'f64' : 'i32')), results };
  return module.define(name, signature, (f) =>
    body(Object.fromEntries(names.map((word, i) => [word, f.parameters[i]])) as NamedLocals<S>, f),
  );
}

export function compileRoutines(): WebAssembly.Module {
  return compiledOnce('blas', () => {
    const module = new ModuleBuilder();
    defineOnColumns(module);
    defineOnTiles(module);
    return { module };
  }).module;
}

/** All that goes column by column. */
function defineOnColumns(module: ModuleBuilder): void {
  const update = (name: string, value: (...terms: KernelTerm[]) => KernelTerm): Callable =>
    define(module, name, 'm y scalar x', ({ m, y, scalar, x }, f) => {
      const pair = f.local('v128');
      const term = value(vector(y), new KernelTerm({ kind: 'scalar', pair }), vector(x));
      const { code } = fusedLoop(f, m.get, { writes: [{ address: y, value: term }], reductions: [] });
      return [pair.set(f64x2.splat(scalar.get)), code];
    });
  update('divide', (y, scalar) => y.over(scalar));
  const subtract = update('subtract', (y, scalar, x) => y.minus(x.times(scalar)));
  const unlessZero = (f: FunctionBuilder, m: Code, y: Code, scalar: Code, x: Code): Code => {
    const kept = f.local('f64');
    return [kept.set(scalar), control.if(f64.ne(kept.get, f64.const(0)), subtract(m, y, kept.get, x))];
  };
  const inner = define(
    module,
    'dot',
    'm x y',
    ({ m, x, y }, f) => {
      const { code, results } = fusedLoop(f, m.get, { writes: [], reductions: [dot(vector(x), vector(y))] });
      return [code, results];
    },
    'f64',
  );
  const decrease = (address: Code, by: Code): Code => f64.store(address, f64.sub(f64.load(address), by));

  // It needs ai = 8.
  define(module, 'unpackedProduct', PRODUCT, ({ m, n, k, a, ap, b, bj, bp, c, cj, d, dp, diagonal }, f) => {
    const top = f.local('i32');
    return loop(f, int(0), n, (j) => [
      top.set(least(positivePart(plus(j, diagonal)), m)),
      loop(f, int(0), k, (p) => {
        const scalar = f64.mul(f64.load(at(at(b, j, bj), p, bp)), f64.load(at(d, p, dp)));
        return subtract(minus(m, top), at(at(c, j, cj), top), scalar, at(at(a, p, ap), top));
      }),
    ]);
  });
  define(module, 'subtractTransposeTimes', 'm n a aj x y', ({ m, n, a, aj, x, y }) =>
    countDown(n, decrease(at(y, n), inner(m.get, at(a, n, aj), x.get))),
  );
  define(module, 'forward', 'm n l lj x', ({ m, n, l, lj, x }, f) =>
    loop(f, int(1), plus(n, int(1)), (i) => [
      unlessZero(f, minus(m, i), at(x, i), f64.load(at(x, minus(i, int(1)))), at(l, i)),
      advance(l, lj),
    ]),
  );
  define(module, 'backward', 'm l lj x', ({ m, l, lj, x }, f) => {
    const n = f.local('i32');
    const below = plus(n, int(1));
    return [
      n.set(m.get),
      countDown(n, decrease(at(x, n), inner(minus(m, below), at(at(l, n, lj), below), at(x, below)))),
    ];
  });
  define(module, 'exchangeRows', 'from to rows n a aj', ({ from, to, rows, n, a, aj }, f) => {
    const other = f.local('i32');
    // One element waits on the stack while the other takes its place.
    const exchange = (k: Local): Code => [
      other.set(at(a, i32.load(at(rows, k, int(4))))),
      f64.store(other.get, [f64.load(at(a, k)), f64.store(at(a, k), f64.load(other.get))]),
    ];
    return countDown(n, [loop(f, from.get, to, exchange), advance(a, aj)]);
  });
  define(module, 'solveUpper', 'n u uj x', ({ n, u, uj, x }, f) =>
    countDown(n, [
      f64.store(at(x, n), f64.div(f64.load(at(x, n)), f64.load(at(at(u, n, uj), n)))),
      unlessZero(f, n.get, x.get, f64.load(at(x, n)), at(u, n, uj)),
    ]),
  );
}

/** The product of a block of A with all of B (Goto and van de Geijn 2008). */
function defineOnTiles(module: ModuleBuilder): void {
  const [pack, tile] = [definePack(module), defineTile(module)];
  define(module, 'packedProduct', PRODUCT, (parameters, f) => {
    const { packed, m, n, k, a, ai, ap, b, bj, bp, c, cj, d, dp, diagonal } = parameters;
    const one = minus(packed, int(8));
    const sizeOfA = f.local('f64');
    const stripOfA = (i: Local): Code => at(packed, i32.mul(plus(i, int(TILE)), k.get));
    const packA = (i: Local): Code =>
      sizeOfA.set(
        f64.add(
          sizeOfA.get,
          pack(stripOfA(i), minus(m, i), k.get, at(a, i, ai), ai.get, ap.get, one, int(0)),
        ),
      );
    const updateStrip = (j: Local): Code => {
      const top = plus(j, diagonal);
      const updateTile = (i: Local): Code =>
        tile(
          minus(m, i),
          minus(n, j),
          k.get,
          stripOfA(i),
          packed.get,
          at(at(c, j, cj), i),
          cj.get,
          minus(top, i),
        );
      const size = pack(packed.get, minus(n, j), k.get, at(b, j, bj), bj.get, bp.get, d.get, dp.get);
      // Zeros cost little, unless they meet something that is not finite.
      return control.if(
        f64.ne(f64.mul(sizeOfA.get, size), f64.const(0)),
        loop(f, i32.and(positivePart(top), int(-TILE)), m, updateTile, TILE),
      );
    };
    return [loop(f, int(0), m, packA, TILE), loop(f, int(0), n, updateStrip, TILE)];
  });
}

/** Lays the first rows of A·diag(d) out column after column, repeating the last of too few. Returns their 1-norm. */
function definePack(module: ModuleBuilder): Callable {
  return define(
    module,
    'pack',
    'to m k a ai ap d dp',
    ({ to, m, k, a, ai, ap, d, dp }, f) => {
      const rows = times(TILE, () => f.local('i32'));
      const [pair, ...sizes] = times(1 + TILE / 2, () => f.local('v128'));
      const size = sizes.map(({ get }) => get).reduce((sum, next) => f64x2.add(sum, next));
      const pairAt = (i: number): Code =>
        v128.loadLane(plus(a, rows[i + 1]), v128.loadSplat(plus(a, rows[i])), 1);
      return [
        rows.map((row, i) => row.set(i32.mul(clamped(i, m), ai.get))),
        countDown(k, [
          times(TILE / 2, (i) => [
            pair.set(f64x2.mul(pairAt(2 * i), v128.loadSplat(d.get))),
            sizes[i].set(f64x2.add(sizes[i].get, f64x2.abs(pair.get))),
            v128.store(to.get, pair.get, 16 * i),
          ]),
          [advance(to, int(8 * TILE)), advance(a, ap), advance(d, dp)],
        ]),
        f64.add(f64x2.lane(size, 0), f64x2.lane(size, 1)),
      ];
    },
    'f64',
  );
}

/** The first tile of C (m×n), less the product of two packed strips. At an edge it may read one element past a column. */
function defineTile(module: ModuleBuilder): Callable {
  return define(module, 'tile', 'm n k a b c cj diagonal', ({ m, n, k, a, b, c, cj, diagonal }, f) => {
    const column = (): Local[] => times(TILE / 2, () => f.local('v128'));
    const [sums, left, right] = [times(TILE, column), column(), f.local('v128')];
    const eachSum = (code: (sum: Local, i: number, j: number) => Code): Code =>
      sums.map((pairs, j) => pairs.map((sum, pair) => code(sum, 2 * pair, j)));
    const columnOf = (j: number): Code => at(c, int(j), cj);
    const isInside = (i: number, j: number, top = i - j): Code =>
      i32.and(i32.and(i32.gt(m.get, int(i)), i32.gt(n.get, int(j))), i32.le(diagonal.get, int(top)));
    const storeInside = (sum: Local, i: number, j: number): Code =>
      ([0, 1] as const).map((lane) =>
        control.if(isInside(i + lane, j), v128.storeLane(columnOf(j), sum.get, lane, 8 * (i + lane))),
      );
    return [
      eachSum((sum, i, j) => sum.set(v128.load(at(at(c, clamped(j, n), cj), clamped(i, m))))),
      countDown(k, [
        left.map((pair, i) => pair.set(v128.load(a.get, 16 * i))),
        sums.map((pairs, j) => [
          right.set(v128.loadSplat(b.get, 8 * j)),
          pairs.map((sum, i) => sum.set(f64x2.sub(sum.get, f64x2.mul(left[i].get, right.get)))),
        ]),
        [advance(a, int(8 * TILE)), advance(b, int(8 * TILE))],
      ]),
      control.if(
        isInside(TILE - 1, TILE - 1, 1 - TILE),
        eachSum((sum, i, j) => v128.store(columnOf(j), sum.get, 8 * i)),
        eachSum(storeInside),
      ),
    ];
  });
}
