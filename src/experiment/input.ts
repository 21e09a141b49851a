import { analyzeFile, analyzeText } from '../language/analyze';
import type { Analysis, Experiment } from '../language/program';
import type { RunRequest } from './engine-api';

export interface Input extends Pick<Analysis, 'diagnostics' | 'dependencies'> {
  /** Those that the request asks for; absent when the text has an error. */
  experiments?: Experiment[];
  /** Why the request fits nothing in a sound file. */
  refusal?: string;
}

export function readExperiments({ file, text, experiment, objective }: RunRequest): Input {
  const options = { solve: objective };
  const { program, diagnostics, dependencies } =
    text === undefined ? analyzeFile(file, options) : analyzeText(text, file, options);
  const input = { diagnostics, dependencies: dependencies.filter((path) => path !== file) };
  if (!program) return input;
  const experiments = program.experiments.filter(({ name }) => name === (experiment ?? name));
  if (experiments.length > 0 || experiment === undefined) return { ...input, experiments };
  const names = program.experiments.map(({ name }) => name).join(', ') || 'none';
  return { ...input, refusal: `There is no experiment '${experiment}'. The file has: ${names}.` };
}
