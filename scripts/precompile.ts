/**
 * Prints the code that the library's methods and searches need on a smooth problem without constraints, with a stop
 * test and without, as `src/experiment/worker/precompiled.ts` reads it. It finds that code by taking a step with each.
 */
import { brotliCompressSync, constants } from 'node:zlib';
import { compileObjective } from '../src/compiler/objective';
import type { PrecompiledIndex } from '../src/experiment/worker/precompiled';
import { methodAt } from '../src/language/algorithm/method-at';
import { programFrom } from '../src/language/analyze/from-text';
import { libraryDeclarations } from '../src/language/analyze/library';
import { solve } from '../src/solver/solve';
import { Arena } from '../src/wasm/arena';
import { exchangeCodeWith } from '../src/wasm/cache';

const index: PrecompiledIndex = {};
const modules: Uint8Array[] = [];
let length = 0;

exchangeCodeWith({
  find: () => undefined,
  offer(key, code, bytes) {
    const isObjective = 'frame' in code;
    if (isObjective) return;
    index[key] = { facts: { ...code, module: undefined }, start: length, end: (length += bytes.length) };
    modules.push(bytes);
  },
});

const names = (namespace: 'method' | 'search'): string[] =>
  libraryDeclarations(namespace).map(({ statement }) => statement.name.text);
const calls = [...names('method'), ...names('search').map((search) => `hs(search = ${search})`)];
const [{ problems, methods, stopTest }] = programFrom(
  `experiment all { problems rosenbrock  methods ${calls}  stop when f < 0 }`,
).experiments;
const [{ objective, arguments: values }] = problems;
const arena = new Arena();
const problem = compileObjective(objective).instantiate(arena, values);
for (const method of methods.map((choice) => methodAt(choice, problem.n))) {
  if (method.algorithm.body.kind === 'outside') continue;
  const limits = { iterations: 1, evaluations: 100, seconds: 60 };
  for (const stop of [undefined, stopTest])
    arena.scoped(() => solve(problem, arena, { method, stop, limits }));
}

const archive = Buffer.concat([Buffer.from(`${JSON.stringify(index)}\n`), ...modules]);
const params = { [constants.BROTLI_PARAM_QUALITY]: 5 };
process.stdout.write(brotliCompressSync(archive, { params }).toString('base64'));
