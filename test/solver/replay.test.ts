import { describe, expect, it } from 'vitest';
import { Arena } from '../../src/wasm/arena';
import { methodCallFrom } from '../../src/language/analyze/method-from-text';
import { replayHistory, replayStep } from '../../src/solver/replay';
import { solve } from '../../src/solver/solve';
import { valueText } from '../../src/webview/replay/values';
import { libraryProblem } from './auto/support';
import { rosenbrock, run } from './support';

const arena = new Arena();
const valley = libraryProblem('rosenbrock');
const limits = { iterations: 1000, evaluations: 100000, seconds: 60 };
const replay = (how, call: string, request, text = '') =>
  arena.scoped(() =>
    how(
      valley(arena),
      arena,
      { method: methodCallFrom(call, text, 2), limits },
      { plane: [0, 1], ...request },
    ),
  );

function valueAt(x: number[]) {
  const g = new Float64Array(2);
  return { f: rosenbrock().value(Float64Array.from(x), g), g };
}

describe.each(['steepest', 'hz', 'lbfgs', 'bfgs', 'steihaug', 'bb', 'auto'])('%s', (call) => {
  it('is the same run, with every iterate', () => {
    const { trace, iterations } = run(valley, call, { limits });
    const history = replay(replayHistory, call, {});
    expect(history.f).toHaveLength(iterations + 1);
    expect(trace.iteration.map((k) => history.f[k])).toEqual(trace.f);
    expect(trace.iteration.map((k) => history.evaluations[k])).toEqual(trace.evaluations);
    expect(trace.iteration.map((k) => [history.path[0][k], history.path[1][k]])).toEqual(trace.path);
  });

  it('shows a step with its trials, which lie on the curve of f', () => {
    const { path } = run(valley, call).trace;
    const { x, step, trials, inPlane } = replay(replayStep, call, { iteration: 3 });
    const along = (alpha: number) => [0, 1].map((i) => x[i] + alpha * inPlane.direction[i]);
    expect([...x]).toEqual(path[3]);
    expect(trials.filter(({ accepted }) => accepted).map((trial) => trial.inPlane)).toEqual([path[4]]);
    for (const { alpha, f, isOnLine } of trials)
      if (isOnLine) expect(valueAt(along(alpha)).f / f).toBeCloseTo(1, 8);
    step.line.alpha.forEach((alpha, i) => expect(valueAt(along(alpha)).f / step.line.f[i]).toBeCloseTo(1, 8));
    const { g } = valueAt([...x]);
    expect(step.slope / (g[0] * inPlane.direction[0] + g[1] * inPlane.direction[1])).toBeCloseTo(1, 10);
  });
});

it.each(['pattern_search', 'cma_es', 'differential_evolution', 'spsa'])(
  '%s is stepped through with its own draws',
  (call) => {
    const { trace } = arena.scoped(() =>
      solve(valley(arena), arena, { method: methodCallFrom(call, '', 2), limits }),
    );
    const history = replay(replayHistory, call, {});
    expect(trace.iteration.map((k) => history.f[k])).toEqual(trace.f);
    expect([...replay(replayStep, call, { iteration: 3 }).x]).toEqual(trace.path[3]);
  },
);

describe('a method of the user', () => {
  const text = `method mine {
    var count = 0
    iterate {
      count = count + 1
      let p = -g/(k - 2)^2
      if k == 4 { restart }
      move search(p)
    }
  }`;

  it('has its numbers charted, and its events placed', () => {
    const { numbers, events } = replay(replayHistory, 'mine', {}, text);
    expect([...numbers.find(({ name }) => name === 'count').values.slice(0, 6)]).toEqual([1, 2, 3, 4, 0, 1]);
    expect(events.slice(0, 3).map(({ iteration, kind, span }) => [iteration, kind, span.line])).toEqual([
      [2, 'not_finite', 7],
      [2, 'fallback', 7],
      [4, 'restart', 6],
    ]);
  });

  it('shows its variables, and the conditions of its search', () => {
    const { variables, step, x } = replay(replayStep, 'mine', { iteration: 3 }, text);
    const onLine = (line: number) =>
      variables.find(({ span }) => span.line === line && !span.file.startsWith('nadir-')).value;
    expect(onLine(4)).toEqual({ type: 'number', value: 4 });
    expect(onLine(5).first[0]).toBeCloseTo(-valueAt([...x]).g[0], 10);
    expect(step.conditions).toMatchObject({ search: 'strong_wolfe', strong: true, c1: 1e-4 });
  });

  it('has no step after its last iterate, and nothing beyond', () => {
    expect(replay(replayStep, 'mine', { iteration: 1000 }, text).step).toBeUndefined();
    expect(replay(replayStep, 'mine', { iteration: 1001 }, text)).toBeUndefined();
  });
});

it('shows the factors of a decomposition', () => {
  const text = 'method mine { iterate { let E = eigen(diagonal([3, k]))  move x - E.vectors*g/1000 } }';
  const [{ name, value }] = replay(replayStep, 'mine', { iteration: 2 }, text).variables;
  expect(`${name}: ${valueText(value)}`).toBe('E: values = [2, 3]; vectors = [[0, 1], [1, 0]]');
});

it('shows a part as it was in that step, and only the factors that the method reads', () => {
  const text = `method mine { iterate {
    let part = ([4, 3, 2, 1])[1..k + 1]
    let D = svd(outer(part, [1, 0]))
    let F = qr(outer(part, [1]))
    move x - g*F.q[1, 1]/D.values[1]/1000
  } }`;
  const { variables } = replay(replayStep, 'mine', { iteration: 1 }, text);
  expect(variables.map(({ name, value }) => `${name}: ${valueText(value)}`)).toEqual([
    'part: [4, 3]',
    'D: values = [5, 0]',
    'F: q = [[0.8], [0.6]]; r = [[5]]',
  ]);
});

describe('the last step of a run', () => {
  const method = (body: string) => `method mine {
    var total = 0
    iterate {
      let c = k
      ${body}
      total = total + 1
      move x - g/1000
    }
  }`;
  const values = ({ variables }) => variables.map(({ name, span, value }) => [span.line, name, value.value]);
  const interrupted = { iterations: 3, evaluations: 4 };

  it.each(['while c == 3 { total = min(total + 1, 50) }', 'while c == 3 { if c < 0 { break } }'])(
    'has the values of the pass that is stuck in %s',
    (loop) => {
      const { f, events, complete } = replay(replayHistory, 'mine', { interrupted }, method(loop));
      expect([f.length, complete]).toEqual([4, true]);
      expect(events).toMatchObject([{ iteration: 3, kind: 'loop', span: { line: 5 } }]);
      expect(values(replay(replayStep, 'mine', { interrupted, iteration: 3 }, method(loop)))).toEqual(
        loop.includes('total')
          ? [
              [4, 'c', 3],
              [5, 'total', 50],
            ]
          : [
              [6, 'total', 3],
              [4, 'c', 3],
            ],
      );
    },
  );

  it('is not taken if the run was interrupted before it', () => {
    expect(replay(replayHistory, 'mine', { interrupted }, method('')).f).toHaveLength(4);
    expect(replay(replayStep, 'mine', { interrupted, iteration: 3 }, method(''))).toMatchObject({
      step: undefined,
      trials: [],
    });
  });

  it('shows the state, but nothing that only an earlier pass computed', () => {
    const text = method('if k == 1 { let once = 7 total = total + once }');
    expect(values(replay(replayStep, 'mine', { iteration: 2 }, text))).toEqual([
      [4, 'c', 2],
      [6, 'total', 10],
    ]);
    expect(values(replay(replayStep, 'mine', { iteration: 1000 }, text))).toEqual([[6, 'total', 1007]]);
  });

  it('has a NaN at the iteration and on the line that the message names', () => {
    const text = `method mine { iterate {
      let t = sqrt(2.5 - k)/1000
      move x - t*g
    } }`;
    const settings = { method: methodCallFrom('mine', text, 2), limits };
    const { message } = arena.scoped(() => solve(valley(arena), arena, settings));
    expect(message).toMatch(/^At iteration 3, the move on line 3 /);
    expect(replay(replayHistory, 'mine', {}, text).events).toMatchObject([
      { iteration: 3, kind: 'not_finite', name: 't', span: { line: 2 } },
      { iteration: 3, kind: 'not_finite', name: undefined, span: { line: 3 } },
    ]);
  });
});
