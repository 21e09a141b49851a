import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { copyExample, listExamples } from '../../src/extension/examples';
import { TEMPLATES } from '../../src/extension/templates';
import { diskHost } from '../../src/data/disk';
import { FIT_MODELS, fitColumns, fitSource } from '../../src/extension/fit-models';
import { analyzeFile, analyzeText } from '../../src/language/analyze';

const folder = mkdtempSync(path.join(tmpdir(), 'nadir-starts-'));
afterAll(() => rmSync(folder, { recursive: true }));

const faults = (text) =>
  analyzeText(text, path.join(folder, 'new.nadir')).diagnostics.map(({ message }) => message);

it.each(Object.entries(TEMPLATES))('the template "%s" has no fault', (_, text) => {
  expect(faults(text)).toEqual([]);
});

it('the template of a fit takes any names', () => {
  writeFileSync(path.join(folder, "Jo's #1.csv"), '"size (""in"")",a\\b\n1,2\n2,3\n');
  const [input, output] = fitColumns(path.join(folder, "Jo's #1.csv"), diskHost());
  for (const model of FIT_MODELS)
    expect(faults(fitSource("Jo's #1.csv", input, output, model)), model.label).toEqual([]);
});

it('a fit is offered the columns of numbers and dates, by number where a name will not do', () => {
  writeFileSync(path.join(folder, 'log.csv'), 'day,site,y,y\n03/25/2021,a,1,NA\n03/26/2021,b,2,5\n');
  const columns = fitColumns(path.join(folder, 'log.csv'), diskHost());
  expect(columns.map(({ label }) => label)).toEqual(['day', 'Column 3 y', 'Column 4 y']);
  const source = fitSource('log.csv', columns[0], columns[2], FIT_MODELS[0]);
  expect(source).toContain('fit obs[4] to model(obs.day - min(obs.day))');
  expect(faults(source)).toEqual([]);
});

it('a column with a typo is offered with its row, be it of numbers or of dates', () => {
  writeFileSync(
    path.join(folder, 'typo.csv'),
    'day,volts,amps,ohms,due\n2021-03-01,2.1,5,l,2021-03-01\n2021-03-02,3.9,6,2,2021-13-45\n2021-O3-03,6.l,7,3,2021-03-03\n',
  );
  expect(fitColumns(path.join(folder, 'typo.csv'), diskHost())).toMatchObject([
    { label: 'day', time: expect.any(Function), description: expect.stringContaining('Row 4: "2021-O3-03"') },
    { label: 'volts', description: expect.stringContaining('Row 4: "6.l"') },
    { label: 'amps', description: '5, 6, 7, …' },
    { label: 'ohms', description: expect.stringContaining('Row 2') },
    { label: 'due', time: expect.any(Function), description: expect.stringContaining('Row 3') },
  ]);
});

const pagesWithCode = readdirSync('media/walkthrough').filter((page) =>
  readFileSync(path.join('media/walkthrough', page), 'utf8').includes('```nadir'),
);

it.each(pagesWithCode)('the code in the walkthrough page %s has no fault', (page) => {
  const [, code] = /```nadir\r?\n([^]*?)```/.exec(readFileSync(path.join('media/walkthrough', page), 'utf8'));
  expect(faults(code)).toEqual([]);
});

it('each example has a title, and is copied with all that it needs', async () => {
  const examples = await listExamples('examples');
  expect(examples[0]).toMatchObject({ name: 'first.nadir', summary: 'three methods, side by side' });
  expect(examples.filter(({ isPaper }) => isPaper)).toEqual(examples.slice(-5));
  for (const [index, { name, summary }] of examples.entries()) {
    expect(summary, name).not.toBe('');
    const copy = await copyExample(name, 'examples', path.join(folder, String(index)));
    expect(analyzeFile(copy).diagnostics, name).toEqual([]);
  }
});
