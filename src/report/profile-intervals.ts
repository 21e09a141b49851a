/** What is said of profile intervals, in the panel, the terminal and the exports. */
import type { Estimate, Uncertainty } from '../experiment/api/results';
import { formatToError, formatValue } from './numbers';
import type { Cell } from './cells';
import { plural, sentences } from './wording';

/** It is shown if an end differs from the linear interval's by this share of that one's width. */
const DIFFERENT = 0.1;
/** An export of more runs than this divides as many budgets among them. */
const FULL_BUDGETS = 4;
const VALUES_LISTED = 8;

/** The share of the budget for profiles that each of so many runs gets. */
export function profileShare(runs: number): number {
  return Math.min(1, FULL_BUDGETS / runs);
}

function isShown({ interval, profileInterval, profileAtBound, error }: Estimate): boolean {
  if (!profileInterval || profileInterval[0] === profileInterval[1]) return false;
  if (!Number.isFinite(error)) return profileInterval.some(Number.isFinite);
  const slight = DIFFERENT * (interval[1] - interval[0]);
  return (
    Boolean(profileAtBound) || profileInterval.some((end, at) => !(Math.abs(end - interval[at]) <= slight))
  );
}

/** What is special about one end. */
function remarkOn({ profileInterval, profileAtBound }: Estimate, side: number): string | undefined {
  const end = profileInterval![side];
  if (Number.isNaN(end)) return 'not found';
  return Number.isFinite(end) ? (profileAtBound?.[side] ? 'bound' : undefined) : 'open';
}

/** Such as `0 (bound) to 4.70`. Undefined where the linear interval says as much. */
export function profileCell(estimate: Estimate): Cell | undefined {
  if (!isShown(estimate)) return undefined;
  const { value, error, profileInterval: ends } = estimate;
  const [low, high] = ends!.map((end, side): Cell => {
    // A wide linear interval must not round away the nearer end.
    const sizes = [error, Math.abs(end), ...ends!.map((each) => Math.abs(each - value))];
    const unit = Math.min(...sizes.filter((size) => size > 0));
    const remark = remarkOn(estimate, side);
    return [
      Number.isFinite(end)
        ? { text: formatToError(end, unit), numeric: true }
        : { text: Number.isNaN(end) ? '?' : side ? '∞' : '-∞' },
      ...(remark ? [{ text: ` (${remark})` }] : []),
    ];
  });
  return [...low, { text: ' to ' }, ...high];
}

/** For a CSV file, such as `low: bound; high: open`. */
export function profileRemarks(estimate: Estimate): string {
  if (!estimate.profileInterval) return 'left out';
  const sides = ['low', 'high'].map(
    (name, at) => remarkOn(estimate, at) && `${name}: ${remarkOn(estimate, at)}`,
  );
  return sentences(...sides).join('; ');
}

export function betterFitWarnings(uncertainty: Uncertainty | undefined, sign: number): string[] {
  if (!uncertainty?.profiles?.better) return [];
  const [{ unknowns }, { f, x }] = [uncertainty, uncertainty.profiles.better];
  const values = x
    .slice(0, VALUES_LISTED)
    .map((value, j) => `${unknowns[j].name} = ${formatValue(value, 6)}`);
  if (x.length > values.length) values.push('…');
  return [
    `Profiling found a ${sign > 0 ? 'lower' : 'higher'} f, ${formatValue(f, 6)}, at ${values.join(', ')}. ` +
      'So this is not the best fit, and its errors do not hold: start from there.',
  ];
}

export function profileNotes({ profiles, unknowns, reports }: Uncertainty, isAnyShown: boolean): string[] {
  if (!profiles || profiles.better) return [];
  return sentences(
    isAnyShown &&
      'A profile interval is shown where it differs from the linear one, and is then the one to quote.',
    profiles.leftOut > 0 &&
      `The profile interval is left out for ${profiles.leftOut} of ${plural(unknowns.length + reports.length, 'estimate')}, to save time.`,
  );
}
