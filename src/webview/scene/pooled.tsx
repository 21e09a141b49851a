import type { ComponentChildren, VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { locateRun, runIndex } from '../../experiment/api/results';
import { pooled, pooledRow } from '../../report/seeds';
import { SceneContext, useScene } from './scene';

interface PooledProps {
  /** By default those of the scene. */
  problems?: number[];
  pool?: typeof pooled;
  children: ComponentChildren;
}

/** For its children, each problem is one row that holds the medians of its seeds. */
export function Pooled({ problems: chosen, pool = pooled, children }: PooledProps): VNode {
  const scene = useScene();
  const { session, plan } = scene;
  const subject = useMemo(
    () => pool({ ...scene.subject, problems: chosen ?? scene.problems }),
    [pool, scene.subject, scene.problems, chosen?.join()],
  );
  const value = { ...scene, subject, problems: subject.problems };
  if (subject.results !== scene.subject.results) {
    const live = session.live.map((run) => {
      const { problem, method } = locateRun(plan, run.index);
      return { ...run, index: runIndex(plan, pooledRow(plan, problem), method) };
    });
    Object.assign(value, { plan: subject.results.plan, session: { ...session, live } });
  }
  return <SceneContext.Provider value={value}>{children}</SceneContext.Provider>;
}
