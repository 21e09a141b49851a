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
