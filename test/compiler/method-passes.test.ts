/** Each pass over a method's instructions, read alone. */
import { expect, it } from 'vitest';
import { add, lt, mul, Register, sub } from '../../src/compiler/algorithm/ir/expression';
import type { Instruction } from '../../src/compiler/algorithm/ir/instruction';
import { printInstructions } from '../../src/compiler/algorithm/ir/print';
import { InstructionWriter } from '../../src/compiler/algorithm/ir/writer';
import { extendBranches } from '../../src/compiler/algorithm/optimize/branches';
import { fuse } from '../../src/compiler/algorithm/optimize/fuse';
import { Liveness } from '../../src/compiler/algorithm/optimize/liveness';
import { expandLoops } from '../../src/compiler/algorithm/optimize/loops';
import { mapRuns, numberValues } from '../../src/compiler/algorithm/optimize/number-values';

const [u, v, w] = Array.from({ length: 3 }, () => new Register('vector'));
const c = new Register('number');
const lines = (code: Instruction[]) => printInstructions(code).split('\n');
function written(write: (writer: InstructionWriter) => unknown) {
  const writer = new InstructionWriter();
  write(writer);
  return writer.code;
}

it('value numbering does equal work once, and assigns the registers at the end', () => {
  const code = written((writer) => {
    writer.set(w, u);
    writer.set(c, add(writer.dot(u, v), writer.dot(w, v)));
  });
  const numbered = new Liveness(false).rewrite(mapRuns(code, numberValues), new Set([c]));
  expect(lines(numbered)).toEqual(['n1 = dot(v1, v2)', 'n2 = n1 + n1', 'n3 = n2']);
});

it('fusion takes a dot product with the vector that it reads, and ends the pass where its value is needed', () => {
  const code = written((writer) => {
    const difference = writer.keep(sub(u, v));
    writer.set(w, writer.keep(mul(writer.dot(difference, u), difference)));
  });
  expect(lines(mapRuns(code, fuse))).toEqual([
    'pass:',
    '  v1 = v2 - v3',
    '  n1 = dot(v2 - v3, v2)',
    'pass:',
    '  v4 = n1 * v1',
    'v5 = v4',
  ]);
});

it('a counted loop becomes a plain one', () => {
  const code = written((writer) => writer.for(1, c, (i) => writer.set(u, mul(i, u)), 2));
  expect(lines(code)).toEqual(['for n1 from 1 to n2 step 2:', '  v1 = n1 * v1']);
  expect(lines(expandLoops(code))).toEqual([
    'n1 = 1',
    'loop L1:',
    '  if not(n1 <= n2):',
    '    break L1',
    '  v1 = n1 * v1',
    '  n1 = n1 + 2',
  ]);
});

it("rotation puts one turn's update before the next turn's dot product", () => {
  const code = written((writer) => writer.for(1, c, () => writer.set(u, sub(u, mul(writer.dot(u, v), v)))));
  expect(lines(expandLoops(code))).toEqual([
    'if 1 <= n1:',
    '  n2 = 1',
    '  n3 = dot(v1, v2)',
    '  loop L1:',
    '    if not((n2 + 1) <= n1):',
    '      break L1',
    '    v1 = v1 - (n3 * v2)',
    '    n2 = n2 + 1',
    '    n3 = dot(v1, v2)',
    '  v1 = v1 - (n3 * v2)',
  ]);
});

it('the vector work after an if is copied into both branches', () => {
  const code = written((writer) => {
    writer.if(lt(c, 0), () => writer.set(u, add(u, v)));
    writer.maxAbs(u);
  });
  expect(lines(extendBranches(code))).toEqual([
    'if n1 < 0:',
    '  v1 = v1 + v2',
    '  n2 = maxAbs(v1)',
    'else:',
    '  n2 = maxAbs(v1)',
  ]);
});

it('liveness drops what nothing reads, and counts the references of the rest', () => {
  const code = written((writer) => {
    writer.dot(u, v);
    writer.if(
      lt(c, 0),
      () => writer.set(w, u),
      () => writer.set(w, v),
    );
  });
  // u stays live, so its copy needs a reference of its own. v is handed over, or else released.
  expect(
    lines(new Liveness(true).rewrite(new Liveness(false).rewrite(code, new Set([u, w])), new Set([u, w]))),
  ).toEqual(['if n1 < 0:', '  release v1', '  retain v2', '  v3 = v2', 'else:', '  v3 = v1']);
});
