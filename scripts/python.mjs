// The Pythons that tests and benchmarks use: the machine's own, and a current one from conda-forge.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { installFromCondaForge, workbenchFolder } from './workbench/install.mjs';

const PACKAGES = ['python=3.12', 'scipy=1.18', 'nlopt=2.11', 'cyipopt=1.7', 'ruff=0.16', 'mypy=1.20'];
const prefix = path.join(workbenchFolder, `python-${PACKAGES.join('').replace(/\D/g, '')}`);

/** It is there once `installCurrentPython` has run. */
export const currentPython = path.join(prefix, process.platform === 'win32' ? 'python.exe' : 'bin/python');

export function installCurrentPython() {
  installFromCondaForge(prefix, PACKAGES, 'SciPy, NLopt, Ipopt, Ruff and mypy');
}

const PROBE = `
import importlib.util, sys
if all(map(importlib.util.find_spec, sys.argv[1:])): print(sys.executable)`;

/** The interpreter that a command starts, if it has all these modules. */
export function interpreterWith(command, modules) {
  const { status, stdout } = spawnSync(command, ['-c', PROBE, ...modules], { encoding: 'utf8' });
  return (status === 0 && stdout.trim()) || undefined;
}

/** The first interpreter that has all these modules. The system's comes early, since its packages are the oldest. */
export function findPython(...modules) {
  for (const command of [process.env.NADIR_PYTHON, '/usr/bin/python3', currentPython, 'python3', 'python']) {
    const found = command && interpreterWith(command, modules);
    if (found) return found;
  }
  return undefined;
}
