import { expect, it } from 'vitest';
import { methodAt } from '../../../src/language/algorithm/method-at';
import { GIVEN_NAMES } from '../../../src/language/given-names';
import { SCALAR_BUILTINS } from '../../../src/math/builtins';
import { BUILTINS } from '../../../src/language/vocabulary';
import { analyzeText } from '../../../src/language/analyze';
import { declarationText, libraryDeclarations } from '../../../src/language/analyze/library';
import { tridiagonal } from './problems';
import { runCompiled, seeded } from './support';

const TOKENS = /\p{L}[\p{L}\d_]*|\d[\d.]*(?:e-?\d+)?|[<>=!]=|\.\.|\S/gu;
const WORDS = [
  ...GIVEN_NAMES.method.keys(),
  ...GIVEN_NAMES.search.keys(),
  ...[...BUILTINS.keys()].filter((name) => !(name in SCALAR_BUILTINS)),
  'min',
  'max',
  'true',
];
const NUMBERS = ['0', '-1', '0.5', '3', '1e9', '(0/0)', 'n', 'k', '[1, 2]', 'history(2)'];

/** NADIR_MUTANTS=20000 tries more. */
const MUTANTS = Number(process.env.NADIR_MUTANTS ?? 120);

/** One or two tokens become others of their kind. */
function mutate(text, random) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  const tokens = text.replace(/#.*/g, '').match(TOKENS);
  const own = tokens.filter((token) => /^\p{L}/u.test(token));
  for (let left = pick([1, 1, 2]); left > 0; left--) {
    const at = 2 + Math.floor(random() * (tokens.length - 2));
    if (/^\p{L}/u.test(tokens[at])) tokens[at] = pick(pick([own, WORDS, NUMBERS]));
    else if (/^\d/.test(tokens[at])) tokens[at] = pick(pick([own, NUMBERS]));
    else if ('+-*/^'.includes(tokens[at])) tokens[at] = pick([...'+-*/^']);
    else if (random() < 0.9) left++;
    else tokens.splice(at, 1);
  }
  return tokens.join(' ').replace(/ ([(.[]) ?/g, '$1');
}

it(
  `a mutant of the library's methods is refused at a place, or runs to a status`,
  { timeout: 1000 * MUTANTS },
  () => {
    const problem = tridiagonal(4);
    const originals = libraryDeclarations('method', 'search').filter(
      ({ module }) => !/native|rivals/.test(module.source.file),
    );
    const seen = { refused: 0, ran: 0 };
    const faults = [];
    for (let seed = 1; seed <= MUTANTS; seed++) {
      const declared = originals[seed % originals.length];
      const { keyword, name } = declared.statement;
      const mutant = mutate(declarationText(declared), seeded(seed));
      const call = keyword === 'search' ? `lbfgs(search = ${name.text})` : name.text;
      const text = `${mutant}\nexperiment e { problems tridia(n = 4)  methods ${call} }`;
      try {
        const { program, diagnostics } = analyzeText(text, 'mutant.nadir');
        for (const { span, message } of diagnostics) {
          expect(span.file).toMatch(/mutant.nadir$/);
          expect(message).not.toMatch(/undefined|\[object|'\?'|#/);
        }
        if (!program) expect(diagnostics.map(({ severity }) => severity)).toContain('error');
        else runCompiled(methodAt(program.experiments[0].methods[0], 4), problem, 5, 0.2);
        seen[program ? 'ran' : 'refused']++;
      } catch (error) {
        faults.push(`${error.stack.split('\n', 2).join('')}\n${mutant}`);
      }
    }
    expect(faults).toEqual([]);
    expect(Math.min(seen.ran, seen.refused)).toBeGreaterThan(MUTANTS / 10);
  },
);
