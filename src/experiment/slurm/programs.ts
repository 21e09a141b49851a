import { cached } from '../../data/cached';
import { notLoaded, type PlannedProgram, type ProgramLoader, type ProgramRequest } from '../plan/programs';
import type { Pool } from '../pool/pool';
import { isOfLibrary, Launcher } from '../programs/launcher';
import { RequestPrograms } from '../programs/request-programs';

const CHANGED =
  'On the node, the program or one of its packages is not what it was when the job was submitted. Run again.';

/** Gives a task the programs that its job was planned with, and so with consent. No other is started. */
export function programsOfJob(planned: PlannedProgram[], pool: Pool, file: string): ProgramLoader {
  const idOf = ({ role, program, keywords }: ProgramRequest): string =>
    JSON.stringify([role, program, keywords]);
  const byRequest = new Map(planned.map((program) => [idOf(program.request), program]));
  const [python] = planned.flatMap(({ spec }) =>
    spec?.launch.kind === 'python' ? spec.launch.interpreter : [],
  );
  const launcher = new Launcher({ allows: async () => true, python: async () => python }, file);
  const here = new RequestPrograms(launcher, pool);
  /** One member of a sweep shows what the node has. */
  const checked = new Map<string, Promise<PlannedProgram[]>>();

  async function onThisNode(request: ProgramRequest): Promise<PlannedProgram> {
    const original = byRequest.get(idOf(request)) ?? notLoaded(request, 'error', 'It did not load.');
    if (!original.spec) return original;
    // The job's folder has its own copy of the library's file.
    const sources = isOfLibrary(request.program) ? undefined : original.spec.sources;
    const [found] = await cached(checked, JSON.stringify([request.program, original.digest]), () =>
      here.load([{ ...request, sources }]),
    );
    if (found.digest === original.digest) return { ...original, spec: found.spec };
    return { ...original, spec: undefined, failure: found.failure ?? { status: 'error', message: CHANGED } };
  }
  return (requests) => Promise.all(requests.map(onThisNode));
}
