import { describe, expect, it } from 'vitest';
import { complete } from '../../../src/language/server/completion';
import { signatureHelp } from '../../../src/language/server/signature-help';
import { EXPRESSION_TEMPLATES, TEMPLATES } from '../../../src/language/server/templates';
import { diagnose, experiment, folderWith, goal, method, objective } from '../support';
import { applyEdits, open } from './support';

function completions(marked, folder = undefined, trigger = undefined) {
  const { snapshot, position } = open(marked, folder);
  return complete(snapshot, position, trigger);
}
const labels = (...given: Parameters<typeof completions>) => completions(...given).map(({ label }) => label);

function accept(marked, label, folder = undefined) {
  const { textEdit } = completions(marked, folder).find((item) => item.label === label);
  return applyEdits(marked.replace('¦', ''), [textEdit]);
}

describe('completion', () => {
  it.each([
    ['¦', 'objective method experiment suite import let', 'minimize rosenbrock'],
    ['obj¦', 'objective', 'var'],
    [`${goal('x[1]')}\n¦`, 'experiment', 'optimum'],
    [objective('¦'), 'var let minimize require data', 'problems objective'],
    [goal('x[1]\n  ¦'), 'optimum var', 'minimize sqrt'],
    [method('¦'), 'beta direction restart search let', 'minimize'],
    [experiment('¦'), 'methods stop limit starts baseline search', 'minimize as'],
    [experiment('me¦'), 'methods', 'lbfgs'],
    ['experiment e {\n  problems wood\n  ¦', 'methods', 'objective'],
    [`${goal('x[1]')} experiment e { problems ¦ }`, 'a rosenbrock andrei75', 'lbfgs sqrt'],
    ['experiment e { problems wood, ros¦\n methods hs }', 'rosenbrock', 'hs'],
    ['suite s = [wood, ¦]', 'rosenbrock mgh', 'hs'],
    ['objective a = ¦', 'tridia', 'mgh'],
    [`${method('beta = 0')} ${experiment('methods hs, ¦')}`, 'm lbfgs prp_plus auto', 'rosenbrock wolfe'],
    [experiment('methods ¦\n  stop when f < 1'), 'lbfgs', 'stop'],
    [experiment('methods hs ¦'), 'as stop', 'lbfgs'],
    [experiment('methods hs, dy baseline ¦'), 'hs dy', 'lbfgs'],
    [experiment('search ¦'), 'wolfe strong_wolfe exact', 'hs'],
    [method('beta = 0 search wolfe(¦)'), 'c1 c2', 'g'],
    [experiment('methods lbfgs(¦)'), 'm search accelerate restart first_step', 'sqrt'],
    [experiment('methods dl(t = 1, ¦'), 'search', 't'],
    [experiment('methods hs(restart = ¦)'), 'powell never', 'unit'],
    [experiment('methods hs(first_step = [unit, ¦])'), 'shanno_phua', 'powell'],
    [experiment('methods hs(accelerate = ¦)'), 'true false', 'pi'],
    [experiment('methods mspcg(form = re¦)'), 'recursive closed', 'powell'],
    [experiment('methods hs(search = ¦)'), 'armijo', 'powell'],
    [experiment('methods hs(search = wolfe(c1 = 0.1, ¦))'), 'c2', 'c1 restart'],
    [experiment('methods lbfgs(m = ¦)'), 'n floor', 'g history'],
    ['experiment e { problems andrei75(¦) }', 'n', 'search'],
    [experiment('limit seconds = 1, ¦'), 'iterations evaluations', 'seconds'],
    [experiment('starts ¦'), 'random', 'count'],
    [experiment('starts random(¦)'), 'count radius seed', 'random'],
    [experiment('stop ¦'), 'when', 'f'],
    [experiment('stop when ¦'), 'g0 f_prev k norm_inf', 'y hessian'],
    [method('let z = y beta = dot(g, ¦'), 'g_prev y s d z hessian since_restart', 'trial csv'],
    [`let top = 1 ${goal('sum(x[¦] for i in 1..n)')}`, 'i n x top exp', 'g history'],
    [objective('let t(u, v) = ¦'), 'u v n', 'repeat'],
    [objective('var x[n] = ¦'), 'repeat n', 'csv'],
    [objective('data t = ¦'), 'csv', 'sqrt'],
    [goal('sum(x[i]^2 ¦)'), 'for', 'var'],
    [goal('if n > 2 ¦'), 'then and', 'optimum'],
  ])('%j', (marked, present, absent) => {
    const found = labels(marked);
    expect(found).toEqual(expect.arrayContaining(present.split(' ')));
    expect(found.filter((label) => absent.split(' ').includes(label))).toEqual([]);
  });

  it.each([
    '# a comment ¦',
    'objective ¦',
    'objective a(¦',
    objective('var ¦'),
    goal('1.¦'),
    goal('sum(1 for ¦'),
    experiment('methods hs as "¦"'),
  ])('offers nothing in %j', (marked) => expect(labels(marked)).toEqual([]));

  it('opens by itself for arguments, but not in a formula', () => {
    expect(labels(experiment('methods lbfgs(¦)'), undefined, '(')).toContain('m');
    expect(labels(goal('exp(¦)'), undefined, '(')).toEqual([]);
    expect(labels(goal('1/¦'), undefined, '/')).toEqual([]);
  });

  it('replaces the whole word, and adds what follows it', () => {
    expect(accept(experiment('methods lb¦fg'), 'lbfgs')).toContain('methods lbfgs\n');
    expect(accept(experiment('methods lbfgs(¦)'), 'm')).toContain('lbfgs(m = )');
  });

  it('offers columns and paths', () => {
    const folder = folderWith({
      'a.csv': 't,Time (s)\n1,2\n',
      'more.nadir': '',
      'sub/b.csv': '',
      'main.nadir': '',
    });
    const fit = (term) => objective(`data obs = csv("a.csv")\n  var c = 0\n  minimize ${term}`);
    expect(labels(fit('obs.¦'), folder)).toEqual(['t', 'Time (s)']);
    expect(accept(fit('obs.T¦[1]'), 'Time (s)', folder)).toContain('obs["Time (s)"][1]');
    expect(accept(fit('obs["T¦"][1]'), 'Time (s)', folder)).toContain('obs["Time (s)"][1]');
    expect(labels(fit('if obs.t[1] == "¦" then c else 0'), folder)).toEqual(['1']);
    expect(labels(objective('data d = csv("a.csv") var a[d[2]] minimize a["¦"]'), folder)).toEqual(['2']);
    expect(labels('data t = csv("¦")', folder)).toEqual(['a.csv', 'sub/']);
    expect(accept('data t = csv("./sub/¦x")', 'b.csv', folder)).toBe('data t = csv("./sub/b.csv")');
    expect(labels('import "¦', folder)).toEqual(['more.nadir', 'sub/']);
  });

  it('has templates that check as they stand', () => {
    const filled = (template) => template.replace(/\$\{\d:([^}]*)\}/g, '$1');
    const { objective: whole, method: formula, experiment: trial, stop, starts, require } = TEMPLATES;
    const sum = EXPRESSION_TEMPLATES.sum.replace('$0', 'x[i]');
    expect(
      diagnose(
        filled(
          [whole, formula, trial, experiment(`${stop} ${starts}`), goal(`${sum} ${require}`)].join('\n'),
        ),
      ),
    ).toEqual([]);
  });
});

describe('signature help', () => {
  it.each([
    [experiment('methods lbfgs(¦'), /^lbfgs\(m = 5, search, /, 'm = 5'],
    [experiment('methods lbfgs(m = 3, restart = ¦)'), /^lbfgs/, 'restart'],
    [experiment('methods hs(search = wolfe(c1 = 0.1, ¦))'), /^wolfe\(c1 = 1e-4, c2 = 0.9/, 'c2 = 0.9'],
    [experiment('methods dl(t = [1, ¦])'), /^dl\(t = 1/, 't = 1'],
    ['experiment e { problems tridia(¦) }', /^tridia\(n = /, /^n = /],
    [goal('atan2(x[1]*(1 + 2), ¦)'), /^atan2\(y, x\)$/, 'x'],
    [goal('max(1, 2, 3, x[¦])'), /^max/, '...'],
    [objective('let t(u, v) = u\n  minimize t(1, ¦'), /^t\(u, v\)$/, 'v'],
  ])('%j', (marked, label, active) => {
    const { snapshot, position } = open(marked);
    const {
      signatures: [signature],
      activeParameter,
    } = signatureHelp(snapshot, position);
    expect(signature.label).toMatch(label);
    expect(signature.label.slice(...(signature.parameters[activeParameter].label as number[]))).toMatch(
      active,
    );
  });

  it('is silent outside a call', () => {
    const { snapshot, position } = open(goal('exp(1) + (¦'));
    expect(signatureHelp(snapshot, position)).toBeNull();
  });
});
