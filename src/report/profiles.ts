/** Costs are `costs[problem][method]`, and a failure is `Infinity`. */

/** The corners of a step function: from each threshold on, this share of the problems counts. */
export type Distribution = { threshold: number; share: number }[];

function distribution(values: number[]): Distribution {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  const corners: Distribution = [];
  sorted.forEach((threshold, at) => {
    if (threshold !== sorted[at + 1]) corners.push({ threshold, share: (at + 1) / values.length });
  });
  return corners;
}

/** Dolan and Moré, Math. Program. 91 (2002). A problem that no method solved stays in the denominator. */
export function performanceProfile(costs: number[][], method: number): Distribution {
  return distribution(
    costs.map((row) => {
      const [cost, best] = [row[method], row.reduce((a, b) => Math.min(a, b))];
      if (cost === Infinity) return Infinity;
      return cost === best ? 1 : cost / best;
    }),
  );
}

/** Moré and Wild, SIAM J. Optim. 20 (2009): the share solved within a budget, whatever the other methods spent. */
export function dataProfile(costs: number[][], method: number): Distribution {
  return distribution(costs.map((row) => row[method]));
}

export function shareAt(profile: Distribution, threshold: number): number {
  return profile.findLast((corner) => corner.threshold <= threshold)?.share ?? 0;
}
