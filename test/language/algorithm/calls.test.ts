import { describe, expect, it } from 'vitest';
import { keywordsOf } from '../../../src/language/algorithm';
import { readDocumentation } from '../../../src/language/algorithm/documentation';
import { methodCallFrom } from '../../../src/language/analyze/method-from-text';
import { whatDecides } from '../../../src/language/algorithm/identity';
import { analyzeText } from '../../../src/language/analyze';
import { programFrom } from '../../../src/language/analyze/from-text';
import { declarationText, libraryDeclarations } from '../../../src/language/analyze/library';
import { tridiagonal } from './problems';
import { runFile } from '../../solver/run-file';
import { runCompiled } from './support';

/** The options with each search as its name and arguments. */
function shown({ search, ...rest }) {
  return { ...rest, ...(search && { search: [search.algorithm.name, search.arguments] }) };
}

const inEffect = (call, text = '') => {
  const { own, given } = methodCallFrom(call, text);
  return shown({ ...own, ...given } as never) as never;
};

describe('arguments', () => {
  const text = `let w[i in 0..3] = if i == 0 then 1 else 2*w[i - 1]
    method m(p = n/4, t = w[p + 1]/n, on = p > 1, form = b in [a, b]) {
      var h = history(p)
      iterate { push f to h  move x - (if on and form == a then t else max(h))*g }
    }`;

  it.each([
    ['m', { p: 2, t: 0.8, on: 1, form: 1 }],
    ['m(p = n/9, form = a)', { p: 1, t: 0.4, on: 0, form: 0 }],
    ['m(t = n/4, on = false)', { p: 2, t: 2.5, on: 0, form: 1 }],
  ])('of %s, for n = 10', (call, values) => expect(methodCallFrom(call, text).arguments).toEqual(values));

  it('are passed on by a special case, a choice by its word', () => {
    const special = `${text}  method s(q = n/3, kind = a in [b, a]) = m(p = q - 1, form = kind)`;
    expect(methodCallFrom('s', special).arguments).toEqual({ p: 2, t: 0.8, on: 1, form: 0 });
  });

  it('have the bits of compiled code, not those of the host', () => {
    const call = methodCallFrom(
      'm',
      'method m(a = 10^2.5, b = exp(0.3)) { iterate { move x + 0*g } report r = abs(a - (10 + 0*f)^2.5) + abs(b - exp(0.3 + 0*f)) }',
    );
    expect(runCompiled(call, tridiagonal(10), 1).trace.reports.r[1]).toBe(0);
  });
});

describe('the search and the options', () => {
  const own = `method loose { iterate { move search(-g) } }
    method tight { search strong_wolfe(c2 = 0.3)  iterate { move search(-g) } }
    method plain { beta = 0 }
    search blind { iterate { return at(x + alpha*d) } }
    search seeing { iterate { let z = trial(alpha)  if z.slope < 1 { return z } } }
    method guessing { search armijo  first_step = slope_ratio  iterate { move search(-g) } }
    method special(fast = true) = tight(search = armijo(c1 = 0.1), accelerate = fast, restart = every_n)`;
  const wolfe = (c2, c1 = 1e-4) => ({ search: ['strong_wolfe', { c1, c2 }] });
  const backtracking = (name, firstStep) => ({ search: [name, expect.anything()], firstStep });

  it.each([
    ['loose', wolfe(0.9)],
    ['plain', wolfe(0.1)],
    ['tight(search = strong_wolfe)', wolfe(0.3)],
    ['tight(search = strong_wolfe(c2 = 0.5))', wolfe(0.5)],
    ['plain(search = strong_wolfe(c1 = 0.2))', wolfe(0.9, 0.2)],
    ['hz(search = strong_wolfe)', wolfe(0.1)],
    ...['armijo', 'gll', 'zhang_hager'].map((name) => [`hs(search = ${name})`, backtracking(name, 'unit')]),
    ['hs(search = armijo, first_step = slope_ratio)', backtracking('armijo', 'slope_ratio')],
    ['hs(search = blind)', backtracking('blind', 'unit')],
    ['hs(search = seeing)', backtracking('seeing', undefined)],
    ['guessing', backtracking('armijo', 'slope_ratio')],
    ['guessing(search = gll)', backtracking('gll', 'unit')],
    ['special', { ...backtracking('armijo', 'unit'), accelerate: true, restart: 'every_n' }],
    [
      'special(fast = false, search = strong_wolfe, restart = never)',
      { ...wolfe(0.3), accelerate: false, restart: 'never' },
    ],
  ])('of %s', (call, options) => expect(inEffect(call, own)).toEqual(options));
});

describe('what decides a result', () => {
  const withoutSpans = (data) => JSON.stringify(data, (key, value) => (key === 'span' ? undefined : value));
  const key = (text) => {
    const name = /method (\w+)/.exec(text)[1];
    const [choice] = programFrom(`${text}\nexperiment e { problems rosenbrock  methods ${name} }`)
      .experiments[0].methods;
    return withoutSpans(whatDecides(choice, withoutSpans));
  };
  const text = `let c = 0.5  let c2 = 0.4  let half(v) = v/2
    search own(p = 0.3) = wolfe(c2 = p, c1 = c2/100)
    method m(t = c*n) { search own  let a = dot(g, y)  let b = dot(d, y)  beta = t*half(a/b) }`;

  it.each([
    ['method m', '# Mine.\nmethod other'],
    ['let a = dot(g, y)  let b = dot(d, y)', 'let b = dot(d, y)\n let a = dot(g, y)'],
    ['search own  ', 'require t > 0, "positive"  search own  '],
  ])('is not %s as %s', (before, after) => expect(key(text.replace(before, after))).toBe(key(text)));

  it.each([
    ['0.5', '0.6'],
    ['0.4', '0.41'],
    ['0.3', '0.2'],
    ['v/2', 'v/3'],
    ['wolfe', 'cubic'],
    ['search own  ', 'search own  accelerate = true  '],
  ])('is %s as %s', (before, after) => expect(key(text.replace(before, after))).not.toBe(key(text)));
});

it('reads the parts of a comment', () => {
  const documentation = 'A. B.\nMore: words.\nm: How\nmany.\n\nLast.\nSource: X (2000).\nAlso called: a_b, c';
  expect(
    readDocumentation({ documentation, parameters: [{ name: { text: 'm', start: 0, end: 0 } }] }),
  ).toEqual({
    headline: 'A. B.',
    summary: 'A. B. More: words. Last.',
    names: new Map([['m', 'How many.']]),
    aliases: ['a_b', 'c'],
    sources: ['X (2000).'],
    departures: [],
  });
});

describe('pasted under another name, with no warning', () => {
  const problem = tridiagonal(6);
  const bits = (call) => {
    const { iterates, status, evaluations, restarts } = runCompiled(call, problem, 8);
    expect(iterates.length).toBeGreaterThan(0);
    return { iterates, status, evaluations, restarts };
  };

  it.each(
    libraryDeclarations('method', 'search').map((declared) => [declared.statement.name.text, declared]),
  )('%s gives the same bits', (name, declared) => {
    const { keyword } = declared.statement;
    const copy = declarationText(declared).replace(
      new RegExp(`^${keyword} ${name}\\b`, 'm'),
      `${keyword} mine`,
    );
    expect(analyzeText(copy, 'copy.nadir').diagnostics).toEqual([]);
    const [pasted, original] = ['mine', name].map((one) =>
      methodCallFrom(keyword === 'search' ? `hs(search = ${one})` : one, copy, 6),
    );
    if (original.algorithm.body.kind === 'outside')
      return expect([pasted.algorithm.body, keywordsOf(pasted)]).toEqual([
        original.algorithm.body,
        keywordsOf(original),
      ]);
    // These two take no problem without constraints.
    if (['frank_wolfe', 'riemannian_cg'].includes(name)) {
      const set = name === 'frank_wolfe' ? 'dot(w, w) <= 1  let vertex(g) = -g/norm(g)' : 'dot(w, w) == 1';
      const objective = `objective p { var w[3] = 0.5  minimize sum(i*(w[i] - 1)^2 for i in 1..3)  subject to ${set} }`;
      const [mine, theirs] = runFile(`${copy}\n${objective}\nexperiment e { methods mine, ${name} }`);
      expect([mine.status, mine.trace.f]).toEqual(['converged', theirs.trace.f]);
    } else if (declared.module.source.file.endsWith('stochastic.nadir')) {
      const objective = `objective p { var w[3] = 0.5  minimize mean((w[1 + i % 3] - i)^2 for i in samples(50)) }`;
      const [mine, theirs] = runFile(
        `${copy}\n${objective}\nexperiment e { methods mine, ${name}  limit evaluations = 9 }`,
      );
      expect([mine.status, mine.x]).toEqual(['evaluation_limit', theirs.x]);
    } else if (original.algorithm.body.kind === 'native') expect(pasted).toEqual(original);
    else expect(bits(pasted)).toEqual(bits(original));
  });
});
