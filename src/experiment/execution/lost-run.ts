import { basename } from 'node:path';
import type { RunSummary, Span, Trace } from '../api/results';
import { encodeDetail } from '../store/payloads';
import { thisMachine } from '../system/machine';
import { type RunAnswer, setupSeconds, type TaskResult } from '../worker/tasks';

export const NO_TRACE: Trace = {
  iteration: [],
  evaluations: [],
  seconds: [],
  f: [],
  gradientNorm: [],
  stepLength: [],
  restart: [],
};

type MissingAnswer = Exclude<TaskResult, { kind: 'answer' | 'fault' }>;

/** The result of a run whose worker crashed or was ended, made from the last trace that it sent. */
export function lostRun(loss: MissingAnswer, limitSeconds: number, trace = NO_TRACE): RunAnswer {
  const { status, message } = explain(loss, limitSeconds);
  const summary: RunSummary = {
    status,
    message,
    iterations: trace.iteration.at(-1) ?? 0,
    evaluations: trace.evaluations.at(-1) ?? 0,
    restarts: trace.restart.filter(Boolean).length,
    gradients: 0,
    rejected: 0,
    fallbacks: 0,
    f: trace.f.at(-1) ?? NaN,
    f0: trace.f.at(0) ?? NaN,
    gradientNorm: trace.gradientNorm.at(-1) ?? NaN,
    seconds: status === 'time_limit' ? limitSeconds : (trace.seconds.at(-1) ?? 0),
    machine: thisMachine(),
    cached: false,
  };
  return { summary, detail: encodeDetail({ trace, x: [] }), transient: status === 'error' };
}

/** The result of a run whose problem could not be set up. */
export function refusedRun({ message, span }: { message: string; span: Span }): RunAnswer {
  return unmadeRun(
    { status: 'error', message: `${basename(span.file)}, line ${span.line}: ${message}` },
    false,
  );
}

export function unmadeRun(end: Pick<RunSummary, 'status' | 'message'>, transient: boolean): RunAnswer {
  const { summary, detail } = lostRun({ kind: 'cancelled' }, 0);
  return { summary: { ...summary, ...end }, detail, transient };
}

function explain(loss: MissingAnswer, limitSeconds: number): Pick<RunSummary, 'status' | 'message'> {
  if (loss.kind === 'crash' && loss.message.includes('out of memory')) {
    const message =
      'The run used up the memory of the engine. Let fewer runs go at once, with the setting nadir.jobs ' +
      'or with --jobs, or make the problem smaller.';
    return { status: 'error', message };
  }
  if (loss.kind === 'crash') {
    return { status: 'error', message: `The run failed: ${loss.message.replace(/\.$/, '')}.` };
  }
  if (loss.kind === 'cancelled') return { status: 'cancelled', message: 'Stopped during an evaluation.' };
  if (loss.kind === 'overdue' && !loss.wasTimed) {
    const seconds = setupSeconds(limitSeconds);
    const message =
      `Compiling the method and the objective, or working out the start, took more than ${seconds} seconds. ` +
      `Make them smaller, or raise 'limit seconds' above ${seconds} to wait longer.`;
    return { status: 'error', message };
  }
  const message =
    `The limit of ${limitSeconds} seconds passed during one long evaluation, so the run was cut off. ` +
    "Raise 'limit seconds', or make the objective cheaper.";
  return { status: 'time_limit', message };
}
