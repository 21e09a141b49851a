import { compileMethod } from '../../../src/compiler/formula';
import { Arena } from '../../../src/compiler/wasm/arena';
import { defaultArguments } from '../../../src/language/from-text';
import type { Method } from '../../../src/language/model';

export const dot = (u: number[], v: number[]) => u.reduce((sum, ui, i) => sum + ui * v[i], 0);
export const norm = (v: number[]) => Math.sqrt(dot(v, v));

/** a·u + b·v + ... */
export function mix(...terms: [number, number[]][]): number[] {
  return terms[0][1].map((_, i) => terms.reduce((sum, [weight, v]) => sum + weight * v[i], 0));
}

/** A made-up iteration with no special relation between its vectors, but that s = alpha·d. */
export function situation(n: number, seed: number) {
  const wave = (shift: number) =>
    Array.from({ length: n }, (_, i) => Math.sin((seed + shift) * (i + 1) ** 2));
  const [xPrev, g, gPrev, d] = [0.1, 0.2, 0.3, 0.4].map(wave);
  const alpha = 0.3;
  const x = mix([1, xPrev], [alpha, d]);
  const hessian = (v: number[]) => v.map((vi, i) => (i + 2) * vi - (v[i - 1] ?? 0) - (v[i + 1] ?? 0));
  const [s, y] = [mix([1, x], [-1, xPrev]), mix([1, g], [-1, gPrev])];
  return {
    n,
    x,
    xPrev,
    g,
    gPrev,
    d,
    s,
    y,
    alpha,
    f: 1 + Math.cos(seed),
    fPrev: 1.5,
    k: 7,
    sinceRestart: 3,
    hessian,
  };
}

export type Situation = ReturnType<typeof situation>;

export const arena = new Arena();

export function stateOf(at: Situation) {
  const { n, g, gPrev, d } = at;
  const stored = (values: number[]) => {
    const vector = arena.allocate(n);
    arena.view(vector, n).set(values);
    return vector;
  };
  return {
    ...at,
    ...{ x: stored(at.x), xPrev: stored(at.xPrev), g: stored(g), gPrev: stored(gPrev), d: stored(d) },
    ...{ gg: dot(g, g), gPrevGPrev: dot(gPrev, gPrev), gDotGPrev: dot(g, gPrev) },
    ...{ dg: dot(d, g), dgPrev: dot(d, gPrev), dd: dot(d, d), gMax: Math.max(...g.map(Math.abs)) },
  };
}

/** Asks a compiled method for one direction. */
export function stepper(method: Method, given = {}, restartsItself = true) {
  const compiled = compileMethod(method);
  return (at: Situation) =>
    arena.scoped(() => {
      let products = 0;
      let reported: number[] = [];
      const instance = compiled.instantiate({
        arena,
        n: at.n,
        arguments: { ...defaultArguments(method), ...given },
        restartsItself,
        hessianProduct(v, product) {
          products++;
          arena.view(product, at.n).set(at.hessian([...arena.view(v, at.n)]));
        },
      });
      const state = { ...stateOf(at), report: (...values: number[]) => (reported = values) };
      const restarted = instance.next(state);
      return {
        restarted,
        direction: [...arena.view(state.d, at.n)],
        products,
        reported,
        passes: instance.passes,
      };
    });
}

export function distance(u: number[], v: number[]): number {
  return norm(mix([1, u], [-1, v])) / norm(v);
}
