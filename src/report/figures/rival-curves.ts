/** The curves of rival models, over the fit of one of them. */
import type { FitPlotData } from '../../experiment/api/queries';
import { modelLabel, type RankedModel } from '../rival-models';
import type { ChartSeries, Figure } from './figure';
import { curveOf, drawnOf, pairs } from './fit';

export interface ModelCurves {
  label: string;
  data: FitPlotData;
}

/** More curves than this cannot be told apart. */
const MOST_RIVALS_DRAWN = 5;
/** The palette's colour of text. */
const INK = 4;

/** Those of the best models of a ranking, but for the one on show. */
export function rivalCurves(
  ranking: RankedModel[],
  shown: string,
  fitOf: (index: number) => Promise<FitPlotData | undefined>,
): Promise<ModelCurves[]> {
  const others = ranking.filter(({ problem }) => modelLabel(problem) !== shown).slice(0, MOST_RIVALS_DRAWN);
  return Promise.all(
    others.map(async ({ problem, index }) => ({
      label: modelLabel(problem),
      data: (await fitOf(index)) ?? [],
    })),
  );
}

/** Each rival has its own dash. A group's curve has the colour of the group, and any other that of its model. */
export function withRivals(figure: Figure, shown: ModelCurves, rivals: ModelCurves[]): Figure {
  const [{ predictors }] = shown.data;
  const hasAxis = ({ data }: ModelCurves): boolean =>
    data.length > 0 &&
    data.every((each) => each.predictors.length === 1 && each.predictors[0].name === predictors[0].name);
  const drawn = hasAxis(shown) ? rivals.filter(hasAxis) : [];
  if (drawn.length === 0) return figure;
  const groups = drawnOf(shown.data).map(({ label }) => label);
  const dots = figure.series.filter(({ shape }) => shape === 'dots');
  const isGrouped = groups.length > 1;
  const labelled = (model: string, group: string, curves: number): string =>
    curves > 1 ? `${model}: ${group}` : model;
  const keys: Figure['keys'] = [{ label: shown.label, style: { slot: isGrouped ? INK : 1, solid: true } }];
  const own = figure.series.map((each, at) =>
    each.shape === 'line' ? { ...each, label: labelled(shown.label, groups[at >> 1], groups.length) } : each,
  );
  const others = drawn.flatMap(({ label, data }, at): ChartSeries[] => {
    const style = { slot: Math.max(groups.length, 2) + at, dash: at + 1 };
    // Where one group is on show, so is only that of each rival.
    const same = data.filter((each) => each.group !== undefined && each.group === shown.data[0].group);
    const curves = drawnOf(!isGrouped && same.length > 0 ? same : data).map((fit) => ({
      fit,
      group: isGrouped ? groups.indexOf(fit.label) : -1,
    }));
    keys.push({ label, style: curves.some(({ group }) => group >= 0) ? { ...style, slot: INK } : style });
    return curves.map(({ fit, group }) => ({
      label: labelled(label, fit.label, curves.length),
      style: group < 0 ? style : { ...dots[group].style, dash: style.dash },
      shape: 'line',
      points: pairs(curveOf(fit).x, curveOf(fit).y, [figure.x, figure.y]),
    }));
  });
  const missing = rivals.filter((each) => !drawn.includes(each)).map(({ label }) => label);
  const notes = missing.length > 0 ? [`Not drawn on these axes: ${missing.join('; ')}.`] : [];
  return { ...figure, series: [...own, ...others], keys, notes: [...figure.notes, ...notes] };
}
