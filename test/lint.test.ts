import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ESLint } from 'eslint';
import { expect, it } from 'vitest';

const eslint = new ESLint();

it.each([
  ['+(process.env.VG ?? 100)', true],
  ['globalThis.process', true],
  ['performance.now()', true],
  ['Date.now()', true],
  ['new Date()', true],
  ['Math.exp(1)', true],
  ['Math.random()', true],
  ['10 ** 3', true],
  ['2 ** 0.5', true],
  ['Math.sqrt(2 ** -52) + +new Date(0)', false],
])('where a result is decided, the linter forbids %s: %s', async (code, isForbidden) => {
  const [{ messages }] = await eslint.lintText(`export const value = ${code};\n`, {
    filePath: 'src/solver/native/constants.ts',
  });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(isForbidden ? ['no-restricted-syntax'] : []);
});

/** The messages for an import that is added to a file. */
async function complaints(filePath: string, statement: string): Promise<string[]> {
  const [{ messages }] = await eslint.lintText(`${statement}\n`, { filePath });
  return messages.map(({ ruleId, message }) => `${ruleId}: ${message}`);
}

it.each([
  ['src/math/operations.ts', '../data/types'],
  ['src/report/runs.ts', '../webview/protocol'],
  ['src/cli/run.ts', '../extension/settings'],
  ['src/extension/runner.ts', '../cli/failure'],
])('%s may not import %s, even for its types', async (file, target) => {
  expect(await complaints(file, `export type * from '${target}';`)).toContainEqual(
    expect.stringContaining('See the layers'),
  );
});

it.each([
  "export { Store } from './store';",
  "export type { Store } from './store';",
  "export type Later = import('./store').Store;",
  "export const later = import('./store');",
])('finds the circle of files in: %s', async (statement) => {
  expect(await complaints('src/experiment/store/record.ts', statement)).toEqual([
    'nadir/no-circles: These files import each other: ' +
      'experiment/store/record.ts → experiment/store/store.ts → experiment/store/record.ts.',
  ]);
});

it.each([
  ['two folders', 'src/experiment/store/merge.ts', '../plan/digest'],
  ['the loose files of a part and one of its folders', 'src/report/wire.ts', './figures/figure'],
])('finds a circle between %s', async (_, file, target) => {
  expect(await complaints(file, `export type * from '${target}';`)).toEqual([
    expect.stringContaining('closes a circle of folders'),
  ]);
});

it('lets an entry point import any folder of its part', async () => {
  const statement = "export * from './page/app';";
  expect(await complaints('src/webview/main.tsx', statement)).toEqual([]);
  expect(await complaints('src/webview/panel-html.ts', statement)).toHaveLength(1);
});

it('no two types of the source share a name', () => {
  const names = readdirSync('src', { recursive: true })
    .filter((file) => /\.tsx?$/.test(file))
    .flatMap((file) => [
      ...readFileSync(join('src', file), 'utf8').matchAll(
        /^(?:export )?(?:abstract )?(?:class|interface|type) (\w+)/gm,
      ),
    ])
    .map(([, name]) => name);
  expect(names.length).toBeGreaterThan(100);
  expect(names.filter((name, at) => names.indexOf(name) < at)).toEqual([]);
});
