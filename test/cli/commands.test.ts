import { linkSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderWith, until, VALLEY } from '../experiment/harness';
import { begin, jsonRuns, nadir } from './harness';

const COMPARE = `${VALLEY}experiment compare { problems valley(n = [2, 200]) methods lbfgs(m = 5), hs as "HS" }`;
const project = (text = COMPARE, more = {}) => folderWith({ 'a.nadir': text, ...more });

describe('run', () => {
  it('prints JSON in the order of the file, problem first', async () => {
    const runs = await jsonRuns(project());
    expect(runs.map(({ problem, n, method }) => [problem, n, method])).toEqual([
      ['valley', 2, 'lbfgs(m = 5)'],
      ['valley', 2, 'HS'],
      ['valley', 200, 'lbfgs(m = 5)'],
      ['valley', 200, 'HS'],
    ]);
    expect(runs[0]).toMatchObject({
      status: 'converged',
      message: '',
      cached: false,
      parameters: { a: 100 },
    });
    expect(runs[0].x[1]).toBeCloseTo(1, 5);
    expect(runs[2]).not.toHaveProperty('x');
  });

  it('prints a table, the reason for a failure and a small solution, and exits with 0', async () => {
    const text = `objective bowl { var a = 0 var b = 0 minimize (a - 3)^2 + (b + 0.5)^2 }
      objective hole { var x = -1 minimize log(x) }`;
    const { status, stdout, stderr } = await nadir(project(text), 'run', 'a.nadir');
    expect(status).toBe(0);
    expect(stdout).toMatch(/^bowl +2 +converged/m);
    expect(stdout).toMatch(/^auto on hole: f is NaN at the start/m);
    expect(stdout).toMatch(/a = 3\b.*\n {2}b = -0.5\b/);
    expect(stderr).toMatch(/^2 runs in /m);
  });

  it('exports a chosen solution, a chart and a report', async () => {
    const folder = project();
    const only = ['--show-problem', 'valley(n=200)', '--show-method', 'HS'];
    const solution = await nadir(folder, 'run', 'a.nadir', '--format', 'solution', '--output=-', ...only);
    expect(solution.stdout.trim().split('\n')).toHaveLength(201);
    const chart = await nadir(folder, 'run', 'a.nadir', '--format=svg', '--output=p.svg', '--report=r.html');
    expect([chart.status, chart.stdout]).toEqual([0, '']);
    expect(readFileSync(join(folder, 'p.svg'), 'utf8')).toContain('<svg');
    expect(readFileSync(join(folder, 'r.html'), 'utf8')).toContain('n must be even');
    const failed = await nadir(
      folder,
      'run',
      'a.nadir',
      '--format=svg',
      '--chart=residuals',
      '--show-problem=valley(n=200)',
      '--output=p.svg',
    );
    expect(failed.status).toBe(1);
    expect(readFileSync(join(folder, 'p.svg'), 'utf8')).toContain('<svg');
    expect(readdirSync(folder).sort()).toEqual(['.nadir-results', 'a.nadir', 'p.svg', 'r.html']);
  });

  it('overwrites none of its inputs, under any name', async () => {
    const inputs = { 'd.csv': 'y\n1\n', 'b.nadir': 'let k = 2' };
    const text = 'import "b.nadir" objective o { data d = csv("d.csv") var c = 0 minimize (c - k*d.y[1])^2 }';
    const folder = project(text, inputs);
    linkSync(join(folder, 'a.nadir'), join(folder, 'link'));
    for (const target of ['--output=d.csv', '--report=b.nadir', '--output=link']) {
      const { status, stderr } = await nadir(folder, 'run', 'a.nadir', '--format=csv', target);
      expect([status, stderr]).toEqual([2, expect.stringContaining('would be overwritten')]);
    }
    for (const [name, content] of Object.entries(inputs))
      expect(readFileSync(join(folder, name), 'utf8')).toBe(content);
  });

  it('draws the chart that --quantity belongs to, and says of which problem', async () => {
    const { stdout, stderr } = await nadir(project(), 'run', 'a.nadir', '--format=svg', '--quantity=step');
    expect(stdout).toContain('Step length');
    expect(stderr).toContain('The chart shows only valley(n = 2).');
  });

  it('ends quietly when its reader goes away', async () => {
    const { child, done } = begin(project(), ['run', 'a.nadir', '--format=traces', '--quiet']);
    child.stdout.destroy();
    expect(await done).toMatchObject({ status: 0, stderr: '' });
  });

  it('exits with 1 for a bad cell, and names its place', async () => {
    const text =
      'objective o {\n  data d = csv("d.csv")\n  var c = 0\n  minimize sum((c - d.y[i])^2 for i in 1..rows(d))\n}';
    const folder = project(text, { 'd.csv': 't,y\n1,2\n2,\n3,4\n' });
    for (const command of ['run', 'check']) {
      const { status, stdout, stderr } = await nadir(folder, command, 'a.nadir');
      expect([status, stdout]).toEqual([1, '']);
      expect(stderr).toMatch(/^a\.nadir:2:\d+: error: .*d\.csv, row 3, column "y"/);
    }
    writeFileSync(join(folder, 'a.nadir'), `${text} experiment e { problems wood }`);
    expect((await nadir(folder, 'check', 'a.nadir')).status).toBe(1);
  });
});

it.each([
  [2, '', 'Usage: nadir'],
  [2, 'frobnicate', 'unknown command'],
  [2, 'run', 'missing required argument'],
  [2, 'run a.nadir b.nadir', 'takes one file'],
  [2, 'run a.nadir --jobs 0', '1 or more'],
  [2, 'run a.nadir --format yaml', 'Allowed choices'],
  [2, 'run a.nadir --shard 0/4', 'count from 1'],
  [2, 'run a.nadir --partition p', 'needs --slurm'],
  [2, 'run a.nadir --report a.nadir', 'would be overwritten'],
  [2, 'run a.nadir --output no/such.csv', 'does not exist'],
  [2, 'run a.nadir --output x --report x', 'cannot both write'],
  [2, 'run a.nadir --shard 1/2 --output x', 'prints no table'],
  [2, 'run a.nadir --format json --cells f', '--cells needs'],
  [2, 'run a.nadir --format svg --chart profile --per-dimension', 'does not apply'],
  [2, 'run a.nadir --experiment other', 'The file has: compare'],
  [2, 'run a.nadir --objective other', 'The file has: valley'],
  [2, 'run a.nadir --show-method dy', 'lbfgs(m = 5); HS'],
  [2, 'eval rosenbrock --at=1', 'must give 2 numbers'],
  [2, 'eval rosenbrock --at=1,,2', 'not a number'],
  [2, 'list nothing', 'Allowed choices'],
  [1, 'run missing.nadir', 'missing.nadir does not exist'],
  [1, 'run .', 'is a folder'],
  [1, 'eval rosenbrok', 'rosenbrock'],
  [1, 'eval valley(n=3) --file a.nadir', 'n must be even'],
  [1, 'merge .', 'not a store'],
])('exits with %i for: nadir %s', async (expected, line, message) => {
  const { status, stdout, stderr } = await nadir(project(), ...line.split(' ').filter(Boolean));
  expect([status, stdout]).toEqual([expected, '']);
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

it('check shows each fault under its line, in every file', async () => {
  const folder = project(COMPARE, { 'b.nadir': 'objective o {\r\n\tvar x = 1\r\n\tminimize x + wrong\r\n}' });
  expect(await nadir(folder, 'check', 'a.nadir')).toEqual({ status: 0, stdout: '', stderr: '' });
  const { status, stderr } = await nadir(folder, 'check', 'none.nadir', 'b.nadir', 'a.nadir');
  expect(status).toBe(1);
  expect(stderr.split('\n')).toEqual([
    'error: none.nadir does not exist.',
    expect.stringMatching(/^b\.nadir:3:15: error: .*wrong/),
    '  3 |   minimize x + wrong',
    '    |                ^^^^^',
    '',
  ]);
});

it("eval gives the value and gradient with the user's sign", async () => {
  const folder = project(`${VALLEY} objective hill { var x = 2 maximize log(x) }`);
  const evaluate = async (...args) =>
    JSON.parse((await nadir(folder, 'eval', ...args, '--file', 'a.nadir')).stdout);
  expect(await evaluate('valley(n = 4)', '--at=1,2,3,4')).toEqual({
    n: 4,
    x: [1, 2, 3, 4],
    f: 2604,
    gradient: [-400, 200, 6004, -1000],
  });
  expect(await evaluate('hill')).toEqual({ n: 1, x: [2], f: expect.closeTo(Math.LN2, 15), gradient: [0.5] });
  expect((await evaluate('hill', '--at=0')).f).toBe('-Infinity');
});

it.each([
  ['problems', 'rosenbrock'],
  ['suites', 'andrei75'],
  ['methods', 'hs'],
  ['methods', 'acghes'],
  ['searches', 'strong_wolfe'],
])('list %s has %s', async (what, name) => {
  const { stdout } = await nadir('.', 'list', what, '--format', 'json');
  expect(JSON.parse(stdout).filter((item) => item.name === name)).toHaveLength(1);
});

it('lsp answers an editor', async () => {
  const { child, output, done } = begin('.', ['lsp', '--stdio']);
  const send = (message) => {
    const body = JSON.stringify({ jsonrpc: '2.0', ...message });
    child.stdin.write(`Content-Length: ${body.length}\r\n\r\n${body}`);
  };
  send({ id: 1, method: 'initialize', params: { processId: null, rootUri: null, capabilities: {} } });
  await until(() => output.stdout.includes('capabilities'), 'the answer');
  send({ id: 2, method: 'shutdown' });
  await until(() => output.stdout.includes('"id":2'), 'the shutdown');
  send({ method: 'exit' });
  expect((await done).status).toBe(0);
});
