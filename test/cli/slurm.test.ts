import { appendFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { EngineClient } from '../../src/experiment/engine/client';
import { ResultStore } from '../../src/experiment/store/store';
import { DIST, folderWith, numbersOf, SLOW, until, VALLEY } from '../experiment/harness';
import { begin, jsonRuns, runsOf } from './harness';
import { KINDS, KINDS_FILES } from '../experiment/problem-kinds';
import { pythonWith } from '../python';
import { slurmIsInstalled, startSlurm } from './local-slurm';

const python = pythonWith('scipy');
const FIT =
  'objective fit { data d = csv("d.csv") var c = 0 minimize sum((c - d.y[i])^4 for i in 1..rows(d)) }';
const SPEC = `${VALLEY}${FIT}
  experiment one { problems valley(n = [2, 10, 500]), fit methods lbfgs, hs, bfgs }
  experiment two { problems valley methods hz starts random(count = 3) }`;
const FILES = { 'a.nadir': SPEC, 'd.csv': 'y\n1\n2\n7\n', 'package.json': '{ "type": "module" }' };

it('says so when there is no sbatch', async () => {
  const folder = folderWith(FILES);
  const { status, stderr } = await begin(folder, ['run', 'a.nadir', '--slurm=2'], { PATH: folder }).done;
  expect(status).toBe(1);
  expect(stderr).toContain("'sbatch' was not found");
});

const skipped = !slurmIsInstalled && !process.env.CI;
if (skipped) console.warn('Slurm is not installed, so its tests are skipped. .ci/run installs it.');

describe.skipIf(skipped)('on a real Slurm', () => {
  let slurm;
  beforeAll(async () => {
    expect(slurmIsInstalled, 'Slurm is installed').toBe(true);
    slurm = await startSlurm();
  });
  afterAll(() => slurm?.stop());

  const submit = (folder, ...args) => begin(folder, ['run', 'a.nadir', '--format=json', ...args], slurm.env);
  const jobId = ({ output }) => until(() => /Slurm job (\d+)/.exec(output.stderr)?.[1], 'a job id');
  const queue = (id, format) =>
    slurm.command('squeue', `--jobs=${id}`, '--array', '--states=all', '--noheader', `--format=${format}`);

  it('gives the bits of a local run, from a snapshot, in a folder with an awkward name', async () => {
    const folder = folderWith(FILES, `it's a "50%j" $HOME \`dir\``);
    const local = await jsonRuns(folder, '--no-cache');
    const job = submit(
      folder,
      '--slurm=3',
      '--partition=main',
      '--time=7',
      '--',
      '--hold',
      '--comment=two words',
    );
    const id = await jobId(job);
    expect(queue(id, '%K %l %k').split('\n').sort()).toEqual(
      [1, 2, 3].map((task) => `${task} 7:00 two words`),
    );
    writeFileSync(join(folder, 'a.nadir'), 'no longer a spec');
    writeFileSync(join(folder, 'd.csv'), 'y\n0\n');
    slurm.command('scontrol', 'release', id);
    const runs = runsOf(await job.done);
    expect(numbersOf(runs)).toEqual(numbersOf(local));
    expect(runs.some(({ cached }) => cached)).toBe(false);
    expect(readdirSync(join(folder, '.nadir-results/jobs'))).toEqual([]);
  });

  it('gives the bits of a local run for equations, penalties, projections, problem.name and starts', async () => {
    const folder = folderWith({ ...KINDS_FILES, 'a.nadir': KINDS });
    const local = await jsonRuns(folder, '--no-cache');
    expect(local.filter(({ status }) => status === 'converged').length).toBeGreaterThan(10);
    expect(numbersOf(runsOf(await submit(folder, '--slurm=2').done))).toEqual(numbersOf(local));
  });

  it.skipIf(!python)(
    'runs Python as it was submitted, and fails a command whose file has changed since',
    async () => {
      const folder = folderWith({
        'a.nadir': `method mine = python("mine.py", "solve") method legacy = program("${python}", "legacy.py")
        objective o = python("model.py", "build") experiment e { methods mine, legacy, scipy_lbfgsb }`,
        'model.py':
          'def build(): return {"x0": [0], "f": lambda x: (x - 3)**2, "gradient": lambda x: 2*(x - 3)}',
        'mine.py': 'def solve(problem):\n    import guess\n    return [guess.AT]',
        'guess.py': 'AT = 3',
        'legacy.py': 'import os\nwhile os.read(0, 9999): os.write(1, b"INFO" + bytes(12))',
      });
      const args = ['run', 'a.nadir', '--format=json', '--allow-programs', '--slurm=1', '--', '--hold'];
      const job = begin(folder, args, { ...slurm.env, NADIR_PYTHON: python });
      const id = await jobId(job);
      for (const name of ['model.py', 'guess.py']) writeFileSync(join(folder, name), 'half written (');
      appendFileSync(join(folder, 'legacy.py'), '\n# edited');
      slurm.command('scontrol', 'release', id);
      expect(runsOf(await job.done)).toMatchObject([
        { status: 'converged', f: 0 },
        { status: 'error', message: expect.stringContaining('when the job was submitted') },
        { status: 'converged' },
      ]);
    },
  );

  it('reports a killed task, and then submits only what is missing', async () => {
    const text = (seconds) =>
      `${VALLEY}${SLOW}experiment e { problems valley(n = 100..106 step 2), slow methods lbfgs limit seconds = ${seconds} }`;
    const folder = folderWith({ 'a.nadir': text(60) });
    const job = submit(folder, '--slurm=2');
    const id = await jobId(job);
    await until(() => / 4 of 5 runs/.test(` ${job.output.stderr}`.replaceAll('\n', ' ')), 'the quick runs');
    const running = await until(
      () => /^(\d) RUNNING$/m.exec(queue(id, '%K %T').includes('COMPLETED') ? queue(id, '%K %T') : '')?.[1],
      'one task left',
    );
    slurm.command('scancel', '--signal=KILL', '--full', `${id}_${running}`);
    const { status, stdout, stderr } = await job.done;
    expect([status, stdout]).toEqual([1, '']);
    expect(stderr).toMatch(
      new RegExp(`Task ${running} of Slurm job ${id} ended as \\w+ with 1 of its 3 runs missing`),
    );

    writeFileSync(join(folder, 'a.nadir'), text(0.5));
    const again = submit(folder, '--slurm=2');
    const runs = runsOf(await again.done);
    expect(runs.map(({ cached }) => cached)).toEqual([true, true, true, true, false]);
    expect(runs[4].status).toBe('time_limit');
    expect(queue(await jobId(again), '%K')).toBe('1');
  });

  it('cancels the array on Ctrl+C', async () => {
    const job = submit(
      folderWith({ 'a.nadir': `${SLOW}experiment e { methods hs, dy, lbfgs }` }),
      '--slurm=3',
    );
    const id = await jobId(job);
    await until(() => queue(id, '%T').includes('RUNNING'), 'a running task');
    job.child.kill('SIGINT');
    expect((await job.done).status).toBe(130);
    await slurm.emptied();
    expect(new Set(queue(id, '%T').split('\n'))).toEqual(new Set(['CANCELLED']));
  });

  it('keeps within MaxArraySize, and passes on a throttle', async () => {
    const job = submit(folderWith(FILES), '--slurm=5000%2', '--', '--hold');
    const id = await jobId(job);
    expect(job.output.stderr).toContain('allows 4 tasks');
    expect(slurm.command('squeue', `--jobs=${id}`, '--noheader', '--format=%K')).toBe('1-4%2');
    job.child.kill('SIGINT');
    await job.done;
  });

  it('times runs that are stored already', async () => {
    const folder = folderWith({
      'a.nadir': `${VALLEY}experiment e { methods lbfgs, hs limit iterations = 2 }`,
    });
    const local = await jsonRuns(folder);
    const timed = runsOf(await submit(folder, '--slurm=1', '--retime').done);
    expect(numbersOf(timed)).toEqual(numbersOf(local));
    const medians = [];
    const visit = (_, decode) => decode().summary.repeats >= 3 && medians.push(decode().summary.seconds);
    Array.from(new ResultStore(join(folder, '.nadir-results')).read(visit));
    expect(timed.map(({ seconds }) => seconds).sort()).toEqual(medians.sort());
  });

  it('outlives a closed terminal, and is picked up by the next run', async () => {
    const folder = folderWith(FILES);
    const job = submit(folder, '--slurm=2', '--', '--hold');
    const id = await jobId(job);
    job.child.kill('SIGHUP');
    expect((await job.done).status).toBe(129);
    expect(queue(id, '%T')).toBe('PENDING\nPENDING');
    const again = submit(folder, '--slurm=2');
    expect(await jobId(again)).toBe(id);
    slurm.command('scontrol', 'release', id);
    expect(numbersOf(runsOf(await again.done))).toEqual(numbersOf(await jsonRuns(folder, '--no-cache')));
    expect(again.output.stderr).not.toContain('submitted');
  });

  it("passes on sbatch's refusal", async () => {
    const { status, stderr } = await submit(folderWith(FILES), '--slurm=2', '--partition=none').done;
    expect(status).toBe(1);
    expect(stderr).toMatch(/invalid partition/i);
  });

  it.each([
    [
      'var x[2] = 1\n minimize sum(x[d.k[i]]^2 for i in 1..rows(d))',
      { message: expect.stringContaining('Index 5'), span: { line: 4 } },
    ],
    [
      'var a = 1\n fit d.y to a*d.k where d.k > 2',
      { message: expect.stringContaining('"high" is not a number'), related: { line: 5 } },
    ],
  ])('brings a fault that a task meets to the editor, at its place: %j', async (body, fault) => {
    const folder = folderWith({ 'd.csv': 'k,y\n1,2\n2,4\n2,3\n5,high\n' });
    const text = `objective o {\n data d = csv("d.csv")\n ${body} }`;
    for (const [name, value] of Object.entries(slurm.env)) vi.stubEnv(name, value);
    const engine = new EngineClient({ bundles: DIST });
    const faults = [];
    const request = { file: join(folder, 'a.nadir'), text, slurm: { tasks: 1, options: [] } };
    const { outcome } = await engine.run(request, (event) => faults.push(...(event.diagnostics ?? [])));
    await engine.dispose();
    vi.unstubAllEnvs();
    expect(outcome).toBe('invalid');
    expect(faults.at(-1)).toMatchObject(fault);
  });
});
