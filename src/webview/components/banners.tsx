import type { ComponentChildren, VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { fileName } from '../../data/file-name';
import type { InputFault } from '../../experiment/api/engine';
import type { ExperimentResults } from '../../experiment/api/results';
import { allMethods, allProblems, skippedRunNotes } from '../../report/runs';
import type { Session } from '../../report/session';
import { plural } from '../../report/wording';
import type { PageHost } from '../hosts/host';
import { Icon } from './icons';

interface BannerProps {
  kind: 'error' | 'warning' | 'info';
  name?: string;
  children: ComponentChildren;
}

export function Banner({ kind, name = '', children }: BannerProps): VNode {
  return (
    <div class={`banner ${kind} ${name}`} role={kind === 'error' ? 'alert' : 'note'}>
      <Icon name={kind} />
      <div>{children}</div>
    </div>
  );
}

/** The link goes to what must be mended, which for a bad cell is its row. */
function Fault({ host, fault: { span, related, message } }: { host: PageHost; fault: InputFault }): VNode {
  const place = related ?? span;
  const name = fileName(place.file);
  const text = message.split(place.file).join(name);
  const row = `${name}, row ${place.line}`;
  const [link, rest] = text.startsWith(row)
    ? [row, text.slice(row.length)]
    : [`${name}:${place.line}${related ? '' : `:${span.column}`}`, ` ${text}`];
  return (
    <li>
      <button class="link" title={place.file} onClick={() => host.editor?.reveal(place)}>
        {link}
      </button>
      {rest}
    </li>
  );
}

export function Banners({
  host,
  session,
  results,
}: {
  host: PageHost;
  session: Session;
  results?: ExperimentResults;
}): VNode {
  const plan = results?.plan;
  const skippedRuns = useMemo(
    () => (results ? skippedRunNotes(results, allProblems(results.plan), allMethods(results.plan)) : []),
    [results],
  );
  const faults = session.faults.filter(({ severity }) => severity === 'error');
  const errors = faults.filter(({ ofProgram }) => !ofProgram);
  const stale = session.outOfDate && plan !== undefined;
  const goesOn = session.activity === 'running' && session.planned;
  const failure = session.outcome?.outcome === 'failed' ? session.outcome.message : undefined;
  const skipped = plan?.skipped ?? [];
  return (
    <div class="banners">
      {(faults.length > 0 || failure || stale) && (
        <Banner kind={faults.length > 0 ? 'error' : 'warning'} name={stale ? 'out-of-date' : ''}>
          {stale && <strong>Out of date. </strong>}
          {errors.length > 0 &&
            `${errors.every(({ related }) => related) ? 'The data has' : 'The file has'} ${plural(errors.length, 'error')}${stale ? '; these are the last good results.' : goesOn ? '. The run of its last good text goes on.' : '.'} `}
          {failure ?? (errors.length === 0 && faults.length > 0 && 'A program failed.')}
          <ul>
            {faults.map((fault) => (
              <Fault host={host} fault={fault} />
            ))}
          </ul>
        </Banner>
      )}
      {session.warnings.map((warning) => (
        <Banner kind="warning">{warning}</Banner>
      ))}
      {skippedRuns.map((note) => (
        <p class="note">{note}</p>
      ))}
      {skipped.length > 0 && (
        <details class="skipped" open={plan?.problems.length === 0}>
          <summary>{plural(skipped.length, 'problem')} skipped</summary>
          <ul>
            {skipped.map(({ label, reason }) => (
              <li>
                <strong>{label}</strong>: {reason}
              </li>
            ))}
          </ul>
        </details>
      )}
    </div>
  );
}
