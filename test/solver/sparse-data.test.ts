import path from 'node:path';
import { expect, test } from 'vitest';
import { withZeros } from '../../src/data/sparse';
import { libsvm } from '../compiler/matrices/sparse-tables';
import { table } from '../data/support';
import { folderWith } from '../language/support';
import { runFile } from './run-file';

const SIZE = 400;

function run(file: string, data: string, method: string) {
  const text = `objective ridge {
      data D = matrix("${file}")
      let A = D[1..rows(D), 2..columns(D)]/2
      let b = D[1..rows(D), 1]
      var w[columns(A)] = 0
      minimize norm(A*w - b)^2 + dot(w, w)
    }
    method m { ${method} }
    experiment e { methods m, auto  limit iterations = 50 }`;
  return runFile(text, { file: path.join(folderWith({ [file]: data }), 'test.nadir') });
}

test('a method and auto get from a sparse file what they get from a table of the same numbers', () => {
  const { sparse, width } = table(libsvm(SIZE), [], { format: 'matrix' });
  const cells = withZeros(sparse, width);
  const rows = Array.from({ length: SIZE }, (_, i) => cells.slice(i * width, (i + 1) * width).join());
  const method = `let A = problem.A
    iterate { move x - (transpose(A)*(A*x - problem.b) + x)/20 }
    report parts = A[6, 36] + 2*transpose(A)[36, 6] + sum(A[8]) + dot(A[5, 1..n], x) + sum(diagonal(A)) + rows(A)
    report whole = norm(A) + norm(transpose(A)*A - 2*A) + norm(transpose(A)[2..40, 3..9])`;
  const [ours, dense] = [run('d.svm', libsvm(SIZE), method), run('d.csv', rows.join('\n'), method)];
  const numbers = ([own, auto]) => [own.f, own.reports.parts, own.reports.whole, auto.f];
  expect(ours[1].status).toBe('converged');
  expect(numbers(ours)).toEqual(numbers(dense).map((value) => expect.closeTo(value, 9)));
});

test('a method that needs too many zeros is told so', () => {
  const [{ message }] = run('d.svm', libsvm(8000), 'iterate { move solve(problem.A, problem.b) }');
  expect(message).toContain('This needs all 8000 × 8000 cells of a sparse matrix');
});
