/** What a method or a search does: its `iterate`, `beta` or `direction`, and its reports. */
import type { Algorithm, Statement } from '../algorithm';
import { reach } from '../algorithm/walk';
import { checkBlock, destination } from '../check/blocks';
import type { Body } from '../check/body';
import type { Checker } from '../check/checker';
import type { ScopeEntry, Scope } from '../check/scope';
import { make, NUMBER, type Typed } from '../check/types';
import { replace } from '../reporter';
import { STATEMENTS } from '../statements';
import type { Action, Named, StatementNode as Written } from '../syntax/tree';

type Rule = Pick<Algorithm, 'body' | 'reports'>;
type WrittenReport = Pick<Written, 'name' | 'value'>;

export function checkRule(
  statement: Named,
  body: Body,
  rule: Written | undefined,
  scope: Scope,
  checker: Checker,
): Rule | undefined {
  const test = body.all('restart').find(({ option }) => !option);
  if (!rule) return refuseMissing(statement, body, scope, checker);
  const keyword = scope.span({ start: rule.start, end: rule.start + rule.keyword.length });
  if (rule.keyword === 'native') {
    if (!scope.module.inLibrary)
      checker.refuse(
        keyword,
        `Only the library has native solvers. To vary one, write: method ${statement.name.text} = auto(...)`,
      );
    for (const local of checker.declared) local.read = true;
    return { body: { kind: 'native' }, reports: [] };
  }
  if (rule.keyword !== 'iterate')
    return rule.value && checkFormula(rule, test, body.all('report'), scope, checker);

  if (test?.value) {
    checker.expression(test.value, scope);
    const advice = `if ${scope.source.inline(test.value)} { restart }`;
    checker.refuse(
      scope.span(test),
      `'restart when' goes with 'beta' or 'direction'. Inside 'iterate', write: ${advice}`,
    );
  }
  if (!rule.block) return undefined;
  const inner = scope.child({ frame: { kind: 'iterate', returned: [] } });
  const statements = checkBlock(rule.block, inner, checker);
  const isMethod = checker.subject === 'method';
  const wanted = isMethod ? 'move' : 'return';
  if (
    !checker.incomplete &&
    checker.reporter.errors === 0 &&
    !reach(statements).some(({ kind }) => kind === wanted)
  )
    checker.refuse(
      keyword,
      isMethod
        ? `This 'iterate' has no 'move', so x would never change. For example: move x - 0.01*g`
        : `This search has no 'return', so it would always fail. For example: return at(x + alpha*d)`,
    );
  const own = rule.block.actions.filter(
    (action): action is Action & WrittenReport => isMethod && action.kind === 'report',
  );
  return {
    body: { kind: 'iterate', statements },
    reports: checkReports([...body.all('report'), ...own], inner, checker),
  };
}

function checkFormula(
  rule: Written,
  test: Written | undefined,
  reports: WrittenReport[],
  scope: Scope,
  checker: Checker,
): Rule {
  const kind = rule.keyword === 'beta' ? 'beta' : 'direction';
  const lets: Statement[] = checker.lets!;
  const restartWhen = test?.value && checker.typed(test.value, scope, 'condition').term;
  let value: Typed = checker.typed(rule.value!, scope, kind === 'beta' ? 'number' : 'vector');
  if (kind === 'direction') destination(value, checker);

  // A report may name the method's β.
  const inner = scope.child();
  const { span } = value.term;
  const name = checker.fresh('beta');
  const variable = make({ kind: 'variable', name }, NUMBER, span, [value]);
  const meaning = {
    role: 'value',
    signature: scope.source.slice(rule),
    summary: STATEMENTS.beta.summary,
  } as const;
  const beta: ScopeEntry = {
    name: { ...span, text: name },
    role: 'let',
    home: inner,
    meaning,
    value: variable,
  };
  if (kind === 'beta')
    for (const text of ['beta', 'β']) if (!scope.locals.has(text)) inner.locals.set(text, beta);
  const position = lets.length;
  const checked = checkReports(reports, inner, checker);
  if (beta.read) {
    lets.splice(position, 0, { kind: 'let', name, value: value.term, span });
    value = variable;
  }
  return { body: { kind, lets, value: value.term, ...(restartWhen && { restartWhen }) }, reports: checked };
}

function checkReports(reports: WrittenReport[], scope: Scope, checker: Checker): Algorithm['reports'] {
  const seen = new Set<string>();
  return reports.flatMap(({ name, value }) => {
    if (!name || !value) return [];
    const at = scope.span(name);
    if (seen.has(name.text)) checker.refuse(at, `'${name.text}' is reported twice.`);
    seen.add(name.text);
    const signature = `report ${name.text} = ${scope.source.inline(value)}`;
    checker.context.note(scope.source, name, {
      role: 'value',
      at,
      signature,
      summary: 'It is traced at each iteration.',
    });
    const { term } = checker.typed(value, scope, 'number');
    const used = reach([term], checker.functions).map((part) =>
      part.kind === 'operation' ? part.name : part.kind,
    );
    const act = used.some((word) => ['search', 'at', 'at_batch'].includes(word))
      ? 'evaluate the objective'
      : used.includes('draw') && 'draw a batch';
    if (act) checker.refuse(term.span, `A report only watches the run, so it cannot ${act}.`);
    return { name: name.text, value: term };
  });
}

function refuseMissing({ keyword, name }: Named, body: Body, scope: Scope, checker: Checker): undefined {
  const named = body.all('let').find((one) => ['beta', 'β', 'direction'].includes(one.name?.text ?? ''));
  if (keyword === 'search')
    checker.refuse(
      scope.span(name),
      `This search has no 'iterate'. For example: iterate { return at(x + alpha*d) }`,
    );
  else if (named) {
    const fix = replace({ start: named.start, end: named.name!.start }, '', `Remove 'let'`);
    checker.refuse(scope.span(named.name!), `A method's '${named.name!.text}' takes no 'let'.`, fix);
  } else
    checker.refuse(
      scope.span(name),
      `This method has no 'beta' or 'direction', and no 'iterate'. For example: ${STATEMENTS.beta.example}`,
    );
  return undefined;
}
