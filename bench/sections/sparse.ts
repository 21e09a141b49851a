/** f and its gradient on LIBSVM data of 20,000 × 47,000 with 1.4 million entries, against SciPy's sparse products. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { maxIndex, range } from 'd3-array';
import { compileObjective } from '../../src/compiler/objective';
import { diskHost } from '../../src/data/disk';
import { readData } from '../../src/data/read';
import { programFrom } from '../../src/language/analyze/from-text';
import { Arena } from '../../src/wasm/arena';
import { bestSeconds, printTable } from '../measure';
import { askPeer, python } from '../peers';

const [ROWS, FEATURES] = [20_000, 47_000];

const GOALS = {
  logistic:
    'minimize mean(softplus(-D[i, 1]*dot(D[i, 2..p+1], w)) for i in samples(rows(D))) + 1e-3*dot(w, w)',
  ridge: 'minimize norm(A*w - b)^2/2 + 0.1*dot(w, w)',
  lasso: 'minimize norm(A*w - b)^2/2\npenalty 0.1*norm_1(w)',
};

/** As in texts: rows of very different lengths, and a few features that are common. */
function libsvm(): string {
  let state = 1;
  const random = (): number => (state = (48271 * state) % 2147483647) / 2147483647;
  const line = (i: number): string => {
    const drawn = range(10 + 122 * random()).map(() => Math.ceil(FEATURES * random() ** 3));
    const features = [...new Set(i === 0 ? [FEATURES] : drawn)].sort((a, b) => a - b);
    return [random() < 0.5 ? -1 : 1, ...features.map((j) => `${j}:${(0.2 * random()).toPrecision(7)}`)].join(
      ' ',
    );
  };
  return range(ROWS).map(line).join('\n');
}

export default function sparse(scratch: string): void {
  const path = join(scratch, 'texts.svm');
  writeFileSync(path, libsvm());
  const read = (): ReturnType<typeof readData> =>
    readData({ path, format: 'matrix', columns: [] }, diskHost());
  const D = read();
  console.log(`Reading ${D.sparse!.values.length} entries takes ${bestSeconds(read, 2).toFixed(2)} s.`);
  const rows = Object.entries(GOALS).map(([name, goal]) => {
    const [objective] = programFrom(
      `objective fitted {
      data D = matrix("texts.svm")
      let p = columns(D) - 1
      let A = D[1..rows(D), 2..p+1]
      let b = D[1..rows(D), 1]
      var w[j in 1..p] = sin(j - 1)
      ${goal}
    }`,
      join(scratch, 'fitted.nadir'),
    ).objectives;
    const arena = new Arena();
    const problem = compileObjective(objective).instantiate(arena, {}, { D });
    const [w, g] = [arena.allocate(problem.n), arena.allocate(problem.n)];
    problem.writeStart(w);
    const ours = bestSeconds(() => problem.evaluate(w, g), 2);
    const peer = [python, 'bench/peers/sparse_products.py', path, name];
    const { seconds, f, gradient } = askPeer<{ seconds: number; f: number; gradient: number[] }>(peer);
    const errors = [
      problem.evaluate(w, g) / f - 1,
      ...gradient.map((value, j) => arena.view(g, problem.n)[j] - value),
    ];
    const error = Math.abs(errors[maxIndex(errors, Math.abs)]);
    return [name, 1e3 * seconds, 1e3 * ours, ours / seconds, error, arena.memory.buffer.byteLength / 2 ** 20];
  });
  printTable(
    'f and its gradient',
    ['objective', 'SciPy, ms', 'ours, ms', 'ratio', 'largest difference', 'MB'],
    rows,
  );
}
