import { method, QUASI_NEWTON_DEFAULTS } from './defaults';

export const AUTO = method({
  name: 'auto',
  summary: 'The default solver, for when you have no method in mind.',
  parameters: [],
  formula: 'that of lbfgs',
  memory: 'O(n)',
  defaults: QUASI_NEWTON_DEFAULTS,
  onRestart: 'forgets the curvature gathered so far',
  sources: [],
  departures: [],
});
