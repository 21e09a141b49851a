import { INITIAL_MATRIX, method, QUASI_NEWTON_DEFAULTS } from './defaults';
import { SOURCES } from './sources';

const DENSE = {
  parameters: [INITIAL_MATRIX],
  memory: 'O(n²)',
  defaults: QUASI_NEWTON_DEFAULTS,
  onRestart: 'sets H back to its initial form before the update',
  departures: [],
} as const;

const CLIPPED = 't is clipped to [0.01, 100], which keeps H positive definite.';

export const QUASI_NEWTON_METHODS = [
  method({
    name: 'lbfgs',
    summary: 'Limited-memory BFGS: a sound first choice at any size.',
    parameters: [
      {
        name: 'm',
        kind: 'number',
        default: 5,
        range: { whole: true, atLeast: 1, atMost: 10000 },
        summary: 'How many of the latest pairs (s, y) are kept.',
      },
    ],
    formula: 'd ← −Hg\nH = θI updated by U(·; s, y, 1) with the last m pairs\nθ = s·y / y·y',
    memory: 'O(mn)',
    defaults: QUASI_NEWTON_DEFAULTS,
    onRestart: 'forgets the earlier pairs',
    sources: [SOURCES.liuNocedal1989],
    departures: [
      'After a step with s·y ≤ 0 it forgets its pairs and goes along −g, trying twice that step’s length.',
    ],
  }),
  method({
    ...DENSE,
    name: 'bfgs',
    summary: 'The Broyden–Fletcher–Goldfarb–Shanno update of a dense inverse Hessian.',
    formula: 'H ← U(H; s, y, 1)\nd ← −Hg',
    sources: [SOURCES.broyden1970],
  }),
  method({
    ...DENSE,
    name: 'dfp',
    summary: 'The Davidon–Fletcher–Powell update. It needs a more accurate search than BFGS to do well.',
    formula: 'H ← H − (Hy)(Hy)ᵀ / y·Hy + ssᵀ / s·y\nd ← −Hg',
    sources: [SOURCES.fletcherPowell1963],
  }),
  method({
    ...DENSE,
    name: 'broyden',
    summary: 'Broyden’s family of updates, from DFP to BFGS.',
    parameters: [
      {
        name: 'phi',
        kind: 'number',
        default: 0.5,
        range: { atLeast: 0 },
        summary: 'The weight φ of the inverse update: 0 is DFP and 1 is BFGS.',
      },
      INITIAL_MATRIX,
    ],
    formula: 'H ← H − (Hy)(Hy)ᵀ / y·Hy + ssᵀ / s·y + φ (y·Hy) vvᵀ\nv = s / s·y − Hy / y·Hy\nd ← −Hg',
    sources: [SOURCES.broyden1970],
  }),
  method({
    ...DENSE,
    name: 'oren',
    summary: 'Oren’s self-scaling BFGS: H is rescaled before every update.',
    formula: 'H ← U(ηH; s, y, 1),  η = s·y / y·Hy\nd ← −Hg',
    sources: [SOURCES.moghrabi2013],
    departures: ['Taken from eqs. 14–16 of the source, with its free parameter at 1.'],
  }),
  method({
    ...DENSE,
    name: 'bayati',
    summary: 'Al-Bayati’s self-scaling update: it scales the new pair instead of H.',
    formula: 'H ← U(H; s, y, τ),  τ = y·Hy / s·y\nd ← −Hg',
    sources: [SOURCES.moghrabi2013, SOURCES.sampling],
    departures: ['Eq. 19 of the 2013 paper has lost a minus sign; this is the form of its eq. 41.'],
  }),
  method({
    ...DENSE,
    name: 'yuan',
    summary: 'Yuan’s BFGS, whose quadratic model also matches the previous value of f.',
    formula: 'H ← U(H; s, y, 1/t),  t = 2(f⁻ − f + s·g) / s·y\nd ← −Hg',
    sources: [SOURCES.yuan1991, SOURCES.alBayatiAbbo2012],
    departures: [CLIPPED],
  }),
  method({
    ...DENSE,
    name: 'biggs',
    summary: 'Biggs’s BFGS, which takes the curvature along s from a cubic model.',
    formula: 'H ← U(H; s, y, 1/t),  t = 6(f⁻ − f + s·g) / s·y − 2\nd ← −Hg',
    sources: [SOURCES.biggs1973, SOURCES.alBayatiAbbo2012],
    departures: [CLIPPED],
  }),
  method({
    name: 'newton',
    summary: 'Newton’s method with the exact Hessian, which costs n evaluations in each iteration.',
    parameters: [],
    formula: 'd ← −(∇²f + λI)⁻¹ g\nλ = 0, or is raised until a Cholesky factor exists',
    memory: 'O(n²)',
    defaults: QUASI_NEWTON_DEFAULTS,
    onRestart: 'never happens, since the method remembers nothing',
    sources: [SOURCES.nocedalWright2006],
    departures: [],
  }),
  method({
    name: 'tn',
    summary: 'Truncated Newton: preconditioned linear CG on finite-difference Hessian products.',
    parameters: [],
    formula:
      'd ← a rough solution of ∇²f d = −g by preconditioned CG\n∇²f v ≈ (∇f(x + δv) − g) / δ,  δ = √ε (1 + ‖x‖) / ‖v‖',
    memory: 'O(n)',
    defaults: QUASI_NEWTON_DEFAULTS,
    onRestart: 'forgets the preconditioner’s earlier pairs',
    sources: [SOURCES.nash1985, SOURCES.andrei2008],
    departures: [
      'It follows Nash’s design and is not a port of his code. The preconditioner is L-BFGS with two pairs over θI, without his diagonal scaling.',
      'The inner iteration ends after min(n, 50) products, at negative curvature, or when a step lowers the model by no more than half of the average so far.',
    ],
  }),
] as const;
