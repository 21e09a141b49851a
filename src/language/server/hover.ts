import type { Hover, Position } from 'vscode-languageserver';
import type { Extent } from '../source';
import type { Keyword } from '../statements';
import { complete } from './completion';
import { describe, describeKeyword } from './describe';
import { type Snapshot, touches } from './snapshot';

export function hover(snapshot: Snapshot, position: Position): Hover | null {
  const show = (at: Extent, value: string): Hover => ({
    range: snapshot.range(at),
    contents: { kind: 'markdown', value },
  });
  const occurrence = snapshot.occurrenceAt(position);
  if (occurrence) return show(occurrence.span, describe(occurrence.meaning, snapshot.context));
  const offset = snapshot.offset(position);
  const word = snapshot.tokens.find(
    (token) => (token.starts === true || token.kind === 'name') && touches(token, offset),
  );
  if (!word) return null;
  if (word.starts === true) return show(word, describeKeyword(word.text as Keyword));

  // The checker has not seen a statement that is still being typed, but completion can read one.
  const { documentation } =
    complete(snapshot, snapshot.range(word).end).find(({ label }) => label === word.text) ?? {};
  return typeof documentation === 'object' ? show(word, documentation.value) : null;
}
