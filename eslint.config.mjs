import js from '@eslint/js';
import importX, { createNodeResolver } from 'eslint-plugin-import-x';
import globals from 'globals';
import ts from 'typescript-eslint';

// A layer may import only from the layers before it.
const layers = [
  'library',
  'data',
  'sif',
  'language',
  'compiler',
  'solver',
  'experiment',
  'report',
  'webview',
  'extension',
  'cli',
];

// These import no other layer. The language works out constants with the same functions as compiled code.
const leaves = { compiler: ['./math', './wasm'] };

const zones = [
  ...layers.flatMap((layer, position) =>
    layers.slice(position + 1).map((later) => ({
      target: `src/${layer}`,
      from: `src/${later}`,
      except: layer === 'language' ? leaves[later] : undefined,
    })),
  ),
  { target: ['src/compiler/math', 'src/compiler/wasm'], from: 'src/language' },
  { target: 'src/solver', from: ['src/library', 'src/data', 'src/sif'] },
  { target: 'src/cli', from: 'src/extension' },
].map((zone) => ({ ...zone, message: 'See the layers in docs/architecture.md.' }));

const vscode = { group: ['vscode'], message: 'Only src/extension may.' };
const inputOutput = {
  group: ['node:fs', 'node:fs/*', 'node:child_process', 'node:net', 'node:http*', '**/data/disk'],
  message: 'It gets its files from a Host.',
};
const restricted = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns }] });

export default ts.config(
  { ignores: ['dist', '**/generated', '.workbench', '.vscode-test', 'test-output'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: { 'no-eval': 'error', 'no-new-func': 'error', eqeqeq: 'error' },
  },
  {
    files: ['src/**/*.{ts,tsx}'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.tsx'],
      'import-x/resolver-next': [createNodeResolver({ extensions: ['.ts', '.tsx', '.js'] })],
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'import-x/no-restricted-paths': ['error', { basePath: import.meta.dirname, zones }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
    },
  },
  { files: ['src/**'], ignores: ['src/extension/**'], rules: restricted(vscode) },
  {
    files: ['src/{library,data,sif,language,compiler,solver}/**'],
    // `analyze` takes the disk as its host when it is given none.
    ignores: ['src/data/disk.ts', 'src/language/analyze.ts', 'src/language/server/**'],
    rules: restricted(vscode, inputOutput),
  },
);
