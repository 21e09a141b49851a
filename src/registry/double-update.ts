import { CONJUGATE_GRADIENT_DEFAULTS, method } from './defaults';
import { SOURCES } from './sources';

const SHANNO = {
  parameters: [],
  memory: 'O(n)',
  defaults: { ...CONJUGATE_GRADIENT_DEFAULTS, firstStep: 'unit', restart: 'powell_or_n' },
  onRestart: 'builds Hₜ from the newest pair',
  sources: [SOURCES.moghrabi2013],
} as const;

const FLETCHER_SCALING = 'then d ← 2(f − f⁻) / d·g × d';

export const DOUBLE_UPDATE_METHODS = [
  method({
    ...SHANNO,
    name: 'mbfgs',
    summary: 'Shanno’s memoryless BFGS with a double update.',
    formula: `first:      d ← −g / g·g\nrestart:    Hₜ = U(I; s, y, 1),  d ← −Hₜg\notherwise:  d ← −U(Hₜ; s, y, 1) g,  ${FLETCHER_SCALING}`,
    departures: ['Eqs. 13, 29, 32 and 33 are misprinted; this follows eqs. 10 and 30.'],
  }),
  method({
    ...SHANNO,
    name: 'moren',
    summary: 'Shanno’s double update with Oren’s scaling of the restart matrix.',
    formula: `first:      d ← −g / g·g\nrestart:    Hₜ = U(θI; s, y, 1),  θ = s·y / y·y,  d ← −Hₜg\notherwise:  d ← −U(Hₜ; s, y, 1) g,  ${FLETCHER_SCALING}`,
    departures: ['Eqs. 34–37 are misprinted; Hₜ is the matrix of eq. 17.'],
  }),
  method({
    ...SHANNO,
    name: 'mnewh',
    summary: 'Moghrabi’s weighted CG method: a double update with Al-Bayati’s scaling at both levels.',
    formula: `first:      d ← −g / g·g\nrestart:    Hₜ = U(I; s, y, y·y / s·y),  d ← −Hₜg\notherwise:  d ← −U(Hₜ; s, y, y·Hₜy / s·y) g,  ${FLETCHER_SCALING}`,
    departures: ['Eqs. 21 and 43 have lost signs and a factor in print; this follows eqs. 40 and 41.'],
  }),
  method({
    ...SHANNO,
    name: 'hs1',
    summary: 'Hestenes–Stiefel as Moghrabi’s HS1 runs it. His HS2 is hs(restart = every_n).',
    formula: 'first:      d ← −g / g·g\nrestart:    d ← −g × d·d / g·g\notherwise:  d ← −g + g·y / d·y × d',
    defaults: { ...SHANNO.defaults, firstStep: 'slope_ratio' },
    onRestart: 'goes along −g, scaled by eq. 53',
    departures: [
      'The paper does not state its trial step. The scale of eq. 53 matters only with first_step = unit, which is not the default because it wastes evaluations.',
    ],
  }),
  method({
    ...SHANNO,
    name: 'conmin',
    summary: 'The conjugate gradient method of Shanno and Phua’s CONMIN.',
    formula: 'restart:    Hₜ = U(θI; s, y, 1),  θ = s·y / y·y,  d ← −Hₜg\notherwise:  d ← −U(Hₜ; s, y, 1) g',
    defaults: { ...SHANNO.defaults, firstStep: 'slope_ratio' },
    onRestart: 'builds Hₜ from the newest pair, and tries the unit step unless the call gives first_step',
    sources: [SOURCES.shannoPhua1976],
    departures: ['It has the directions and trial steps of CONMIN, and is not a port of its code.'],
  }),
  method({
    ...SHANNO,
    name: 'scalcg',
    summary: 'Andrei’s scaled memoryless-BFGS-preconditioned CG method.',
    parameters: [
      {
        name: 'scaling',
        kind: 'choice',
        default: 'spectral',
        summary: 'How θ is found at a restart.',
        choices: [
          { name: 'spectral', summary: 'θ = s·s / s·y' },
          { name: 'anticipative', summary: 'θ = s·s / 2(f − f⁻ − g⁻·s)' },
        ],
      },
    ],
    formula: 'restart:    Hₜ = U(θI; s, y, 1),  d ← −Hₜg\notherwise:  d ← −U(Hₜ; s, y, 1) g',
    defaults: CONJUGATE_GRADIENT_DEFAULTS,
    sources: [SOURCES.andrei2007],
    departures: ['Where the anticipative θ is not positive, the spectral one takes its place.'],
  }),
] as const;
