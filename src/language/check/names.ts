// Finds names, and says what was meant by one that is not known.
import type { Expression } from '../model';
import { changeTo } from '../reporter';
import type { Name } from '../syntax/tree';
import { invalid, type Lowering } from './lowering';
import { type Binding, formOf, type Scope } from './scope';

/** Finds a name and notes the occurrence. In `let y = y - s`, the second y is the outer one. */
export function resolve(name: Name, scope: Scope, lowering: Lowering): Binding | undefined {
  let binding = scope.lookup(name);
  if (binding && binding === lowering.current && formOf(binding).kind === 'number')
    binding = scope.lookup(name, binding) ?? binding;
  if (binding) lowering.context.note(scope.source, name, binding.meaning);
  return binding;
}

export function refuseUnknown(name: Name, scope: Scope, { reporter }: Lowering): Expression {
  const { text } = name;
  const span = scope.span(name);
  const message = `'${text}' is not defined.`;
  const plain = text.normalize('NFKC');
  const [, stem, index] = /^(.*[^\d_])_?(\d+)$/.exec(plain) ?? /^(.+?)_?([ijkn])$/.exec(plain) ?? [];
  const array = stem && scope.lookup({ ...name, text: stem });
  if (text === 'e') reporter.error(span, `${message} Write exp(1).`, changeTo(name, 'exp(1)'));
  else if (array && formOf(array).kind === 'array')
    reporter.error(span, `${message} Did you mean ${stem}[${index}]?`, changeTo(name, `${stem}[${index}]`));
  else reporter.unknown(span, text, message, () => [...scope.names(), 'pi']);
  return invalid(span);
}
