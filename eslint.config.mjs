import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

// A layer may import only from the layers before it.
const layers = [
  'registry',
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

function importRule(layer) {
  const forbidden = layers.slice(layers.indexOf(layer) + 1);
  if (layer === 'solver') forbidden.push('library', 'data');
  if (layer === 'cli') forbidden.push('extension');
  const patterns = [
    { regex: `^(\\.\\./)+(${forbidden.join('|')})(/|$)`, message: 'See the layers in docs/architecture.md.' },
  ];
  const paths = layer === 'extension' ? [] : [{ name: 'vscode', message: 'Only src/extension may.' }];
  return { files: [`src/${layer}/**`], rules: { 'no-restricted-imports': ['error', { patterns, paths }] } };
}

export default ts.config(
  { ignores: ['dist', '**/generated', '.workbench', '.vscode-test', 'test-output'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: { 'no-eval': 'error', 'no-new-func': 'error', eqeqeq: 'error' },
  },
  {
    files: ['src/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  layers.map(importRule),
);
