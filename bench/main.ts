// npm run bench [-- SECTION... --nist FOLDER]. See docs/performance.md for what it needs.
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { gradients, solvers } from './against-peers';
import { compareWithLbfgs, fitNist } from './auto';
import { scaling, startUp, workers } from './command-line';
import { diagnostics } from './diagnostics';
import { libraryRanking } from './library-ranking';
import { millionRuns } from './million-runs';

const { values, positionals } = parseArgs({ allowPositionals: true, options: { nist: { type: 'string' } } });

const sections: Record<string, (scratch: string) => unknown> = {
  gradients,
  solvers,
  library: libraryRanking,
  'start-up': startUp,
  scaling,
  workers,
  editor: async () => (await import('./in-editor')).inEditor(),
  diagnostics,
  auto: compareWithLbfgs,
  nist: (scratch) =>
    values.nist
      ? fitNist(values.nist, scratch)
      : console.log('\nFor the NIST fits, give --nist and the folder of their .dat files.'),
  'million-runs': millionRuns,
};

async function main(names: string[]): Promise<void> {
  console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
  const scratch = mkdtempSync(join(tmpdir(), 'nadir-bench-'));
  try {
    for (const name of names) await sections[name](scratch);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

if (positionals.every((name) => Object.hasOwn(sections, name))) {
  void main(positionals.length > 0 ? positionals : Object.keys(sections));
} else {
  console.error(`The sections are: ${Object.keys(sections).join(', ')}.`);
  process.exitCode = 2;
}
