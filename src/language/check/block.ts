/** What objectives, methods and experiments have in common. */
import type { Declaration, Parameter, Requirement } from '../model';
import { listed } from '../reporter';
import { describePlace, type Keyword, type Place, STATEMENTS } from '../statements';
import type { Named, Parameter as WrittenParameter, Statement } from '../syntax/tree';
import type { Meaning } from './context';
import type { Lowering } from './lowering';
import type { Declared } from './module';
import type { Scope } from './scope';
import type { Demand } from './types';

/** The statements of a block that belong in it. The others are reported. */
export class Body {
  readonly statements: Statement[];

  constructor(
    private readonly scope: Scope,
    private readonly place: Place,
    all: Statement[],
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

  all(...keywords: Keyword[]): Statement[] {
    return this.statements.filter(({ keyword }) => keywords.includes(keyword));
  }

  /** The statement that may stand only once. */
  one(...keywords: Keyword[]): Statement | undefined {
    const [first, ...others] = this.all(...keywords);
    for (const other of others) {
      const { line } = this.scope.span(first);
      this.refuse(other, `This ${this.place} already has a '${first.keyword}', on line ${line}.`);
    }
    return first;
  }

  private refuse({ start, keyword }: Statement, message: string): void {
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

export function parameterNames({ parameters = [] }: Statement): string[] {
  return parameters.map(({ name }) => name.text);
}

/** Binds them in `scope` one by one, so that a default sees only those before it. */
export function lowerParameters(
  { parameters = [] }: Statement,
  scope: Scope,
  lowering: Lowering,
  demands: Demand[],
): Parameter[] {
  return parameters.map((parameter) => {
    const fallback = parameter.value && lowering.expression(parameter.value, scope);
    if (fallback) demands.push({ expression: fallback, type: 'number', fixed: 'A default' });
    scope.bind(parameter.name, parameterMeaning(scope, parameter));
    return { name: parameter.name.text, ...(fallback && { default: fallback }) };
  });
}

export function lowerRequirements(
  body: Body,
  scope: Scope,
  lowering: Lowering,
  demands: Demand[],
): Requirement[] {
  return body.all('require').flatMap((statement) => {
    if (!statement.items) return [];
    const [test, note, extra] = statement.items;
    const span = scope.span(statement);
    if (test.name) {
      const equals = scope.source.text.indexOf('=', test.name.end);
      const fix = { title: `Change to '=='`, edits: [{ start: equals, end: equals, text: '=' }] };
      lowering.reporter.error(scope.span(test), `To compare, write '=='.`, fix);
      return [];
    }
    if (extra || test.label || (note && (note.name || note.label || note.value.kind !== 'text')))
      lowering.reporter.error(span, `Write it like this: ${STATEMENTS.require.example}`);
    const condition = lowering.expression(test.value, scope);
    demands.push({ expression: condition, type: 'condition', fixed: `A 'require'` });
    const message = note?.value.kind === 'text' ? note.value.value : `${scope.source.inline(test)} must hold`;
    return [{ condition, message, span }];
  });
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
