import { type DocumentSymbol, type FoldingRange, FoldingRangeKind, SymbolKind } from 'vscode-languageserver';
import { meaningOf, type Role } from '../check/context';
import type { Extent } from '../source';
import { isNamed, type Statement } from '../syntax/tree';
import type { DeclarationInfo } from './requests';
import type { Snapshot } from './snapshot';

const SYMBOL_KINDS: Partial<Record<Role, SymbolKind>> = {
  objective: SymbolKind.Class,
  method: SymbolKind.Method,
  suite: SymbolKind.Array,
  experiment: SymbolKind.Module,
  variable: SymbolKind.Variable,
  function: SymbolKind.Function,
  table: SymbolKind.Struct,
};

export function symbols(
  snapshot: Snapshot,
  statements: Statement[] = snapshot.module.statements,
): DocumentSymbol[] {
  return statements.filter(isNamed).map((statement) => ({
    name: statement.name.text,
    detail: statement.keyword,
    kind: SYMBOL_KINDS[meaningOf({ module: snapshot.module, statement }).role] ?? SymbolKind.Constant,
    range: snapshot.range(statement),
    selectionRange: snapshot.range(statement.name),
    children: symbols(snapshot, statement.body ?? []),
  }));
}

/** Blocks, statements of several lines, and runs of comment lines. A closing bracket stays in view. */
export function foldingRanges(snapshot: Snapshot): FoldingRange[] {
  const { tokens, module } = snapshot;
  const closers = new Set(
    tokens.filter((token) => token.opensLine && '}])'.includes(token.text)).map(({ end }) => end),
  );
  const lines = (extent: Extent): FoldingRange => {
    const { start, end } = snapshot.range(extent);
    return { startLine: start.line, endLine: end.line - Number(closers.has(extent.end)) };
  };
  const comments: FoldingRange[] = [];
  for (const token of tokens.filter(({ kind, opensLine }) => kind === 'comment' && opensLine)) {
    const line = lines(token);
    const last = comments.at(-1);
    if (last?.endLine === line.startLine - 1) last.endLine++;
    else comments.push({ ...line, kind: FoldingRangeKind.Comment });
  }
  const statements = module.statements.flatMap((statement) => [statement, ...(statement.body ?? [])]);
  return [...statements.map(lines), ...comments].filter(({ startLine, endLine }) => endLine > startLine);
}

export function declarations(snapshot: Snapshot): DeclarationInfo[] {
  return snapshot.module.statements.filter(isNamed).flatMap((statement): DeclarationInfo[] => {
    const { keyword: kind, name, parameters = [], body = [] } = statement;
    const place = { name: name.text, nameRange: snapshot.range(name), range: snapshot.range(statement) };
    const runs = snapshot.context.reporter.errors === 0 ? snapshot.checked.runs.get(statement) : undefined;
    if (kind === 'method' || kind === 'suite' || kind === 'experiment') return [{ kind, ...place, runs }];
    if (kind !== 'objective') return [];
    const variables = body
      .filter(isNamed)
      .filter(({ keyword }) => keyword === 'var')
      .map((inner) => ({
        name: inner.name.text,
        nameRange: snapshot.range(inner.name),
        range: snapshot.range(inner),
      }));
    return [{ kind, ...place, solvable: parameters.every(({ value }) => value), variables }];
  });
}
