/** The one way from a program that a file names to a command that can be started. It needs the user's consent. */
import { once } from 'node:events';
import { dirname, relative } from 'node:path';
import type { OutsideProgram } from '../../language/outside-program';
import type { Experiment } from '../../language/program';
import { LIBRARY_PREFIX } from '../../language/source';
import { type Launch, libraryFile, ProgramError } from '../../program';
import type { ProgramHost } from '../api/engine';
import { findCommands, findPython } from './find';

export class ProgramsRefused extends Error {
  constructor(readonly programs: string[]) {
    super(`Nothing ran, as this needs your consent: ${programs.join('; ')}. Choose Run to give it.`);
  }
}

/** Only the checker of the library's own text gives this prefix. A user's path is always absolute. */
export function isOfLibrary(program: OutsideProgram): boolean {
  return program.kind === 'python' && program.file.startsWith(LIBRARY_PREFIX);
}

export function programsOf({ problems, methods }: Experiment): OutsideProgram[] {
  const bodies = methods.map(({ declaration }) => declaration.algorithm.body);
  return [
    ...problems.flatMap(({ objective }) => objective.outside?.program ?? []),
    ...bodies.flatMap((body) => (body.kind === 'outside' ? body.program : [])),
  ];
}

/** For one request about one file. The host is asked each question at most once. */
export class Launcher {
  private consent?: Promise<boolean>;
  private interpreter?: Promise<ReturnType<typeof findPython>>;

  constructor(
    private readonly host: Omit<ProgramHost, 'output'>,
    private readonly file: string,
    private readonly signal = new AbortController().signal,
  ) {}

  /** Throws `ProgramsRefused` unless all may run. */
  async approve(programs: OutsideProgram[], mayAsk = false): Promise<void> {
    const foreign = [...new Set(programs)].filter((program) => !isOfLibrary(program));
    if (foreign.length === 0) return;
    const names = [...new Set(foreign.map((program) => this.nameOf(program)))];
    this.consent ??= this.unlessStopped(this.host.allows(this.file, names, mayAsk));
    if (!(await this.consent)) throw new ProgramsRefused(names);
  }

  /** Throws a `ProgramError` if there is nothing to start. */
  async launch(program: OutsideProgram): Promise<Launch> {
    await this.approve([program]);
    if (program.kind === 'program') {
      const { command, folder } = program;
      // Starting a path tells best what is wrong with it.
      const found = findCommands(command)[0] ?? (/[/\\]/.test(command) ? command : undefined);
      if (found) return { kind: 'program', command: [found, ...program.arguments], folder };
      throw new ProgramError(
        `There is no command '${command}' on PATH. One beside this file is "./${command}".`,
      );
    }
    const python = await this.python();
    if (typeof python !== 'string') throw new ProgramError(python.fault, { missing: 'python' });
    const file = isOfLibrary(program) ? libraryFile(program.file.slice(LIBRARY_PREFIX.length)) : program.file;
    return { kind: 'python', interpreter: [python], file, function: program.function };
  }

  /** Equal programs in two folders may read different data. It is relative, so that a store can be moved. */
  placeOf(program: OutsideProgram): string {
    return isOfLibrary(program) ? '' : this.near(program.kind === 'python' ? program.file : program.folder);
  }

  private near(path: string): string {
    return relative(dirname(this.file), path).replaceAll('\\', '/');
  }

  private python(): Promise<ReturnType<typeof findPython>> {
    return (this.interpreter ??= this.unlessStopped(this.host.python(this.file)).then(findPython));
  }

  /** A dialog may stay open for any time. */
  private async unlessStopped<Answer>(answer: Promise<Answer>): Promise<Answer> {
    this.signal.throwIfAborted();
    await Promise.race([answer, once(this.signal, 'abort')]);
    this.signal.throwIfAborted();
    return answer;
  }

  /** In quotes and escaped, so that no text can pose as a part of the question. */
  private nameOf(program: OutsideProgram): string {
    const words =
      program.kind === 'python'
        ? [this.near(program.file), program.function]
        : [
            /[/\\]/.test(program.command)
              ? this.near(program.command).replace(/^(?!\.\.\/)/, './')
              : program.command,
            ...program.arguments,
          ];
    const text = words.map((word) => JSON.stringify(word)).join(', ');
    return `${program.kind}(${text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, '\ufffd')})`;
  }
}
