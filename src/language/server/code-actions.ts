import { type CodeAction, CodeActionKind, type Range, type TextEdit } from 'vscode-languageserver';
import { copyEdits } from './copy';
import { toProtocol } from './diagnostics';
import type { Requests } from './requests';
import type { Snapshot } from './snapshot';

const STANDARD_METHODS = ['hs', 'prp_plus', 'dy', 'hz', 'lbfgs'];

export function codeActions(snapshot: Snapshot, range: Range): CodeAction[] {
  const { uri, source, module } = snapshot;
  if (module.inLibrary) return [];
  const [start, end] = [snapshot.offset(range.start), snapshot.offset(range.end)];
  const action = (title: string, kind: string, edits: TextEdit[]): CodeAction => ({
    title,
    kind,
    edit: { changes: { [uri]: edits } },
  });

  const actions = snapshot.diagnostics
    .filter(({ span }) => span.file === source.file && span.start <= end && start <= span.end)
    .flatMap((diagnostic) =>
      (diagnostic.fixes ?? []).map(({ title, edits }, i): CodeAction => {
        const changes = edits.map((edit) => ({
          range: snapshot.range(edit),
          newText: snapshot.withLineEnds(edit.text),
        }));
        return {
          ...action(title, CodeActionKind.QuickFix, changes),
          diagnostics: [toProtocol(snapshot, diagnostic)],
          isPreferred: i === 0,
        };
      }),
    );

  const { declared, role } = snapshot.occurrenceAt(range.start)?.meaning ?? {};
  const name = declared?.statement.name.text;
  for (const { title, edit } of declared?.module.inLibrary ? copyEdits(snapshot, declared, start) : [])
    actions.push(action(title, CodeActionKind.Refactor, [edit]));
  const comparison = role === 'method' && name !== undefined && compareEdit(snapshot, name);
  if (comparison)
    actions.push(
      action(`Compare '${name}' with the standard methods`, CodeActionKind.Refactor, [comparison.edit]),
    );
  return actions;
}

export function compareEdit(snapshot: Snapshot, method: string): Requests['nadir/compareEdit']['result'] {
  const { module, source } = snapshot;
  const declared = module.find('method', method);
  if (!declared || module.inLibrary) return null;
  let experiment = `compare_${method}`;
  for (let count = 2; module.find('experiment', experiment); count++)
    experiment = `compare_${method}_${count}`;
  const open =
    declared.statement.parameters?.filter(({ value }) => !value).map(({ name }) => `${name.text} = 1`) ?? [];
  const call = open.length > 0 ? `${method}(${open.join(', ')})` : method;
  const rivals = STANDARD_METHODS.filter((name) => name !== method);
  const lines = [
    `experiment ${experiment} {`,
    '  problems andrei75(n = 1000)',
    `  methods ${[call, ...rivals].join(', ')}`,
    '  stop when norm_inf(g) <= 1e-6',
    `  baseline ${rivals[0]}`,
    '}',
  ];
  const range = snapshot.range({ start: source.text.trimEnd().length, end: source.text.length });
  return { edit: { range, newText: snapshot.withLineEnds(`\n\n${lines.join('\n')}\n`) }, experiment };
}
