/** The right-hand side of `method m = python(...)`, `objective o = program(...)` and the like. */
import path from 'node:path';
import { attempt, DataError } from '../../data/data-error';
import { builtinMeaning } from '../modules/context';
import { besideFile, faultOf } from '../modules/imports';
import { type Declared, namespaceOf } from '../modules/module';
import type { OutsideProgram } from '../outside-program';
import { changeTo } from '../reporter';
import { LIBRARY_PREFIX } from '../source';
import type { Item, NodeOf } from '../syntax/tree';
import { PROGRAM_CALLS } from '../vocabulary';
import type { Scope } from './scope';

const PYTHON_NAME = /^[\p{ID_Start}_]\p{ID_Continue}*$/u;

/** A method or an objective of that name hides the call. */
export function callsProgram(declared: Declared, { context }: Scope): boolean {
  const { keyword, value } = declared.statement;
  return (
    keyword !== 'search' &&
    (value?.kind === 'call' || value?.kind === 'name') &&
    PROGRAM_CALLS.has(value.name.text) &&
    !context.find(declared.module, namespaceOf(keyword)!, value.name, declared)
  );
}

/** For a declaration that `callsProgram`. Returns nothing after an error. */
export function readProgramCall({ statement, module }: Declared, scope: Scope): OutsideProgram | undefined {
  const { context, source } = scope;
  const call = statement.value as NodeOf<'call' | 'name'>;
  const kind = call.name.text;
  const builtin = PROGRAM_CALLS.get(kind)!;
  const span = scope.span(call);
  context.note(source, call.name, builtinMeaning(kind, builtin));
  const items = call.kind === 'call' && call.loops.length === 0 ? call.items : [];
  const texts = items.flatMap((item) => textOf(item, scope) ?? []);
  if (texts.length < items.length) return undefined;
  if (!texts[0]?.value || (kind === 'python' && texts.length !== 2))
    return void context.reporter.error(span, `Write it like this: ${kind}(${builtin.parameters.join(', ')})`);

  const [first, ...rest] = texts;
  const findFile = (): string => {
    const file = besideFile(source.file, first.value);
    context.loader.dependencies.add(file);
    const [found, forWindows] = [file, `${file}.exe`].map((one) =>
      attempt(() => context.loader.host.status(one)),
    );
    if (found instanceof DataError && forWindows instanceof DataError)
      context.reporter.warning(scope.span(first), faultOf(found));
    return file;
  };
  if (kind === 'program') {
    const command = /[/\\]/.test(first.value) ? findFile() : first.value;
    if (command === first.value && /\s/.test(command))
      return void context.reporter.error(
        scope.span(first),
        'No shell reads this. Give the command and each argument apart: program("julia", "solver.jl")',
      );
    const folder = path.dirname(source.file);
    // An argument may be the script of an interpreter.
    for (const file of rest.map(({ value }) => besideFile(source.file, value)))
      if (!(attempt(() => context.loader.host.status(file)) instanceof DataError))
        context.loader.dependencies.add(file);
    return { kind, command, arguments: rest.map(({ value }) => value), folder, span };
  }
  if (!PYTHON_NAME.test(rest[0].value))
    return void context.reporter.error(
      scope.span(rest[0]),
      'This must be the name of a function, such as "solve".',
    );
  const file = module.inLibrary ? LIBRARY_PREFIX + first.value : findFile();
  return { kind: 'python', file, function: rest[0].value, span };
}

function textOf(item: Item, scope: Scope): NodeOf<'text'> | undefined {
  const { name, label, value } = item;
  const { reporter } = scope.context;
  if (name ?? label)
    return void reporter.error(
      scope.span(item),
      'Only texts go here. The program gets the parameters that stand before the =, as in: method m(memory = 10) = ...',
    );
  if (value.kind === 'text' && value.value.includes('\0'))
    return void reporter.error(scope.span(value), 'A program cannot be given the character U+0000.');
  if (value.kind === 'text') return value;
  const written = scope.source.inline(value);
  return void reporter.error(
    scope.span(value),
    `This must be a text in quotes.`,
    written.includes('"') ? undefined : changeTo(value, `"${written}"`),
  );
}
