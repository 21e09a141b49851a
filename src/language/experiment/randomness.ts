/** The `seeds` and `noise` of an experiment. */
import { readArguments } from '../check/arguments';
import type { Scope } from '../check/scope';
import { checkValue } from '../domain';
import { domainMeanings } from '../method/lookup';
import type { Noise, NoiseChoice } from '../program';
import type { Item, Node } from '../syntax/tree';
import { NO_NOISE, NOISE, SEEDS } from '../vocabulary';
import { combine, constantOf, mapSeries, numberSweep, positionsOf, type Sequence } from './sweep';

export function readSeeds(node: Node, scope: Scope): number {
  const isSeveral = node.kind === 'range' || node.kind === 'list';
  const count = isSeveral ? undefined : constantOf(node, scope);
  const fault = isSeveral
    ? 'Write how many: "seeds 10" runs the seeds 1 to 10.'
    : count !== undefined && checkValue(SEEDS, count);
  if (fault) scope.context.reporter.error(scope.span(node), fault);
  return fault ? SEEDS.default : (count ?? SEEDS.default);
}

/** Every combination of the values that are listed. */
export function noiseSweep(items: Item[], scope: Scope): Sequence<NoiseChoice> {
  const factors = readArguments('noise', items, domainMeanings(NOISE), scope).map(({ name, value: node }) => {
    const parameter = NOISE.find((each) => each.name === name.text)!;
    const values = numberSweep(node, scope);
    const seen = new Set<number>();
    for (const { value, text, span } of positionsOf(values, scope).map(values.at)) {
      const fault = seen.has(value) ? `${text} is listed twice.` : checkValue(parameter, value);
      if (fault) scope.context.reporter.error(span, fault);
      seen.add(value);
    }
    return mapSeries(values, (option) => ({ ...option, name: parameter.name }));
  });
  return mapSeries(combine(factors), (options) => {
    const nonzero = options.filter(({ value }) => value !== 0);
    if (nonzero.length === 0) return { label: 'no noise' };
    const noise: Noise = { ...NO_NOISE };
    for (const { name, value } of nonzero) noise[name] = value;
    return { label: `noise ${nonzero.map(({ name, text }) => `${name} = ${text}`).join(', ')}`, noise };
  });
}
