/** The ranking above a fit that has rivals. */
import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { answerRuns } from '../../report/answers';
import { rivalCurves, type ModelCurves } from '../../report/figures/rival-curves';
import { fetchComparison, modelLabel, rankingOf, type RankedModel } from '../../report/rival-models';
import { unseededLabel } from '../../report/runs';
import { rankingTable, unrankedNotes } from '../../report/tables/rival-models';
import { useFetched } from '../scene/fetching';
import { useScene } from '../scene/scene';
import { Notes } from '../table/cells';
import { DataTable } from '../table/data-table';
import { knownEndPoint } from './end-point';

interface Rivals {
  ranking?: RankedModel[];
  curves?: ModelCurves[];
  /** Why a problem is not ranked. */
  notes: string[];
}

/** Fetches the models that fit the same rows as this problem. While runs are going, the last answer stays. */
export function useRivals(problem: number): Rivals {
  const scene = useScene();
  const { host, session, plan, subject, preview } = scene;
  const label = modelLabel(plan.problems[problem]);
  const name = JSON.stringify([plan.name, label]);
  const { value } = useFetched(async () => {
    if (preview || session.activity) return undefined;
    const runs = answerRuns(subject.results, { methods: subject.methods });
    const comparison = await fetchComparison(runs, (index) => knownEndPoint(scene, index));
    const ranking = rankingOf(comparison, label);
    const curves =
      ranking && (await rivalCurves(ranking, label, (index) => host.source.fit(plan.name, index)));
    return { name, ranking, curves, notes: unrankedNotes(comparison) };
  }, [subject.results, subject.methods.join(), name, session.activity, !preview]);
  return value?.name === name ? value : { notes: [] };
}

export function Ranking({ ranking, notes, problem }: Rivals & { problem: number }): VNode | null {
  const { plan, update } = useScene();
  const table = useMemo(() => ranking && rankingTable(ranking), [ranking]);
  const label = modelLabel(plan.problems[problem]);
  if (!table) return notes.length > 0 ? <Notes notes={notes} /> : null;
  return (
    <section class="ranking">
      <DataTable
        table={{ ...table, notes: [...table.notes, ...notes] }}
        label="Rival models"
        behaviour={({ key }) => ({
          tooltip: () => 'Show this model, with its residuals and estimates',
          open: (row) => update({ problem: unseededLabel(row.problem), seed: row.problem.seed }),
          selected: (row) => key === 'model' && modelLabel(row.problem) === label,
        })}
      />
    </section>
  );
}
