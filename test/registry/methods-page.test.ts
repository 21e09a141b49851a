import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { PAGE, refreshed } from '../../scripts/methods-page';
import { METHODS, SEARCHES } from '../../src/registry';

const page = readFileSync(PAGE, 'utf8').replaceAll('\r\n', '\n');

it('docs/methods.md is current; `npx tsx scripts/methods-page.ts` makes it so', async () => {
  expect(page).toBe(await refreshed(page));
});

it('docs/methods.md has a section for every method and search', () => {
  const formulas = readFileSync('src/library/methods.nadir', 'utf8').match(/(?<=^\s*method )\w+/gm);
  for (const name of [...formulas, ...[...METHODS, ...SEARCHES].map((entry) => entry.name)])
    expect(page).toContain(`\n### ${name}\n`);
});
