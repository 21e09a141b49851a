import { readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { librarySource } from '../../../src/language/analyze';
import { hover } from '../../../src/language/server/hover';
import {
  definition,
  highlights,
  prepareRename,
  references,
  rename,
} from '../../../src/language/server/navigation';
import { declarations, foldingRanges, symbols } from '../../../src/language/server/outline';
import { LEGEND, semanticTokens } from '../../../src/language/server/semantic-tokens';
import { experiment, folderWith, goal, method, objective } from '../support';
import { applyEdits, open } from './support';

describe('a hover', () => {
  it.each([
    [experiment('methods lb¦fgs'), ['lbfgs(m = 5)', '`m`: How many', 'strong_wolfe', 'Source: ', 'Nocedal']],
    [experiment('methods h¦s'), ['dot(g, y) / dot(d, y)', 'Source: Hestenes']],
    ['method ¦m { beta = 0 }', ['`search strong_wolfe(c2 = 0.1)`']],
    ['method ¦m { iterate { move search(-g) } }', ['`search strong_wolfe`']],
    [experiment('search wol¦fe'), ['c2 = 0.9', 'φ′']],
    ['experiment e { problems rosen¦brock }', ['100*(x[2] - x[1]^2)^2', '[-1.2, 1]', 'optimum 0', 'Moré']],
    ['experiment e { problems dixmaan¦c }', ['beta = 0.125', 'minimize']],
    [method('beta = norm(g_pr¦ev) +'), ['gradient at the point before']],
    [experiment('methods lb¦fgs(m = )'), ['lbfgs(m = 5)']],
    [method('beta = dot(g, ¦y)'), ['y: vector', 'change in the gradient']],
    [method('beta = norm(g_pr¦ev)'), ['gradient at the point before']],
    [experiment('methods lbfgs(¦m = 3)'), ['m = 5', 'whole number']],
    [experiment('methods hs(restart = pow¦ell)'), ['Powell’s test']],
    [goal('log¦1p(x[1])'), ['log(1 + x)']],
    [goal('sum(x[¦i] for i in 1..n)'), ['i in 1..n']],
    [
      objective('# The <b>rate</b>, a*b.\n  var k = 1 minimize ¦k'),
      ['var k = 1', 'The \\<b\\>rate\\</b\\>, a\\*b.'],
    ],
    [experiment('base¦line auto'), ['totals']],
  ])('on %j', (marked, parts) => {
    const { snapshot, position } = open(marked);
    for (const part of parts)
      expect(hover(snapshot, position).contents).toMatchObject({ value: expect.stringContaining(part) });
  });
});

describe('go to definition', () => {
  it('finds the nearest declaration', () => {
    const { snapshot, position, workspace, uri } = open(
      'let c = 1\nobjective a {\n  var x = 1\n  let c = 2\n  minimize ¦c*x\n}',
    );
    expect(definition(snapshot, position, workspace)).toEqual({
      uri,
      range: { start: { line: 3, character: 6 }, end: { line: 3, character: 7 } },
    });
  });

  it('leads into the library, where the editor works too', () => {
    const { snapshot, position, workspace } = open('experiment e { problems dixmaan¦c }');
    const { uri, range } = definition(snapshot, position, workspace);
    const line = librarySource(uri).split('\n')[range.start.line];
    expect([uri, line]).toEqual([
      'nadir-library:/andrei-dixmaan.nadir',
      expect.stringMatching(/^objective dixmaanc/),
    ]);
    const inLibrary = workspace.snapshot(uri);
    expect(inLibrary.diagnostics).toEqual([]);
    expect(
      definition(inLibrary, { line: range.start.line, character: line.indexOf('dixmaanb') }, workspace).uri,
    ).toBe(uri);
  });

  it('follows the path of an import', () => {
    const folder = folderWith({ 'b.nadir': '' });
    const { snapshot, position, workspace } = open('import "b.na¦dir"', folder);
    expect(fileURLToPath(definition(snapshot, position, workspace).uri)).toBe(path.join(folder, 'b.nadir'));
  });
});

describe('references and rename', () => {
  const FILES = {
    'base.nadir': 'objective bowl(size = 2) { var x[size] = 1 minimize x[1]^2 }',
    'sub/user.nadir': 'import "../base.nadir" objective wide(size = 3) = bowl(size = size) # bowl',
    'stranger.nadir': 'objective bowl(size = 1) { var x = 1 minimize size*x }',
  };

  function renamed(marked, name, files = {}) {
    const folder = folderWith(files);
    const { snapshot, position, workspace, uri, text } = open(marked, folder);
    const entries = Object.entries(rename(snapshot, position, name, workspace).changes).map(
      ([changed, edits]) => [
        path.basename(changed),
        applyEdits(changed === uri ? text : readFileSync(fileURLToPath(changed), 'utf8'), edits),
      ],
    );
    return Object.fromEntries(entries);
  }

  it('reach the files that import and are imported, and no others', () => {
    const main = 'import "base.nadir" experiment e { problems bo¦wl(size = 4) }';
    expect(renamed(main, 'cup', FILES)).toEqual({
      'main.nadir': 'import "base.nadir" experiment e { problems cup(size = 4) }',
      'base.nadir': FILES['base.nadir'].replace('bowl', 'cup'),
      'user.nadir': FILES['sub/user.nadir'].replace('bowl', 'cup'),
    });
    const folder = folderWith(FILES);
    const { snapshot, position, workspace } = open(main, folder);
    const uris = references(snapshot, position, workspace, false).map(({ uri }) => uri);
    expect(uris).toEqual(
      ['main.nadir', 'sub/user.nadir'].map((name) => pathToFileURL(path.join(folder, name)).href),
    );
  });

  it('rename a parameter in the calls that give it', () => {
    expect(renamed('import "base.nadir" experiment e { problems bowl(si¦ze = 4) }', 'm', FILES)).toEqual({
      'main.nadir': 'import "base.nadir" experiment e { problems bowl(m = 4) }',
      'base.nadir': FILES['base.nadir'].replaceAll('size', 'm'),
      'user.nadir': 'import "../base.nadir" objective wide(size = 3) = bowl(m = size) # bowl',
    });
  });

  it('rename a method as the baseline too, and a parameter through a suite', () => {
    expect(
      renamed(`method ¦m { beta = 0 } ${experiment('methods m baseline m')}`, 'q')['main.nadir'],
    ).toContain('methods q baseline q');
    const text =
      'objective a(¦c = 1) { var x = 1 minimize c*x } suite s = [a, wood] experiment e { problems s(c = 2) }';
    expect(renamed(text, 'w')['main.nadir']).toContain('s(w = 2)');
  });

  it('keep two indices of one name apart', () => {
    const marked = goal('sum(x[¦i] for i in 1..n) + sum(i for i in 1..n)');
    expect(renamed(marked, 'j')['main.nadir']).toContain('sum(x[j] for j in 1..n) + sum(i for i in 1..n)');
    const { snapshot, position } = open(marked);
    expect(highlights(snapshot, position)).toHaveLength(2);
  });

  it('refuse a name that would change the meaning, and what is not the user’s', () => {
    expect(() => renamed(goal('sum(n*x[¦i] for i in 1..n)'), 'n')).toThrow('already means');
    expect(() => renamed(method('let ¦z = 2*s beta = dot(z, y)'), 'y')).toThrow('already means');
    expect(() => renamed(goal('¦x[1] let c = x[2] +'), 'u')).toThrow('main.nadir, line 3');
    expect(() => renamed(goal('¦x[1]'), 'if')).toThrow('cannot be a name');
    for (const marked of [experiment('methods h¦s'), method('beta = ¦f')]) {
      const { snapshot, position } = open(marked);
      expect(() => prepareRename(snapshot, position)).toThrow();
    }
  });
});

describe('the shape of a document', () => {
  const TEXT = `# One.
# Two.
objective a(n = 2) {
  var step[n] = 1
  let y = [
    1, 2
  ]
  minimize y[1]*exp(step[1])
}
method m { beta = norm(g) }
experiment e {
  problems a(n = 1..1e6)
  methods m, lbfgs(m = [3, 5])
}`;
  const { snapshot, document } = open(TEXT);

  it('gives an outline', () => {
    expect(
      symbols(snapshot).map(({ name, children }) => [name, ...children.map((child) => child.name)]),
    ).toEqual([['a', 'step', 'y'], ['m'], ['e']]);
  });

  it('gives folds', () => {
    expect(foldingRanges(snapshot).map(({ startLine, endLine }) => [startLine, endLine])).toEqual([
      [2, 7],
      [4, 5],
      [10, 12],
      [0, 1],
    ]);
  });

  it('gives declarations, with the run count of a sweep that it never makes', () => {
    const [first, second, third] = declarations(snapshot);
    expect([first.solvable, document.getText(first.variables[0].range)]).toEqual([true, 'var step[n] = 1']);
    expect([second.kind, document.getText(second.nameRange), third.runs]).toEqual(['method', 'm', 3e6]);
  });

  it('gives semantic tokens', () => {
    const { data } = semanticTokens(snapshot);
    const seen = new Set();
    for (let i = 0, line = 0, column = 0; i < data.length; i += 5) {
      column = data[i] > 0 ? data[i + 1] : column + data[i + 1];
      line += data[i];
      const modifiers = LEGEND.tokenModifiers.filter((_, bit) => data[i + 4] & (1 << bit));
      seen.add(
        [
          TEXT.split('\n')[line].slice(column, column + data[i + 2]),
          LEGEND.tokenTypes[data[i + 3]],
          ...modifiers,
        ].join(' '),
      );
    }
    expect([...seen]).toEqual(
      expect.arrayContaining([
        'a class declaration',
        'n parameter',
        'step variable',
        'y variable readonly',
        'g variable defaultLibrary',
        'lbfgs method defaultLibrary',
      ]),
    );
  });
});
