import type { ProgramHost } from '../experiment/api/engine';
import { EXIT, Failure } from './failure';

export function programHost(allowPrograms: boolean | undefined, output: ProgramHost['output']): ProgramHost {
  return { allows: async () => allowPrograms === true, python: async () => undefined, output };
}

export function refusePrograms(programs: string[]): never {
  const list = programs.map((program) => `\n  ${program}`).join('');
  throw new Failure(
    EXIT.badInput,
    `This would run other programs, which can do anything that you can:${list}\nIf you trust them, add --allow-programs.`,
  );
}
