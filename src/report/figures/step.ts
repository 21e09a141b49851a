/** One iteration: f along its direction, the trial points, and the conditions of the search. */
import type { ProblemInfo } from '../../experiment/api/results';
import type { SeenValues, StepDetail, TrialPoint } from '../../solver/result/replay';
import { extent } from '../numbers';
import { shownValue } from '../shown-value';
import { rectangle, type Figure, type Layer, type ChartPoint, type AxisRange, type Style } from './figure';
import { fitRange } from './scales';

/** f and its slope at the iterate, as the method saw them. */
function originOf({ f, step, seen }: StepDetail): Required<SeenValues> {
  return { f: seen?.f ?? f, slope: seen?.slope ?? step!.slope };
}

/**
 * Which of Wolfe's conditions hold at a point of the line. Undefined where one does not apply, or cannot be told.
 * Under noise they go by the values that the method saw.
 */
export function wolfeConditions(
  detail: StepDetail,
  trial: Pick<TrialPoint, 'alpha' | 'f' | 'slope' | 'seen'>,
  sign: number,
): { decrease?: boolean; curvature?: boolean } {
  const { step } = detail;
  if (!step?.conditions) return {};
  const [{ f, slope }, point] = [originOf(detail), trial.seen ?? trial];
  const { c1, c2, strong } = step.conditions;
  const decrease = sign * point.f <= sign * (f + c1 * trial.alpha * slope);
  if (c2 === undefined || point.slope === undefined) return { decrease };
  const curvature = strong
    ? Math.abs(point.slope) <= c2 * Math.abs(slope)
    : sign * point.slope >= c2 * sign * slope;
  return { decrease, curvature };
}

/** The intervals of step lengths on which the Wolfe conditions hold, with slopes from finite differences. */
function acceptableStretches(detail: StepDetail, sign: number): AxisRange[] {
  const { alpha, f } = detail.step!.line;
  const stretches: AxisRange[] = [];
  for (let at = 1; at < alpha.length; at++) {
    const slope = (f[at] - f[at - 1]) / (alpha[at] - alpha[at - 1]);
    const middle = { alpha: (alpha[at] + alpha[at - 1]) / 2, f: (f[at] + f[at - 1]) / 2, slope };
    const { decrease, curvature = true } = wolfeConditions(detail, middle, sign);
    if (!decrease || !curvature || middle.alpha < 0) continue;
    const last = stretches.at(-1);
    if (last?.[1] === alpha[at - 1]) last[1] = alpha[at];
    else stretches.push([alpha[at - 1], alpha[at]]);
  }
  return stretches;
}

/** Undefined at the last iterate. */
export function stepFigure(
  detail: StepDetail,
  problem: Pick<ProblemInfo, 'sign' | 'equations'>,
  style: Style,
): Figure | undefined {
  const { step, iteration } = detail;
  if (!step) return undefined;
  const { sign, equations } = problem;
  const shown = shownValue(problem);
  const f = shown.of(detail.f);
  const trials = detail.trials.map((trial) => ({ ...trial, f: shown.of(trial.f) }));
  const curve = step.line.alpha
    .map((alpha, at): ChartPoint => [alpha, shown.of(step.line.f[at])])
    .filter(([, y]) => Math.abs(y) < 1e300);
  // Each true value that the method saw as another, with that other.
  const blurred = [{ ...detail, alpha: 0, accepted: true }, ...detail.trials].flatMap(
    ({ alpha, f, seen, accepted }) =>
      seen && seen.f !== f ? { alpha, accepted, ends: [f, seen.f].map(shown.of) } : [],
  );
  const taken = [
    ...trials.filter(({ accepted }) => accepted).map((trial) => trial.f),
    ...blurred
      .filter(({ accepted }) => accepted)
      .flatMap(({ ends }) => ends)
      .filter(Number.isFinite),
  ];
  // A trial that overshoots can be so high that the dip would vanish, so the view ends at a few times its depth.
  const [least, most] = extent([f, ...curve.map(([, y]) => y), ...taken].map((y) => sign * y)) ?? [0, 1];
  const ceiling = Math.max(
    sign * f + 2 * (sign * f - least),
    ...taken.map((y) => sign * y).filter(Number.isFinite),
  );
  const top = ceiling > least ? Math.min(most, ceiling) : most;
  const x = fitRange('linear', [0, step.alpha, ...step.line.alpha], 0.04);
  const y = fitRange('linear', [sign * least, sign * top], 0.16);
  const clamp = (value: number, [low, high]: AxisRange): number =>
    Math.max(
      low + (high - low) / 50,
      Math.min(high - (high - low) / 30, Number.isNaN(value) ? sign * Infinity : value),
    );

  const front = trials.flatMap((trial, at): Layer[] => {
    const point: ChartPoint = [clamp(trial.alpha, x), clamp(trial.f, y)];
    const beyond = point[0] < trial.alpha ? '→' : point[1] === trial.f ? '' : point[1] > trial.f ? '↓' : '↑';
    const paint = trial.accepted ? style : 'alert';
    return [
      { kind: 'glyphs', glyph: trial.accepted ? 'current' : 'failed', points: [point], paint },
      {
        kind: 'text',
        at: point,
        text: `${at + 1}${beyond}`,
        place: point[1] > (y[0] + y[1]) / 2 ? 'below' : 'above',
        paint: 'ink',
        halo: true,
      },
    ];
  });
  const errors = blurred
    .filter(({ ends }) => ends.every((end) => clamp(end, y) === end))
    .map(({ alpha, ends }) => ends.map((end): ChartPoint => [clamp(alpha, x), end]));
  if (errors.length > 0)
    front.push(
      { kind: 'lines', lines: errors, paint: 'ink', width: 1, opacity: 0.5 },
      { kind: 'glyphs', glyph: 'restart', points: errors.map(([, seen]) => seen), paint: 'ink' },
    );
  const { conditions } = step;
  const origin = originOf(detail);
  // A line in ‖F‖² is a curve in ‖F‖.
  const alphas = equations ? [0, ...step.line.alpha.filter((alpha) => alpha > 0), x[1]] : [0, x[1]];
  const behind: Layer[] = conditions
    ? [
        {
          kind: 'area',
          rings: (detail.seen ? [] : acceptableStretches(detail, sign)).map((range) => rectangle(range, y)),
          paint: style,
          opacity: 0.13,
        },
        {
          kind: 'lines',
          lines: [
            alphas
              .map((alpha): ChartPoint => [alpha, shown.of(origin.f + conditions.c1 * alpha * origin.slope)])
              .filter(([, y]) => !Number.isNaN(y)),
          ],
          paint: 'ink',
          width: 1,
          dash: [5, 4],
          opacity: 0.7,
        },
      ]
    : [];
  const named =
    conditions?.c2 === undefined
      ? 'it holds'
      : `the ${conditions.strong ? 'strong ' : ''}Wolfe conditions hold`;
  const notes = [
    errors.length > 0 && 'Rings: the noisy values that the method saw.',
    conditions && `Dashed: the line of sufficient ${sign > 0 ? 'decrease' : 'increase'}.`,
    conditions && !detail.seen && `Shaded: where ${named}.`,
  ].filter(Boolean);
  return {
    title: `The step from iterate ${iteration}`,
    x: { title: 'α', tex: '$\\alpha$', scale: 'linear', range: x },
    y: { title: shown.at('x + αd'), tex: `$${shown.at('x + \\alpha d', 'tex')}$`, scale: 'linear', range: y },
    series: [
      { label: `${shown.name} along d`, style: { ...style, solid: true }, shape: 'line', points: curve },
    ],
    behind,
    front,
    notes: notes.length > 0 ? [notes.join(' ')] : [],
  };
}
