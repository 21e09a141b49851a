import js from '@eslint/js';
import importX, { createNodeResolver } from 'eslint-plugin-import-x';
import globals from 'globals';
import path from 'node:path';
import ts from 'typescript-eslint';
import { noCircles } from './scripts/lint/no-circles.mjs';

// A layer may import only from the layers before it.
const layers = [
  'program',
  'wasm',
  'math',
  'linalg',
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

const zones = [
  ...layers.flatMap((layer, position) =>
    layers.slice(position + 1).map((later) => ({
      target: `src/${layer}`,
      from: `src/${later}`,
    })),
  ),
  { target: 'src/solver', from: ['src/library', 'src/data', 'src/sif'] },
  { target: 'src/cli', from: 'src/extension' },
].map((zone) => ({ ...zone, message: 'See the layers in docs/architecture.md.' }));

const vscode = { group: ['vscode'], message: 'Only src/extension may.' };
const inputOutput = {
  group: ['node:fs', 'node:fs/*', 'node:child_process', 'node:net', 'node:http*', '**/data/disk'],
  message: 'It gets its files from a Host.',
};
const restricted = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns }] });

// A result is the same to the bit everywhere, so the code that decides one uses nothing that differs between machines.
const decidesResults = [
  'src/{wasm,math,linalg,library,data,sif,language,compiler,solver}/**',
  'src/experiment/plan/**',
  'src/experiment/queries/overrides.ts',
  'src/experiment/worker/{context,execute,runs,starts}.ts',
];
const inexact = /^(a?(sin|cos|tan)h?|atan2|exp|expm1|log(2|10|1p)?|pow|cbrt|hypot|random)$/;
const forbid = (message, ...selectors) => selectors.map((selector) => ({ selector, message }));
const environment = forbid(
  'A result must not depend on the environment.',
  'Identifier[name=process]',
  'Identifier[name=/^(Intl|localeCompare|toLocale.*)$/]',
  'ImportDeclaration[source.value=/^(node:)?(process|os)$/]',
);
const clock = forbid(
  'A result must not depend on the clock. A run is timed by solver/run/clock.ts.',
  'Identifier[name=performance]',
  'MemberExpression[object.name=Date][property.name=now]',
  ':matches(NewExpression, CallExpression)[callee.name=Date][arguments.length=0]',
);
const arithmetic = forbid(
  'Its last bits differ between versions of V8. Use src/math, or a power of two.',
  `MemberExpression[object.name=Math][property.name=${inexact}]`,
  `VariableDeclarator[init.name=Math] Property[key.name=${inexact}]`,
  'BinaryExpression[operator="**"]:not([left.value=2]:matches([right.raw=/^\\d+$/], [right.argument.raw=/^\\d+$/]))',
  'AssignmentExpression[operator="**="]',
);
const without = (...groups) => ({ 'no-restricted-syntax': ['error', ...groups.flat()] });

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
    plugins: {
      'import-x': importX,
      nadir: { rules: { 'no-circles': noCircles(path.join(import.meta.dirname, 'src')) } },
    },
    settings: {
      'import-x/extensions': ['.ts', '.tsx'],
      'import-x/resolver-next': [createNodeResolver({ extensions: ['.ts', '.tsx', '.js'] })],
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'import-x/no-restricted-paths': ['error', { basePath: import.meta.dirname, zones }],
      'nadir/no-circles': 'error',
    },
  },
  { files: ['src/**'], ignores: ['src/extension/**'], rules: restricted(vscode) },
  {
    files: ['src/{wasm,math,linalg,library,data,sif,language,compiler,solver}/**'],
    // `analyze` takes the disk as its host when it is given none.
    ignores: ['src/data/disk.ts', 'src/language/analyze/index.ts', 'src/language/server/**'],
    rules: restricted(vscode, inputOutput),
  },
  { files: decidesResults, rules: without(environment, clock, arithmetic) },
  { files: ['src/solver/run/clock.ts'], rules: without(environment, arithmetic) },
  // MASTSIF says where SIF files are. Their contents are in the key of a result.
  { files: ['src/data/disk.ts'], rules: without(clock, arithmetic) },
  { files: ['src/language/server/**'], rules: { 'no-restricted-syntax': 'off' } },
);
