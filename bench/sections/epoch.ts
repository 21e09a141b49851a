/** An epoch of SGD against one full gradient, on dense data. Options: --rows 20000 --columns 200 --batch 32 */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileObjective } from '../../src/compiler/objective';
import { loadData } from '../../src/experiment/plan/tables';
import { objectiveFrom } from '../../src/language/analyze/from-text';
import { methodCallFrom } from '../../src/language/analyze/method-from-text';
import { solve } from '../../src/solver/solve';
import { Arena } from '../../src/wasm/arena';
import { bestSeconds, type Options, printTable } from '../measure';

const ROUNDS = 10;
const EPOCHS = 3;

const HEAD = `let m = rows(D)  let p = columns(D) - 1  var w[p] = 0
  let A = D[1..m, 2..p+1]  let b = D[1..m, 1]`;

const OBJECTIVES = {
  'logistic, by rows': 'minimize mean(softplus(-D[i, 1]*dot(D[i, 2..p+1], w)) for i in samples(m))',
  'logistic, with A*w': 'let z = each(b*(A*w))  minimize mean(softplus(-z[i]) for i in samples(m))',
  'least squares': 'let r = A*w - b  minimize mean(r[i]^2 for i in samples(m))',
  lasso: 'let r = A*w - b  minimize mean(r[i]^2 for i in samples(m))  penalty 1e-3*norm_1(w)',
  'a fit': 'let z = A*w  fit b to z with weight = 1/m',
  'a hidden layer of 8': `var U[j in 1..p, k in 1..8] = sin(j*k)/p  let Z = A*U  let z = each(tanh(Z))*w[1..8]
    minimize mean((z[i] - b[i])^2 for i in samples(m))`,
};

export default function epoch(scratch: string, options: Options): void {
  const [rows, columns] = [Number(options.rows ?? 20_000), Number(options.columns ?? 200)];
  const batch = Number(options.batch ?? 32);
  const file = join(scratch, 'samples.txt');
  const line = (i: number): string =>
    Array.from({ length: columns + 1 }, (_, j) =>
      j === 0 ? 1 - 2 * (i % 2) : Math.sin(i * j).toFixed(2),
    ).join(' ');
  writeFileSync(file, Array.from({ length: rows }, (_, i) => line(i)).join('\n'));
  const method = methodCallFrom(`sgd(rate = 1e-3, batch = ${batch})`);
  const limits = { iterations: Infinity, evaluations: EPOCHS, seconds: 60 };
  printTable(
    `${rows} × ${columns}, in batches of ${batch}`,
    ['objective', 'full gradient, ms', 'epoch, ms', 'ratio'],
    Object.entries(OBJECTIVES).map(([name, body]) => {
      const arena = new Arena();
      const objective = objectiveFrom(
        `objective timed { data D = matrix(${JSON.stringify(file)})  ${HEAD}  ${body} }`,
      );
      const problem = compileObjective(objective).instantiate(arena, {}, loadData(objective).tables);
      const [x, g] = [arena.allocate(problem.n), arena.allocate(problem.n)];
      problem.writeStart(x);
      let [full, stochastic] = [Infinity, Infinity];
      for (let round = 0; round < ROUNDS; round++) {
        const { seconds, evaluations } = arena.scoped(() => solve(problem, arena, { method, limits }));
        stochastic = Math.min(stochastic, seconds / evaluations);
        full = Math.min(
          full,
          bestSeconds(() => problem.evaluate(x, g), 0.02),
        );
      }
      return [name, 1000 * full, 1000 * stochastic, stochastic / full];
    }),
  );
}
