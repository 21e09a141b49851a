import type { VNode } from 'preact';
import { isSolved, messageOf } from '../../report/runs';
import { useScene } from '../scene/scene';
import { Banner } from './banners';

export function RunMessage({ index }: { index: number }): VNode {
  const run = useScene().subject.results.runs[index];
  const message = messageOf(run);
  return (
    <>
      {run &&
        message &&
        (isSolved(run) || run.status === 'skipped' ? (
          <p>{message}</p>
        ) : (
          <Banner kind={run.status === 'error' ? 'error' : 'warning'}>{message}</Banner>
        ))}
      {run?.strategy && (
        <p>
          <span class="label">Strategy</span> {run.strategy}
        </p>
      )}
    </>
  );
}
