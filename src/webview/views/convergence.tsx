import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { TRACE_COSTS } from '../../report/costs';
import { convergenceFigure } from '../../report/figures/convergence';
import { allProblems, problemRuns } from '../../report/runs';
import { Chart } from '../chart/chart';
import { CostSelect, ProblemPicker, Select, Toggle } from '../controls';
import { useRetiming, useTraces } from '../fetching';
import { chosenProblem, useScene } from '../scene';
import { runRows } from '../table/rows';
import { RunsTable } from '../table/runs-table';
import { EndPoint, RunMessage } from './end-point';

export function ConvergenceControls({ problem }: { problem: number }): VNode {
  const { plan, state, update } = useScene();
  const { sign } = plan.problems[problem];
  useRetiming(state.against);
  return (
    <>
      <Select
        label="Quantity"
        value={state.quantity}
        options={[
          ['gap', sign > 0 ? 'f − f*' : 'f* − f'],
          ['excess', sign > 0 ? 'f − best f' : 'best f − f'],
          ['f', 'f'],
          ['gradient', 'gradient norm'],
          ['step', 'step length'],
        ]}
        onChange={(quantity) => update({ quantity })}
      />
      <CostSelect
        costs={TRACE_COSTS}
        label="Against"
        prefix="by"
        value={state.against}
        onChange={(against) => update({ against })}
      />
      <span class="toggles">
        <Toggle
          label="Log"
          title="Use a logarithmic scale"
          on={state.log}
          onChange={(log) => update({ log })}
        />
        <Toggle
          label="Restarts"
          title="Mark the restarts"
          on={state.restarts}
          onChange={(restarts) => update({ restarts })}
        />
      </span>
    </>
  );
}

interface CurvesProps {
  name: string;
  problem: number;
  methods: number[];
  legend?: boolean;
}

export function Curves({ name, problem, methods, legend }: CurvesProps): VNode {
  const { subject, state } = useScene();
  const { quantity, against: cost, log, restarts } = state;
  const { value: traced, error } = useTraces(problem, methods);
  const figure = useMemo(
    () => traced && convergenceFigure(traced, { quantity, cost, log, restarts }),
    [traced, quantity, cost, log, restarts],
  );
  const reason = problemRuns(subject.results, problem, methods).find((run) => run?.message)?.message;
  return <Chart name={name} figure={figure} error={error} ifEmpty={reason} legend={legend} />;
}

export function ConvergenceView(): VNode {
  const scene = useScene();
  const { plan, subject } = scene;
  const among = allProblems(plan);
  const problem = chosenProblem(scene, among);
  const rows = runRows(subject, problem);
  // With one method there is nothing to compare: what its user wants is the answer.
  const alone = plan.methods.length === 1;
  return (
    <>
      <div class="controls">
        <ProblemPicker among={among} problem={problem} />
        <ConvergenceControls problem={problem} />
      </div>
      <Curves name="Convergence" problem={problem} methods={subject.methods} legend />
      <RunsTable rows={rows} />
      {alone && (
        <div class="answer">
          <RunMessage index={rows[0].index} />
          <EndPoint index={rows[0].index} name="Residuals" />
        </div>
      )}
    </>
  );
}
