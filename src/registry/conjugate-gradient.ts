import { CONJUGATE_GRADIENT_DEFAULTS, method } from './defaults';
import { SOURCES } from './sources';

const THREE_TERM = {
  parameters: [],
  defaults: { ...CONJUGATE_GRADIENT_DEFAULTS, restart: 'powell_or_n' },
  onRestart:
    'drops the third term and sets (dₜ, yₜ) = (d, y). Powell’s test reads |h·g⁻| ≥ 0.2 h·g. Under any rule it also restarts when the three-term slope over h·g is outside [−1.2, −0.8]',
} as const;

const BEALE = 'd ← −h + h·y / d·y × d + h·yₜ / dₜ·yₜ × dₜ';
const THIRD_TERM = 'The print repeats the second term where Beale’s third belongs.';

export const CONJUGATE_GRADIENT_METHODS = [
  method({
    name: 'acghes',
    summary: 'Andrei’s accelerated CG method, whose β comes from a Hessian-vector product.',
    parameters: [
      {
        name: 'product',
        kind: 'choice',
        default: 'difference',
        summary: 'How z = ∇²f s is found. Either way it counts as one evaluation.',
        choices: [
          { name: 'difference', summary: 'A forward difference of gradients, as in the paper.' },
          { name: 'exact', summary: 'The exact Hessian.' },
        ],
      },
    ],
    formula:
      'd ← −g + (z·g − s·g) / s·z × s\nz = (∇f(x + δs) − g) / δ\nδ = max(φ / max(10φ, ‖s‖), φ/100),  φ = 2√ε (1 + ‖x‖√n)',
    memory: 'O(n)',
    defaults: {
      ...CONJUGATE_GRADIENT_DEFAULTS,
      search: { name: 'wolfe', arguments: { c2: 0.9 } },
      accelerate: true,
    },
    onRestart: 'goes along −g, and skips the product',
    sources: [SOURCES.andrei2008],
    departures: [
      'The plain step is kept where the accelerated point is not finite, or is worse by more than rounding.',
      'δ is the one of the paper’s experiments, which refines its eq. 5.2.',
      'The gradients for the acceleration and for z both count as evaluations.',
    ],
  }),
  method({
    name: 'cg_bfgs',
    summary: 'Al-Bayati and Abbo’s hybrid: Liu and Li’s CG method, restarted by a four-pair BFGS step.',
    parameters: [
      {
        name: 'rho',
        kind: 'number',
        default: 0.25,
        range: { atLeast: 0, atMost: 1 },
        summary: 'The weight ρ of |g·g⁻| in β.',
      },
      {
        name: 'u',
        kind: 'number',
        default: 0.25,
        range: { atLeast: 0 },
        summary: 'The weight of |d·g| in β.',
      },
    ],
    formula:
      'restart:    d ← −Hg,  H = I updated by U(·; s, y, 1) with the last 4 pairs\notherwise:  d ← −g + βd\nβ = (g·g − ρ|g·g⁻|) / (g⁻·g⁻ + u|d·g|) if g·g ≥ |g·g⁻|, else 0',
    memory: 'O(n)',
    defaults: CONJUGATE_GRADIENT_DEFAULTS,
    onRestart: 'takes the BFGS step; the paper counts these as IRS',
    sources: [SOURCES.alBayatiAbbo2012],
    departures: [
      'H starts from I, where the print has 0.',
      'Powell’s test is printed with its inequality reversed.',
      'The printed expansion of H lacks the term of pair k − 1.',
    ],
  }),
  method({
    ...THREE_TERM,
    name: 'powell_beale',
    summary: 'Beale’s three-term CG method with Powell’s restarts.',
    formula: `${BEALE}\nh = g`,
    memory: 'O(n)',
    sources: [SOURCES.powell1977, SOURCES.sampling],
    departures: [THIRD_TERM, 'The bounds on the slope are printed the wrong way round.'],
  }),
  method({
    ...THREE_TERM,
    name: 'ppb',
    summary: 'Powell–Beale, preconditioned by a dense BFGS matrix.',
    formula: `${BEALE}\nh = Hg,  H = I updated by U(·; s, y, 1) with every pair before the newest`,
    memory: 'O(n²)',
    sources: [SOURCES.sampling],
    departures: [
      'The paper compares with this method without listing its steps; they are inferred from eqs. 1–5.',
    ],
  }),
  method({
    ...THREE_TERM,
    name: 'sampling_pcg',
    summary: 'Powell–Beale, preconditioned by m pairs sampled evenly from the whole run.',
    parameters: [
      {
        name: 'm',
        kind: 'number',
        default: 8,
        range: { above: 0, atMost: 100000 },
        summary:
          'How many pairs are kept. A fraction is rounded down, to no less than 1, so that n/2 suits any n. An odd m keeps the latest pair as well as the sample.',
      },
    ],
    formula: `${BEALE}\nh = Hg,  H = I updated by U(·; s, y, y·Hy / s·y) with the sampled pairs before the newest`,
    memory: 'O(mn)',
    sources: [SOURCES.sampling, SOURCES.moralesNocedal1997],
    departures: [
      'As printed, steps 9 and 10 take the root of a negative number. This follows the prose: one pair leaves as another enters, on the schedule of Morales and Nocedal.',
      'When a pair leaves, the τ of each later pair is found again.',
      THIRD_TERM,
    ],
  }),
] as const;
