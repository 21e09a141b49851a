import { insert } from '../reporter';
import type { Item, Name, Node } from '../syntax/tree';
import type { Meaning } from './context';
import type { Scope } from './scope';

export type Argument = Item & { name: Name };

export interface WrittenCall {
  name: Name;
  items: Item[];
}

/** `name` or `name(...)`; `example` is shown for anything else. */
export function readCall(node: Node, scope: Scope, example: string): WrittenCall | undefined {
  if (node.kind === 'name') return { name: node.name, items: [] };
  if (node.kind === 'call' && node.loops.length === 0) return node;
  scope.context.reporter.error(scope.span(node), `A name is needed here, such as ${example}.`);
  return undefined;
}

/** The arguments that name a known parameter, each once. The others are reported. */
export function readArguments(
  owner: string,
  items: Item[],
  known: ReadonlyMap<string, Meaning>,
  scope: Scope,
): Argument[] {
  const { reporter } = scope.context;
  const names = [...known.keys()];
  const has = names.length > 0 ? `It takes ${names.join(', ')}.` : 'It takes none.';
  const seen = new Set<string>();
  return items.filter((item, position): item is Argument => {
    const { name, label } = item;
    if (label) reporter.error(scope.span(label), 'A label goes after the closing bracket of a method.');
    if (!name) {
      const fix = position < names.length ? insert(item.start, `${names[position]} = `) : undefined;
      reporter.error(scope.span(item), `Give each argument of '${owner}' with its name. ${has}`, fix);
      return false;
    }
    const meaning = known.get(name.text);
    if (!meaning)
      reporter.unknown(
        scope.span(name),
        name.text,
        `'${owner}' has no parameter '${name.text}'.`,
        names,
        has,
      );
    else if (seen.has(name.text)) reporter.error(scope.span(name), `'${name.text}' is given twice.`);
    else {
      scope.context.note(scope.source, name, meaning);
      seen.add(name.text);
      return true;
    }
    return false;
  });
}
