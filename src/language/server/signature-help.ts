import type { MarkupContent, Position, SignatureHelp } from 'vscode-languageserver';
import { readDocumentation } from '../algorithm/documentation';
import { expectedAt } from './callee';
import { cursorAt } from './cursor';
import { prose } from './describe';
import type { Snapshot } from './snapshot';

function markdown(text?: string): MarkupContent | undefined {
  return text ? { kind: 'markdown', value: prose(text) } : undefined;
}

export function signatureHelp(snapshot: Snapshot, position: Position): SignatureHelp | null {
  const cursor = cursorAt(snapshot, position);
  const { callee } = expectedAt(cursor);
  if (!callee?.frame.opener || cursor.token?.kind === 'comment') return null;
  const { name, meaning, parameters, positional, frame } = callee;

  let label = `${name}(`;
  const information = [...parameters.values()].map(({ signature = '', summary }, i) => {
    label += i > 0 ? `, ${signature}` : signature;
    return {
      label: [label.length - signature.length, label.length] as [number, number],
      documentation: markdown(summary),
    };
  });
  const names = [...parameters.keys()];
  const typed = snapshot.source.slice(cursor.word);
  const active =
    frame.position < positional && !frame.argument
      ? Math.min(frame.position, names.length - 1)
      : names.findIndex((key, i) =>
          frame.argument
            ? key === frame.argument
            : i >= positional && key.startsWith(typed) && !frame.named.includes(key),
        );
  const summary = meaning.declared ? readDocumentation(meaning.declared.statement).summary : meaning.summary;
  return {
    signatures: [{ label: `${label})`, documentation: markdown(summary), parameters: information }],
    activeSignature: 0,
    // A position past the last marks none.
    activeParameter: active < 0 ? names.length : active,
  };
}
