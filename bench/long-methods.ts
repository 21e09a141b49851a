/** Methods of any length, as a program would write them out. */

/** Statement i of each kind. `c` is a constant of its own, and `a`, `p` and `q` are variables. */
export const LONG_METHODS: Record<string, (i: number, c: string) => string> = {
  numbers: (_, c) => `a = ${c}*a + sqrt(abs(f - a))`,
  vectors: (_, c) => `p = ${c}*p - g`,
  'named vectors': (i, c) => `let v${i + 1} = ${c}*v${i} - g`,
  'dot products': (i, c) =>
    [`a = dot(p, q)/(${c} + dot(p, p))`, `p = ${c}*p - a*q`, `q = each(q/(1 + p^2)) - g`][i % 3],
  'sums of dot products': (_, c) => `p = p/2 - g  a = a + ${c}*dot(p, g)`,
  branches: (_, c) => `if dot(p, g) > ${c} { p = ${c}*p - g } else { a = a + ${c} }`,
  'named branches': (i, c) => `let v${i + 1} = if dot(v${i}, g) > ${c} then v${i} - g else ${c}*v${i}`,
  'many variables': (i, c) => `if a > ${c} { w${i} = w${i} - ${c}*g } else { p = p + w${i} }`,
  'shifted variables': (i, c) => `w${i} = ${c}*w${i + 1} - g`,
  loops: (_, c) => `for j in 1..m { p = p - ${c}*dot(p, g)/(j*dot(g, g))*g }`,
  calls: (_, c) => `p = reflect(p, g, ${c})`,
  evaluations: (_, c) => `p = ${c}*p - at(x + 1e-3*p).g`,
  mixed: (i, c) => LONG_METHODS[MIXED[i % MIXED.length]](i, c),
};
const MIXED = ['numbers', 'vectors', 'dot products', 'branches', 'loops', 'calls', 'evaluations'];

/** Declares `long`. */
export function longMethod(kind: string, count: number): string {
  const statements = Array.from({ length: count }, (_, i) =>
    LONG_METHODS[kind](i, (1 / (2 + i / 7)).toFixed(6)),
  );
  return `let reflect(v, w, c) {
    let along = dot(v, w)/dot(w, w)
    return c*(v - 2*along*w)
  }
  method long(m = 2) {
    var a = 1  var p = -g  var q = g
    ${Array.from({ length: kind.endsWith('variables') ? count + 1 : 1 }, (_, i) => `var w${i} = g`).join('\n')}
    iterate {
      let v0 = g
      ${statements.join('\n')}
      move x + 1e-9*(p + a*q + w0 + v${kind.startsWith('named') ? count : 0})
    }
  }`;
}
