/** A `let` outside any method may serve objectives or algorithms. Its form tells which, even if nothing uses it. */
import type { Context } from '../check/context';
import type { Declared } from '../check/module';
import type { Node } from '../syntax/tree';
import { BUILTINS } from '../vocabulary';
import { valueOf } from './definitions';
import { checkUncalled } from './functions';
import { findShared, topLevelLocal } from './names';
import { checkInPasses, checkRest } from './passes';
import { ALGORITHM_BUILTINS, GIVEN_NAMES, PROBLEM_NAMES } from './vocabulary';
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

/** Whether it has a block or uses what only algorithms have, itself or through other definitions. */
export function isForAlgorithms(context: Context, root: Declared): boolean {
  const plain = context.once(isForAlgorithms, () => new Set<Declared>());
  const reached = new Set([root]);
  // The loop also visits what it adds.
  for (const { module, statement } of reached) {
    const { block, value, parameters } = statement;
    if (block || (module.inLibrary && module.names('problem').length === 0)) return true;
    const own = new Set(parameters?.map(({ name }) => name.text));
    const isOwn = (node?: Node): boolean => node?.kind === 'name' && own.has(node.name.text);
    for (const node of value && statement.keyword === 'let' ? nodesIn(value) : []) {
      if ((node.kind === 'index' || node.kind === 'field') && isOwn(node.target)) return true;
      if (node.kind === 'list' && parameters) return true;
      if ((node.kind !== 'name' && node.kind !== 'call') || own.has(node.name.text)) continue;
      const { text } = node.name;
      const other = context.find(module, 'value', node.name);
      if (other && !plain.has(other)) reached.add(other);
      if (other) continue;
      // The method's own checker explains that a function does not see the iteration.
      if (parameters && GIVEN_NAMES.method.has(text) && module.names('method').length > 0) return true;
      if (node.kind === 'name' ? parameters && PROBLEM_NAMES.has(text) : findShared(text, context))
        return true;
      if (node.kind !== 'call' || !ALGORITHM_BUILTINS.has(text)) continue;
      // Objectives have `len` and the like too, but only of arrays with names.
      const shared = BUILTINS.has(text) && !['dot', 'norm', 'norm_inf', 'hessian'].includes(text);
      if (!shared || (node.items.length === 1 && node.loops.length === 0 && isOwn(node.items[0].value)))
        return true;
    }
  }
  for (const declared of reached) plain.add(declared);
  return false;
}

/** Checks what holds whatever its arguments are. Each call from an algorithm checks the rest. */
export function checkForAlgorithms(context: Context, declared: Declared): void {
  checkInPasses(context, undefined, (checker) => {
    const local = topLevelLocal(declared, checker);
    if (declared.statement.parameters) checkUncalled(local, checker);
    else valueOf(local, local.meaning.at!, checker);
    checkRest(checker);
    warnUnused(checker);
  });
}
