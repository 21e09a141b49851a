/**
 * Time and memory of planning, sharding, merging and reading a study of a million runs, through the built CLI.
 * Usage: npm run build && npx tsx bench/million-runs.ts [runs]
 */
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { listSegments, STORE_NAME } from '../src/experiment/store/segments';

const CLI = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const RUNS = Number(process.argv[2] ?? 1_000_000);
const METHODS = 10;
const SHARDS = 4;

// One iteration for each run: what is measured is the bookkeeping, which does not depend on a run's length.
const SPEC = `objective valley(a = 1) {
  var x[2] = [-1.2, 1]
  minimize a*(x[2] - x[1]^2)^2 + (1 - x[1])^2
}
experiment study {
  problems valley(a = 1..${Math.ceil(RUNS / METHODS)})
  methods lbfgs(m = 1..${METHODS})
  stop when k >= 1
}
`;

const USAGE_HOOK = `if (require('node:worker_threads').isMainThread) process.on('exit', () => {
  require('node:fs').writeFileSync(__filename + '.json', JSON.stringify(process.resourceUsage()));
});`;

const root = mkdtempSync(join(tmpdir(), 'nadir-million-'));
const hook = join(root, 'usage.cjs');

function machineFolder(name: string): string {
  const folder = join(root, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'study.nadir'), SPEC);
  return folder;
}

/** Prints a row, and returns what the command said on stderr. */
function measure(step: string, cwd: string, ...args: string[]): string {
  const began = performance.now();
  const { status, stderr } = spawnSync(process.execPath, ['--require', hook, CLI, ...args], {
    cwd,
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const seconds = (performance.now() - began) / 1000;
  if (status !== 0) throw new Error(`${step} failed: ${stderr}`);
  const usage = JSON.parse(readFileSync(`${hook}.json`, 'utf8')) as NodeJS.ResourceUsage;
  const cpu = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
  console.log(`| ${step} | ${seconds.toFixed(1)} | ${cpu.toFixed(1)} | ${Math.round(usage.maxRSS / 1024)} |`);
  return stderr;
}

try {
  writeFileSync(hook, USAGE_HOOK);
  console.log(`${RUNS} runs on ${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}\n`);
  console.log('| Step | Seconds | CPU seconds | Peak memory, MB |\n| --- | --: | --: | --: |');
  measure('Plan and divide all runs', machineFolder('planner'), 'run', 'study.nadir', `--shard=1/${RUNS}`);
  const shards = Array.from({ length: SHARDS }, (_, at) => {
    const [folder, share] = [machineFolder(`shard-${at + 1}`), `${at + 1}/${SHARDS}`];
    measure(`Compute share ${share}`, folder, 'run', 'study.nadir', `--shard=${share}`, '--jobs=1');
    return folder;
  });
  const home = machineFolder('home');
  measure(`Merge ${SHARDS} stores`, home, 'merge', ...shards);
  const said = measure('Plan, read all and write CSV', home, 'run', 'study.nadir', '--format=csv');
  if (!said.includes(`${RUNS} from the store.`)) throw new Error(`The merged store is incomplete: ${said}`);
  const bytes = listSegments(join(home, STORE_NAME), 'runs').reduce((total, { size }) => total + size, 0);
  console.log(`\nThe merged store holds ${Math.round(bytes / 2 ** 20)} MB of summaries.`);
} finally {
  rmSync(root, { recursive: true, force: true });
}
