/** The values of a method's sweep: which is best, and whether that holds beyond the functions that chose it. */
import type { ExperimentPlan, ExperimentResults } from '../experiment/results';
import { costPhrase, type Standing, type Standings } from './standings';
import { mean } from './statistics';

export interface Sweep {
  name: string;
  /** Those that take more than one value. */
  parameters: string[];
  methods: number[];
}

export function sweptValue(plan: ExperimentPlan, method: number, parameter: string): number {
  return plan.methods[method].sweep!.values[parameter];
}

export function methodSweeps(plan: ExperimentPlan): Sweep[] {
  const members = new Map<number, number[]>();
  plan.methods.forEach(({ sweep }, method) => {
    if (!sweep) return;
    if (!members.has(sweep.id)) members.set(sweep.id, []);
    members.get(sweep.id)!.push(method);
  });
  return [...members.values()].flatMap((methods) => {
    const { label, sweep } = plan.methods[methods[0]];
    const parameters = Object.keys(sweep!.values).filter((parameter) => {
      const values = methods.map((method) => sweptValue(plan, method, parameter));
      return values.every(Number.isFinite) && new Set(values).size > 1;
    });
    return parameters.length > 0 ? { name: label.split('(')[0].trim(), parameters, methods } : [];
  });
}

/** The members that have a ratio, the best first. */
export function rankedMembers({ ranked }: Standings, { methods }: Sweep): Standing[] {
  const wanted = new Set(methods);
  return ranked.filter(({ method, ratio }) => wanted.has(method) && ratio !== undefined);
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

export function sweepSentence({ plan }: ExperimentResults, table: Standings, sweep: Sweep): string {
  const members = rankedMembers(table, sweep);
  const [best] = members;
  if (!best) return '';
  const baseline = plan.methods[table.baseline.method].label;
  const named = `The best of the sweep is ${plan.methods[best.method].label}`;
  if (best === table.baseline) return `${named}, the baseline.`;
  const found = `${named}, which ${costPhrase(best.ratio!, table.cost, baseline)}.`;
  const heldOut = heldOutRatio(members);
  if (heldOut === undefined) return `${found} There are too few functions to test that choice on others.`;
  const tested = `On functions that were not used to choose it, the best value ${costPhrase(heldOut, table.cost, baseline)}`;
  if (best.ratio! >= 1) return `${found} ${tested}.`;
  const share = Math.round((100 * (1 - heldOut)) / (1 - best.ratio!));
  return `${found} ${tested}: ${share <= 0 ? 'none' : share >= 100 ? 'all' : `${share}%`} of the gain remains.`;
}
