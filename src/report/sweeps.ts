/** The values of a method's sweep: which is best, and whether that holds beyond the functions that chose it. */
import { group } from 'd3-array';
import type { ExperimentPlan, ExperimentResults } from '../experiment/api/results';
import { costName } from './costs';
import { allMethods } from './runs';
import {
  costPhrase,
  isSignificant,
  solvedPhrase,
  standings,
  testedPhrase,
  type Standing,
  type Standings,
} from './standings';
import { mean } from './statistics';

export interface Sweep {
  name: string;
  /** The parameters that take more than one value. */
  parameters: string[];
  methods: number[];
}

export function sweptValue(plan: ExperimentPlan, method: number, parameter: string): number {
  return plan.methods[method].sweep!.values[parameter];
}

export function methodSweeps(plan: ExperimentPlan): Sweep[] {
  const swept = allMethods(plan).filter((method) => plan.methods[method].sweep);
  const members = group(swept, (method) => plan.methods[method].sweep!.id);
  return [...members.values()].flatMap((methods) => {
    const { label, sweep } = plan.methods[methods[0]];
    const parameters = Object.keys(sweep!.values).filter((parameter) => {
      const values = methods.map((method) => sweptValue(plan, method, parameter));
      return values.every(Number.isFinite) && new Set(values).size > 1;
    });
    return parameters.length > 0 ? { name: label.split('(')[0].trim(), parameters, methods } : [];
  });
}

/** The members that can be compared with the baseline, the best first. */
export function rankedMembers({ ranked }: Standings, { methods }: Sweep): Standing[] {
  const wanted = new Set(methods);
  return ranked.filter(({ method, p }) => wanted.has(method) && p !== undefined);
}

/** Leave-one-out cross-validation: each function is scored with the member that is best on all the others. */
export function heldOutRatio(members: Standing[]): number | undefined {
  const reliable = members.filter(({ unreliable }) => !unreliable);
  const candidates = (reliable.length > 0 ? reliable : members.slice(0, 1)).map(({ logRatios }) => ({
    logRatios,
    sum: [...logRatios.values()].reduce((a, b) => a + b, 0),
  }));
  const functions = new Set(candidates.flatMap(({ logRatios }) => [...logRatios.keys()]));
  if (functions.size < 3) return undefined;
  const scores = [...functions].flatMap((name) => {
    const without = ({ logRatios, sum }: (typeof candidates)[number]): number =>
      (sum - (logRatios.get(name) ?? 0)) / (logRatios.size - Number(logRatios.has(name)));
    return candidates.reduce((a, b) => (without(b) < without(a) ? b : a)).logRatios.get(name) ?? [];
  });
  return scores.length > 0 ? Math.exp(mean(scores)) : undefined;
}

/** How a value fares against the baseline of `table`, in cost and in problems solved. */
function against(results: ExperimentResults, table: Standings, row: Standing, name: string): string {
  const solved = solvedPhrase(results, table, row, table.baseline);
  if (row.p === undefined) return `shares no solved problem with ${name}; it ${solved}`;
  return testedPhrase(row, table, name) + (solved && `; it ${solved}`);
}

/** Reports the cross-validated gain. A gain that could be chance is not said to remain. */
function heldOutSentence(members: Standing[], { cost, byValue }: Standings, baseline: string): string {
  const [best] = members;
  const heldOut = heldOutRatio(members);
  if (byValue || heldOut === undefined || members.length < 2 || best.ratio! >= 1) return '';
  const tested = `On ${best.unit}s that were not used to choose it, the best value ${costPhrase(heldOut, cost, baseline)}`;
  const share = Math.round((100 * (1 - heldOut)) / (1 - best.ratio!));
  if (share <= 0) return `${tested}: none of the gain remains.`;
  return isSignificant(best) ? `${tested}: ${share >= 100 ? 'all' : `${share}%`} of the gain remains.` : '';
}

/** The test is that of the standings with the best rival as their baseline, so it allows for the choice of both. */
function rivalSentence(results: ExperimentResults, table: Standings, sweep: Sweep, best: Standing): string {
  const rival = table.ranked.find(
    ({ method, solved }) => (table.byValue || solved > 0) && !sweep.methods.includes(method),
  );
  if (!rival || rival === table.baseline) return '';
  const { cost, methods, problems } = table;
  const direct = standings(results, { cost, methods, problems, baseline: rival.method });
  const row = direct.ranked.find(({ method }) => method === best.method)!;
  const { label } = results.plan.methods[rival.method];
  const members = rankedMembers(direct, sweep);
  const beatsAll = !table.byValue && members.length > 1 && members.every(({ ratio }) => ratio! > 1);
  return `The best rival is ${label}${beatsAll ? `, which beats every value in ${costName(cost)}` : ''}: the best value ${against(results, direct, row, label)}.`;
}

/** The best value against the baseline, on functions that did not choose it, and against the best rival. */
export function sweepSentences(results: ExperimentResults, table: Standings, sweep: Sweep): string[] {
  const members = rankedMembers(table, sweep);
  const [best] = members;
  if (!best) return [];
  const label = ({ method }: Standing): string => results.plan.methods[method].label;
  const named = `${table.partial ? 'So far, the' : 'The'} best of the sweep is ${label(best)}`;
  const found =
    best === table.baseline
      ? [`${named}, the baseline.`]
      : [
          `${named}, which ${against(results, table, best, label(table.baseline))}.`,
          heldOutSentence(members, table, label(table.baseline)),
        ];
  return [...found, rivalSentence(results, table, sweep, best)].filter(Boolean);
}
