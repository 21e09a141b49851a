/** The numbers that sliders adjust, and how their ids map onto a plan. */
import { methodAt } from '../language/algorithm/method-at';
import type { Arguments, Objective } from '../language/model';
import { freeNames, namesUsedBy } from '../language/operands';
import type { MethodChoice } from '../language/program';
import type { Plan } from './plan';
import type { VariableLayout } from './results';
import type { Slider, TrialValues } from './view-queries';

/** A larger problem gets no sliders for its start. */
export const MAX_START_SLIDERS = 12;

export interface Trial {
  /** Elements of the start, by position in x. */
  start: [number, number][];
  objective: Arguments;
  /** For each method of the plan. */
  methods: Arguments[];
}

export function readTrial({ outline }: Plan, problem: number, values: TrialValues = {}): Trial {
  if (!Object.values(values).every(Number.isFinite))
    throw new Error('A value to try must be a finite number.');
  const under = (prefix: string): [string, number][] =>
    Object.entries(values)
      .filter(([id]) => id.startsWith(prefix) && !id.includes(':', prefix.length))
      .map(([id, value]) => [id.slice(prefix.length), value]);
  return {
    start: under('start:')
      .map(([position, value]): [number, number] => [Number(position), value])
      .filter(([position]) => position >= 0 && position < outline.problems[problem].n),
    objective: Object.fromEntries(under('objective:')),
    methods: outline.methods.map(({ label }) => Object.fromEntries(under(`method:${label}:`))),
  };
}

export function slidersOf(plan: Plan, problem: number, start: ArrayLike<number> = []): Slider[] {
  const { name: owner, n, variables } = plan.outline.problems[problem];
  const { objective, arguments: values } = plan.problems[problem].choice;
  const [sizes, counts] = [namesInSizes(objective), namesInRanges(objective)];
  return [
    ...Object.entries(values)
      .filter(([name]) => !sizes.has(name) && !objective.sif)
      .map(([name, value]): Slider => {
        return { id: `objective:${name}`, kind: 'objective', owner, name, value, whole: counts.has(name) };
      }),
    ...plan.experiment.methods.flatMap((choice) => methodSliders(choice, n)),
    ...Array.from(start, (value, at): Slider => {
      return {
        id: `start:${at}`,
        kind: 'start',
        owner,
        name: elementName(variables, at),
        value,
        whole: false,
      };
    }),
  ];
}

function methodSliders(choice: MethodChoice, n: number): Slider[] {
  const { label: owner, declaration } = choice;
  const values = parameterValues(choice, n);
  return declaration.parameters.flatMap((parameter): Slider[] => {
    const { name } = parameter;
    const value = values[name];
    if (parameter.kind !== 'number' || value === undefined) return [];
    const whole = Boolean(parameter.counts || parameter.range.whole);
    return [{ id: `method:${owner}:${name}`, kind: 'method', owner, name, value, whole }];
  });
}

/** Of a special case, its own parameters rather than those of its base. */
function parameterValues(choice: MethodChoice, n: number): Arguments {
  return methodAt({ ...choice, declaration: { ...choice.declaration, base: undefined } }, n).arguments;
}

function elementName(variables: VariableLayout[], position: number): string {
  const { name, offset, axes } = variables.findLast(
    (variable) => variable.offset <= position,
  ) as VariableLayout;
  let rest = position - offset;
  const indices = axes.toReversed().map(({ from, length }) => {
    const index = from + (rest % length);
    rest = Math.floor(rest / length);
    return index;
  });
  return axes.length > 0 ? `${name}[${indices.reverse().join(', ')}]` : name;
}

/** The names on which the number of unknowns depends. */
function namesInSizes({ definitions }: Objective): Set<string> {
  const names = new Set<string>();
  for (const definition of definitions) {
    if (definition.kind !== 'variable') continue;
    for (const { from, to } of definition.axes) freeNames(to, freeNames(from, names));
  }
  for (const definition of definitions.toReversed()) {
    if (names.has(definition.name)) for (const name of namesUsedBy(definition)) names.add(name);
  }
  return names;
}

/** The names in the ends of ranges and in indices, which must be whole numbers. */
function namesInRanges(node: unknown, names = new Set<string>(), inside = false): Set<string> {
  if (typeof node !== 'object' || node === null || ArrayBuffer.isView(node)) return names;
  if (inside && 'kind' in node && node.kind === 'name' && 'name' in node) names.add(String(node.name));
  for (const [key, part] of Object.entries(node)) {
    if (key !== 'span')
      namesInRanges(part, names, inside || ['from', 'to', 'step', 'indices', 'row'].includes(key));
  }
  return names;
}
