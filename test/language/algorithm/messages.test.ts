import { describe, expect, it } from 'vitest';
import { applyFix, diagnose, experiment, method } from '../support';

/** «» mark the place of the one diagnostic. Its first fix, if one is named, gives that text and no error. */
function check(severity, marked, message, fixed) {
  const text = marked.replace(/[«»]/g, '');
  const diagnostics = diagnose(text);
  expect(diagnostics.map((d) => [d.severity, d.message])).toEqual([
    [severity, expect.stringContaining(message)],
  ]);
  const [{ span, fixes }] = diagnostics;
  expect(`${text.slice(0, span.start)}«${text.slice(span.start, span.end)}»${text.slice(span.end)}`).toBe(
    marked,
  );
  if (fixed === undefined) return;
  const mended = applyFix(text, fixes[0]);
  expect(mended).toContain(fixed);
  expect(diagnose(mended)).toEqual([]);
}

const table = (title, severity, rows) =>
  describe(title, () => it.each(rows)('%j', (...row) => check(severity, row[0], row[1], row[2])));

const iterate = (actions, setup = '') => method(`${setup} iterate { ${actions} }`);
const moving = (actions, setup = '') => iterate(`${actions}  move x - g`, setup);
const search = (actions) => `search own { iterate { ${actions} } }`;
const pairs = 'var S = history(3)';

const sampled = (statements) => `objective o(m = 4) { var w = 1  ${statements} }`;

table('samples', 'error', [
  [sampled('minimize max(w*i for i in «samples(m)»)'), `a sum or a mean, but not 'max'`],
  [sampled('let r[i in «samples(m)»] = w*i  minimize mean(r)'), 'mark the sum that reads it'],
  [sampled('minimize w*«samples(m)»'), 'stands for a range'],
  [sampled('minimize sum(w*i for i in «samples(1, m)»)'), 'takes their number'],
  [sampled('minimize sum(w*i for i in samples(«w»))'), 'cannot depend on the unknowns'],
  [
    'objective «o»(m = 4) { var w = 1  minimize sum(w*i for i in samples(m/3)) }',
    'a whole number, 1 or more',
  ],
  ['objective «o» { var w = 1  minimize sum(w*i for i in samples(0)) }', 'a whole number, 1 or more'],
  [sampled('minimize sum(w*i for j in 1..m, i in samples(«j»))'), 'cannot depend on an index'],
  [
    sampled('minimize sum(w*i for i in samples(m)) + sum(w^2*i for i in samples(«3»))'),
    'this is 3, and that on line 1 is 4',
  ],
  [sampled('minimize w^2  penalty sum(abs(w - i) for i in samples(«m»))'), 'the whole penalty'],
  [sampled('minimize w*«draw(2)»'), 'Only a method'],
  [iterate('move x - at(x, «32»).g'), 'Write draw(32)'],
  [iterate('move x - sum(at(x, [i]).g for i in «samples(3)»)'), 'Only an objective marks'],
  [moving('report first = «draw(1)[1]»'), 'cannot draw a batch'],
  [moving('report estimate = «at(x, [1]).f»'), 'cannot evaluate'],
  [search('return at(x + d, «[1]»)'), 'Only a method can take a batch'],
  [experiment('stop when k > «samples»'), 'Only a method has it'],
]);

table('samples that nothing draws from', 'warning', [
  [sampled('minimize w^2  report loss = mean(w*i for i in samples(«m»))'), 'has no samples'],
  [sampled('minimize (w - mean(i for i in samples(«m»)))^2'), 'has no samples'],
]);

table('forms that lead to what was meant', 'error', [
  [iterate('move x - «g*g»'), 'each(g*g)'],
  [iterate('move x - «sqrt(g)»'), 'every component', 'each(sqrt(g))'],
  [iterate('move x - «g^3»'), 'no powers', 'each(g^3)'],
  [moving('while «True» { break }'), 'Write true', 'while true'],
  [iterate('move x - g[«end»]*g'), 'v[len(v)]'],
  [iterate('move x + «1»'), 'each(...)'],
  [method('beta = dot(g, «y_prev»)'), 'var y_prev = 0*g'],
  [method('beta = «beta_prev»/2'), 'var beta_prev = 0,'],
  [method('beta = «f(x + d)»'), 'at(x + d).f', 'beta = at(x + d).f'],
  [iterate('move x - «g(x + s)»'), 'at(x + s).g', 'x - at(x + s).g'],
  [iterate('move x - «(x - g).g»'), 'at(x - g).g', 'x - at(x - g).g'],
  [iterate('«x» = x - 0.1*g'), 'move x - 0.1*g', '{ move x - 0.1*g }'],
  [iterate('«p» = -g  move x + p'), "Declare it with 'let'", 'let p = -g'],
  [iterate('«d» = -g  move x + d'), 'The engine sets', 'let d = -g'],
  [iterate('let t = 1  «t» = t/2  move x - t*g'), "with 'var'", 'var t = 1'],
  [iterate('move x - «inv»(hessian)*g'), 'solve(A, b)'],
  [iterate('move x - «hessian^-1»*g'), 'solve(hessian, b)'],
  [iterate('move x - «jacobian^T»*residuals'), 'transpose', 'transpose(jacobian)*residuals'],
  [iterate('move x - g*«hessian»'), 'transpose(A)*v'],
  [iterate('move x - solve(hessian + «1», g)'), 'multiple of identity'],
  [iterate('let z = at(x - g)  if «z» < f { move z }'), 'z.f', 'if z.f < f'],
  [iterate('let z = at(x - g)  move «z» - g'), 'z.x', 'move z.x - g'],
  [iterate('let z = at(x - g)  move x - z.«grad»'), "no 'grad'"],
  [iterate('let B = identity  move x - «B(g)»'), "write '*'", 'B*(g)'],
  [moving('push s to S  if norm(«S(1)») > 0 { restart }', pairs), 'square brackets', 'S[1]'],
  [search('let t = alpha/2  return «t»'), 'not a step length', 'return at(x + t*d)'],
  [`let own(v) = v - «g»  ${iterate('move own(x)')}`, 'pass what is needed'],
  [iterate('move x - «guessed»*g'), 'Only a search'],
  [search('return at(x + «s»)'), 'Only a method'],
  [moving('', '«restart when k > n»'), 'if k > n { restart }'],
]);

table('statements out of place', 'error', [
  [method('«iterate» { if f > 0 { restart } }'), "no 'move'"],
  ['search own { «iterate» { if f > 0 { } } }', "no 'return'"],
  ['search «own» { }', "no 'iterate'"],
  [moving('if f < 0 { «return» x }'), "with 'move'"],
  [moving('if f < 0 { «break» }'), 'The stop test ends a run'],
  [search('«move» x + d  return origin'), "with 'return'"],
  [search('«restart»  return origin'), 'of a method'],
  [search('return «search(d)»'), 'Only a method'],
  [iterate('move «trial(1)»'), 'Only a search'],
  [method('direction = «search(-g)».x'), "write an 'iterate'"],
  [method('«native»'), 'Only the library'],
  [moving('if f > 0 { «report» r = f }'), 'outside any'],
  [moving('', 'report r = «at(s).f»'), 'only watches'],
  [moving('', 'report r = f  report «r» = k'), 'twice'],
  [moving('restart keeping «x»'), "not a 'var'"],
  [experiment('stop when «at(x)».f < 1'), 'Only a method or a search'],
  [iterate('move x - t*g', 'let «t» = dot(s, s)/dot(s, y)'), "when 's' says nothing yet"],
  [method('let a = norm(g)  var b = «a»  beta = b'), 'has no value yet'],
]);

table('functions', 'error', [
  ['let «own»(v) { if v > 0 { return 1 } }', 'without a result'],
  ['let own(v) { return «own(v)» }', 'no recursion'],
  ['let own(h, v) { push v to «h»  return v }', 'gets a copy'],
  [iterate('move x - own(1)*g', 'var t = 1  let own(a) { «t» = a  return t }'), 'only its own'],
  ['let own(v) { «move» v  return v }', "with 'return'"],
  ['let own(v) = norm(«w»)', "'w' is not defined"],
  [
    `let own(v) { if k0(v) { return v }  return «1» }  let k0(v) = norm(v) > 1  ${iterate('move own(x)')}`,
    'A vector is needed',
  ],
  [iterate('move x - «two_loop(g, g, 1, g)»'), "do not suit 'two_loop'"],
  [iterate('move x - «two_loop(g)»'), 'takes 4 arguments'],
  [iterate('move x - «two_lop»(g)'), "Did you mean 'two_loop'"],
  ['let own(v) { return v }  method m(t = «own(1)») { beta = t }', 'that has a block'],
]);

table('types and sizes', 'error', [
  [moving('v = «g»  if v > 0 { restart }', 'var v = 0'), 'var v = 0*g'],
  [moving('push s to S  push «f» to S', pairs), 'history of vectors, but this is a number'],
  [moving('push «at(x)» to S', pairs), 'at(x).x'],
  [moving('push s to «v»', 'var v = 0*g'), 'history(m)'],
  [moving('push s to S  S = «outer(g, g)»', pairs), 'history of vectors'],
  [iterate('move x - «solve(S, g)»  push s to S', pairs), 'n and the length of a history'],
  [iterate('move x - S*«g»  push s to S', pairs), 'columns of the matrix'],
  [iterate('move x - S[«0»]  push s to S', pairs), 'start at 1'],
  [iterate('let c = [1, 2]  move x - c[«3»]*g'), 'from 1 to 2'],
  [iterate('move x - norm([1, 2] + «[1, 2, 3]»)*g'), '2 and 3'],
  [iterate('move x - norm(solve([[1, 2], «[3]»], [1, 2]))*g'), 'like the first'],
  [moving('if definite(«[[1, 2, 3], [4, 5, 6]]») { restart }'), '2 by 3'],
  [iterate('var a[«k»] = 0  move x - sum(a)*g'), 'memory is set aside'],
  [iterate('move x - max(h)*g', 'var h = history(«2.5»)'), 'whole number'],
  ['method m(p = 2) { var a[p] = 1  var b[p + 1] = 1  iterate { move x - «dot(a, b)»*g } }', 'p and p + 1'],
  [iterate('move x - each(g^«hessian»)'), 'this is a matrix'],
  [iterate('move x - norm(«each(f)»)*g'), 'needs a vector'],
  [method('let w[i in 1..3] = «w[i + 1]»  beta = w[1]'), 'earlier elements'],
  [
    `${method('require n > 1  beta = «dot(g, [1, 2, 3])»')} ${experiment('methods m')}`,
    'The problem has n = 2',
  ],
]);

table('parameters and calls', 'error', [
  ['method m(form = «c» in [a, b]) { beta = if form == a then 0 else 1 }', 'a or b'],
  [
    'method m(form = open in [open, closed]) { beta = if form == «close» then 0 else 1 }',
    'open or closed',
    '== closed',
  ],
  ['method m(form = a in [a, b]) { beta = «form» }', 'form == a'],
  ['method m(on = true) { beta = «on» }', 'a condition'],
  [method('beta = 0  first_step = «units»'), 'first_step must be', '= unit'],
  [experiment('methods lbfgs(m = «0»)'), 'm must be a whole number from 1 to 10000, not 0.'],
  [experiment('methods lbfgs(m = «n - 2»)'), 'not 0. The problem has n = 2.'],
  [experiment('search wolfe(c2 = «1e-5»)'), 'c2 must be more than c1, which is 0.0001, not 0.00001.'],
  [experiment('methods bfgs(initial = «scald»)'), 'identity or scaled', '= scaled'],
  [experiment('methods «momentum»'), 'no method', 'heavy_ball'],
  [experiment('methods «gd»'), 'no method', 'gradient_descent'],
  [experiment('methods «BFGS»'), 'no method', 'methods bfgs'],
  [experiment('methods «L_BFGS»'), 'no method', 'methods lbfgs'],
  [experiment('methods «gll»'), 'is a line search'],
  [experiment('search «lbfgs»'), 'is a method'],
  [`method m(m = 7) = lbfgs(m = m)  ${experiment('methods m(m = «0.5»)')}`, 'a whole number from 1'],
  ['method m = lbfgs(m = «0»)', 'a whole number from 1'],
  ['method m = «m»', 'itself'],
  ['method a = b  method b = «a»', 'itself'],
  ['method m = lbfgs(m = «k»)', 'state of the iteration'],
]);

table('warnings', 'warning', [
  [method('let «alpha» = 0.01  direction = -g'), 'move x - alpha*g'],
  ['method m(«t» = 1) { require t > 0  beta = 0 }', "The parameter 't' is never used"],
  [moving('count = count + 1', 'var «count» = 0'), 'set, but never read'],
  [moving('push s to S', 'var «S» = history(2)'), 'set, but never read'],
  [moving('let «z» = at(x)'), 'never used'],
  [moving('', 'let «own»(v) = 2*v'), 'never used'],
  ['let own(v) { let «w» = 2*v  return v }', 'never used'],
  ['let own(v) { return v  «return 2*v» }', 'never reached'],
  [moving('', '«search armijo»'), 'move search(p)'],
  [iterate('move x - t*g', 'let «t» = 1/norm(g)'), "does not follow 'g'", 'var t ='],
  [iterate('move x - «[1, 2]»'), 'require n == 2'],
  [method('direction = «-dot(s, s)/dot(s, y)*g»'), 'first_step = unit', 'first_step = unit'],
]);

describe('accepts', () =>
  it.each([
    method('direction = -dot(s, s)/dot(s, y)*g  search armijo'),
    `${method('direction = -dot(s, s)/dot(s, y)*g')} ${experiment('methods m(first_step = unit)')}`,
    method('direction = -norm(s)*g + d'),
    `let w = [1, 2]  let v = 2*w  ${iterate('move x - norm(v)*g')}`,
    'data obs = csv("examples/cooling.csv")  let middle(j) = mean(obs[2])*j  objective a { var x = 1  minimize middle(x)^2 }',
    'method m(cap = 1/0) { beta = min(cap, dot(g, y)/dot(d, y)) }',
    iterate('move x - [1, 2]', 'require n == 2'),
    iterate('if n == 2 { move x - [1, 2] } else { move x - g }'),
    iterate('move x - solve(jacobian, residuals) - 0*residuals'),
    iterate('move x - t*g  t = t/2', 'let first = 1/norm(g)  var t = first'),
    iterate('let p = -S*solve(S, g) - g  move x + p  push p to S', pairs),
    iterate('push S[1][1] to T  push s to S  move x - max(T)*g', `${pairs}  var T = history(n)`),
    iterate('push s to S  if k > 3 { S = history(3) }  move x - S[1]', pairs),
    iterate('move x - each(if finite(g) then 2*(hessian + identity)*g*g else 0)'),
    'let times(v, A) = A*v  let both(v) = each(times(v, outer(v, v)) + diagonal(outer(v, v)))',
    `let scaled(v, w) = if finite(w) then v/len(v) else v  ${iterate('push each(scaled(each(S[1]^2), [1, 2, 3])) to S  push s to S  move x - S[1]', pairs)}`,
    iterate('var a[min(k, 5)] = 1  move x - sum(a)*g'),
    `let upper = 2  let two_loop(v) = upper*v  let at(v) = v  ${iterate('move at(two_loop(x))')}`,
    `let first(h) = h[1]  let value(z) = z.f  let count(h) = len(h)  let unit(v) = v/norm(v)  let twice(v) = 2*unit(v)`,
    `let shrink(v, t) = sign(v)*max(abs(v) - t, 0)  let unit(v) = v/norm(v)  ${iterate('move each(shrink(x, 1)*unit(g))')}`,
    `let own(t) { while true { t = t/2  if t < 1 { return t } } }  ${iterate('move x - own(f)*g')}`,
    method('beta = dot(g, y)/dot(d, y)  report b = beta'),
    'method lbfgs(m = 3) = lbfgs(m = m, search = armijo)  search armijo = armijo(c1 = 0.1)',
    experiment('let small(v) = norm(v) < 1e-3  stop when small(g) or f - optimum < 1e-8'),
  ])('%j', (text) => expect(diagnose(text)).toEqual([])));

it('refuses a method that is too long once its functions are written out', () => {
  const doubling = Array.from({ length: 40 }, (_, i) => `let f${i + 1}(v) { return f${i}(v) + f${i}(2*v) }`);
  const text = `let f0(v) = v  ${doubling.join('\n')}  ${iterate('move f40(x)')}`;
  expect(diagnose(text).map(({ message }) => message)).toEqual([expect.stringContaining('written out')]);
});

it.each([
  (i) => `let f${i + 1}(v) { if norm(v) > 0 { while true { return f${i}(v) } }  return v }`,
  (i) => `let f${i + 1}(v) = f${i}(v)`,
  (i) => `let f${i + 1}(v) = each(f${i}(v))`,
  (i) => `let f${i + 1}(v) = a${i}*v  let a${i + 1} = a${i}`,
])('refuses a chain of definitions that is too deep: %#', (link) => {
  const chain = Array.from({ length: 1500 }, (_, i) => link(i));
  const text = `let f0(v) = norm(v)*v  let a0 = norm([1])  ${iterate('move f1500(x)')}  ${chain.toReversed().join('\n')}`;
  expect(diagnose(text)[0].message).toContain('deep');
});
