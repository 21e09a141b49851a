import { SOURCES } from './sources';
import type { Parameter, SearchEntry } from './types';

function decrease(value: number, below = 1): Parameter {
  const summary = 'The share of the decrease promised by the starting slope that a step must achieve.';
  return { name: 'c1', kind: 'number', default: value, range: { above: 0, below }, summary };
}

function curvature(value: number): Parameter {
  const summary = 'The share of the starting slope that may remain; smaller is more accurate.';
  return { name: 'c2', kind: 'number', default: value, range: { above: 0, below: 1 }, summary };
}

const DECREASE = 'φ(α) ≤ φ(0) + c1 α φ′(0)';
const STRONG_WOLFE = `${DECREASE}\n|φ′(α)| ≤ c2 |φ′(0)|`;
const ordered = [['c1', 'c2']] as const;

export const SEARCHES: readonly SearchEntry[] = [
  {
    name: 'strong_wolfe',
    summary:
      'The Moré–Thuente search for a step that meets the strong Wolfe conditions. Without c2, a method that searches with c2 = 0.1 by default keeps that, as do formula methods, unless c1 is as large.',
    parameters: [decrease(1e-4), curvature(0.9)],
    ordered,
    formula: STRONG_WOLFE,
    sources: [SOURCES.moreThuente1994],
    departures: [],
  },
  {
    name: 'wolfe',
    summary:
      'The weak Wolfe conditions by safeguarded cubic interpolation, in the manner of CONMIN and SCALCG.',
    parameters: [decrease(1e-4), curvature(0.9)],
    ordered,
    formula: `${DECREASE}\nφ′(α) ≥ c2 φ′(0)\nthe first trial also needs |φ′(α)| ≤ ½ |φ′(0)|`,
    sources: [SOURCES.wolfe1969, SOURCES.shannoPhua1976],
    departures: [],
  },
  {
    name: 'hager_zhang',
    summary:
      'The approximate Wolfe conditions, which still work where differences of f are lost in rounding.',
    parameters: [
      decrease(0.1, 0.5),
      curvature(0.9),
      {
        name: 'epsilon',
        kind: 'number',
        default: 1e-6,
        range: { atLeast: 0 },
        summary: 'The relative rise in f that is put down to rounding.',
      },
    ],
    ordered,
    formula: `φ′(α) ≥ c2 φ′(0), and either\n${DECREASE}, or\nφ′(α) ≤ (2 c1 − 1) φ′(0) and φ(α) ≤ φ(0) + epsilon |φ(0)|`,
    sources: [SOURCES.hagerZhang2005],
    departures: [
      'A trial step other than the unit one serves only to fit a parabola, so that the search is exact on a quadratic.',
      'Where f is near 0, the rise that is allowed follows the size of its recent values.',
    ],
  },
  {
    name: 'cubic',
    summary: 'Davidon’s search: bracket a minimum, then fit cubics.',
    parameters: [decrease(1e-4), curvature(0.1)],
    ordered,
    formula: STRONG_WOLFE,
    sources: [SOURCES.bunday1984, SOURCES.moghrabi2013],
    departures: ['The trial step only starts the bracket, unless it leaves no more than 10⁻³ of the slope.'],
  },
  {
    name: 'armijo',
    summary:
      'Halves the trial step until f falls enough. It never lengthens a step, and does not ensure s·y > 0.',
    parameters: [decrease(1e-4)],
    formula: DECREASE,
    sources: [SOURCES.armijo1966],
    departures: [],
  },
  {
    name: 'goldstein',
    summary: 'A step whose decrease is neither too small nor too close to what the slope promises.',
    parameters: [
      decrease(0.25, 0.5),
      {
        name: 'c2',
        kind: 'number',
        default: 0.75,
        range: { above: 0.5, below: 1 },
        summary: 'The share of the promised decrease above which a step is too short.',
      },
    ],
    formula: 'c2 α φ′(0) ≤ φ(α) − φ(0) ≤ c1 α φ′(0)',
    sources: [SOURCES.goldstein1965, SOURCES.andrei2008],
    departures: [],
  },
  {
    name: 'exact',
    summary: 'A minimum along the line, to machine precision. It serves theory, at many evaluations.',
    parameters: [],
    formula: 'φ′(α) = 0',
    sources: [],
    departures: [],
  },
];
