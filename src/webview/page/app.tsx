import type { VNode } from 'preact';
import { useErrorBoundary, useLayoutEffect, useMemo, useState } from 'preact/hooks';
import type { ExperimentResults } from '../../experiment/api/results';
import { withBudget } from '../../report/budget';
import type { Figure } from '../../report/figures/figure';
import { methodStyles } from '../../report/figures/palette';
import { slotsOf } from '../../report/figures/subject';
import type { MatrixPicture } from '../../report/pictures';
import { allMethods, allProblems, noiseLevels } from '../../report/runs';
import type { Session } from '../../report/session';
import { Banner, Banners } from '../components/banners';
import type { PageHost } from '../hosts/host';
import { SceneContext, type Scene, type MovedSliders } from '../scene/scene';
import { useTheme } from '../scene/theme';
import {
  DEFAULT_VIEW,
  recall,
  remember,
  STATE_FORMAT,
  viewKey,
  type PageState,
  type ViewState,
} from '../view-state';
import { Views } from '../views/views';
import { Header } from './header';
import { NoResults } from './no-results';

export function App({ host }: { host: PageHost }): VNode | null {
  const [session, setSession] = useState<Session>();
  const [page, setPage] = useState<PageState>(host.savedState ?? { format: STATE_FORMAT, views: [] });
  useLayoutEffect(() => host.watch(setSession), []);
  useLayoutEffect(() => host.saveState(page), [page]);
  const choose = (experiment: string): void =>
    setPage((now) => ({ ...now, experiments: remember(now.experiments ?? [], session!.file, experiment) }));
  useLayoutEffect(() => {
    const { experiment, time = 0 } = session?.requested ?? {};
    const asked = session?.experiments.find(({ plan }) => plan.name === experiment);
    if (!asked || time <= (page.requestTime ?? 0)) return;
    choose(asked.plan.name);
    setPage((now) => ({ ...now, requestTime: time }));
  }, [session]);
  if (!session) return null;

  const { experiments, file } = session;
  const results =
    experiments.find(({ plan }) => plan.name === recall(page.experiments ?? [], file)) ?? experiments.at(0);
  const key = viewKey(file, results?.plan.name);
  const update = (change: Partial<ViewState>): void =>
    setPage((now) => ({
      ...now,
      views: remember(now.views, key, { ...DEFAULT_VIEW, ...recall(now.views, key), ...change }),
    }));

  return (
    <div class="page" data-activity={session.activity ?? 'idle'}>
      {results ? (
        <Experiment
          {...{ host, session, results, update, choose }}
          stateOf={(experiment) => recall(page.views, viewKey(file, experiment))}
          state={{ ...DEFAULT_VIEW, ...recall(page.views, key) }}
        />
      ) : (
        <NoResults host={host} session={session} />
      )}
    </div>
  );
}

interface ExperimentProps extends Pick<Scene, 'host' | 'session' | 'state' | 'stateOf' | 'update'> {
  results: ExperimentResults;
  choose(experiment: string): void;
}

function Experiment({ host, session, results, state, stateOf, update, choose }: ExperimentProps): VNode {
  const { plan } = results;
  const theme = useTheme();
  const [hovered, setHovered] = useState<number>();
  const charts = useMemo(() => new Map<string, Figure>(), []);
  const pictures = useMemo(() => new Map<string, MatrixPicture[]>(), []);
  const [moved, setMoved] = useState<MovedSliders>();
  const slots = useMemo(
    () => slotsOf(session.experiments, results, state.slots).slice(0, plan.methods.length + 100),
    [plan],
  );
  useLayoutEffect(() => update({ slots }), [slots]);
  const styles = useMemo(() => methodStyles(plan, slots), [slots]);
  const subject = useMemo(() => {
    const shown = allMethods(plan).filter((method) => !state.hidden.includes(plan.methods[method].label));
    // An edit may leave only methods that were switched off.
    return { results: withBudget(results), styles, methods: shown.length > 0 ? shown : allMethods(plan) };
  }, [results, state.hidden]);
  const problems = useMemo(
    () => noiseLevels(plan).get(state.noise!) ?? allProblems(plan),
    [plan, state.noise],
  );

  return (
    <SceneContext.Provider
      value={{
        host,
        session,
        plan,
        subject,
        problems,
        state,
        stateOf,
        update,
        theme,
        charts,
        pictures,
        hovered,
        setHovered,
        moved,
        setMoved,
      }}
    >
      <Header choose={choose} />
      <Banners host={host} session={session} results={results} />
      {plan.problems.length > 0 ? (
        <GuardedViews
          key={viewKey(session.file, plan.name)}
          reset={() =>
            update({
              ...DEFAULT_VIEW,
              view: 'table',
              cells: undefined,
              rankBy: undefined,
              run: undefined,
              iteration: undefined,
            })
          }
        />
      ) : (
        <p class="empty">This experiment has no problem left to run.</p>
      )}
    </SceneContext.Provider>
  );
}

/** A fault in one view leaves the buttons working, and a way back to the numbers. */
function GuardedViews({ reset }: { reset(): void }): VNode {
  const [error, recover] = useErrorBoundary();
  if (!error) return <Views />;
  const showTable = (): void => {
    reset();
    recover();
  };
  return (
    <Banner kind="error">
      This view could not be drawn: {(error as Error).message}{' '}
      <button class="link" onClick={showTable}>
        Show the table
      </button>
    </Banner>
  );
}
