import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { listSegments } from '../../src/experiment/store/segments';
import { applyEvents, emptySession } from '../../src/report/session';
import { engine, experiment, newFile, ownEngine, run } from './engine-harness';
import { numbersOf, VALLEY } from './harness';

describe('queries', () => {
  it('keeps the last good results and their traces after a fault that shows during the runs', async () => {
    const file = newFile({ 'd.csv': 'k\n1\n2\n' });
    const text = (problems) => `${experiment(`problems ${problems} methods lbfgs`)}
      objective o(m = 2) { data d = csv("d.csv") var x[m] = 1 minimize sum(x[d.k[i]]^2 for i in 1..rows(d)) }`;
    let session = emptySession(file);
    const save = async (problems) => {
      const { events } = await run(file, text(problems));
      session = applyEvents(session, [{ kind: 'begin', activity: 'running' }, ...events]);
      return session.experiments;
    };
    const traces = () => engine.details({ file, experiment: 'e' }, [0, 1]);
    await save('valley, o(m = 4)');
    const good = await save('valley, o');
    const goodTraces = await traces();
    for (const problems of ['valley(n = 4), o(m = 1)', 'o(m = 1)']) {
      expect(await save(problems)).toEqual(good);
      expect(session).toMatchObject({ outOfDate: true, planned: false, outcome: { outcome: 'invalid' } });
      expect(session.faults.at(-1).message).toContain('Index 2');
      expect(await traces()).toEqual(goodTraces);
    }
    const [mended] = await save('valley, o(m = 3)');
    expect(session.outOfDate).toBe(false);
    expect(mended.previous).toEqual([good[0].runs[0], undefined]);
  });

  it('answers for the first experiment of a file that has hundreds', async () => {
    const file = newFile();
    const many = Array.from({ length: 450 }, (_, at) => `experiment e${at} { problems beale methods lbfgs }`);
    await run(file, many.join('\n'), { store: 'only' });
    expect(await engine.details({ file, experiment: 'e0' }, [0])).toEqual([undefined]);
  });

  it('gives the same detail from memory, from the store and by running again', async () => {
    const [file, text] = [newFile(), experiment('problems valley methods lbfgs')];
    const detailFrom = async (client) => {
      const { runs } = await run(file, text, {}, client);
      const [detail] = await client.details({ file, experiment: 'e' }, [0]);
      expect(detail.trace.iteration.at(-1)).toBe(runs[0].iterations);
      return detail;
    };
    const first = await detailFrom(engine);
    expect(await detailFrom(ownEngine({}))).toEqual(first);
    rmSync(listSegments(join(file, '../.nadir-results'), 'traces')[0].path);
    const again = await detailFrom(ownEngine({}));
    expect({ ...again.trace, seconds: [] }).toEqual({ ...first.trace, seconds: [] });
  });

  it('analyses the end point of a fit', async () => {
    const file = newFile();
    await run(
      file,
      'objective mean { let y = [1, 2, 6] var c = 0 minimize sum((y[i] - c)^2 for i in 1..3) }',
      { objective: 'mean' },
    );
    const { verdict, standardErrors, residuals } = await engine.detail({ file, experiment: 'mean' }, 0);
    expect(verdict.kind).toBe('minimum');
    expect(standardErrors[0]).toBeCloseTo(Math.sqrt(7 / 3), 8);
    expect(residuals).toEqual([-2, -1, 3].map((value) => expect.closeTo(value, 8)));
  });

  it('gives a solution that is too long to store', async () => {
    const file = newFile();
    await run(file, experiment('problems valley(n = 5000) methods lbfgs'));
    const x = await engine.solution({ file, experiment: 'e' }, 0);
    expect(x).toHaveLength(5000);
    expect(x.every((value) => Math.abs(value - 1) < 1e-4)).toBe(true);
  });

  it("gives a contour grid with the user's sign, also while the file has errors", async () => {
    const file = newFile();
    await run(file, 'objective hill { var a = 1 var b = 1 maximize -a^2 - 10*b^2 }', { objective: 'hill' });
    expect((await run(file, 'objective hill {')).outcome).toBe('invalid');
    const window = { x: [1, 3], y: [1, 2], columns: 3, rows: 2 };
    const { values } = await engine.contour({ file, experiment: 'hill' }, 0, window);
    expect(values).toEqual([-11, -14, -19, -41, -44, -49]);
  });

  it('repeats short runs, and stores their times', async () => {
    const [file, text] = [
      newFile(),
      experiment('problems valley(a = 1..20) methods lbfgs limit iterations = 1'),
    ];
    const { runs } = await run(file, text);
    const timed = [];
    await engine.retime(
      { file, experiment: 'e' },
      (event) => event.kind === 'results' && timed.push(...event.runs),
    );
    expect(timed.length).toBeGreaterThan(0);
    const stored = (await run(file, text)).runs;
    expect(numbersOf(stored)).toEqual(numbersOf(runs));
    for (const { index, summary } of timed) {
      expect(summary.repeats).toBeGreaterThanOrEqual(3);
      expect(stored[index].seconds).toBe(summary.seconds);
    }
  });
});

describe('trial values', () => {
  const MINE = 'method mine(t = 1) { beta = t * max(dot(g, y), 0) / dot(d, y) }\n';
  const text = MINE + experiment('problems valley methods mine, lbfgs(m = [3, 5]), hz');
  const reference = (file, name = 'e') => ({ file, experiment: name });

  async function kept(file, source, values, name?) {
    const edits = await engine.edits(reference(file, name), 0, values);
    return edits
      .toSorted((a, b) => b.span.start - a.span.start)
      .reduce(
        (result, { span, text }) => result.slice(0, span.start) + text + result.slice(span.end),
        source,
      );
  }

  it('have sliders, but not for the size', async () => {
    const file = newFile();
    await run(file, text);
    const sliders = await engine.sliders(reference(file), 0);
    const byId = Object.fromEntries(sliders.map(({ id, name, value, whole }) => [id, [name, value, whole]]));
    expect(byId).toMatchObject({
      'objective:a': ['a', 100, false],
      'method:mine:t': ['t', 1, false],
      'method:lbfgs(m = 3):m': ['m', 3, true],
      'start:0': ['x[1]', -1.2, false],
    });
    expect(byId).not.toHaveProperty(['objective:n']);
  });

  it('store nothing in a preview, which is what the file gives once they are kept', async () => {
    const file = newFile();
    await run(file, text);
    const stored = () => listSegments(join(file, '../.nadir-results'), 'runs').map(({ size }) => size);
    const before = stored();
    const values = {
      'start:1': -0.5,
      'objective:a': 7,
      'method:mine:t': 0.9,
      'method:lbfgs(m = 5):m': 2,
      'method:hz:eta': 0.5,
    };
    const { runs } = await engine.preview(reference(file), 0, [0, 1, 2, 3], values);
    expect(runs[0].trace.path[0]).toEqual([-1.2, -0.5]);
    expect(stored()).toEqual(before);
    const edited = await kept(file, text, values);
    for (const part of ['mine(t = 0.9) {', 'a = 7)', 'repeat(-1.2, -0.5)', 'm = [3, 2]), hz(eta = 0.5)'])
      expect(edited).toContain(part);
    expect(numbersOf((await run(file, edited)).runs)).toEqual(numbersOf(runs.map(({ summary }) => summary)));
  });

  it('give a refused value as the error of its run', async () => {
    const file = newFile();
    await run(file, text);
    const { runs } = await engine.preview(reference(file), 0, [1, 3], { 'method:lbfgs(m = 3):m': -1 });
    expect(runs.map(({ summary }) => summary.status)).toEqual(['error', 'converged']);
    expect(runs[0].summary.message).toMatch(/\bm must/);
  });

  it.each([
    ['var x = 1 var y = 2*3', 'var x = 1 var y = 0.25'],
    ['var z[2] = 1 let x = z[1] let y = z[2]', 'var z[2] = [1, 0.25]'],
    ['var z = [4, 5] let x = z[1] let y = z[2]', 'var z = [4, 0.25]'],
    ['var x var y', 'var x var y = 0.25 minimize'],
  ])('write a start into %s', async (unknowns, expected) => {
    const [file, source] = [newFile(), `objective o { ${unknowns} minimize x^2 + y^2 }`];
    await run(file, source, { objective: 'o' });
    expect(await kept(file, source, { 'start:1': 0.25 }, 'o')).toContain(expected);
  });

  it.each([
    ['problems beale', { 'start:0': 2 }, 'another file'],
    ['problems valley starts random(count = 2)', { 'start:0': 2 }, 'random'],
    ['problems valley(a = 1..3)', { 'objective:a': 9 }, 'swept'],
  ])('are not kept where they have no place: %s', async (body, values, reason) => {
    const file = newFile();
    await run(file, experiment(body));
    await expect(engine.edits(reference(file), 0, values)).rejects.toThrow(reason);
  });

  it('move the contours, in any plane', async () => {
    const file = newFile();
    await run(file, `${VALLEY} experiment e { problems valley(n = 4) }`);
    const window = { x: [0, 1], y: [2, 2], columns: 2, rows: 1 };
    const { values } = await engine.contour(reference(file), 0, window, {
      unknowns: [2, 3],
      values: { 'objective:a': 1 },
    });
    const held = 0.44 ** 2 + 2.2 ** 2;
    expect(values).toEqual([held + 5, held + 1].map((value) => expect.closeTo(value, 12)));
  });
});
