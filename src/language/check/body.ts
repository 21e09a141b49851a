/** What objectives, methods and experiments have in common. */
import type { Term } from '../algorithm';
import { type Part, reach } from '../algorithm/walk';
import type { Declaration, Span } from '../model';
import type { Meaning } from '../modules/context';
import type { Declared } from '../modules/module';
import { listed } from '../reporter';
import { describePlace, type Keyword, type StatementLevel, STATEMENTS } from '../statements';
import type { Named, StatementNode, ParameterNode as WrittenParameter } from '../syntax/tree';
import type { Checker } from './checker';
import type { Scope } from './scope';

/** The statements of a block that belong in it. The others are reported. */
export class Body {
  readonly statements: StatementNode[];

  constructor(
    private readonly scope: Scope,
    private readonly place: StatementLevel,
    all: StatementNode[],
  ) {
    this.statements = all.filter(({ keyword }) => STATEMENTS[keyword].places.includes(place));
    for (const statement of all) {
      const { places } = STATEMENTS[statement.keyword];
      if (places.includes(place)) continue;
      const homes = listed(
        places.map((home) => (home === 'file' ? 'at ' : 'in ') + describePlace(home)),
        'or',
      );
      this.refuse(statement, `'${statement.keyword}' belongs ${homes}.`);
    }
  }

  get broken(): boolean {
    return this.statements.some(({ broken }) => broken);
  }

  all(...keywords: Keyword[]): StatementNode[] {
    return this.statements.filter(({ keyword }) => keywords.includes(keyword));
  }

  /** The statement that may stand only once. */
  one(...keywords: Keyword[]): StatementNode | undefined {
    const [first, ...others] = this.all(...keywords);
    for (const other of others) {
      const { line } = this.scope.span(first);
      this.refuse(other, `This ${this.place} already has a '${first.keyword}', on line ${line}.`);
    }
    return first;
  }

  private refuse({ start, keyword }: StatementNode, message: string): void {
    this.scope.context.reporter.error(this.scope.span({ start, end: start + keyword.length }), message);
  }
}

export function parameterMeaning(
  { module: { source } }: Pick<Declared, 'module'>,
  { name, value }: WrittenParameter,
): Meaning {
  return {
    role: 'parameter',
    at: source.span(name),
    signature: name.text + (value ? ` = ${source.inline(value)}` : ''),
  };
}

/** What a method's `require` can ask only once the run has started. */
function isOfProblem(part: Part): boolean {
  if (part.kind !== 'state') return part.kind === 'constant' || part.kind === 'unlinked';
  return /^(constraint|residuals|square_system|samples|lower|upper)/.test(part.name);
}

/** The condition of a `require`, and whether it has a message of its own. Returns nothing for one that is misspelt. */
export function checkRequirement(
  statement: StatementNode,
  scope: Scope,
  checker: Checker,
): { condition: Term; message: string; hasText: boolean; readsProblem: boolean; span: Span } | undefined {
  const [test, note, extra] = statement.items ?? [];
  const span = scope.span(statement);
  if (!test) return undefined;
  if (test.name) {
    const equals = scope.source.text.indexOf('=', test.name.end);
    const fix = { title: `Change to '=='`, edits: [{ start: equals, end: equals, text: '=' }] };
    return void checker.refuse(scope.span(test), `To compare, write '=='.`, fix);
  }
  if (extra || test.label || (note && (note.name || note.label || note.value.kind !== 'text')))
    checker.refuse(span, `Write it like this: ${STATEMENTS.require.example}`);
  const typed = checker.typed(test.value, scope, 'condition');
  const readsProblem = checker.subject === 'method' && reach([typed.term]).some(isOfProblem);
  const condition = (readsProblem ? typed : checker.constant(typed, `A 'require'`)).term;
  const message = note?.value.kind === 'text' ? note.value.value : `${scope.source.inline(test)} must hold`;
  return { condition, message, hasText: note !== undefined, readsProblem, span };
}

export function heading({
  module,
  statement,
}: Declared): Pick<Declaration, 'name' | 'documentation' | 'span'> {
  return {
    name: statement.name.text,
    documentation: statement.documentation ?? '',
    span: module.source.span(statement),
  };
}

/** Only an objective may be declared with `=`. */
export function refuseBase({ keyword, value }: Named, scope: Scope): void {
  if (value)
    scope.context.reporter.error(scope.span(value), `Write it like this: ${STATEMENTS[keyword].example}`);
}
