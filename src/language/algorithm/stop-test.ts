import type { Algorithm } from '../algorithm';
import { type Context, meaningOf } from '../check/context';
import type { Module } from '../check/module';
import type { Named, Node } from '../syntax/tree';
import { Environment } from './environment';
import { checkInPasses, finish } from './passes';

/** `lets` are the experiment's. Returns nothing for a test with an error. */
export function checkStopTest(
  context: Context,
  module: Module,
  node: Node,
  lets: Named[],
): Algorithm | undefined {
  return checkInPasses(context, 'stop', (checker) => {
    const home = new Environment(module);
    for (const definition of lets.toReversed()) {
      const { name } = definition;
      home.locals.set(name.text, {
        name,
        role: 'let',
        home,
        definition,
        meaning: meaningOf({ module, statement: definition }),
      });
    }
    const { term } = checker.typed(node, home.child({ gives: true }), 'condition');
    const { span } = term;
    const body: Algorithm['body'] = { kind: 'stop', lets: [], value: term };
    return finish(
      { name: 'stop', span, parameters: [], setup: checker.setup, body, reports: [] },
      span,
      checker,
    );
  });
}
