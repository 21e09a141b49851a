import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { keywordsOf } from '../../src/language/algorithm';
import { methodAt } from '../../src/language/algorithm/method-at';
import { analyzeFile } from '../../src/language/analyze';
import { outsideArguments } from '../../src/language/default-arguments';
import { complete } from '../../src/language/server/completion';
import { format } from '../../src/language/server/format';
import { hover } from '../../src/language/server/hover';
import { definition } from '../../src/language/server/navigation';
import { applyEdits, open } from './server/support';
import { applyFix, diagnose, folderWith } from './support';

const PYTHON = 'import os\n\ndef solve(problem): pass\n\ndef build(n): pass\n';

describe('the model', () => {
  const analyze = (main) => {
    const folder = folderWith({
      'main.nadir': `import "lib/theirs.nadir"\n${main}`,
      'lib/theirs.nadir': `
        method theirs(memory = n/2, kind = "L-BFGS-B" in ["L-BFGS-B", TNC], loud = false) = python("a.py", "solve")
        objective sim(n = 4, scale = 2*n) = program("./sim", "--quiet")
        method legacy = program("julia", "solver.jl")`,
      'lib/a.py': PYTHON,
      'lib/sim': '',
      'lib/solver.jl': '',
    });
    const { program, diagnostics, dependencies } = analyzeFile(path.join(folder, 'main.nadir'));
    expect(diagnostics).toEqual([]);
    return { lib: path.join(folder, 'lib'), dependencies, ...program!.experiments[0] };
  };

  test('has paths beside the file that declares them', () => {
    const { lib, dependencies, methods, problems } = analyze(
      'experiment e { problems sim methods theirs, legacy }',
    );
    expect(methods.map(({ declaration }) => declaration.algorithm.body)).toMatchObject([
      { program: { kind: 'python', file: path.join(lib, 'a.py'), function: 'solve' } },
      { program: { kind: 'program', command: 'julia', arguments: ['solver.jl'], folder: lib } },
    ]);
    expect(problems[0].objective.outside!.program).toMatchObject({ command: path.join(lib, 'sim') });
    expect(dependencies.slice(2).sort()).toEqual(
      ['a.py', 'sim', 'solver.jl'].map((name) => path.join(lib, name)),
    );
  });

  test('gives keywords for sweeps and special cases', () => {
    const { methods, problems } = analyze(`
      objective twice(m = 1) = sim(n = 2*m)
      method short = theirs(memory = 1, loud = true)
      experiment e { problems twice(m = [3, 4]) methods theirs(kind = ["L-BFGS-B", "TNC"]), short }`);
    expect(methods.map((method) => keywordsOf(methodAt(method, 6)))).toEqual([
      { memory: 3, kind: 'L-BFGS-B', loud: false },
      { memory: 3, kind: 'TNC', loud: false },
      { memory: 1, kind: 'L-BFGS-B', loud: true },
    ]);
    expect(problems.map((one) => outsideArguments(one.objective, one.arguments))).toEqual([
      { n: 6, scale: 12 },
      { n: 8, scale: 16 },
    ]);
  });

  test("a file's own python and program hide the calls", () => {
    const { methods, problems } = analyze(`
      method python(m = 1) = lbfgs(m = m)
      method mine = python(m = 3)
      objective program(n = 2) { var x[n] = 1 minimize dot(x, x) }
      objective wide = program(n = 5)
      experiment e { problems wide methods mine }`);
    expect(methods[0].declaration.algorithm.name).toBe('lbfgs');
    expect(problems[0].objective.outside).toBeUndefined();
  });
});

test.each([
  ['method m = python', 'python', 'Write it like this: python("file.py", "function")'],
  ['method m = python("a.py")', 'python("a.py")', 'Write it like this: python("file.py", "function")'],
  ['objective o = program("")', 'program("")', 'Write it like this: program("./command", "argument")'],
  ['method m = python("a.py", solve)', 'solve', 'This must be a text in quotes.'],
  ['objective o(k = 1) = program("sim", k)', 'k', 'This must be a text in quotes.'],
  ['method m = python("a.py", "solve()")', '"solve()"', 'the name of a function'],
  ['method m = python("a.py", "f", memory = 3)', 'memory = 3', 'the parameters that stand before the ='],
  ['method m = program("julia a.jl")', '"julia a.jl"', 'No shell reads this.'],
  ['objective a = program("a")\nobjective b = a(start = 2)', '2', "Change it with 'starts'"],
  ['experiment e { problems wood methods scipy_cg(search = wolfe) }', 'search', "no parameter 'search'"],
  ['method m = python("absent.py", "f")', '"absent.py"', 'There is no file'],
  ['method m(kind = "TNC") = program("a")', '"TNC"', 'kind = "TNC" in ["TNC", "other"]'],
  [
    'method m(a = LD_MMA in [LD_MMA]) = program("a")\nmethod b = m(a = "LD_MA")',
    '"LD_MA"',
    "Did you mean 'LD_MMA'?",
  ],
])('%s is located', (text, at, message) => {
  const [first, ...others] = diagnose(text);
  expect(first.message).toContain(message);
  expect(text.slice(first.span.start, first.span.end)).toBe(at);
  expect(others).toEqual([]);
  if (first.fix)
    expect(diagnose(applyFix(text, first.fix)).filter((d) => d.severity === 'error')).toEqual([]);
});

describe('the editor', () => {
  const at = (marked) => open(marked, folderWith({ 'a.py': PYTHON, 'notes.txt': '' }));
  const labels = (marked) => {
    const { snapshot, position } = at(marked);
    return complete(snapshot, position).map(({ label }) => label);
  };

  test('completes the calls, the file, the function and a choice', () => {
    expect(labels('method m = ¦')).toEqual(expect.arrayContaining(['python', 'program', 'lbfgs']));
    expect(labels('objective o(n = 1) = ¦')).toEqual(expect.arrayContaining(['python', 'rosenbrock']));
    expect(labels('method m(a = ¦')).not.toContain('python');
    expect(labels('method m = python("¦")')).toEqual(['a.py']);
    expect(labels('method m = python("a.py", "¦")')).toEqual(['solve', 'build']);
    const choice = 'method m(k = a in [a, "b-c"]) = program("x")\nexperiment e { methods m(k = "¦") }';
    expect(labels(choice)).toEqual(['a', 'b-c']);
  });

  test('goes to the function, explains the call and formats it', () => {
    const { snapshot, position, workspace } = at('objective o(n = 1) = python("a.py", "bu¦ild")');
    expect(definition(snapshot, position, workspace)).toMatchObject({
      uri: expect.stringMatching(/a\.py$/),
      range: { start: { line: 4 } },
    });
    const messy = at('method  m(a=1)=pyt¦hon( "a.py","solve" )\n');
    expect(JSON.stringify(hover(messy.snapshot, messy.position))).toContain('as keywords');
    expect(applyEdits(messy.text, format(messy.snapshot, { tabSize: 2, insertSpaces: true }))).toBe(
      'method m(a = 1) = python("a.py", "solve")\n',
    );
  });
});
