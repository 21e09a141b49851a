/** The symbols of the formulas, each with its meaning. */
export const NOTATION: readonly (readonly [string, string])[] = [
  ['x, f, g', 'the new point, its value and its gradient'],
  ['f⁻, g⁻, s⁻, y⁻', 'the same quantities one iteration earlier'],
  ['d, α', 'the last direction and its step length; d ← … gives the next direction'],
  ['s, y', 'x − x⁻ and g − g⁻'],
  ['a·b', 'a dot product, which binds tighter than / and ×'],
  ['H', 'an approximation to the inverse Hessian'],
  [
    'U(H; s, y, τ)',
    'H − (s(Hy)ᵀ + (Hy)sᵀ) / s·y + (τ + y·Hy / s·y) ssᵀ / s·y, which maps y to τs; τ = 1 is BFGS',
  ],
  ['ε', 'the machine epsilon, 2⁻⁵², except where it is a parameter'],
  ['φ(α)', 'in a line search, f(x + αd)'],
];
