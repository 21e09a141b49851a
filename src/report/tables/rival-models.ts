/** The ranking of rival models, and what it comes to. */
import { formatValue } from '../numbers';
import { modelLabel, type FittedModel, type ModelComparison, type RankedModel } from '../rival-models';
import { isSolved } from '../runs';
import { plural, sentences } from '../wording';
import { numeric, text, type ResultTable } from './table';

/** Burnham and Anderson's rules of thumb for a difference in AICc: substantial support up to 2, and hardly any from 10. */
const [CLOSE, DECISIVE] = [2, 10];
const NAMES_LISTED = 4;

function listed(models: FittedModel[]): string {
  const names = models.slice(0, NAMES_LISTED).map(({ problem }) => modelLabel(problem));
  if (models.length > names.length) names.push(`${models.length - names.length} more`);
  return new Intl.ListFormat('en-GB').format(names);
}

function percent(weight: number): string {
  if (Number.isNaN(weight)) return '–';
  return weight < 0.001 ? '< 0.1%' : weight > 0.999 ? '> 99.9%' : `${(100 * weight).toFixed(1)}%`;
}

function tenths(value: number): string {
  return Number.isFinite(value) ? value.toFixed(1) : value < 0 ? '−∞' : '–';
}

function verdict(ranking: RankedModel[]): string {
  const [best, second] = ranking;
  if (best.aicc === Infinity) return 'There are too few rows to rank these models.';
  if (second.aicc === Infinity) return `Only ${listed([best])} has enough rows for its parameters.`;
  const close = ranking.filter(({ difference }) => difference < CLOSE);
  if (close.length > 1) return `The data support ${listed(close)} about equally.`;
  if (second.difference >= DECISIVE) return `The data clearly favour ${listed([best])}.`;
  const ratio = formatValue(best.weight / second.weight, 2);
  return `The data favour ${listed([best])}, with ${ratio} times the weight of ${listed([second])}.`;
}

export function rankingTable(ranking: RankedModel[]): ResultTable<RankedModel> {
  const [{ fit }] = ranking;
  const unsolved = ranking.filter(({ run }) => !isSolved(run));
  const tooLarge = ranking.filter(({ fit }) => fit.rows <= fit.parameters + 1);
  return {
    caption: `Rival models of the same ${plural(fit.rows, 'row')}`,
    columns: [
      { key: 'model', title: 'Model', align: 'left', pinned: true, cell: (row) => text(listed([row])) },
      { key: 'parameters', title: 'Parameters', cell: (row) => text(row.fit.rank) },
      {
        key: 'misfit',
        title: fit.deviance === undefined ? 'RMSE' : 'Deviance',
        optional: true,
        cell: (row) => numeric(formatValue(row.fit.deviance ?? row.fit.rmse, 4)),
      },
      { key: 'aicc', title: 'AICc', optional: true, cell: ({ aicc }) => numeric(tenths(aicc)) },
      { key: 'difference', title: 'ΔAICc', cell: ({ difference }) => numeric(tenths(difference)) },
      { key: 'weight', title: 'Weight', cell: ({ weight }) => text(percent(weight)) },
    ],
    rows: ranking,
    conclusions: sentences(
      verdict(ranking),
      unsolved.length > 0 && `The fit of ${listed(unsolved)} did not converge, so it may be ranked too low.`,
      fit.warnings.length > 0 && 'Even the best model has a warning.',
    ),
    notes: sentences(
      'AICc is AIC with all its constants, corrected for small samples. Lower is better. A weight is a model’s share of the support.',
      tooLarge.length > 0 && `The rows are too few for an AICc of ${listed(tooLarge)}.`,
    ),
  };
}

/** Why some fits are not ranked against the others. */
export function unrankedNotes({ unranked }: ModelComparison): string[] {
  return sentences(
    unranked.length > 0 &&
      `Not ranked by AIC: ${listed(unranked)}. Only fits of the same rows with the same weights, loss and family can be compared.`,
  );
}
