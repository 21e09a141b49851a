import type { Algorithm } from '../algorithm';
import { checkInPasses, finish, type Linking } from '../check/passes';
import type { Scope } from '../check/scope';
import type { Meaning } from '../modules/context';
import type { Node } from '../syntax/tree';

/** `scope` is the experiment's, and `reports` are those of its objectives. Returns nothing for a test with an error. */
export function checkStopTest(
  node: Node,
  scope: Scope,
  reports?: ReadonlyMap<string, Meaning>,
  linking?: Linking,
): Algorithm | undefined {
  return checkInPasses(
    scope.context,
    'stop',
    (checker) => {
      checker.reports = reports;
      const { term } = checker.typed(node, scope.child({ gives: true }), 'condition');
      const { span } = term;
      const body: Algorithm['body'] = { kind: 'stop', lets: [], value: term };
      const parameters = checker.parameters.map((name) => ({ name, type: 'number', fixed: false }) as const);
      return finish(
        { name: 'stop', span, parameters, setup: checker.setup, body, reports: [] },
        span,
        checker,
      );
    },
    linking,
  );
}
