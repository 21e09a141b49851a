import { compileObjective } from '../compiler/objective';
import type { Problem } from '../compiler/problem';
import { loadData } from '../experiment/plan/tables';
import { Launcher, ProgramsRefused } from '../experiment/programs/launcher';
import { BoundedOutput } from '../experiment/programs/output';
import { analyzeCall } from '../language/analyze';
import { outsideArguments } from '../language/default-arguments';
import type { ProblemChoice } from '../language/program';
import { SourceError } from '../language/source-error';
import { listenToPrograms, openObjective, type OutsideObjective, ProgramError } from '../program';
import { checkGradient } from '../solver/analysis/gradient-check';
import { outsideProblem } from '../solver/problem/outside';
import { Arena } from '../wasm/arena';
import { inputFile, printDiagnostics } from './diagnostics';
import { EXIT, Failure } from './failure';
import { printMessage, printOutput, printStatus, emit } from './output';
import { programHost, refusePrograms } from './programs';

const NUMBERS_IN_A_PIECE = 4096;

interface EvalOptions {
  file?: string;
  at?: number[];
  allowPrograms?: boolean;
}

export async function evaluate(call: string, { file, at, allowPrograms }: EvalOptions): Promise<void> {
  const typed = file === undefined ? [] : [file];
  const { problem, diagnostics, sources } = analyzeCall(
    call,
    file === undefined ? undefined : inputFile(file),
  );
  printDiagnostics(diagnostics, typed, sources);
  if (!problem) throw new Failure(EXIT.badInput);
  try {
    const arena = new Arena();
    const { name, objective, arguments: values } = problem;
    const instance = objective.outside
      ? outsideProblem(await openOutside(problem, inputFile(file!), allowPrograms), arena)
      : compileObjective(objective).instantiate(arena, values, loadData(objective).tables);
    await emit(evaluation(name, instance, arena, at));
  } catch (error) {
    if (error instanceof ProgramsRefused) refusePrograms(error.programs);
    if (error instanceof ProgramError) throw new Failure(EXIT.badInput, error.message);
    if (!(error instanceof SourceError)) throw error;
    printDiagnostics([{ severity: 'error', message: error.message, span: error.span }], typed, sources);
    throw new Failure(EXIT.badInput);
  }
}

async function openOutside(
  { objective, arguments: values }: ProblemChoice,
  file: string,
  allowPrograms?: boolean,
): Promise<OutsideObjective> {
  const host = programHost(allowPrograms, printOutput);
  const launch = await new Launcher(host, file).launch(objective.outside!.program);
  listenToPrograms({ output: new BoundedOutput(host.output).write, fault: () => undefined });
  const opened = openObjective({
    launch,
    parameters: outsideArguments(objective, values, loadData(objective).tables),
  });
  const warning = checkGradient(opened);
  if (warning) printMessage('warning', warning);
  return opened;
}

function* evaluation(name: string, problem: Problem, arena: Arena, at?: number[]): Generator<string> {
  const { n, sign } = problem;
  if (at && at.length !== n) {
    throw new Failure(
      EXIT.wrongCall,
      `--at must give ${n} numbers, one for each unknown of ${name}, not ${at.length}.`,
    );
  }
  const [x, gradient] = [arena.allocate(n), arena.allocate(n)];
  if (at) arena.view(x, n).set(at);
  else problem.writeStart(x);
  const f = sign * problem.evaluate(x, gradient);
  const slopes = arena.view(gradient, n).map((slope) => sign * slope);
  const explanation =
    Number.isFinite(f) && slopes.every(Number.isFinite) ? undefined : problem.explainUndefined(x);
  if (explanation) printMessage('warning', explanation);
  if (problem.outside?.differences) printStatus('The gradient is from central differences.');
  const { bounds, constraints, equations } = problem;
  const more: [string, Float64Array][] = [];
  for (const [field, rows] of Object.entries({ residuals: equations, constraints })) {
    if (!rows) continue;
    const values = arena.allocate(rows.count);
    rows.loadValues()(x, values);
    // A copy, as the arena may yet grow.
    more.push([field, arena.view(values, rows.count).slice()]);
  }
  if (bounds) more.push(['lower', arena.view(bounds.lower, n)], ['upper', arena.view(bounds.upper, n)]);
  yield `{\n  "n": ${n},\n  "x": `;
  yield* jsonArray(arena.view(x, n));
  yield `,\n  "f": ${jsonNumber(f)},\n  "gradient": `;
  yield* jsonArray(slopes);
  for (const [field, values] of more) {
    yield `,\n  "${field}": `;
    yield* jsonArray(values);
  }
  yield '\n}\n';
}

function jsonNumber(value: number): string {
  return Number.isFinite(value) ? String(value) : `"${value}"`;
}

function* jsonArray(values: Float64Array): Generator<string> {
  yield '[';
  for (let at = 0; at < values.length; at += NUMBERS_IN_A_PIECE) {
    yield (
      (at > 0 ? ', ' : '') + Array.from(values.subarray(at, at + NUMBERS_IN_A_PIECE), jsonNumber).join(', ')
    );
  }
  yield ']';
}
