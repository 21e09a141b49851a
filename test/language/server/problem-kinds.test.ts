import { describe, expect, it } from 'vitest';
import { programFrom } from '../../../src/language/analyze/from-text';
import { compareEdit } from '../../../src/language/server/comparison';
import { complete } from '../../../src/language/server/completion';
import { format } from '../../../src/language/server/format';
import { hover } from '../../../src/language/server/hover';
import { definition, references, rename } from '../../../src/language/server/navigation';
import { declarations, symbols } from '../../../src/language/server/outline';
import { signatureHelp } from '../../../src/language/server/signature-help';
import { PROBLEM_KINDS } from '../every-form';
import { diagnose, experiment, folderWith, method, objective } from '../support';
import { applyEdits, open } from './support';

const TWO = `objective a(lam = 1) {
  var x[3] = 1
  # The Lipschitz constant.
  let L = 2
  let r = each(x - 1)
  let corner(c, size) = -size*c
  minimize L*dot(r, r)/2
}
objective b { var u = 1  let L = 5  let M = 1  minimize L*u^2 }
`;
const inMethod = (formula) => `${TWO}method m { iterate { let z = at(x)  move ${formula} } }`;
const inObjective = (statements) => objective(`var x[2] = 0  let c = 3  minimize dot(x, x)\n  ${statements}`);

function labels(marked, folder?) {
  const { snapshot, position } = open(marked, folder);
  return complete(snapshot, position).map(({ label }) => label);
}

function renamed(marked, name) {
  const { snapshot, position, workspace, text, uri } = open(marked);
  return applyEdits(text, rename(snapshot, position, name, workspace).changes[uri]);
}

describe('completion', () => {
  it.each([
    [objective('var x = 1\n  ¦'), 'equation,penalty,project,prox', 'handles constraints'],
    [objective('var x = 1  equation x == 1\n  ¦'), 'equation,project', 'minimize,penalty,prox'],
    [objective('var x[2] = 1  equation x[i] == 1 ¦'), 'for', 'as'],
    [inObjective('penalty abs(x[1])\n  ¦'), 'penalty,prox', 'equation'],
    [inObjective('prox(w, t) = ¦'), 'w,t,c,lower,order,svd,project', 'x,g,at,problem'],
    [inObjective('project(w) {\n  let q = 1\n  return ¦\n}'), 'w,q,c,upper', 'x,f'],
    [inObjective('project(w) {\n  ¦\n}'), 'let,for,return', 'move,penalty'],
    [method('¦'), 'handles constraints', 'equation'],
    [inMethod('¦'), 'problem,smooth.g,prox,constraint_jacobian,lagrangian_hessian', 'declared'],
    [inMethod('at(x, ¦)'), 'draw,samples', 'declared'],
    [inObjective('report r = mean(x[i] for i in ¦)'), 'samples', 'draw'],
    [inMethod('z.¦'), 'constraints,smooth.g', 'L'],
    [experiment('stop when ¦'), 'residuals,problem', 'i'],
    [experiment('starts ¦'), 'random,repeat,declared,i,n,uniform', 'x,problem'],
    [experiment('starts 1, 2*¦'), 'declared,i', 'random'],
    [experiment('starts uniform(1, ¦)'), 'i', 'count'],
    [experiment('starts 1/i ¦'), 'as,starts', 'for'],
    [experiment('starts 1, random(count = ¦)'), 'pi', 'i,n'],
    [experiment('limit evaluations = ¦'), 'n', 'i'],
  ])('in %j', (marked, offered, withheld) => {
    const found = labels(marked);
    expect(found).toEqual(expect.arrayContaining(offered.split(',')));
    expect(found.filter((label) => withheld.split(',').includes(label))).toEqual([]);
  });

  it.each([
    [inMethod('problem.¦'), ['L', 'M', 'corner', 'lam']],
    [`${TWO}experiment e { stop when f < problem.l¦ }`, ['L', 'M', 'corner', 'lam']],
    [`${TWO}let scaled(v) = v/problem.¦`, ['L', 'M', 'corner', 'lam']],
    [inMethod('smooth.¦'), ['f', 'g']],
    [inMethod('z.smooth.¦'), ['f', 'g']],
    [inMethod('problem.L.¦'), []],
    [inObjective('penalty problem.¦'), []],
    [inObjective('project(¦'), []],
    [method('handles ¦'), ['constraints']],
  ])('offers just the fitting names in %j', (marked, names) => expect(labels(marked).sort()).toEqual(names));

  it("offers the columns of a problem's table", () => {
    const text = `objective a { data obs = csv("a.csv")  var c = 0  fit obs.y to c }
      method m { iterate { move x + mean(problem.obs.¦) } }`;
    expect(labels(text, folderWith({ 'a.csv': 't,y\n1,2\n' }))).toEqual(['t', 'y']);
  });
});

it.each([
  [inMethod('problem.corner(g, ¦'), 'corner(c, size)', 1],
  [inMethod('prox(x, ¦'), 'prox(v, t)', 1],
  [experiment('starts 1, random(seed = ¦'), 'random(count = 20, radius = 0.5, seed = 1)', 2],
  [experiment('starts uniform(¦'), expect.stringMatching(/^uniform\(/), 0],
])('signature help in %j', (marked, label, activeParameter) => {
  const { snapshot, position } = open(marked);
  expect(signatureHelp(snapshot, position)).toMatchObject({ signatures: [{ label }], activeParameter });
});

it.each([
  [inMethod('x - g/problem.¦L'), /In `a`[^]*Lipschitz[^]*In `b`[^]*let L = 5/],
  [inMethod('x - g/prob¦lem.L'), /without the name is skipped/],
  [inMethod('x - z.smooth.¦g'), /gradient of the objective without/],
  [inMethod('x - z.smo¦oth.g'), /without its penalty: smooth.f and/],
  [inObjective('proj¦ect(v) = v'), /whole feasible set/],
  [inObjective('pen¦alty abs(x[1])'), /need not be smooth/],
  [method('handles constr¦aints  beta = 0'), /as written/],
  [experiment('starts 2*decl¦ared'), /Component i of the start/],
])('hover in %j', (marked, text) => {
  const { snapshot, position } = open(marked);
  expect(hover(snapshot, position).contents).toMatchObject({ value: expect.stringMatching(text) });
});

describe('problem.name', () => {
  const USED = inMethod('x - g/problem.L');

  it('leads to each objective that has it', () => {
    const { snapshot, position, workspace } = open(USED.replace('problem.L', 'problem.¦L'));
    const lines = (found) => found.map(({ range }) => range.start.line);
    expect(lines(definition(snapshot, position, workspace))).toEqual([3, 8]);
    expect(lines(references(snapshot, position, workspace))).toEqual([3, 6, 8, 8, 9]);
  });

  it.each(['', '\nexperiment e { problems b  methods m }'])('is renamed in all of them at once%j', (rest) => {
    const expected = (USED + rest).replace(/\bL\b/g, 'bound');
    expect(renamed(USED.replace('let L', 'let ¦L') + rest, 'bound')).toBe(expected);
    expect(renamed(USED.replace('problem.L', 'problem.¦L') + rest, 'bound')).toBe(expected);
  });

  it('leaves two objectives apart where no method ties them', () => {
    expect(renamed(TWO.replace('let L', 'let ¦L'), 'bound')).toContain('let L = 5');
  });

  it('is not renamed to a name that another objective has, or away from the library', () => {
    expect(() => renamed(USED.replace('problem.L', 'problem.¦L'), 'M')).toThrow('already means');
    const polytope = `objective a { var x[2] = 0  let ¦vertex(c) = -c  minimize dot(x, x) }
      experiment e { methods frank_wolfe }`;
    expect(() => renamed(polytope, 'corner')).toThrow('library reads this as problem.vertex');
  });
});

it('renames a parameter of prox, and a constant that it reads', () => {
  const text = inObjective('penalty c*norm(x)  prox(v, t) = max(0, 1 - c*t/norm(v))*v');
  expect(renamed(text.replace('c*t', 'c*¦t'), 'tau')).toBe(text.replace(/\bt\b/g, 'tau'));
  expect(renamed(text.replace('c*t', '¦c*t'), 'lam')).toBe(text.replace(/\bc\b/g, 'lam'));
});

it('lays out and outlines the new statements', () => {
  const loose = PROBLEM_KINDS.replace(/(project|prox)\(/g, '$1 (').replaceAll('problem.', 'problem . ');
  const edits = format(open(loose).snapshot, { tabSize: 2, insertSpaces: true });
  expect([applyEdits(loose, edits), diagnose(PROBLEM_KINDS)]).toEqual([PROBLEM_KINDS, []]);
  const { snapshot } = open(PROBLEM_KINDS);
  const names = symbols(snapshot).flatMap(({ children }) => children.map(({ name }) => name));
  expect(names).toEqual(
    expect.arrayContaining(['equation x[1] == 1', 'project(v)', 'penalty lam*norm(w)', 'prox(v, t)']),
  );
  const [system, grouped] = declarations(snapshot);
  expect([system.goal.end.line, grouped.goal.end.line]).toEqual([3, 16]);
});

it.each([
  ['move project(x - residuals)', '', 'monotone(n = 1000)', 'cg_projection'],
  ['move prox(x - smooth.g, 1)', '', 'random_lasso(', 'ista'],
  ['move prox(x - smooth.g, 1)', PROBLEM_KINDS, 'problems grouped\n', 'ista'],
  ['move x - transpose(constraint_jacobian)*constraints', '', 'problems constrained', 'sqp'],
  ['move x - g/problem.L', TWO, 'problems a, b', 'hs'],
])('compares a method that does %s with its own kind', (action, before, problems, baseline) => {
  const { snapshot, text } = open(`${before}method new { iterate { ${action} } }`);
  const { edit } = compareEdit(snapshot, 'new');
  expect(edit.newText).toContain(problems);
  const added = programFrom(applyEdits(text, [edit])).experiments.at(-1);
  expect(added.methods[added.baseline].name).toBe(baseline);
});

describe('a report in a stop test', () => {
  const under = (test, name = 'gap') => `objective a { var u = 1  minimize u^2
  # How far it is.
  report ${name} = abs(u) }
objective b { var u = 1  minimize u^4  report ${name} = u^2 }
experiment e { problems a, b  stop when ${test} }`;

  it('is offered there alone, and explained', () => {
    expect(labels(under('¦'))).toContain('gap');
    expect(labels(under('f < 0  limit iterations = ¦'))).not.toContain('gap');
    const { snapshot, position } = open(under('ga¦p < 1'));
    expect(hover(snapshot, position).contents.value).toMatch(/In `a`:.*How far it is\..*In `b`:/s);
  });

  it('is renamed with all its declarations', () => {
    expect(renamed(under('ga¦p < 1'), 'error')).toBe(under('error < 1', 'error'));
    expect(renamed(under('gap < 1').replace('gap', 'g¦ap'), 'error')).toBe(under('error < 1', 'error'));
  });

  it('is suggested for a slip, and unknown if no problem of the experiment has it', () => {
    const messages = (text) => open(`¦${text}`).snapshot.diagnostics.map(({ message }) => message);
    expect(messages(under('gapp < 1'))).toEqual([expect.stringContaining("Did you mean 'gap'?")]);
    expect(messages(under('gap < 1').replace('a, b', 'rosenbrock'))).toEqual([
      expect.stringContaining("'gap' is not defined."),
    ]);
  });
});
