import { AstUtils, type Grammar } from 'langium';

/**
 * Stands in for Langium's function of this name in the parser's bundle (see scripts/generate.mjs). That one
 * starts a whole workspace to read the grammar, which would double the start-up time of the command line.
 */
export function loadGrammarFromJson(json: string): Grammar {
  const grammar: Grammar = JSON.parse(json, (key, value) => {
    if (value?.$ref === undefined) return value;
    const position = Number(/^#\/rules@(\d+)$/.exec(value.$ref)![1]);
    return {
      $refText: key,
      get ref() {
        return grammar.rules[position];
      },
    };
  });
  AstUtils.linkContentToContainer(grammar, { deep: true });
  return grammar;
}
