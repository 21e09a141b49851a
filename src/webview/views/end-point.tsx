import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { cached } from '../../data/cached';
import {
  locateRun,
  type ProblemInfo,
  type RunDetail,
  type RunSummary,
  type Uncertainty,
  type Verdict,
} from '../../experiment/api/results';
import { endPoint, fitFacts } from '../../report/answers';
import { lineName } from '../../report/fallbacks';
import { residualFigure } from '../../report/figures/residuals';
import { seriesIdentity } from '../../report/figures/subject';
import { MOST_DRAWN } from '../../report/pictures';
import { isSolved } from '../../report/runs';
import { isDrawnArray } from '../../report/solution';
import {
  conflictTable,
  constraintsTable,
  type PlacedConstraint,
  solutionTable,
} from '../../report/tables/solution';
import type { ResultTable } from '../../report/tables/table';
import { Chart } from '../chart/chart';
import { Banner } from '../components/banners';
import { Facts } from '../components/controls';
import { AFTER_SAVE_MS, drawnSolution, useFetched, type Fetched } from '../scene/fetching';
import { useScene, type Scene } from '../scene/scene';
import { DataTable } from '../table/data-table';
import { Curve } from './curve';
import { Pictures } from './pictures';

const VECTORS_DRAWN = 4;

interface EndPointData {
  problem: ProblemInfo;
  run?: RunSummary;
  detail?: RunDetail;
}

const knownDetails = new WeakMap<RunSummary, Promise<RunDetail | undefined>>();

/** The end point of a finished run, which is analysed once. */
export function knownEndPoint({ host, subject }: Scene, index: number): Promise<RunDetail | undefined> {
  const run = subject.results.runs[index]!;
  const detail = cached(knownDetails, run, () => endPoint(host.source, subject.results, index));
  detail.catch(() => knownDetails.delete(run));
  return detail;
}

/** Fetches the end point of a run. A run of a preview has its point, but no analysis. */
export function useEndPoint(index: number): Fetched<EndPointData> {
  const scene = useScene();
  const { session, plan, subject, preview } = scene;
  const run = subject.results.runs[index];
  const problem = plan.problems[locateRun(plan, index).problem];
  return useFetched(
    async () => {
      const tried = preview?.runs.find(({ summary }) => summary === run);
      if (!run || tried)
        return { problem, run, detail: tried && { trace: tried.trace, x: tried.summary.x ?? [] } };
      return { problem, run, detail: await knownEndPoint(scene, index) };
    },
    [run, index],
    !run && session.activity ? AFTER_SAVE_MS : 0,
  );
}

export function FitWarnings({ detail }: { detail?: RunDetail }): VNode | null {
  return detail?.fit?.warnings.length ? (
    <Banner kind="warning">{detail.fit.warnings.join(' ')}</Banner>
  ) : null;
}

const knownProfiles = new WeakMap<RunSummary, Promise<Uncertainty | undefined>>();

/** Profile intervals are asked for once the estimates are on show and nothing runs, so they delay neither. */
function useProfiles(index: number, run?: RunSummary, detail?: RunDetail): RunDetail | undefined {
  const { host, session, plan, subject } = useScene();
  const isWanted = detail?.uncertainty && !session.activity && subject.results.runs[index] === run;
  const { value } = useFetched(async () => {
    if (!run || !isWanted) return undefined;
    const profiled = cached(knownProfiles, run, () => host.source.profiled(plan.name, index));
    profiled.catch(() => knownProfiles.delete(run));
    return { of: detail, profiled: { ...detail, uncertainty: (await profiled) ?? detail.uncertainty } };
  }, [detail, isWanted]);
  return value && value.of === detail ? value.profiled : detail;
}

function Solution({ problem, run, detail }: Required<EndPointData>): VNode {
  const table = useMemo(() => solutionTable(problem, run, detail.x, detail), [detail]);
  return (
    <>
      {table.conclusions?.map((warning) => (
        <Banner key={warning} kind="warning">
          {warning}
        </Banner>
      ))}
      <DataTable
        table={{ ...table, conclusions: [] }}
        label="Solution"
        behaviour={({ key }) =>
          key === 'name'
            ? {
                cell: ({ name, reported }) => <span class={reported ? 'name reported' : 'name'}>{name}</span>,
                tooltip: ({ name, reported }) => (reported ? `${name}, a reported value` : name),
              }
            : { tooltip: ({ exact }) => (key === 'value' ? String(exact) : undefined) }
        }
      />
    </>
  );
}

function Constraints({ run }: { run: RunSummary }): VNode | null {
  const { host } = useScene();
  const table = useMemo<ResultTable<PlacedConstraint> | undefined>(
    () => (run.conflict ? conflictTable(run.conflict) : run.active && constraintsTable(run, run.active)),
    [run],
  );
  if (!table) return null;
  return (
    <section>
      <h3>{table.caption}</h3>
      <DataTable
        table={table}
        label={run.conflict ? table.caption : 'Active constraints'}
        behaviour={({ key }) => ({
          ...(key === 'constraint' && {
            cell: ({ label }) => <span class={run.conflict ? 'name widest' : 'name wide'}>{label}</span>,
          }),
          tooltip: ({ label, span }) => (span ? `${label}\n${lineName(span)}` : label),
          open:
            host.editor &&
            (({ span }) => span && host.editor?.reveal({ ...span, column: 1, start: 0, end: 0 })),
        })}
      />
    </section>
  );
}

function Arrays({ index, detail }: { index: number; detail: RunDetail }): VNode {
  const scene = useScene();
  const { plan, subject, preview } = scene;
  const { problem, method } = locateRun(plan, index);
  const { n, variables } = plan.problems[problem];
  const vectors = variables
    .filter((each) => each.axes.length === 1 && isDrawnArray(each))
    .slice(0, VECTORS_DRAWN);
  const { value: x } = useFetched<ArrayLike<number>>(async () => {
    if (detail.x.length === n) return detail.x;
    return vectors.length > 0 && n <= MOST_DRAWN && !preview ? drawnSolution(scene, index) : [];
  }, [detail]);
  return (
    <>
      <Pictures problem={problem} methods={[method]} ofRun />
      {x?.length === n &&
        vectors.map((variable) => (
          <section key={variable.name}>
            <h3>{variable.name}</h3>
            <Curve variable={variable} x={x} style={subject.styles[method]} />
          </section>
        ))}
    </>
  );
}

function badgeText({ kind }: Verdict, { sign, equations }: ProblemInfo): string {
  if (equations) return 'root';
  return kind === 'minimum' && sign < 0 ? 'maximum' : kind;
}

/** The point at which a run ended: what kind it is, its values, its constraints, and how well it fits. */
export function EndPoint({
  index,
  name,
  inFit,
}: {
  index: number;
  name: string;
  inFit?: boolean;
}): VNode | null {
  const { plan, subject } = useScene();
  const { value, error } = useEndPoint(index);
  const { problem, run, detail } = value ?? {};
  const profiled = useProfiles(index, run, detail);
  const residuals = useMemo(
    () =>
      !inFit &&
      detail?.residuals &&
      residualFigure(
        detail.residuals,
        seriesIdentity(subject, locateRun(plan, index).method),
        problem?.equations,
      ),
    [detail, inFit],
  );
  if (error) return <Banner kind="error">{error}</Banner>;
  if (!problem || !run || !detail?.x.length) return null;
  const { verdict, fit } = detail;
  return (
    <div class={detail.uncertainty ? 'columns end-point wide' : 'columns end-point'}>
      {run.conflict && <Constraints run={run} />}
      <Arrays index={index} detail={detail} />
      <section>
        <h3>
          {isSolved(run) ? 'Solution' : 'Best point reached'}
          {verdict && (
            <span class={`badge ${verdict.kind}`} title={verdict.sentence}>
              {badgeText(verdict, problem)}
            </span>
          )}
        </h3>
        {verdict && !(inFit && verdict.kind === 'minimum') && <p class="note">{verdict.sentence}</p>}
        <Solution {...{ problem, run }} detail={profiled ?? detail} />
      </section>
      {fit && (
        <section>
          <h3>Quality of the fit</h3>
          <Facts facts={fitFacts(fit)} />
          {!inFit && <FitWarnings detail={detail} />}
        </section>
      )}
      {run.active && <Constraints run={run} />}
      {residuals && (
        <section>
          <h3>Residuals</h3>
          <Chart name={name} figure={residuals} small />
        </section>
      )}
    </div>
  );
}
