import { describe, expect, it } from 'vitest';
import { fromBody } from './support';

describe('a sum of squares', () => {
  it.each([
    ['minimize sum((x[1]*exp(x[2]*i) - x[3])^2 for i in 1..7)', 7, 0],
    ['minimize 5 + sum((x[1] - i)^2/i + i*(x[2]*x[3])^2 for i in 1..4)/2', 8, 5],
    ['maximize -3 - 0.5*sum((x[i] - x[1]^2)^2 for i in 1..n) - (x[2] - 1)^2', 4, 3],
    ['let r[i in 1..5] = x[1] + sin(x[2]*i) + x[3]  minimize sum(i*r[i]*r[i] for i in 1..5)', 5, 0],
    ['minimize sum((x[j]*i - x[1]^2)^2 for i in 1..4, j in 1..n)', 12, 0],
    ['minimize sum(if i == 2 then 0 else (x[1]/(i - 2) - x[2]*x[3])^2 for i in 1..5)', 5, 0],
  ])('gives back f and its gradient: %s', (body, count, constant) => {
    const { arena, problem, n, x, columnsOf } = fromBody(body, 3);
    const squares = problem.structure!.squares()!;
    expect(squares).toMatchObject({ count, hasConstant: constant !== 0 });
    const [terms, gradient] = [arena.allocate(2 * count), arena.allocate(n)];
    squares.loadTerms()(x, terms);
    const written = [...arena.view(terms, 2 * count)];
    const weighted = written.slice(0, count).map((residual, i) => Math.sqrt(written[count + i]) * residual);
    const times = (column) => column.reduce((sum, value, i) => sum + value * weighted[i], 0);
    expect(constant + times(weighted)).toBeCloseTo(problem.evaluate(x, gradient), 10);
    columnsOf(squares.loadJacobian(), count).forEach((column, j) =>
      expect(2 * times(column)).toBeCloseTo(arena.view(gradient, n)[j], 10),
    );
  });

  // Each residual is x[1] less its place in the text.
  const r = (place) => `(x[1] - (${place}))^2`;
  it.each([
    [`sum(${r('2*i - 1')} + 3*${r('2*i')} for i in 1..n)`, 6],
    [`sum(${r('i')} for i in 1..n) + sum(${r('n + i')} for i in 1..n)`, 6],
    [
      `${r(1)} + sum(${r('4*i - 2')} + sum(${r('4*i - 2 + j')} for j in 1..2) + ${r('4*i + 1')} for i in 1..n) + ${r(14)}`,
      14,
    ],
    [`sum(${r('6*i + 2*j - 7')} + ${r('6*i + 2*j - 6')} for i in 1..n, j in 1..n)`, 18],
    [`sum(${r('i')} + ${r('i + 1')} for i in 1..9 step 2)/2`, 10],
    [`sum(${r('i')} for i in 4..n) + ${r(1)}`, 1],
    [Array.from({ length: 300 }, (_, i) => (i % 3 ? r(i + 1) : `2*${r(i + 1)}`)).join(' + '), 300],
    [Array.from({ length: 300 }, (_, i) => r(i % 2 ? i + 1 : `${i + 1} + 0*sin(x[2])`)).join(' + '), 300],
  ])('has its residuals in the order of the text: %#', (sum, count) => {
    const { arena, problem, n, x } = fromBody(`minimize ${sum}`, 3);
    const [squares, terms] = [problem.structure!.squares()!, arena.allocate(2 * count)];
    arena.view(x, n).fill(0);
    squares.loadTerms()(x, terms);
    expect([...arena.view(terms, squares.count)]).toEqual(Array.from({ length: count }, (_, i) => -i - 1));
  });

  it.each([
    'minimize sum(x[i]^2 + x[i] for i in 1..n)',
    'minimize x[1]^2 - x[2]^2 + x[3]^2',
    'minimize x[1]*(x[2] - x[3])^2',
    'minimize sum(if x[i] > 0 then x[i]^2 else 1 for i in 1..n)',
  ])('is not seen in: %s', (body) => {
    expect(fromBody(body, 3).problem.structure!.squares()).toBeUndefined();
  });
});
