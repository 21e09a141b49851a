import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { locateRun, type ProblemInfo, type RunDetail } from '../../experiment/results';
import { residualFigure } from '../../report/figures/residuals';
import { seriesIdentity } from '../../report/figures/subject';
import { formatValue } from '../../report/numbers';
import { isSolved } from '../../report/runs';
import { variableNames } from '../../report/solution';
import { Banner } from '../banners';
import { Chart } from '../chart/chart';
import { useFetched } from '../fetching';
import { useScene } from '../scene';
import type { Column } from '../table/column';
import { Grid } from '../table/grid';

export function RunMessage({ index }: { index: number }): VNode {
  const run = useScene().subject.results.runs[index];
  return (
    <>
      {run?.message &&
        (isSolved(run) ? (
          <p>{run.message}</p>
        ) : (
          <Banner kind={run.status === 'error' ? 'error' : 'warning'}>{run.message}</Banner>
        ))}
      {run?.strategy && (
        <p>
          <span class="label">Strategy</span> {run.strategy}
        </p>
      )}
    </>
  );
}

function Solution({
  problem,
  detail: { x, standardErrors },
}: {
  problem: ProblemInfo;
  detail: RunDetail;
}): VNode {
  const names = variableNames(problem.variables, x.length);
  const columns: Column<number>[] = [
    {
      key: 'variable',
      title: 'Variable',
      align: 'left',
      cell: (at) => <span class="name">{names[at]}</span>,
    },
    { key: 'value', title: 'Value', cell: (at) => formatValue(x[at], 10), tooltip: (at) => String(x[at]) },
  ];
  if (standardErrors)
    columns.push({
      key: 'error',
      title: 'Standard error',
      cell: (at) =>
        standardErrors[at] === Infinity ? 'not determined' : `± ${formatValue(standardErrors[at], 4)}`,
    });
  return (
    <>
      <Grid label="Solution" columns={columns} rows={[...x.keys()]} />
      {x.length < problem.n && (
        <p class="note">
          The first {x.length} of {problem.n} values. Export the solution for all of them.
        </p>
      )}
    </>
  );
}

/** The point at which a run ended: what kind it is, its values, and for a fit the residuals. */
export function EndPoint({ index, name }: { index: number; name: string }): VNode | null {
  const { host, session, plan, subject } = useScene();
  const run = subject.results.runs[index];
  const { problem, method } = locateRun(plan, index);
  const { value, error } = useFetched(
    async () => ({
      problem: plan.problems[problem],
      solved: isSolved(run),
      detail: run && (await host.source.detail(plan.name, index)),
    }),
    [run, index],
    // Just after a save the old values stay for a moment, since the new ones usually follow at once.
    !run && session.activity ? 300 : 0,
  );
  const detail = value?.detail;
  const residuals = useMemo(
    () => detail?.residuals && residualFigure(detail.residuals, seriesIdentity(subject, method)),
    [detail],
  );
  if (error) return <Banner kind="error">{error}</Banner>;
  if (!value || !detail?.x.length) return null;
  const { verdict } = detail;
  return (
    <div class="end-point">
      <section>
        <h3>
          {value.solved ? 'Solution' : 'Best point reached'}
          {verdict && (
            <span class={`badge ${verdict.kind}`}>
              {verdict.kind === 'minimum' && value.problem.sign < 0 ? 'maximum' : verdict.kind}
            </span>
          )}
        </h3>
        {verdict && <p class="note">{verdict.sentence}</p>}
        <Solution problem={value.problem} detail={detail} />
      </section>
      {residuals && (
        <section>
          <h3>Residuals</h3>
          <Chart name={name} figure={residuals} />
        </section>
      )}
    </div>
  );
}
