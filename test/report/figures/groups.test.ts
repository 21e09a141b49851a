import path from 'node:path';
import { expect, test } from 'vitest';
import { sampleFits } from '../../../src/experiment/worker/fit';
import { dataSets } from '../../../src/report/figures/figure';
import { fitFigure } from '../../../src/report/figures/fit';
import { lineStyle } from '../../../src/report/figures/palette';
import { Arena } from '../../../src/wasm/arena';
import { folderWith } from '../../language/support';
import { planOf } from '../../solver/run-file';

const TABLE =
  'kind,plate,t,y\nwild,7,1,2\nmutant,7,2,7\nwild,9,3,7\nmutant,7,4,11\nwild,9,5,9\n,9,6,1\nblank,9,1,0\n';

function plotted(body: string, x: number[], table = TABLE) {
  const file = path.join(folderWith({ 'd.csv': table }), 'a.nadir');
  const { problem } = planOf(`objective o { data d = csv("d.csv")  ${body} }`, file).runSpec(
    0,
    (model) => model,
  );
  return sampleFits({ problem, x }, { arena: new Arena(), model: (model) => model });
}

test('a row at Inf counts in the fit, and the curve covers the others', () => {
  const data = plotted('var a  fit d.y to a*(1 - exp(-d.t))', [2], 't,y\n1,1\n3,2\nInf,2\n');
  expect([data[0].rows, data[0].curve.x[0], data[0].curve.x.at(-1)]).toEqual([3, 1, 3]);
  expect(fitFigure(data).notes).toContain('The chart cannot show 1 of the rows.');
});

test('each group has its own rows, curve and band', () => {
  const slopes = [68 / 35, 58 / 20];
  const data = plotted('var a[d.kind]  fit d.y to a[d.kind]*d.t where d.t*d.y > 0', [...slopes, 1]);
  expect(data.map(({ label, observed }) => [label, observed.values])).toEqual([
    ['wild', [2, 7, 9]],
    ['mutant', [7, 11]],
  ]);
  // Student's quantile at 3 degrees of freedom, times the scatter.
  const spread = 3.182446305 * Math.sqrt((134 - 68 * slopes[0] + 170 - 58 * slopes[1]) / 3);
  data.forEach(({ curve: { x, y, high } }, k) => {
    expect([x[0], x.at(-1)]).toEqual(
      [
        [1, 5],
        [2, 4],
      ][k],
    );
    expect(y).toEqual(x.map((t) => expect.closeTo(slopes[k] * t, 12)));
    expect(high).toEqual(x.map((t, at) => expect.closeTo(y[at] + (spread * t) / Math.sqrt([35, 20][k]), 6)));
  });
});

test.each([
  [
    'var a[d.kind]  var b[d.plate]  fit d.y to a[d.kind]*d.t + b[d.plate]',
    5,
    ['wild, plate 7', 'mutant, plate 7', 'wild, plate 9', 'blank, plate 9'],
  ],
  ['var a  fit d.y to (if d.kind == "wild" then a else 3)*d.t', 1, ['wild', 'not wild']],
  ['var a  let k[d.kind] = [1, 2, 3]  fit d.y to a*k[d.kind]*d.t', 1, ['wild', 'mutant', 'blank']],
  [
    'var a  fit d.y to a*d.t where d.kind == "wild"  fit d.y to d.t/a where d.kind != "wild"',
    1,
    ['d.kind == "wild"', 'd.kind != "wild"'],
  ],
])('%s has a curve for each label', (body, n, labels) => {
  const data = plotted(body, Array(n).fill(2));
  expect(data.map(({ label }) => label)).toEqual(labels);
  expect(data[1].curve.x.length).toBeGreaterThan(100);
});

test.each([
  [30, 30, undefined],
  [200, 10, 'The first 10 of 200 groups are drawn. These have the largest residuals: g199; g198; g197.'],
])('of %i groups, %i are drawn, in as many colours', (count, drawn, note) => {
  const rows = Array.from({ length: count }, (_, k) => `g${k},1,${k}\ng${k},2,${k}\n`);
  const figure = fitFigure(
    plotted('var a[d.kind]  fit d.y to a[d.kind]*d.t', Array(count).fill(0), `kind,t,y\n${rows.join('')}`),
  );
  expect(new Set(dataSets(figure).map(({ style }) => lineStyle(style, 'light').color)).size).toBe(drawn);
  expect(figure.notes.find((text) => text.includes('groups'))).toBe(note);
});
