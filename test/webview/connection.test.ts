import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { applyEvents, emptySession } from '../../src/report/session';
import { decode } from '../../src/report/wire';
import { PageConnection } from '../../src/webview/connection';
import { connectToHost } from '../../src/webview/protocol';
import { engineOver, experiment, FILE, run, trace } from '../report/support';

const { plan } = experiment(['a', 'b'], [[1, 2]]);
const result = (index: number, fields = {}) =>
  ({ kind: 'results', experiment: 'study', runs: [{ index, summary: run(fields) }] }) as const;
const done = (outcome) => ({ kind: 'done', outcome, seconds: 1 }) as const;

/** A connection, and what a page would know from its messages. */
function connect(engine = engineOver([trace([1, NaN])])) {
  const page = { messages: [], session: emptySession(FILE) };
  let deliver;
  const connection = new PageConnection(engine, FILE, {
    post(text) {
      const { m: name, a: [argument] = [] } = decode(text);
      page.messages.push(name);
      if (name === 'session') page.session = argument;
      if (name === 'events') page.session = applyEvents(page.session, argument);
      if (!name) deliver(text);
    },
  });
  const host = connectToHost(
    {},
    { post: (text) => connection.receive(text), on: (receive) => (deliver = receive) },
  );
  const listener = connection.begin();
  listener({ kind: 'plans', plans: [plan] });
  return { connection, page, listener, host };
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

it('sends a burst of events as one message, with gaps and odd numbers intact', () => {
  const { connection, page, listener } = connect();
  listener(result(1, { f: -Infinity, gradientNorm: NaN }));
  expect(page.messages).toEqual([]);
  vi.runAllTimers();
  expect(page.messages).toHaveLength(1);
  expect(page.session.experiments[0].runs).toEqual([undefined, run({ f: -Infinity, gradientNorm: NaN })]);

  const streamed = page.session;
  connection.announce();
  expect(page.session).not.toBe(streamed);
  expect(page.session).toEqual(streamed);
});

it('keeps the last good results, marked out of date, until the errors are gone', () => {
  const { connection, page, listener } = connect();
  [result(0), done('finished')].forEach(listener);
  connection.begin()(done('invalid'));
  expect(page.session).toMatchObject({ outOfDate: true, experiments: [{ runs: [run(), undefined] }] });
  [{ kind: 'plans', plans: [plan] }, done('finished')].forEach(connection.begin());
  expect(page.session.outOfDate).toBe(false);
});

it('ignores what a superseded run still says', () => {
  const { connection, listener } = connect();
  connection.begin();
  [result(0), done('stopped')].forEach(listener);
  expect(connection.session).toMatchObject({
    activity: 'running',
    experiments: [{ runs: [undefined, undefined] }],
  });
});

it('drops the live trace of a run once it has finished', () => {
  const { connection, listener } = connect();
  listener({ kind: 'live', experiment: 'study', index: 0, trace: trace([3]) });
  listener({ kind: 'live', experiment: 'study', index: 0, trace: trace([3, 2]) });
  expect(connection.session.live.map((each) => each.trace.f)).toEqual([[3, 2]]);
  listener(result(0));
  expect(connection.session.live).toEqual([]);
});

it('answers a query, or passes on why it cannot', async () => {
  const { host } = connect({
    ...engineOver([trace([1, NaN])]),
    contour: () => Promise.reject(new Error('No plan.')),
    replay: async () => ({ f: new Float64Array([0, 1 / 3, -Infinity]).subarray(1) }),
  });
  expect((await host.details('study', [0]))[0].trace.f).toEqual([1, NaN]);
  expect((await host.replay('study', 0, {})).f).toEqual(new Float64Array([1 / 3, -Infinity]));
  await expect(host.contour('study', 0, {})).rejects.toThrow('No plan.');
});

it('sends the count at once, ahead of the results', () => {
  const { page, listener } = connect();
  vi.runAllTimers();
  [result(0), { kind: 'progress', finished: 1, cached: 0, total: 2 }].forEach(listener);
  expect(page.session).toMatchObject({
    progress: { finished: 1 },
    experiments: [{ runs: [undefined, undefined] }],
  });
});

it('keeps the old results on the page until the new plans have some, or for a short while', () => {
  const { connection, page, listener } = connect();
  [result(0), done('finished')].forEach(listener);
  const again = connection.begin();
  again({ kind: 'plans', plans: [plan] });
  vi.advanceTimersByTime(300);
  expect(page.session.experiments[0].runs).toEqual([run(), undefined]);
  again(result(1));
  vi.advanceTimersByTime(20);
  expect(page.session.experiments[0].runs).toEqual([undefined, run()]);

  connection.begin()({ kind: 'plans', plans: [plan] });
  vi.advanceTimersByTime(1000);
  expect(page.session.experiments[0].runs).toEqual([undefined, undefined]);
});
