/** Prints what the compiler makes of an objective or a method. See docs/development.md. */
import { readFileSync } from 'node:fs';
import { translateMethod } from '../src/compiler/algorithm';
import type { Instruction } from '../src/compiler/algorithm/ir/instruction';
import { printInstructions } from '../src/compiler/algorithm/ir/print';
import { optimize } from '../src/compiler/algorithm/optimize';
import { addGradient } from '../src/compiler/derive/reverse';
import { printProgram } from '../src/compiler/ir/print';
import { lowerObjective } from '../src/compiler/lower/objective';
import { tabulate } from '../src/compiler/execute/tabulate';
import { methodCallFrom } from '../src/language/analyze/method-from-text';
import { programFrom } from '../src/language/analyze/from-text';

const USAGE = 'Usage: npx tsx scripts/print-ir.ts objective|method CALL [FILE]';

/** The text after each stage, by the stage's name. */
type Stages = Record<string, string>;

function stagesOfObjective(call: string, text: string, file?: string): Stages {
  const program = programFrom(`${text}\nexperiment printed { problems ${call}\n methods auto }`, file);
  const { objective, arguments: values } = program.experiments.at(-1)!.problems[0];
  if (objective.sif) throw new Error(`'${call}' is a SIF file, which this script does not expand.`);
  // A table's contents matter only if it has missing cells.
  const tables = Object.fromEntries(
    objective.definitions.map(({ name }) => [name, { rows: 0, columns: {} }]),
  );
  const { graph, x, value, vector } = lowerObjective(objective, values, tables);
  const output = vector('output');
  addGradient(graph, value, x, output);
  return {
    lowered: printProgram({ value }),
    'with its gradient': printProgram({ value, output }),
    tabulated: printProgram(tabulate(graph, { value, output }, 2)),
  };
}

function stagesOfMethod(text: string, declarations: string): Stages {
  const call = methodCallFrom(text, declarations);
  if (call.algorithm.body.kind === 'native') throw new Error(`'${text}' is native, and is not compiled.`);
  const { setup, body } = translateMethod(call);
  const code: Instruction[] = [...setup, { kind: 'loop', label: {}, body }];
  return { translated: printInstructions(code), optimized: printInstructions(optimize(code, []).body) };
}

try {
  const [kind, call, file] = process.argv.slice(2);
  if (!call || (kind !== 'objective' && kind !== 'method')) throw new Error(USAGE);
  const text = file ? readFileSync(file, 'utf8') : '';
  const stages = kind === 'objective' ? stagesOfObjective(call, text, file) : stagesOfMethod(call, text);
  const sections = Object.entries(stages).map(([name, printed]) => `# ${name}\n${printed}`);
  console.log(sections.join('\n\n'));
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}
