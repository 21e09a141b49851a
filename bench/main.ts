// npm run bench [-- SECTION...]. See docs/performance.md for what it needs.
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { gradients, solvers } from './against-peers';
import { scaling, startUp, workers } from './command-line';
import { libraryRanking } from './library-ranking';

const sections: Record<string, (folder: string) => unknown> = {
  gradients,
  solvers,
  library: libraryRanking,
  'start-up': startUp,
  scaling,
  workers,
  editor: async () => (await import('./in-editor')).inEditor(),
  diagnostics: () => import('./diagnostics'),
};

async function main(names: string[]): Promise<void> {
  console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
  const folder = mkdtempSync(join(tmpdir(), 'nadir-bench-'));
  try {
    for (const name of names) await sections[name](folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const asked = process.argv.slice(2);
if (asked.every((name) => Object.hasOwn(sections, name))) {
  void main(asked.length > 0 ? asked : Object.keys(sections));
} else {
  console.error(`The sections are: ${Object.keys(sections).join(', ')}.`);
  process.exitCode = 2;
}
