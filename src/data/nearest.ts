import { distance } from 'fastest-levenshtein';

/** The known word that a mistyped one is most likely to stand for. */
export function nearest(word: string, known: Iterable<string>): string | undefined {
  // The micro sign and the Greek mu look the same.
  const fold = (text: string): string => text.normalize('NFKC').toLowerCase();
  const lower = fold(word);
  let best: string | undefined;
  let least = Math.min(3, Math.floor(word.length / 3)) + 1;
  for (const candidate of known) {
    if (Math.abs(candidate.length - word.length) >= least) continue;
    const edits = distance(lower, fold(candidate));
    const cost = edits === 2 && sameLetters(lower, candidate) ? 1 : edits;
    if (cost < least) [best, least] = [candidate, cost];
  }
  return best;
}

/** Two swapped letters are one slip, though they take two edits. */
function sameLetters(a: string, b: string): boolean {
  return [...a].sort().join('') === [...b].sort().join('');
}
