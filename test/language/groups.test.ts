import path from 'node:path';
import { expect, test } from 'vitest';
import { loadData } from '../../src/experiment/plan/tables';
import { analyzeText } from '../../src/language/analyze';
import { programFrom } from '../../src/language/analyze/from-text';
import { unknownName } from '../../src/solver/problem/unknowns';
import { instantiate } from '../compiler/support';
import { applyFix, diagnose, folderWith } from './support';

const FILES = {
  'd.csv': `strain,plate,y,note\nwild,102,1,\nmutant,7,2,\n wild ,7.0,4,spoiled\nnone,102,8,\n`,
  'e.csv': `kind,y\nnone,16\nwild,32\n`,
  'gaps.csv': `kind,y\nwild,1\n,2\nNA,4\nmutant,8\nunsure,16\n`,
  'slip.csv': `kind,y\nwild,1\nmutnat,2\n`,
  'twins.csv': `kind,y\nWild type,1\nmutant,2\nwildtype.,4\n`,
  'odd.csv': `kind,y\n"say ""hi""",1\n__proto__,2\n<b>,4\n`,
};
const source = (body) => `objective o {\n data d = csv("d.csv")\n ${body}\n}`;
const file = () => path.join(folderWith(FILES), 'a.nadir');

function loaded(body) {
  const [objective] = programFrom(source(body), file()).objectives;
  return instantiate(objective, {}, loadData(objective).tables);
}

const squares = (...values) => values.reduce((sum, value) => sum + value * value, 0);

test.each([
  [
    'var a[d.strain]  fit d.y to a[d.strain]',
    ['a["wild"]', 'a["mutant"]', 'a["none"]'],
    squares(9, 18, 6, 22),
  ],
  ['var a[d.plate]  fit d.y to a[d.plate] + a[7]', ['a[102]', 'a[7]'], squares(29, 38, 36, 22)],
  ['let p = d[2]  var a[p]  fit d.y to a[p]*p', ['a[102]', 'a[7]'], squares(1019, 138, 136, 1012)],
  ['let s = d.strain  var a[s]  fit d.y to a[s] where s != "none"', 3, squares(9, 18, 6)],
  ['var a[d.strain]  var b[d.plate]  fit d.y to a[d.strain] - b[d.plate]', 5, squares(31, 32, 44, 18)],
  ['var a[d.strain, d.plate]  fit d.y to a[d.strain, d.plate]', 6, squares(9, 38, 16, 42)],
  ['var a[d.strain]  let b = 2*a  fit d.y to b[d.strain] - a["wild"]', 3, squares(9, 28, 6, 42)],
  [
    'var a[d.strain]  minimize sum((a[d.strain[i]] - d.y[i])^2 for i in 1..rows(d))',
    3,
    squares(9, 18, 6, 22),
  ],
  ['var a[d.strain]  minimize sum(a[i]^2 for i in 1..len(a))', 3, squares(10, 20, 30)],
  ['var a[d.strain]  data e = csv("e.csv")  fit e.y to a[e.kind]', 3, squares(14, 22)],
  ['var a  fit d.y to a where d.note != "spoiled"', 1, squares(9, 8, 2)],
  ['var a  fit d.y to if "wild" == d.strain then a else 0', 1, squares(9, 2, 6, 8)],
  ['data e = csv("gaps.csv", na = "unsure")  var a[e.kind]  fit e.y to a[e.kind]', 2, squares(9, 12)],
  [
    'data e = csv("gaps.csv", last = 5, missing = skip)  var a[e.kind]  minimize sum((a[e.kind] - e.y)^2)',
    2,
    squares(9, 12),
  ],
  ['var a[d.strain]  data e = csv("gaps.csv")  fit e.y to a[e.kind] where e.y < 10', 3, squares(9, 12)],
  [
    'data e = csv("odd.csv")  var a[e.kind]  fit e.y to a["say \\"hi\\""]',
    ['a["say \\"hi\\""]', 'a["__proto__"]', 'a["<b>"]'],
    squares(9, 8, 6),
  ],
])('%s', (body, names, value) => {
  const { problem, vector } = loaded(body);
  const x = Array.from({ length: problem.n }, (_, j) => 10 * (j + 1));
  expect(typeof names === 'number' ? problem.n : x.map((_, j) => unknownName(problem, j))).toEqual(names);
  expect(problem.value(vector(x))).toBe(value);
});

test('a group has a start, a bound and a report by its name', () => {
  const { problem, vector, read } = loaded(
    'var a[d.strain] = [4, 5, 6]  fit d.y to a[d.strain]  subject to a["mutant"] >= 3  report r = a["none"]/a["wild"]',
  );
  const x = vector([0, 0, 0]);
  problem.writeStart(x);
  expect([read(x), read(problem.bounds.lower)]).toEqual([
    [4, 5, 6],
    [-Infinity, 3, -Infinity],
  ]);
  expect(problem.reports[0].loadValue()(x)).toBe(1.5);
});

test.each([
  ['fit d.y to a["mutnat"]', 'error', 'd.strain has no "mutnat". Did you mean "mutant"?'],
  [
    'fit d.y to a[d.strain] where d.strain == "Wild"',
    'error',
    'd.strain has no "Wild". Did you mean "wild"?',
  ],
  [
    'fit d.y to a[d.strain] where d.note != "spoilt"',
    'warning',
    'd.note has no "spoilt". Did you mean "spoiled"?',
  ],
  ['fit d.y to a["other"]', 'error', 'd.strain has no "other". It has "wild", "mutant" and "none".'],
  ['var b[d.plate]  fit d.y to a[1] + b[1]', 'error', 'd.plate has no 1. It has 102 and 7.'],
  ['var b[d.plate]  fit d.y to a[1] + b[1 + 1]', 'error', 'The groups of d.plate are numbers, so'],
  ['fit d.y to a[1] where d.strain < "wild"', 'error', 'A text can only be compared with a column'],
  ['fit d.y to a[d.strain] where a[1] == "wild"', 'error', 'A text can only be compared with a column'],
  ['var b[d.strian]  fit d.y to a[1] + b["wild"]', 'error', 'd.csv: There is no such column.'],
  ['var b[d.plate]  minimize norm(a - b)', 'error', 'The groups of d.strain and of d.plate differ'],
])('%s gives an %s', (body, severity, message) => {
  const [text, at] = [source(`var a[d.strain]  ${body}`), file()];
  const found = diagnose(text, at);
  expect(found).toMatchObject([{ severity, message: expect.stringContaining(message) }]);
  if (message.includes('Did you mean')) expect(diagnose(applyFix(text, found[0].fixes[0]), at)).toEqual([]);
});

test('a name in a second table that is in no group is refused at its row', () => {
  expect(() => loaded('var a[d.strain]  data e = csv("slip.csv")  fit e.y to a[e.kind]')).toThrow(
    'row 3, column "kind": "mutnat" is not among the groups of d.strain. Did you mean "mutant"?',
  );
});

test('names that differ only in letter case, spaces or a last point get a warning', () => {
  const body = 'data e = csv("twins.csv")  var a[e.kind]  fit e.y to a[e.kind] + 0*rows(d)';
  expect(analyzeText(source(body), file()).diagnostics).toMatchObject([
    { severity: 'warning', message: expect.stringContaining('"Wild type" and "wildtype." are separate') },
  ]);
});
