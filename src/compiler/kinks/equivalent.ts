// The smooth equivalent of an objective with kinks, as a problem.
import { range } from 'd3-array';
import { ExpressionBuilder } from '../../language/expression-builder';
import { Interpreter, NotComputable } from '../../language/interpreter';
import type { Arguments, Expression, Objective, Tables } from '../../language/model';
import { reachedNames } from '../../language/operands';
import { SourceError } from '../../language/source-error';
import type { Arena, Vector } from '../../wasm/arena';
import type { Problem, SmoothEquivalent } from '../problem';
import { Epigraph, EXTRA } from './epigraph';
import { isPiecewiseLinear, KinkFinder, kinksOf } from './find';
import { Loops } from './loops';
import { NEGATIVE, POSITIVE, Signs } from './signs';

/** Of the interpreter, which finds the signs of weights. */
const MAX_STEPS = 100_000_000;

export interface KinkedInstance {
  objective: Objective;
  values: Arguments;
  tables: Tables;
  problem: Problem;
  arena: Arena;
  /** `role` tells apart the objectives that are made from this one. */
  compile: (
    role: string,
    objective: Objective,
  ) => { instantiate(arena: Arena, values: Arguments, tables: Tables): Problem };
}

export function smoothEquivalent(instance: KinkedInstance): SmoothEquivalent | undefined {
  try {
    return rewrite(instance);
  } catch (error) {
    if (error instanceof NotComputable || error instanceof SourceError) return undefined;
    throw error;
  }
}

function rewrite({
  objective,
  values,
  tables,
  problem,
  arena,
  compile,
}: KinkedInstance): SmoothEquivalent | undefined {
  const {
    name,
    documentation,
    span,
    parameters,
    sense,
    definitions,
    penalty,
    bounds = [],
    constraints = [],
  } = objective;
  const finder = new KinkFinder(objective);
  const loops = new Loops(new Interpreter(definitions, { arguments: values, tables, maxSteps: MAX_STEPS }));
  const epigraph = new Epigraph(finder, loops, new Signs(finder, loops, signsOfUnknowns(problem, arena)));
  const value = epigraph.ofValue(objective.value, sense);
  const squares = epigraph.squares.slice();
  const sides = constraints.map((constraint) => epigraph.ofConstraint(constraint));
  if (epigraph.count === 0) return undefined;

  const header = { name, documentation, span, parameters, sense, requirements: [] };
  const smooth: Objective = {
    ...header,
    definitions: [...definitions, ...epigraph.definitions],
    value,
    bounds: [...bounds, ...epigraph.bounds],
    constraints: [
      ...sides.map(([first]) => first),
      ...sides.flatMap((both) => both.slice(1)),
      ...epigraph.constraints,
    ],
  };
  const build = new ExpressionBuilder(span);
  const allValues = { ...values, ...epigraph.values };
  const rowsAt = (role: 'replaced' | 'starts', x: Vector): Float64Array =>
    arena.scoped(() => {
      const rows = compile(role, { ...header, definitions, value: build.of(0), constraints: epigraph[role] });
      const write = rows.instantiate(arena, allValues, tables).constraints!.loadValues();
      const output = arena.allocate(epigraph.count);
      write(x, output);
      return arena.view(output, epigraph.count).slice();
    });
  let count = 0;
  const secondRows = sides.flatMap(([{ ranges }, second]) => {
    const [first, end] = [count, (count += loops.count(ranges))];
    return second ? range(first, end) : [];
  });
  const left = new KinkFinder({ ...smooth, fits: objective.fits });
  const isMixed = (root: Expression): boolean =>
    [...left.of(root).kinks].some(isPiecewiseLinear) &&
    [...reachedNames(root, smooth.definitions)].some((used) => used.startsWith(EXTRA));
  return {
    load: () => compile('smooth', smooth).instantiate(arena, allValues, { ...tables, ...epigraph.tables }),
    extraUnknownsAt: (x) => rowsAt('replaced', x),
    extraStartAt: (x) => rowsAt('starts', x),
    loadLeastSquares() {
      const value = build.chain('+', 0, ...squares);
      const fit = { ...header, definitions, value, bounds, sense: 'minimize' as const };
      return squares.length > 0 ? compile('squares', fit).instantiate(arena, values, tables) : undefined;
    },
    n: problem.n + epigraph.count,
    secondRows,
    isDoubtful:
      epigraph.mayBeSmooth ||
      [value, ...sides.flat().map(({ body }) => body)].some(isMixed) ||
      (penalty !== undefined && kinksOf(objective).some(({ part, isRoot }) => part === 'penalty' && isRoot)),
  };
}

function signsOfUnknowns({ unknowns, bounds }: Problem, arena: Arena): Map<string, number> {
  return new Map(
    unknowns!.map(({ name, offset, length }) => {
      const has = (side: 'lower' | 'upper', sign: number): boolean =>
        !bounds ||
        arena
          .view(bounds[side], offset + length)
          .subarray(offset)
          .some((limit) => sign * limit > 0);
      return [name, (has('lower', -1) ? NEGATIVE : 0) | (has('upper', 1) ? POSITIVE : 0)];
    }),
  );
}
