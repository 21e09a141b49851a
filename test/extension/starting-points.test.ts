import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { copyExample, listExamples } from '../../src/extension/examples';
import { fitTemplate, TEMPLATES } from '../../src/extension/templates';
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
  expect(faults(fitTemplate("Jo's #1.csv", 'size ("in")', 'a\\b'))).toEqual([]);
});

it.each(readdirSync('media/walkthrough'))('the code in the walkthrough page %s has no fault', (page) => {
  writeFileSync(path.join(folder, 'decay.csv'), 't,y\n0,1\n1,0.5\n');
  const [, code] = /```nadir\r?\n([^]*?)```/.exec(readFileSync(path.join('media/walkthrough', page), 'utf8'));
  expect(faults(code)).toEqual([]);
});

it('each example has a title, and is copied with all that it needs', async () => {
  const examples = await listExamples('examples');
  expect(examples[0].name).toBe('first.nadir');
  expect(examples.filter(({ isPaper }) => isPaper)).toEqual(examples.slice(-5));
  for (const [index, { name, summary }] of examples.entries()) {
    expect(summary, name).not.toBe('');
    const copy = await copyExample(name, 'examples', path.join(folder, String(index)));
    expect(analyzeFile(copy).diagnostics, name).toEqual([]);
  }
});
