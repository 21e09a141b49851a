import { CONJUGATE_GRADIENT_DEFAULTS, INITIAL_MATRIX, method, QUASI_NEWTON_DEFAULTS } from './defaults';
import { SOURCES } from './sources';

const TWO_STEP_PAIR = 'r = s − μs⁻,  w = y − μy⁻,  μ = δ² / (2δ + 1)';
const SAFEGUARD = 'Where r·w ≤ 10⁻⁴‖r‖‖w‖, μ is 0.';

export const MULTI_STEP_METHODS = [
  method({
    name: 'mspcg',
    summary: 'Moghrabi’s multi-step preconditioned CG method.',
    parameters: [
      {
        name: 'gamma',
        kind: 'number',
        default: 0.5,
        range: { atLeast: 0 },
        summary: 'The weight γ of the older step; 0 gives the ordinary secant pair.',
      },
      {
        name: 'epsilon',
        kind: 'number',
        default: 1,
        range: { atLeast: 0 },
        summary: 'The ε of the identity form; 0 gives the method of Ford, Narushima and Yabe.',
      },
      {
        name: 'form',
        kind: 'choice',
        default: 'recursive',
        summary: 'Which preconditioner is used.',
        choices: [
          { name: 'recursive', summary: 'Hg is carried along by the paper’s eqs. 20–22.' },
          { name: 'closed', summary: 'Two updates of θI, applied exactly: always downhill.' },
          { name: 'identity', summary: 'None: the β of eq. 17.' },
        ],
      },
    ],
    formula: [
      `${TWO_STEP_PAIR},  δ = γ‖s‖ / ‖s⁻‖`,
      'recursive:  d ← −U(H; r, w, 1) g,  with Hw ≈ U(θI; r⁻, w⁻, 1) w and Hg by recurrence',
      'closed:     d ← −U(U(θI; r⁻, w⁻, 1); r, w, 1) g',
      'identity:   d ← −g + g·(w − εr) / s·w × s',
    ].join('\n'),
    memory: 'O(n)',
    defaults: CONJUGATE_GRADIENT_DEFAULTS,
    onRestart: 'sets θ = s·s / s·y and goes along −U(θI; r, w, 1) g; the identity form goes along −g',
    sources: [SOURCES.moghrabiMultiStep, SOURCES.fordNarushimaYabe2008],
    departures: [
      'The paper restarts along −θg and leaves θ out of eq. 21. Here eq. 21 carries θ and a restart applies one update, which leaves the recurrence consistent.',
      SAFEGUARD,
      'The closed form is not in the paper.',
      'The paper’s experiment searches with wolfe(c2 = 0.88).',
    ],
  }),
  method({
    name: 'msbfgs',
    summary: 'Dense two-step BFGS: the secant pair comes from a curve through the last three points.',
    parameters: [
      {
        name: 'metric',
        kind: 'choice',
        default: 'identity',
        summary: 'How the lengths of the last two steps are measured. B is the inverse of H, so Bs = −αg⁻.',
        choices: [
          { name: 'identity', summary: 'δ² = s·s / s⁻·s⁻' },
          { name: 'current', summary: 'δ² = s·Bs / s⁻·y⁻' },
          { name: 'next', summary: 'δ² = s·y / s⁻·y⁻' },
          { name: 'implicit', summary: 'δ² = s·y / (s⁻·y⁻ − (s⁻·Bs)² / s·Bs + (s⁻·y)² / s·y)' },
        ],
      },
      {
        name: 'function_values',
        kind: 'flag',
        default: false,
        summary: 'Replaces y by y + max(ϑ, 0) / s·s × s, where ϑ = 2(f⁻ − f) + (g⁻ + g)·s.',
      },
      INITIAL_MATRIX,
    ],
    formula: `${TWO_STEP_PAIR}\nH ← U(H; r, w, 1)\nd ← −Hg`,
    memory: 'O(n²)',
    defaults: QUASI_NEWTON_DEFAULTS,
    onRestart: 'sets H back to its initial form and μ to 0 before the update',
    sources: [SOURCES.moghrabiMultiStep, SOURCES.fordMoghrabi1994],
    departures: [
      'Moghrabi’s title and abstract announce an implicit update with function values, which the text never derives. The options metric = implicit and function_values are Nadir’s reconstruction.',
      SAFEGUARD,
      'μ is also 0 where δ² is not positive.',
    ],
  }),
] as const;
