// Seeded random fits whose model is a baseline and a sum of terms, in any units and in several ways of writing.
import { range, sum } from 'd3-array';
import { smallFastCounter } from '../../src/math/random';

export interface RandomFit {
  /** How it is written, in a few words. */
  form: string;
  /** The columns x and y. */
  csv: string;
  /** An objective over `data.csv`, with the true values as its start or with none. */
  source(hasStart: boolean): string;
}

/** A term is its height times a shape. */
interface Shape {
  /** The shape's own parameters. */
  names: string[];
  text(x: string, p: string[]): string;
  value(x: number, p: number[]): number;
}

/** The rows' x run from `from` over `span`. */
interface Setting {
  between(low: number, high: number): number;
  from: number;
  span: number;
  rows: number;
}

interface Family {
  shapes: Shape[];
  terms: [least: number, most: number];
  /** The parameters of term k of `count`; a shape takes the first few. */
  draw(setting: Setting, k: number, count: number): number[];
  /** x starts at 0, and the baseline is level. */
  isFromZero?: boolean;
  /** The terms are subtracted from the baseline, or are shares of it. */
  isDip?: boolean;
  /** y are Poisson counts, and the objective is their log-likelihood. */
  isCounted?: boolean;
}

const gauss = (x: number, [c, w]: number[]): number => Math.exp(-(((x - c) / w) ** 2) / 2);
const lorentz = (x: number, [c, w]: number[]): number => 1 / (1 + ((x - c) / w) ** 2);
const GAUSS: Shape = {
  names: ['c', 'w'],
  text: (x, [c, w]) => `exp(-(${x} - ${c})^2/(2*${w}^2))`,
  value: gauss,
};
const LORENTZ: Shape = {
  names: ['c', 'w'],
  text: (x, [c, w]) => `1/(1 + ((${x} - ${c})/${w})^2)`,
  value: lorentz,
};
const VOIGT: Shape = {
  names: ['c', 'w', 'eta'],
  text: (x, p) => `(${p[2]}*${LORENTZ.text(x, p)} + (1 - ${p[2]})*${GAUSS.text(x, p)})`,
  value: (x, p) => p[2] * lorentz(x, p) + (1 - p[2]) * gauss(x, p),
};
const STEP: Shape = {
  names: ['c', 'w'],
  text: (x, [c, w]) => `1/(1 + exp((${c} - ${x})/${w}))`,
  value: (x, [c, w]) => 1 / (1 + Math.exp((c - x) / w)),
};
const DECAYS: Shape[] = [
  { names: ['tau'], text: (x, [tau]) => `exp(-${x}/${tau})`, value: (x, [tau]) => Math.exp(-x / tau) },
  { names: ['tau'], text: (x, [tau]) => `(1 - exp(-${x}/${tau}))`, value: (x, [t]) => 1 - Math.exp(-x / t) },
];

/** Neighbours overlap, and their widths differ up to sixfold. */
function peak({ between, from, span }: Setting, k: number, count: number): number[] {
  const room = (0.8 * span) / count;
  return [from + 0.1 * span + room * (k + between(0, 1)), 0.1 * room * 6 ** between(0, 1), between(0.1, 0.9)];
}

/** A wave whose first parameter is `ofCycles(cycles over the span, span)`. */
function waves(angle: string, ofCycles: (cycles: number, span: number) => number): Family {
  const perUnit = (value: number): number => (angle.includes('/') ? 1 / value : value);
  const turn = angle.includes('pi') ? 2 * Math.PI : 1;
  return {
    shapes: [
      {
        names: ['v', 'phase'],
        text: (x, [v, phase]) => `sin(${angle.replace('v', v).replace('X', x)} + ${phase})`,
        value: (x, [v, phase]) => Math.sin(turn * perUnit(v) * x + phase),
      },
    ],
    terms: [1, 4],
    draw: ({ between, span, rows }, k, count) => [
      ofCycles(2 + (0.3 * rows * (k + between(0, 0.9))) / count, span),
      between(-3, 3),
    ],
    isFromZero: true,
  };
}
const WAVES = [
  waves('v*X', (cycles, span) => (2 * Math.PI * cycles) / span),
  waves('2*pi*v*X', (cycles, span) => cycles / span),
  waves('2*pi*X/v', (cycles, span) => span / cycles),
];

const FAMILIES: Record<string, Family[]> = {
  '2 to 4 peaks': [{ shapes: [GAUSS, LORENTZ, VOIGT], terms: [2, 4], draw: peak }],
  '5 to 8 peaks': [{ shapes: [GAUSS, LORENTZ, VOIGT], terms: [5, 8], draw: peak }],
  '2 to 6 dips': [{ shapes: [GAUSS, LORENTZ], terms: [2, 6], draw: peak, isDip: true }],
  '2 to 5 steps': [
    {
      shapes: [STEP],
      terms: [2, 5],
      draw: (...term) => peak(...term).map((value, i) => (i === 1 ? value / 3 : value)),
    },
  ],
  '2 or 3 exponentials': [
    {
      shapes: DECAYS,
      terms: [2, 3],
      draw: ({ between, span }, k) => [(span * between(0.2, 0.35)) / 5 ** k],
      isFromZero: true,
    },
  ],
  '1 to 4 sines': WAVES,
  'likelihood, 1 or 2 sines': WAVES.map((family) => ({ ...family, terms: [1, 2], isCounted: true })),
  'likelihood, 1 to 4 peaks': [{ shapes: [GAUSS, LORENTZ], terms: [1, 4], draw: peak, isCounted: true }],
};

export const FAMILY_NAMES = Object.keys(FAMILIES);

export function randomFit(familyName: string, seed: number): RandomFit {
  const bits = smallFastCounter(seed, FAMILY_NAMES.indexOf(familyName), 0);
  const between = (low: number, high: number): number => low + ((high - low) * (bits() >>> 0)) / 2 ** 32;
  const pick = <T>(items: T[]): T => items[Math.floor(between(0, items.length))];
  const { shapes, terms, draw, isFromZero, isDip, isCounted } = pick(FAMILIES[familyName]);
  const [shape, count] = [pick(shapes), pick(range(terms[0], terms[1] + 1))];
  const span = 10 ** pick([between(0, 3), between(-9, 9)]);
  const from = isFromZero ? 0 : span * pick([0, -0.5, between(0, 2), between(2, 100)]);
  const setting = { between, from, span, rows: 100 + 25 * count };
  const unit = isCounted ? between(10, 100) : 10 ** pick([between(0, 3), between(-9, 9)]);

  const link = pick(isDip ? ['-', 'share'] : isCounted && isFromZero ? ['+', 'share', 'exp'] : ['+']);
  const level = isDip || (isCounted && isFromZero) ? 2 : between(0.1, 1);
  const heightUnit = (link === '+' || link === '-' ? unit : 0.5) / (isCounted && isFromZero ? count : 1);
  const slope = isFromZero || isCounted ? 0 : pick([0, (unit * between(-0.3, 0.3)) / span]);
  const base = link === 'exp' ? Math.log(unit) : level * unit - slope * from;
  const names = ['h', ...shape.names];
  const truth = range(count).map((k) => [heightUnit * between(0.2, 1), ...draw(setting, k, count)]);
  const valueAt = (x: number): number => {
    const [line, total] = [base + slope * x, sum(truth, ([h, ...p]) => h * shape.value(x, p))];
    if (link === 'exp') return Math.exp(line + total);
    return line + (isDip ? -total : total) * (link === 'share' ? line : 1);
  };

  const noise = unit * 0.003 * 10 ** between(0, 1);
  const observe = (mean: number): number => {
    if (!isCounted) return mean + noise * (sum(range(12), () => between(0, 1)) - 6);
    let events = -1;
    for (let time = 0; time < mean; time -= Math.log(1 - between(0, 1))) events++;
    return events;
  };
  const jitter = pick([0, 0, 1]);
  const xs = range(setting.rows).map((i) => from + (span * (i + jitter * between(0, 1))) / setting.rows);

  const style = pick(['arrays', 'scalars', 'a function']);
  const order = pick([names, names.toReversed()]);
  const goal = isCounted ? pick(['maximize', 'minimize']) : 'fit';
  const x = isCounted ? 'd.x[i]' : 'd.x';
  const term = (index: string): string => {
    const [h, ...p] = names.map((name) => name + index);
    return `${h}*${style === 'a function' ? `shape(${x}, ${p.join(', ')})` : shape.text(x, p)}`;
  };
  const total =
    style === 'arrays'
      ? `sum(${term('[k]')} for k in 1..${count})`
      : `(${range(count)
          .map((k) => term(`${k + 1}`))
          .join(' + ')})`;
  const line = slope ? `(base + slope*${x})` : 'base';
  const sign = isDip ? '-' : '+';
  const model =
    link === 'exp'
      ? `exp(base + ${total})`
      : link === 'share'
        ? `${line}*(1 ${sign} ${total})`
        : `${line} ${sign} ${total}`;
  const likelihood = `sum(d.y[i]*log(${model}) - (${model}) for i in 1..rows(d))`;

  return {
    form: `${count} × ${shape.text('x', shape.names)}, ${link}, ${style}, ${goal}`,
    csv: ['x,y', ...xs.map((value) => `${value},${observe(valueAt(value))}`)].join('\n'),
    source(hasStart) {
      const declare = (name: string, start: unknown): string => `var ${name}${hasStart ? ` = ${start}` : ''}`;
      const trueValue = (k: number, name: string): number => truth[k][names.indexOf(name)];
      const unknowns =
        style === 'arrays'
          ? order.map((name) => declare(`${name}[${count}]`, `[${truth.map((_, k) => trueValue(k, name))}]`))
          : range(count).flatMap((k) => order.map((name) => declare(`${name}${k + 1}`, trueValue(k, name))));
      return `objective random_fit {
        data d = csv("data.csv")
        ${[declare('base', base), ...(slope ? [declare('slope', slope)] : []), ...unknowns].join('\n')}
        ${style === 'a function' ? `let shape(u, ${shape.names}) = ${shape.text('u', shape.names)}` : ''}
        ${goal === 'fit' ? `fit d.y to ${model}` : `${goal} ${goal === 'minimize' ? '-' : ''}${likelihood}`}
      }`;
    },
  };
}
