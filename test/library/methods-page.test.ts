import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { PAGE, refreshed } from '../../scripts/methods-page';
import { readDocumentation } from '../../src/language/algorithm/documentation';
import { libraryDeclarations } from '../../src/language/analyze/library';

const page = readFileSync(PAGE, 'utf8').replaceAll('\r\n', '\n');
const declarations = [...libraryDeclarations('method'), ...libraryDeclarations('search')].map(
  ({ statement }) => ({
    name: statement.name.text,
    statement,
  }),
);

it('docs/methods.md is current; `npx tsx scripts/methods-page.ts` makes it so', async () => {
  expect(page).toBe(await refreshed(page));
});

it('docs/methods.md has a section for every method and search', () => {
  for (const { name } of declarations) expect(page).toContain(`\n### ${name}\n`);
});

it('every method and search names its source, and explains each parameter and word', () => {
  for (const { name, statement } of declarations) {
    const { names, sources } = readDocumentation(statement);
    const words = (statement.parameters ?? []).flatMap((one) => [one.name, ...(one.choices ?? [])]);
    for (const { text } of words) expect(names.has(text), `${text} of ${name}`).toBe(true);
    if (!['auto', 'fixed'].includes(name) && !JSON.stringify(statement).includes('"native"'))
      expect(sources, name).not.toEqual([]);
  }
});
