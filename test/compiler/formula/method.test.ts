import { describe, expect, it } from 'vitest';
import { methodFrom } from '../../../src/language/from-text';
import { distance, dot, mix, norm, situation, stepper } from './support';

const at = situation(11, 1);
const { x, g, gPrev, d, s, y, hessian } = at;
const step = (body: string, where = at) => stepper(methodFrom(`method m(t = 0.25) { ${body} }`))(where);
const conjugate = (beta: number) => mix([-1, g], [beta, d]);

describe('scalars', () => {
  it.each([
    ['f - 2*f_prev + alpha/k - since_restart*n + t', at.f - 3 + 0.3 / 7 - 33 + 0.25],
    ['-t^2 + t^-3 + t^0 + t^0.5 + 2^t + t^17', -0.0625 + 64 + 1 + 0.5 + 2 ** 0.25 + 0.25 ** 17],
    ['k % 4 + (-k) % 4 + floor(t) + ceil(t) + abs(-t) + sign(-t) + sign(t - t)', 3 + 1 + 0 + 1 + 0.25 - 1],
    [
      'min(3, t, k) + max(t, k, 2) + hypot(t, 1, k) + atan2(t, k)',
      7.25 + Math.hypot(0.25, 1, 7) + Math.atan2(0.25, 7),
    ],
    ['if t < 1 and not (k <= 6 or k != 7) then 2 else 3', 2],
    ['if t > 1 or k >= 8 then sqrt(-t) else if k == 7 then 5 else log(-t)', 5],
    ['norm(y) + norm_inf(-s) + dot(-g, x)', norm(y) + Math.max(...s.map(Math.abs)) - dot(g, x)],
    ['sum(t*i for i in 1..4) + prod(k for i in 1..0) + sum(1 for i in 1..n)', 14.5],
    ...[
      'sqrt',
      'exp',
      'log',
      'log10',
      'log1p',
      'expm1',
      'sin',
      'cos',
      'tan',
      'asin',
      'acos',
      'atan',
      'sinh',
      'cosh',
      'tanh',
    ].map((name) => [`${name}(t)`, Math[name](0.25)]),
  ])('beta = %s', (formula, beta) => {
    expect(distance(step(`beta = ${formula}`).direction, conjugate(beta))).toBeLessThan(1e-14);
  });

  it('has lists, recurrences and functions', () => {
    const { direction } = step(`
      let c = [2, t, k]
      let p[i in 1..3] = if i == 1 then c[1] else p[i-1] * c[i]
      let cosine(u, v) = dot(u, v) / (norm(u) * norm(v))
      beta = p[3] * cosine(g, d)`);
    expect(distance(direction, conjugate((3.5 * dot(g, d)) / norm(g) / norm(d)))).toBeLessThan(1e-14);
  });

  it.each([
    ['let c = [1, 2]  beta = c[n]', /Index 11 of 'c' is out of range/],
    ['beta = sum(t*i for i in 1..1e9)', /Written out/],
    ['let p[i in 1..1e5] = if i == 1 then t else p[i-1]*t  beta = p[1e5]', /Written out/],
    ['let p[i in 1..2] = p[3 - i]*t  beta = p[1]', /before it is defined/],
  ])('refuses %s with a located error', (body, message) => {
    expect(() => step(body)).toThrow(message);
  });
});

describe('vectors', () => {
  it.each([1, 2, 9, 16])('reports the slope and the length of a direction of %i elements', (n) => {
    const here = situation(n, 2);
    const { direction, reported } = step('direction = -(g - y/4)*t + 2*s', here);
    const expected = mix([-0.25, here.g], [1 / 16, here.y], [2, here.s]);
    expect(distance(direction, expected)).toBeLessThan(1e-15);
    expect(distance(reported, [dot(expected, here.g), dot(expected, expected)])).toBeLessThan(1e-14);
  });

  it('takes nothing from an untaken branch', () => {
    expect(step('direction = if k > 9 then g/(t - t) else -g').direction).toEqual(mix([-1, g]));
  });

  it('lets vectors and scalars depend on each other in turn', () => {
    const u = mix([1, g], [-dot(g, y) / dot(y, y), y]);
    const w = mix([1, u], [-dot(u, s) / dot(s, s), s]);
    const result = step(`
      let without(v, z) = v - dot(v, z)/dot(z, z) * z
      let w = without(without(g, y), s)
      direction = -w / norm(w)`);
    expect(distance(result.direction, mix([-1 / norm(w), w]))).toBeLessThan(1e-14);
    expect(result.passes).toBe(4);
  });

  it.each([
    ['dot(g, g) / dot(g_prev, g_prev) + dot(g, d) + dot(g_prev, g) + norm(d) + norm_inf(g)', 1],
    ['dot(g, y) / dot(d, y)', 2],
    ['if dot(s, y) > 0 then dot(g, y)/dot(y, d) else dot(y, g) + norm_inf(x)', 2],
  ])('goes over memory for beta = %s in %i passes', (formula, passes) => {
    expect(step(`beta = ${formula}`).passes).toBe(passes);
  });

  it('shares a pass between the restart test and beta', () => {
    expect(step('beta = dot(g, y)  restart when norm(s) > 100').passes).toBe(2);
  });
});

describe('restart when', () => {
  it('leaves the direction to the solver', () => {
    expect(step('beta = 1  restart when k == 7')).toMatchObject({ restarted: true, direction: d });
    expect(step('beta = 1  restart when 2 > 1').restarted).toBe(true);
    expect(step('beta = 1  restart when k == 8').restarted).toBe(false);
  });

  it('gives way to a rule that the call sets', () => {
    const method = methodFrom('method m { beta = 1  restart when k == 7 }');
    expect(stepper(method, {}, false)(at).restarted).toBe(false);
  });
});

describe('hessian', () => {
  it('is applied once to each distinct vector, nested too', () => {
    const { direction, products } = step(
      'beta = dot(hessian(g - g_prev), hessian(y)) + dot(g_prev, hessian(2*hessian(y)))',
    );
    const beta = dot(hessian(y), hessian(y)) + 2 * dot(gPrev, hessian(hessian(y)));
    expect(distance(direction, conjugate(beta))).toBeLessThan(1e-14);
    expect(products).toBe(2);
  });

  it.each([
    ['beta = if k > 9 then norm(hessian(d)) else 0', 0, 0],
    ['beta = if norm(y) > 0 then norm(hessian(d)) else norm(hessian(g))', 1, norm(hessian(d))],
    ['beta = if k > 9 and norm(hessian(d)) > 0 then 1 else 2', 0, 2],
    ['let h = norm(hessian(d))  beta = if k < 9 then (if h > 0 then h else 1) else h', 1, norm(hessian(d))],
    ['beta = if norm(hessian(d)) < 0 then norm(hessian(g)) else 1', 1, 1],
    [
      'let a = norm(hessian(d))  let b = norm(hessian(g))  beta = (if a < 0 then b else 1) + (if b < 0 then a else 1)',
      2,
      2,
    ],
  ])('is counted only where it is needed: %s', (body, products, beta) => {
    const result = step(body);
    expect(result.products).toBe(products);
    expect(distance(result.direction, conjugate(beta))).toBeLessThan(1e-14);
  });

  it('is not applied on a restart', () => {
    expect(step('beta = norm(hessian(d))  restart when norm(y) > 0').products).toBe(0);
  });
});
