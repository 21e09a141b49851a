// Time and memory of planning, sharding, merging and reading a study of a million runs.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { listSegments, STORE_NAME } from '../src/experiment/store/segments';
import { printTable } from './measure';
import { nadir, usageOf } from './usage';

const RUNS = 1_000_000;
const METHODS = 10;
const SHARDS = 4;

// One iteration for each run: what is measured is the bookkeeping, which does not depend on a run's length.
const SPEC = `objective valley(a = 1) {
  var x[2] = [-1.2, 1]
  minimize a*(x[2] - x[1]^2)^2 + (1 - x[1])^2
}
experiment study {
  problems valley(a = 1..${RUNS / METHODS})
  methods lbfgs(m = 1..${METHODS})
  stop when k >= 1
}
`;

export function millionRuns(scratch: string): void {
  const rows: (string | number)[][] = [];
  const studyOn = (machine: string): string => {
    const file = join(scratch, machine, 'study.nadir');
    mkdirSync(dirname(file));
    writeFileSync(file, SPEC);
    return file;
  };
  const measure = (step: string, ...words: string[]): string => {
    const { seconds, megabytes, stderr } = usageOf(scratch, nadir(...words));
    rows.push([step, seconds, megabytes]);
    return stderr;
  };
  measure('Plan and divide all runs', 'run', studyOn('planner'), `--shard=1/${RUNS}`);
  const shards = Array.from({ length: SHARDS }, (_, at) => {
    const [study, share] = [studyOn(`shard-${at + 1}`), `${at + 1}/${SHARDS}`];
    measure(`Compute share ${share}`, 'run', study, `--shard=${share}`, '--jobs=1');
    return dirname(study);
  });
  const home = studyOn('home');
  measure(`Merge ${SHARDS} stores`, 'merge', ...shards, '--into', home);
  const said = measure('Plan, read all and write CSV', 'run', home, '--format=csv');
  if (!said.includes(`${RUNS} from the store.`)) throw new Error(`The merged store is incomplete: ${said}`);
  const segments = listSegments(join(dirname(home), STORE_NAME), 'runs');
  const megabytes = Math.round(segments.reduce((total, { size }) => total + size, 0) / 2 ** 20);
  printTable(`${RUNS} runs, with ${megabytes} MB of summaries`, ['step', 's', 'peak MB'], rows);
}
