import type { Hover, Position } from 'vscode-languageserver';
import type { Extent } from '../source';
import type { Keyword } from '../statements';
import { startsStatement } from '../syntax/tokens';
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
  const keyword = snapshot.tokens.find((token) => startsStatement(token) && touches(token, offset));
  return keyword ? show(keyword, describeKeyword(keyword.text as Keyword)) : null;
}
