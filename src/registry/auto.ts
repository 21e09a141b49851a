import { method, QUASI_NEWTON_DEFAULTS } from './defaults';

export const AUTO = method({
  name: 'auto',
  summary: 'The default solver. It chooses from the form of the objective and from how the run goes.',
  parameters: [],
  formula: [
    'a small least-squares fit:  Levenberg–Marquardt',
    'a small or sparse Hessian:  trust-region Newton',
    'sparse plus low rank:       preconditioned Newton-CG',
    'stuck, as at a kink:        bfgs',
    'otherwise, and to open:     lbfgs(m = 10)',
  ].join('\n'),
  memory: 'O(n)',
  defaults: { ...QUASI_NEWTON_DEFAULTS, search: { name: 'hager_zhang', arguments: {} } },
  onRestart: 'forgets the curvature gathered so far',
  sources: [],
  departures: [
    'Unless a search is given, it uses a variant of hager_zhang that interpolates by cubics while f can be trusted.',
    'Levenberg–Marquardt has no line search, so search, first_step, restart and accelerate do not affect a fit.',
    'Without a stop test it goes on past the default one while that is cheap, and leaves a saddle. A run that has reached the accuracy that rounding allows has converged.',
  ],
});
