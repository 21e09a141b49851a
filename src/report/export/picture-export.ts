/** Finds the pictures that an export asks for. */
import { sum } from 'd3-array';
import { runIndex, type ExperimentPlan, type ExperimentResults } from '../../experiment/api/results';
import type { Selection } from '../export-request';
import { MOST_DRAWN, picturedVariables, pictureRows, type MatrixPicture, type Solution } from '../pictures';
import { allMethods, allProblems, firstSeeds, hasEndPoint } from '../runs';
import { ExportError } from '../selection';
import type { ResultSource } from '../source';

/** Each solution is held in doubles until the file is made. */
const MOST_PIXELS = 50_000_000;

export interface PictureOptions extends Selection {
  /** The names of the matrices to draw; by default, all. */
  pictures?: string[];
}

export interface PictureRow {
  problem: number;
  pictures: MatrixPicture[];
}

/** Those of the chosen problems that have pictures, each by its first seed. It throws if there are none, or too many. */
export function picturedProblems(plan: ExperimentPlan, selection: Selection): number[] {
  const { problems = allProblems(plan), methods = allMethods(plan) } = selection;
  const found = firstSeeds(plan, problems).filter(
    (problem) => picturedVariables(plan.problems[problem]).length > 0,
  );
  if (found.length === 0) {
    throw new ExportError(
      `A picture needs a matrix of at least 8 unknowns, such as var u[m, n], in a problem of at most ${MOST_DRAWN}.`,
    );
  }
  if (methods.length * sum(found, (problem) => plan.problems[problem].n) > MOST_PIXELS)
    throw new ExportError(`That is over ${MOST_PIXELS} pixels. Choose fewer problems or methods.`);
  return found;
}

export async function requestedPictures(
  { plan, runs }: ExperimentResults,
  options: PictureOptions,
  source: ResultSource,
): Promise<PictureRow[]> {
  const { methods = allMethods(plan), pictures: wanted } = options;
  const rows: PictureRow[] = [];
  for (const problem of picturedProblems(plan, options)) {
    const solutions = methods.flatMap((method): Promise<Solution> | [] => {
      const index = runIndex(plan, problem, method);
      return hasEndPoint(runs[index]) ? source.solution(plan.name, index).then((x) => ({ method, x })) : [];
    });
    const found = await Promise.all([source.matrices(plan.name, problem), Promise.all(solutions)]);
    rows.push(...pictureRows(plan, problem, ...found).map((pictures) => ({ problem, pictures })));
  }
  const names = new Set(rows.flatMap(({ pictures }) => pictures.map(({ name }) => name)));
  if (names.size === 0) throw new ExportError('No run reached a point to draw.');
  const missing = wanted?.find((name) => !names.has(name));
  if (missing !== undefined)
    throw new ExportError(`There is no picture '${missing}'. There are: ${[...names].join(', ')}.`);
  const chosen = (row: MatrixPicture[]): MatrixPicture[] =>
    wanted?.flatMap((name) => row.filter((each) => each.name === name)) ?? row;
  return rows
    .map(({ problem, pictures }) => ({ problem, pictures: chosen(pictures) }))
    .filter(({ pictures }) => pictures.length > 0);
}
