/** A whole command on a long method, so with V8's time. Options: --statements 1000,250,500 --kinds calls --against FOLDER */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LONG_METHODS, longMethod } from '../long-methods';
import { type Options, printTable } from '../measure';
import { usageOf } from '../usage';

const EXPERIMENT = 'experiment once { problems tridia(n = 10)  methods long  limit iterations = 1 }';

export default function longMethods(scratch: string, options: Options): void {
  const { statements = '1000,250,500', kinds, against } = options;
  const counts = statements.split(',').map(Number);
  const file = join(scratch, 'long.nadir');
  const seconds = (kind: string, count: number, build = '.'): number => {
    writeFileSync(file, `${longMethod(kind, count)}\n${EXPERIMENT}`);
    return usageOf(scratch, [process.execPath, join(build, 'dist', 'cli.js'), 'run', file, '--no-cache'])
      .seconds;
  };
  const rows = (kinds?.split(',') ?? Object.keys(LONG_METHODS)).map((kind) => {
    const ours = counts.map((count) => seconds(kind, count));
    // Older builds take most of a minute for only 250 loops.
    const theirs = against && kind !== 'loops' ? seconds(kind, counts[0], against) : NaN;
    return [kind, seconds(kind, 1), ...ours, theirs, ours[0] / theirs];
  });
  printTable(
    'Seconds of `nadir run` for one iteration of a method, by its number of statements',
    ['statements', '1', ...counts.map(String), `${counts[0]}, other build`, 'ratio'],
    rows,
  );
}
