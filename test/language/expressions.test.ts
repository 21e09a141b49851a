import { describe, expect, it } from 'vitest';
import { defaultArguments, objectiveFrom } from '../../src/language/analyze/from-text';
import { Interpreter } from '../../src/language/interpreter';
import { declaredProblem, run } from '../library/methods/support';

function valueOf(text, x = [3], given = {}, name = undefined) {
  const model = objectiveFrom(text, name);
  const inputs = { arguments: defaultArguments(model, given), x };
  return new Interpreter(model.definitions, inputs).evaluate(model.value);
}

const at3 = (formula, lets = '') => valueOf(`objective a { var x = 0 ${lets} minimize ${formula} }`);

it('a whole power of ten is the number that its digits give', () => {
  for (let p = -22; p <= 22; p++) expect(at3(`10^${p}`)).toBe(Number(`1e${p}`));
});

describe('expressions', () => {
  it.each([
    ['-x^2', -9],
    ['2^-1', 0.5],
    ['2^3^2', 512],
    ['2^-1*4', 2],
    ['-2^-2^2', -1 / 16],
    ['x**2', 9],
    ['10 - 4 - 3', 3],
    ['10 - (4 - 3)', 9],
    ['24/4/2', 3],
    ['2*-x + +1', -5],
    ['-7 % 3', 2],
    ['1 + 2*3 % 4', 3],
    ['.5 + 2. + 1e1 + 1.5E-1 + 2.e0', 14.65],
    ['4 − 2 × x · 2\u00a0+ 1e−1', -7.9],
    ['if x ≥ 3 and x ≤ 3 and x ≠ 4 then 1 else 0', 1],
    ['if not x < 2 and x < 1 or x == 3 then 1 else 0', 1],
    ['if x == 3 or x == 1 and x == 2 then 1 else 0', 1],
    ['if x > 5 then 1 else if x > 2 then 2 else 3', 2],
    ['1 + if x > 5 then 1 else 2 + 4', 7],
    ['if x > 1 then if x > 5 then 1 else 2 else 3', 2],
    ['if true and not false then 1 else 0', 1],
    ['sum(i for i in 2..4)', 9],
    ['sum(i for i in 1..0)', 0],
    ['sum(i for i in 10..1 step -3)', 22],
    ['sum(i*j for i in 1..3, j in 1..i)', 25],
    ['sum(i*j for i in 1..3 for j in 1..i)', 25],
    ['prod(i for i in 1..5)', 120],
    ['sum(sum(i for i in 1..i) for i in 1..3)', 10],
    ['sum(x for x in 1..2) + x', 6],
    ['ln(exp(2)) + max(1, 5, 2) + hypot(3, 4,)', 12],
    ['pi - π', 0],
    ['x # a comment\n + 1', 4],
  ])('%s is %d', (formula, value) => expect(at3(formula)).toBeCloseTo(value, 12));

  const NAMES =
    'beta alpha gamma f g d s y k e step data limit β x₁ direction search as when stop restart var let minimize maximize optimum require problems methods method objective experiment suite import starts baseline sum min pi repeat csv rows constructor __proto__';
  it.each(NAMES.split(' '))('%s can be a name', (name) => {
    expect(valueOf(`objective a { var ${name} = 0 minimize ${name} + 2*${name}^2 optimum 0 }`)).toBe(21);
    expect(valueOf(`objective a {\nvar ${name}[1] = 0\nminimize 1 +\n${name}[1]\n}`)).toBe(4);
    expect(
      valueOf(
        `objective a(${name} = 2) { var u = 0 let v = ${name} minimize u*sum(v for i in ${name}..4 step ${name}) }`,
      ),
    ).toBe(12);
    expect(
      valueOf(
        `let ${name} = 2 objective a { var u = 0 minimize u*min(${name}, sum(${name} for ${name} in 1..3)) }`,
      ),
    ).toBe(6);
  });

  it('gives line breaks no meaning', () => {
    const words =
      'objective a ( n = 2 ) { var step = 1 let data = step let limit = data minimize limit * n optimum 0 }'.split(
        ' ',
      );
    for (const gap of [' ', '\n', '\r', '\r\n']) expect(valueOf(words.join(gap))).toBe(6);
  });
});

describe('definitions', () => {
  it('come in any order', () => {
    expect(
      valueOf('objective a { minimize c let c = 2*b let b = top(x) var x = 0 } let top(t) = t + 1'),
    ).toBe(8);
  });

  it('keep the unknowns in the order of the text', () => {
    expect(valueOf('objective a { let c = v var u = 0 var v = 0 minimize c + 0*u }', [1, 2])).toBe(2);
  });

  it('keep a top-level name apart from a local one that shadows it', () => {
    expect(
      valueOf(
        'let c = 10 let n = 100 let f(t) = c*t + n objective a(n = 1) { var x = 0 let c = 2 minimize f(x) + c + n }',
      ),
    ).toBe(133);
    expect(valueOf('let c = 10 objective a { var x = 0 let c = c + 1 minimize c*x }')).toBe(33);
  });

  it('make lists, tables of rows, recurrences and two-index arrays', () => {
    expect(at3('y[2]*x', 'let y = [4, 5]')).toBe(15);
    expect(at3('m[2, 1] + m[1][3]*x', 'let m = [[1, 2, 3], [4, 5, 6]]')).toBe(13);
    expect(at3('p[3]', 'let p[k in 0..3] = if k == 0 then x else 2*p[k-1]')).toBe(24);
    expect(
      valueOf('objective a { var u[i in 1..2, j in 1..3] = 0 minimize u[2, 1] }', [1, 2, 3, 4, 5, 6]),
    ).toBe(4);
  });

  it('flatten a special case, whose parameters are its own', () => {
    const text = `objective b(a = 5, n = 2) = c(n = n, a = 2*a)
      objective c(n = 1, a = 1) = d(a = a + n)
      objective d(n = 7, a = 1, z = 10*a) { var x = 0 minimize x + 100*a + 10000*n + z/1000 }`;
    expect(valueOf(text)).toBe(3 + 1200 + 70000 + 0.12);
    expect(valueOf(text, [0], { a: 1, n: 1 })).toBe(300 + 70000 + 0.03);
  });

  it('let a special case change the start, unless start is a parameter', () => {
    const text = `objective c = b(start = declared + 1)
      objective b(t = 2) = a(start = t*declared + sum(i*declared for i in 1..2))
      objective a { var u  var v[i in 1..2] = 2*i  var w[3] = repeat(3, 4)  minimize u + sum(v) + sum(w) }
      objective own = given(start = 7)
      objective given(start = 1) { var x[2] = [start, 0]  minimize sum(x) }`;
    const startOf = (name) => run(declaredProblem(text, name), 'steepest', { iterations: 0 }).x;
    expect(startOf('c')).toEqual([6, 11, 21, 16, 21, 16]);
    expect(startOf('own')).toEqual([7, 0]);
  });

  it('let a special case take the name of the library problem that it changes', () => {
    expect(objectiveFrom('objective tridia = tridia(n = 3)').parameters).toEqual([]);
  });

  it('take the comment directly above as documentation', () => {
    const body = '{ var x = 0 minimize x^2 }';
    expect(objectiveFrom(`# apart\n\n# One.\r\n# Two.\nobjective a ${body}`).documentation).toBe(
      'One.\nTwo.',
    );
    expect(objectiveFrom(`# apart\n\nobjective a ${body}`).documentation).toBe('');
    expect(objectiveFrom(`let c = 1 # of c\nobjective a ${body}`).documentation).toBe('');
  });
});
