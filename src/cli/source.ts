import { nearest } from '../data/nearest';
import { byOtherName } from '../language/method/lookup';
import { declarationText, libraryDeclarations } from '../language/analyze/library';
import { refuse } from './failure';
import { emit } from './output';

/** Prints every declaration of that name: a problem, a method, a search and a function may share one. */
export async function source(name: string): Promise<void> {
  const all = libraryDeclarations('method', 'search', 'problem', 'value');
  const found = all.filter(({ statement }) => statement.name.text === name);
  if (found.length === 0) {
    const names = all.map(({ statement }) => statement.name.text);
    const guess = byOtherName(name, all)?.statement.name.text ?? nearest(name, names);
    const advice = guess ? `Did you mean '${guess}'?` : `'nadir list methods' shows its methods.`;
    refuse(`The library has no '${name}'. ${advice}`);
  }
  await emit([`${found.map(declarationText).join('\n\n')}\n`]);
}
