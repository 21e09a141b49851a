// No program outlives the engine, however that ends.
import { describe, expect, it } from 'vitest';
import { begin } from '../cli/harness';
import { folderWith, until } from '../experiment/harness';
import { isRunning, PYTHON } from './support';

const FILES = {
  'a.nadir': 'method m = python("a.py", "solve")\nexperiment e { problems tridia(n = 3) methods m }',
  'a.py': `import os, subprocess, sys
def solve(problem):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
    print(f"pids {os.getppid()} {os.getpid()} {child.pid}.")
    child.wait()
`,
};

describe.skipIf(!PYTHON)('a program and its children (needs SciPy)', () => {
  it.each(['SIGKILL', 'SIGINT'] as const)('end when the command gets %s', async (signal) => {
    const args = ['run', 'a.nadir', '--allow-programs', '--jobs=1'];
    const { child, output } = begin(folderWith(FILES), args, { NADIR_PYTHON: PYTHON });
    const [, ...words] = await until(() => /pids (\d+) (\d+) (\d+)\./.exec(output.stderr), 'the solver');
    const pids = words.map(Number);
    expect(pids.filter(isRunning)).toHaveLength(3);
    child.kill(signal);
    await until(() => !pids.some(isRunning), 'their end');
  });
});
