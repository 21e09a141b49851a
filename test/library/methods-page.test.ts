import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { PAGE, refreshed } from '../../scripts/methods-page';
import { readDocumentation } from '../../src/language/algorithm/documentation';
import { LIBRARY_FILES } from '../../src/library';

const page = readFileSync(PAGE, 'utf8').replaceAll('\r\n', '\n');
const declarations = LIBRARY_FILES.flatMap((file) => file.declarations).filter(({ keyword }) =>
  ['method', 'search'].includes(keyword),
);

it('docs/methods.md is current; `npx tsx scripts/methods-page.ts` makes it so', async () => {
  expect(page).toBe(await refreshed(page));
});

it('docs/methods.md has a section for every method and search', () => {
  for (const { name } of declarations) expect(page).toContain(`\n### ${name}\n`);
});

it('every method and search names its source, and explains each parameter and word', () => {
  for (const { name, syntax } of declarations) {
    const statement = JSON.parse(syntax);
    const { names, sources } = readDocumentation(statement);
    const words = (statement.parameters ?? []).flatMap((one) => [one.name, ...(one.choices ?? [])]);
    for (const { text } of words) expect(names.has(text), `${text} of ${name}`).toBe(true);
    if (!['auto', 'fixed'].includes(name) && !syntax.includes('"native"'))
      expect(sources, name).not.toEqual([]);
  }
});
