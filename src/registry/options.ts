import type { Domain } from './types';

/** What a call of any method, native or formula, takes besides the method's own parameters. */
export const METHOD_OPTIONS: readonly Domain[] = [
  {
    name: 'search',
    kind: 'search',
    summary: 'The line search, in place of the experiment’s and the method’s own.',
  },
  {
    name: 'accelerate',
    kind: 'flag',
    summary:
      'Andrei’s acceleration: after the search, move to where the slopes at both ends of the step put the minimum, for one more evaluation.',
  },
  {
    name: 'restart',
    kind: 'choice',
    summary: 'When the method restarts, in place of its own rule.',
    choices: [
      { name: 'powell', summary: 'On Powell’s test, |g·g⁻| ≥ 0.2 g·g.' },
      { name: 'every_n', summary: 'n iterations after the last restart.' },
      { name: 'powell_or_n', summary: 'On Powell’s test, or n iterations after the last restart.' },
      { name: 'never', summary: 'Never.' },
    ],
  },
  {
    name: 'first_step',
    kind: 'choice',
    summary: 'The step length that each line search tries first.',
    choices: [
      { name: 'unit', summary: '1' },
      { name: 'shanno_phua', summary: '‖s‖ / ‖new d‖: as far as the last step went.' },
      { name: 'slope_ratio', summary: 'α g⁻·d / g·(new d): the same first-order decrease as the last step.' },
    ],
  },
];
