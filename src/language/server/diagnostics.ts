import path from 'node:path';
import { type Diagnostic, DiagnosticSeverity } from 'vscode-languageserver';
import { besideFile } from '../check/imports';
import { searchLevels } from '../check/module';
import type * as program from '../program';
import type { Snapshot } from './snapshot';
import { rangeIn } from './snapshot';
import type { Workspace } from './workspace';

export function toProtocol(snapshot: Snapshot, { severity, message, span }: program.Diagnostic): Diagnostic {
  const level = severity === 'error' ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning;
  return { range: snapshot.range(span), severity: level, message, source: 'nadir' };
}

/** The document's own, and the first error behind each import, shown at that import. */
export function diagnosticsOf(snapshot: Snapshot, workspace: Workspace): Diagnostic[] {
  const { source, module, context } = snapshot;
  const own = snapshot.diagnostics.filter(({ span }) => span.file === source.file);
  const imported = module.statements.flatMap(({ keyword, value }): Diagnostic[] => {
    if (keyword !== 'import' || value?.kind !== 'text') return [];
    const target = module.imports.find((other) => other.source.file === besideFile(source.file, value.value));
    const files = target
      ? searchLevels(target, 'value', []).flatMap((level) => level.map((m) => m.source.file))
      : [];
    const fault = snapshot.diagnostics.find(
      ({ severity, span }) => severity === 'error' && files.includes(span.file),
    );
    if (!fault) return [];
    const { file, line } = fault.span;
    const message = `${path.basename(file)}, line ${line}: ${fault.message}`;
    const location = { uri: workspace.uriOf(file), range: rangeIn(context.sourceOf(file), fault.span) };
    const shown = toProtocol(snapshot, { ...fault, message, span: source.span(value) });
    return [{ ...shown, relatedInformation: [{ location, message: fault.message }] }];
  });
  return [...imported, ...own.map((diagnostic) => toProtocol(snapshot, diagnostic))];
}
