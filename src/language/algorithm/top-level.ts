/** A `let` outside any method may serve objectives or algorithms. Its form tells which, even if nothing uses it. */
import type { Context } from '../check/context';
import type { Declared } from '../check/module';
import type { Node } from '../syntax/tree';
import { BUILTINS } from '../vocabulary';
import { valueOf } from './definitions';
import { checkUncalled } from './functions';
import { findShared, topLevelLocal } from './names';
import { checkInPasses, checkRest } from './passes';
import { ALGORITHM_BUILTINS, PROBLEM_NAMES } from './vocabulary';
import { warnUnused } from './warnings';

function nodesIn(root: Node): Node[] {
  const found = [root];
  // The loop also visits what it adds.
  for (const node of found) {
    const inner: (Node | undefined)[] = [];
    if (node.kind === 'call')
      inner.push(...node.items.map(({ value }) => value), ...node.loops.map(({ extent }) => extent));
    else if (node.kind === 'chain') inner.push(node.first);
    else if (node.kind === 'index') inner.push(node.target, ...node.indices);
    else if (node.kind === 'field') inner.push(node.target);
    else if (node.kind === 'range') inner.push(node.from, node.to, node.step);
    else if (node.kind === 'negate' || node.kind === 'not') inner.push(node.operand);
    else if (node.kind === 'power') inner.push(node.base, node.exponent);
    else if (node.kind === 'compare') inner.push(node.left, node.right);
    else if (node.kind === 'if') inner.push(node.condition, node.whenTrue, node.whenFalse);
    if (node.kind === 'chain') for (const { operand } of node.rest) inner.push(operand);
    for (const part of node.kind === 'list' ? node.items : inner) if (part) found.push(part);
  }
  return found;
}

/** True if it has a block or uses what only algorithms have; else the other definitions that it uses. */
function inspect({ module, statement }: Declared, context: Context): true | Declared[] {
  const { keyword, block, value, parameters } = statement;
  if (block || (module.inLibrary && module.names('problem').length === 0)) return true;
  const own = new Set(parameters?.map(({ name }) => name.text));
  const isOwn = (node: Node): boolean => node.kind === 'name' && own.has(node.name.text);
  const nodes = value && keyword === 'let' ? nodesIn(value) : [];
  const indices = nodes
    .flatMap((node) => (node.kind === 'call' ? node.loops : []))
    .map(({ index }) => index.text);
  const isTable = (node: Node): boolean =>
    node.kind === 'name' &&
    !isOwn(node) &&
    context.find(module, 'value', node.name)?.statement.keyword === 'data';
  if (nodes.some(isTable)) return [];
  const used: Declared[] = [];
  for (const node of nodes) {
    if ((node.kind === 'index' || node.kind === 'field') && isOwn(node.target)) return true;
    if (node.kind === 'list' && parameters) return true;
    if ((node.kind !== 'name' && node.kind !== 'call') || own.has(node.name.text)) continue;
    const { text } = node.name;
    const other = context.find(module, 'value', node.name);
    if (other) used.push(other);
    else if (node.kind === 'name') {
      if (parameters && PROBLEM_NAMES.has(text) && !indices.includes(text)) return true;
    } else if (ALGORITHM_BUILTINS.has(text)) {
      // Objectives have `len` and the like too, but only of arrays with names.
      const shared = BUILTINS.has(text);
      if (
        !shared ||
        (node.items.length === 1 && node.loops.length === 0 && nodesIn(node.items[0].value).some(isOwn))
      )
        return true;
    } else if (!BUILTINS.has(text) && findShared(text, context)) return true;
  }
  return used;
}

/** Whether only an algorithm can use it, for what it says itself or through other definitions. */
export function isForAlgorithms(context: Context, root: Declared): boolean {
  const known = context.once(isForAlgorithms, () => new Map<Declared, boolean>());
  const users = new Map<Declared, Declared | undefined>([[root, undefined]]);
  // The loop also visits what it adds.
  for (const declared of users.keys()) {
    const found = known.get(declared) ?? inspect(declared, context);
    if (found === true) {
      for (let user: Declared | undefined = declared; user; user = users.get(user)) known.set(user, true);
      return true;
    }
    for (const other of found || []) if (!users.has(other)) users.set(other, declared);
  }
  for (const declared of users.keys()) known.set(declared, false);
  return false;
}

/** Checks what holds whatever their arguments are. Each call from an algorithm checks the rest. */
export function checkForAlgorithms(context: Context, definitions: Declared[]): void {
  checkInPasses(context, undefined, (checker) => {
    for (const declared of definitions) {
      const local = topLevelLocal(declared, checker);
      if (declared.statement.parameters) checkUncalled(local, checker);
      else valueOf(local, local.meaning.at!, checker);
    }
    checkRest(checker);
    warnUnused(checker);
  });
}
