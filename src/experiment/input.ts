import { diskHost } from '../data/disk';
import { analyzeFile, analyzeText } from '../language/analyze';
import type { Analysis, Experiment } from '../language/program';
import type { RunRequest } from './engine-api';

export interface Input extends Pick<Analysis, 'diagnostics' | 'dependencies'> {
  /** Those that the request asks for; absent when the text has an error. */
  experiments?: Experiment[];
  /** Of the file itself. */
  text: string;
  /** Why the request fits nothing in a sound file. */
  refusal?: string;
}

export function readExperiments({ file, text, experiment, objective, sifFolder }: RunRequest): Input {
  const host = diskHost(sifFolder);
  const analyze = (solve?: string): Analysis =>
    text === undefined ? analyzeFile(file, { solve, host }) : analyzeText(text, file, { solve, host });
  const { program, diagnostics, dependencies, sources } = analyze(objective);
  const input = {
    text: sources[file] ?? '',
    diagnostics,
    dependencies: dependencies.filter((path) => path !== file),
  };
  if (!program) {
    const declared = objective === undefined ? undefined : analyze().program?.objectives;
    if (!declared || declared.some(({ name }) => name === objective)) return input;
    return { ...input, diagnostics: [], refusal: lacking('objective', objective, declared) };
  }
  const experiments = program.experiments.filter(({ name }) => name === (experiment ?? name));
  if (experiments.length > 0 || experiment === undefined) return { ...input, experiments };
  return { ...input, refusal: lacking('experiment', experiment, program.experiments) };
}

function lacking(what: string, wanted: string | undefined, present: { name: string }[]): string {
  const names = present.map(({ name }) => name).join(', ') || 'none';
  return `There is no ${what} '${wanted}'. The file has: ${names}.`;
}
