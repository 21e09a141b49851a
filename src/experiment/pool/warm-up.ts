import type { Expression, Objective, Span } from '../../language/model';
import type { WatchedArena } from './context';
import { execute } from './execute';
import type { RunSpec } from './tasks';

const span: Span = { file: '', start: 0, end: 0, line: 1, column: 1 };
const number = (value: number): Expression => ({ kind: 'number', value, span });

/** `var x = 1.7 minimize x^4` */
const model: Objective = {
  name: 'warm_up',
  documentation: '',
  span,
  parameters: [],
  definitions: [
    { kind: 'variable', name: 'x', axes: [], start: { kind: 'formula', value: number(1.7) }, span },
  ],
  requirements: [],
  sense: 'minimize',
  value: { kind: 'power', base: { kind: 'name', name: 'x', span }, exponent: number(4), span },
};

const RUN: RunSpec = {
  problem: { objective: model.name, arguments: {}, tables: {} },
  method: { label: '', call: '', name: 'lbfgs', arguments: {}, options: {}, span },
  limits: { iterations: 20, evaluations: 100, seconds: 1 },
};

/** Takes a new worker through the compiler and the solver once, so that the first real run finds them warm. */
export function warmUp(arena: WatchedArena): void {
  execute('run', RUN, { arena, model: <Model>() => model as Model, observer: {}, allow: () => undefined });
}
