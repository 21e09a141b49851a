// How much of a study on one worker, with an empty store, is not solving.
// `--sif FOLDER` adds CUTEst's unconstrained problems, with `--methods` or three of its own. `--against FOLDER` adds another build.
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { sum } from 'd3-array';
import { median, type Options, printTable } from '../measure';
import { readmeStudy, usageOf } from '../usage';

export default function overhead(scratch: string, options: Options): void {
  const { sif, against, methods = 'prp_plus, hz, lbfgs', rounds = '5' } = options;
  const studies = new Map([["the README's", readmeStudy()]]);
  if (sif) {
    const problems = `sif(${JSON.stringify(resolve(sif))}, kind = unconstrained, max_n = 10000)`;
    studies.set(
      'CUTEst',
      `experiment all { problems ${problems} methods ${methods} limit iterations = 1000 }`,
    );
  }
  const builds = ['dist', ...(against ? [join(against, 'dist')] : [])];
  const rows = [...studies].flatMap(([name, text]) => {
    const times = Array.from({ length: Number(rounds) }, () =>
      builds.map((dist) => timesOf(scratch, dist, text)),
    );
    return builds.map((dist, at) => {
      const solving = median(times.map((round) => round[at].solving));
      const rest = median(times.map((round) => round[at].rest));
      return [name, dist, times[0][at].runs, solving, rest, rest / solving];
    });
  });
  printTable(
    `Studies on one worker, with an empty store: medians of ${rounds}`,
    ['study', 'build', 'runs', 'solving, s', 'the rest, s', 'ratio'],
    rows,
  );
}

/** Solving is the sum of the times that the runs report, and the rest is what else the whole command takes. */
function timesOf(scratch: string, dist: string, text: string): Record<'runs' | 'solving' | 'rest', number> {
  const folder = mkdtempSync(join(scratch, 'study-'));
  const [file, output] = [join(folder, 'study.nadir'), join(folder, 'runs.json')];
  writeFileSync(file, text);
  const words = ['run', file, '--jobs=1', '--format=json', `--output=${output}`];
  const { seconds } = usageOf(scratch, [process.execPath, join(dist, 'cli.js'), ...words]);
  const runs: { seconds: number }[] = JSON.parse(readFileSync(output, 'utf8')).experiments[0].runs;
  const solving = sum(runs, (run) => run.seconds);
  return { runs: runs.length, solving, rest: seconds - solving };
}
