import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { newFile, patchedEngine, run } from '../engine-harness';

/** An engine that lists each worker that starts and each module that it compiles. */
function countingEngine() {
  const log = newFile();
  const engine = patchedEngine(
    `const note = (word) => require('node:fs').appendFileSync(${JSON.stringify(log)}, word + ' ');
    note('worker');
    WebAssembly.Module = new Proxy(WebAssembly.Module, {
      construct(Module, [bytes]) {
        const module = new Module(bytes);
        const imports = Module.imports(module).map(({ name }) => name);
        const isObjective = Module.exports(module).some(({ name }) => name === 'prepare');
        const algorithm = imports.includes('search') ? 'method' : 'algorithm';
        const kind = isObjective ? 'objective' : imports.includes('state') ? algorithm : 'kernel';
        note(Buffer.isBuffer(bytes) ? 'prebuilt' : kind);
        return module;
      },
    });`,
  );
  const file = newFile();
  return async (text: string) => {
    writeFileSync(log, '');
    const { runs } = await run(file, text, { store: 'off' }, engine);
    return { runs, compiled: readFileSync(log, 'utf8').split(' ').slice(0, -1) };
  };
}

const study = (above: string, beta: string, methods = 'edited, kept') => `${above}
  method edited { beta = ${beta} }
  method kept {
    iterate {
      let i = k + 1
      move at(x - 1e-3*g[i]*g/norm(g))
    }
  }
  objective bowl(n = 3) { var x[n] = 2  minimize sum(i*(x[i] - 1)^4 for i in 1..n) }
  experiment e { problems bowl  methods ${methods}  stop when norm(g) < 1e-5 }`;

it('compiles only the method that an edit changed, though the edit moves all else', async () => {
  const save = countingEngine();
  const before = await save(study('', 'dot(g, y)/dot(d, y)'));
  expect(before.compiled).toEqual(expect.arrayContaining(['method', 'algorithm', 'objective']));

  const after = await save(study('\n\n', 'max(0, dot(g, y)/dot(d, y))'));
  expect(after.compiled).toEqual(['method']);
  expect(after.runs.map(({ status }) => status)).toEqual(['converged', 'error']);
  expect([before, after].map(({ runs }) => /line (\d+)/.exec(runs[1].message)[1])).toEqual(['6', '8']);
});

it('compiles no method or objective again in a worker that starts later', async () => {
  const save = countingEngine();
  const text = study('', 'dot(g, y)/dot(d, y)', 'edited');
  await save(text);
  // A worker that has taken this much memory is not kept.
  await save(text.replace('problems bowl', 'problems bowl(n = 4e6)  limit iterations = 1'));
  const { compiled, runs } = await save(text);
  expect(runs[0].status).toBe('converged');
  expect(compiled.filter((kind) => kind !== 'kernel')).toEqual(['worker']);
});

it("has the library's methods and searches from the build", async () => {
  const save = countingEngine();
  const text = `experiment first { problems beale  methods newton, auto }
    experiment second { problems beale  methods lbfgs(m = 3), hz, fr(search = armijo)  stop when f < 1e-3 }`;
  const { compiled, runs } = await save(text);
  expect(runs.map(({ iterations }) => iterations > 0)).toEqual([true, true, true]);
  // The stop test is the user's.
  expect(compiled.filter((kind) => kind === 'method' || kind === 'algorithm')).toEqual(['algorithm']);
});
