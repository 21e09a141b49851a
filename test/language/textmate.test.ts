import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';
import { tokenize } from '../../src/language/syntax/keywords';
import { BUILTINS } from '../../src/language/vocabulary';
import { LIBRARY_FILES } from '../../src/library';

await oniguruma.loadWASM(
  readFileSync(createRequire(import.meta.url).resolve('vscode-oniguruma/release/onig.wasm')),
);
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(readFileSync('syntaxes/nadir.tmLanguage.json', 'utf8')),
}).loadGrammar('source.nadir');

const FAMILIES = {
  keyword: /^(keyword|storage)/,
  name: /^(variable|entity|support|constant.language)/,
  number: /^constant.numeric/,
  string: /^string/,
  comment: /^comment/,
};

/** Each token of a line that is coloured as something other than what the parser takes it for. */
function disagreements(line) {
  const { tokens } = grammar.tokenizeLine(line, textmate.INITIAL);
  const scopeAt = (offset) => tokens.find(({ endIndex }) => offset < endIndex).scopes[1] ?? '';
  return tokenize(line)
    .filter(
      ({ kind, start, end }) =>
        kind in FAMILIES && ![start, end - 1].every((at) => FAMILIES[kind].test(scopeAt(at))),
    )
    .map(({ text }) => `${text} in: ${line}`);
}

it('colours the library as the parser reads it', () => {
  const lines = LIBRARY_FILES.flatMap(({ text }) => text.split('\n'));
  expect(lines.flatMap(disagreements)).toEqual([]);
});

it.each([
  'objective a { var step = 1  let data = step*limit  minimize data + search^2  optimum 0 }',
  'minimize sum(β*x₁ for i in 2..n step step) + .5e-3',
  '  methods hs(restart = powell, search = wolfe) as "a \\" # b" # c',
  'method m { beta = beta  restart when k > 1 and not f < 0 }',
  '  data obs = csv("a.csv")  stop when f < 1  limit seconds = 1',
])('colours keywords and names apart in %s', (line) => expect(disagreements(line)).toEqual([]));

it('knows every built-in function', () => {
  for (const name of BUILTINS.keys())
    expect(grammar.tokenizeLine(`${name}(x)`, textmate.INITIAL).tokens[0].scopes).toContain(
      'support.function.nadir',
    );
});
