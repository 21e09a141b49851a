import { readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { library } from '../../../src/language/analyze/library';
import { codeActions } from '../../../src/language/server/code-actions';
import { complete } from '../../../src/language/server/completion';
import { diagnosticsOf } from '../../../src/language/server/diagnostics';
import { hover } from '../../../src/language/server/hover';
import { definition, rename } from '../../../src/language/server/navigation';
import { foldingRanges, symbols } from '../../../src/language/server/outline';
import { signatureHelp } from '../../../src/language/server/signature-help';
import { SEARCH_TEMPLATE } from '../../../src/language/server/templates';
import { EVERY_FORM } from '../every-form';
import { diagnose, experiment, folderWith, method, objective } from '../support';
import { applyEdits, open } from './support';

const EXAMPLES = path.resolve('examples');
const block = (actions) =>
  `method m(form = plain in [plain, damped]) {\n  var S = history(3)\n  var t = 1\n  iterate {\n    ${actions}\n  }\n}`;
const search = (actions) => `search mine {\n  iterate {\n    ${actions}\n  }\n}`;
const fit = (rest) => objective(`data obs = csv("cooling.csv")\n  var a\n  fit ${rest}`);

/** The file with every form, and the cursor at the ¦ of a part of it. */
function within(marked) {
  expect(EVERY_FORM).toContain(marked.replace('¦', ''));
  return open(EVERY_FORM.replace(marked.replace('¦', ''), marked), EXAMPLES);
}

it('the file with every form checks', () => expect(within('¦').snapshot.diagnostics).toEqual([]));

describe('completion', () => {
  it.each([
    ['¦', 'search', 'iterate'],
    [method('¦'), 'iterate var first_step report', 'move native'],
    [method('iterate { move x }\n  ¦'), 'var search', 'beta iterate'],
    [method('first_step = ¦'), 'unit slope_ratio', 'g'],
    [method('restart = ¦'), 'powell', 'g'],
    ['method mine = ¦', 'lbfgs', 'wolfe'],
    ['method mine(m = 2) = lbfgs(m = ¦)', 'm', 'lbfgs'],
    ['search mine = wolfe(¦)', 'c1', 'restart'],
    [`${search('return origin')} ${experiment('search ¦')}`, 'mine gll', 'lbfgs'],
    [block('¦'), 'move let var if for while push restart t', 'return break else beta g'],
    [block('mo¦'), 'move', 'g'],
    [block('restart\n    ¦'), 'move', 'when keeping'],
    [block('restart keeping ¦'), 'S t', 'g'],
    [block('if k > 0 { }\n    ¦'), 'else move', 'break'],
    [block('for i in 1..3 { ¦ }'), 'break', 'else'],
    [block('for i in 1..3 { let u = 1  t = ¦ }'), 'i u t S g form at search each two_loop', 'trial'],
    [block('if k > 0 { let u = 1 }\n    t = ¦\n    let w = 2'), 't', 'u w'],
    [block('let u = ¦'), 't', 'u'],
    [block('if form == ¦'), 'plain damped', 'g'],
    [block('if k > 0 ¦'), 'and', 'then move'],
    [block('push s ¦'), 'to', 'move'],
    [block('push s to ¦'), 'S', 't g'],
    [block('let z = at(x)\n    t = z.¦'), 'f g x', 't'],
    [block('move search(-g, ¦)'), 'first_step t', 'c1'],
    [block('move search(-g, first_step = ¦)'), 'unit', 'g'],
    [search('¦'), 'return while', 'move restart'],
    [search('return ¦'), 'trial origin alpha', 'search g_prev'],
    ['let f(u) { var q = u  return ¦ }', 'u q n dot', 'g'],
    [objective('var x\n  ¦'), 'fit report', 'iterate'],
    [objective('var x[n]\n  subject to x[¦] >= 0 for i in 1..n'), 'i x', 'g'],
    [fit('obs[2] ¦'), 'to', 'where'],
    [fit('obs[2] to a ¦'), 'where with report', 'to minimize'],
    [fit('obs[2] to a with ¦'), 'sigma weight loss family', 'a'],
    [fit('obs[2] to a with family = ¦'), 'poisson binomial', 'a'],
    [fit('obs[2] to a with family = binomial(¦)'), 'obs', 'poisson'],
    [fit('obs[2] to a with sigma(¦)'), 'obs', 'weight'],
    [fit('obs[2] to a with sigma(obs[1]) = ¦'), 'obs sqrt', 'weight'],
    [fit('obs[2] to a with weight = 1, loss = ¦'), 'huber cauchy soft_l1', 'a'],
    ['data t = ¦', 'csv table matrix image', 'sqrt'],
    ['data t = csv("a.csv", ¦)', 'missing na header last dates', 'sqrt'],
    ['data t = csv("a.csv", missing = ¦)', 'skip', 'sqrt'],
    ['data t = csv("a.csv", dates = "¦")', 'dmy mdy', 'cooling.csv'],
    ['suite s = sif(¦)', 'kind max_n', 'sqrt'],
    ['suite s = ¦', 'sif mgh', 'csv'],
    ['suite s = sif("sif", kind = ¦)', 'unconstrained equations', 'mgh'],
    ['import "sif/¦"', 'CHAIN.SIF', 'first.nadir'],
  ])('%j', (marked, present, absent) => {
    const { snapshot, position } = open(marked, EXAMPLES);
    const found = complete(snapshot, position).map(({ label }) => label);
    expect(present.split(' ').filter((label) => !found.includes(label))).toEqual([]);
    expect(found.filter((label) => absent.split(' ').includes(label))).toEqual([]);
  });

  it('offers no fields of a vector', () => {
    const { snapshot, position } = open(block('t = g.¦'));
    expect(complete(snapshot, position, '.')).toEqual([]);
  });

  it('has snippets that check as they stand', () => {
    const snippets = JSON.parse(readFileSync('snippets/nadir.json', 'utf8'));
    const titles = ['Constrained problem', 'Whole algorithm', 'Trust region', 'Line search', 'CUTEst'];
    for (const text of [SEARCH_TEMPLATE, ...titles.map((title) => snippets[title].body.join('\n'))])
      expect(diagnose(text.replace(/\$\{\d:([^}]*)\}/g, '$1'), path.join(EXAMPLES, 'a.nadir'))).toEqual([]);
  });
});

it.each([
  [block('move search(-g, ¦'), 'search(p, from, first_step)', 'from'],
  [block('move search(-two_loop(S, ¦'), 'two_loop(S, Y,', 'Y'],
  [search('return trial(¦'), 'trial(t, from)', 't'],
  ['data t = table("a.xlsx", sheet = ¦', 'table("path", ', 'sheet'],
])('signature help in %j', (marked, label, active) => {
  const { snapshot, position } = open(marked);
  const { signatures, activeParameter } = signatureHelp(snapshot, position);
  expect(signatures[0].label).toContain(label);
  expect(signatures[0].label.slice(...(signatures[0].parameters[activeParameter].label as number[]))).toBe(
    active,
  );
});

it.each([
  ['push s to ¦S', 'history of vectors'],
  ['push f to ¦recent', 'history of numbers'],
  ['(¦B*project_out', '`matrix`'],
  ['return ¦z', '`point`'],
  ['return ¦q', '`vector`'],
  ['let project_out(¦S', 'history of vectors'],
  ['(z.¦f <=', 'value of the objective there'],
  ['{ ¦move search', 'One iteration'],
  ['restart ¦keeping', 'first formula'],
  ['= mi¦ne(m', '- `m`: How many steps are kept.'],
  ['search hal¦ving(c = 0.01', 'above 0 and below 1'],
  ['  ¦where obs', 'sum over the rows'],
  ['loss = ¦huber', 'huber('],
])('a hover on %j says %j', (marked, part) => {
  const { snapshot, position } = within(marked);
  expect(hover(snapshot, position).contents).toMatchObject({ value: expect.stringContaining(part) });
});

it.each([
  ['var ¦scale', /\bscale\b/g],
  ['push f to ¦recent', /\brecent\b/g],
  ['    ¦q = q', /\bq\b/g],
  ['form == ¦plain', /\bplain\b/g],
  ['¦form == plain', /\bform\b/g],
  ['search ¦halving(c = 0.01', /\bhalving\b/g],
  ['exp(-obs[1]/¦tau)', /\btau\b/g],
  ['0 <= ¦u[i]', /\bu\b/g],
])('a rename at %j changes every use, and its line of the comment', (marked, uses) => {
  const { snapshot, position, workspace, uri } = within(marked);
  const edits = rename(snapshot, position, 'other', workspace).changes[uri];
  expect(applyEdits(EVERY_FORM, edits)).toBe(EVERY_FORM.replace(uses, 'other'));
});

it('a rename waits for a broken action to be mended', () => {
  const { snapshot, position, workspace } = open(block('¦t = 2\n    move x - t*'));
  expect(() => rename(snapshot, position, 'rate', workspace)).toThrow('line 6');
});

it('the outline and the folds go into blocks', () => {
  const { snapshot } = open(block('if k > 0 {\n      let u = 1\n    } else {\n      var w = 2\n    }'));
  const names = (all) =>
    all.map(({ name, children }) => (children.length > 0 ? [name, names(children)] : name));
  expect(names(symbols(snapshot))).toEqual([['m', ['S', 't', ['iterate', ['u', 'w']]]]]);
  const folds = foldingRanges(snapshot).map(({ startLine, endLine }) => `${startLine}-${endLine}`);
  expect(folds).toEqual(['0-9', '3-8', '4-5', '6-7']);
});

describe('the library', () => {
  const copies = ({ snapshot, position, uri, text }) =>
    codeActions(snapshot, { start: position, end: position })
      .filter(({ title }) => title.startsWith('Copy'))
      .map(({ edit }) => applyEdits(text, edit.changes[uri]));

  it.each(['method', 'search'] as const)('shows, opens and copies every %s', (kind) => {
    for (const module of library())
      for (const name of module.names(kind)) {
        const opened = open(experiment(`${kind === 'method' ? 'methods' : kind} ¦${name}`));
        const { snapshot, position, workspace } = opened;
        const { statement } = module.find(kind, name);
        const { value } = hover(snapshot, position).contents as { value: string };
        for (const parameter of statement.parameters)
          expect(value).toContain(`- \`${parameter.name.text}\`: `);
        expect(definition(snapshot, position, workspace).uri).toBe(module.source.file);
        // A method that reads `problem` is warned of, copied or not, since this problem lacks the name.
        const messages = (text) => diagnose(text).map(({ message }) => message);
        expect(copies(opened).map(messages), name).toEqual([messages(opened.text)]);
      }
  });

  it('brings along a function that a name of the file would hide', () => {
    const [whole, plain] = copies(open(`let two_loop(v) = v\n${experiment('methods ¦lbfgs')}`));
    expect(whole).toMatch(/let library_two_loop\([^]*method lbfgs[^]*-library_two_loop\(S/);
    expect(diagnose(whole)).toEqual([]);
    expect(plain).toContain('-two_loop(S');
  });
});

it('a SIF problem has a hover and a definition, and keeps its name', () => {
  const { snapshot, position, workspace } = open(
    'import "sif/CHAIN.SIF"\nexperiment e { problems CH¦AIN }',
    EXAMPLES,
  );
  expect(hover(snapshot, position).contents).toMatchObject({
    value: expect.stringMatching(/objective CHAIN\(\w+ = [^]*classification[^]*\d+ unknowns/),
  });
  expect(fileURLToPath(definition(snapshot, position, workspace).uri)).toBe(
    path.join(EXAMPLES, 'sif', 'CHAIN.SIF'),
  );
  expect(() => rename(snapshot, position, 'other', workspace)).toThrow('SIF');
});

it('a fault in a data file links to its row', () => {
  const folder = folderWith({ 'a.csv': 'Title\nt,z\n1,2\n' });
  const { snapshot, workspace } = open(objective('data obs = csv("a.csv")  var a  fit obs.y to a'), folder);
  const [{ location }] = diagnosticsOf(snapshot, workspace)[0].relatedInformation;
  expect([path.basename(location.uri), location.range.start.line]).toEqual(['a.csv', 1]);
});
