import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { fileName } from '../../data/file-name';
import { countChanges } from '../../report/changes';
import { formatSeconds } from '../../report/numbers';
import { hasFailed, isFinished } from '../../report/runs';
import type { Session } from '../../report/session';
import { plural } from '../../report/wording';
import { Action, Select } from '../components/controls';
import type { EditorFunctions } from '../protocol';
import { useScene } from '../scene/scene';
import { ExportMenu } from './export-menu';

export function Header({ choose }: { choose(experiment: string): void }): VNode {
  const { host, session, plan } = useScene();
  const { editor, report } = host;
  const names = session.experiments.map((each) => each.plan.name);
  return (
    <header>
      <div class="title-row">
        {names.length > 1 ? (
          <Select
            label="Experiment"
            value={plan.name}
            options={names.map((name) => [name, name])}
            onChange={choose}
          />
        ) : (
          <h1>{plan.name}</h1>
        )}
        <span class="file" title={session.file}>
          {fileName(session.file)}
          {report && ` · Nadir ${report.version}`}
        </span>
        {editor && (
          <>
            <Action
              icon="rerun"
              label="Rerun"
              title="Compute every run again"
              onClick={() => editor.command('rerun', plan.name)}
            />
            <StopButton editor={editor} session={session} />
          </>
        )}
        <ExportMenu />
      </div>
      <Summary />
      <Progress session={session} />
    </header>
  );
}

export function StopButton({ editor, session }: { editor: EditorFunctions; session: Session }): VNode {
  return (
    <Action icon="stop" label="Stop" disabled={!session.activity} onClick={() => editor.command('stop')} />
  );
}

function Summary(): VNode {
  const { host, session, subject, update } = useScene();
  const { results } = subject;
  const counts = useMemo(() => {
    const finished = results.runs.filter(isFinished);
    const cached = finished.filter((run) => run.cached).length;
    return {
      finished: finished.length,
      failed: finished.filter(hasFailed).length,
      skipped: finished.filter(({ status }) => status === 'skipped').length,
      cached,
      ...countChanges(results),
    };
  }, [results]);
  const { finished, failed, skipped, cached, better, worse } = counts;
  const { activity, outcome, progress, outOfDate } = session;
  const total = results.runs.length;
  // The engine's count comes sooner than the results do.
  const counted = activity && progress?.total === total ? Math.max(finished, progress.finished) : finished;
  const incomplete = !activity && finished < total;
  const edited = session.edited && !activity && !outOfDate;
  const state = activity
    ? { running: 'Running', timing: 'Timing the short runs' }[activity]
    : outcome?.outcome === 'stopped' && 'Stopped';

  const parts = [
    state,
    activity && progress?.note,
    finished < total ? `${counted} of ${plural(total, 'run')}` : plural(total, 'run'),
    failed > 0 && (
      <span class="failure">
        {failed} {results.fixedBudget ? 'ended early' : 'failed'}
      </span>
    ),
    results.fixedBudget && (
      <span title="Runs end at their limit by design, so methods are compared by where they ended.">
        fixed budget
      </span>
    ),
    skipped > 0 && `${skipped} skipped`,
    host.editor && cached > 0 && `${cached === total ? 'all' : cached} from the store`,
    !activity &&
      !outOfDate &&
      outcome?.outcome === 'finished' &&
      cached < finished &&
      formatSeconds(Number(outcome.seconds.toPrecision(2))),
    host.report?.experiments.find(({ plan }) => plan === results.plan)?.thinned &&
      'long curves are thinned in this report',
    edited && <span class="caution">the file has been edited since</span>,
    (incomplete || edited) && host.editor && (
      <button class="link" onClick={() => host.editor?.command('run', results.plan.name)}>
        {edited ? 'Run' : 'Run the rest'}
      </button>
    ),
    better + worse > 0 && (
      <button
        class="link changes"
        title="By whether a run converged, then by its f, then by its evaluations. Click to list them."
        onClick={() => update({ view: 'table', rows: 'changed', filter: '', run: undefined })}
      >
        <span class={better > 0 ? 'better' : ''}>{better} better</span>,{' '}
        <span class={worse > 0 ? 'worse' : ''}>{worse} worse</span> than the last run, by{' '}
        {results.fixedBudget ? 'f' : 'outcome or evaluations'}
      </button>
    ),
  ];
  return (
    <p class="summary" role="status" aria-busy={activity !== undefined}>
      {parts.filter(Boolean).map((part, at) => (
        <>
          {at > 0 && ' · '}
          {part}
        </>
      ))}
    </p>
  );
}

export function Progress({ session: { activity, progress } }: { session: Session }): VNode | null {
  if (!activity) return null;
  const share =
    activity === 'running' && progress?.finished ? (100 * progress.finished) / progress.total : undefined;
  return (
    <div
      class="progress"
      role="progressbar"
      aria-label="Runs finished"
      aria-valuenow={share && Math.round(share)}
    >
      {share ? <div key="share" style={{ width: `${share}%` }} /> : <div key="sweep" class="indeterminate" />}
    </div>
  );
}
