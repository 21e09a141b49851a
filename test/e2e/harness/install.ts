import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { packageExtension } from '../../../scripts/vsix.mjs';
import {
  installCurrentWorkbench,
  installWorkbench,
  micromamba,
} from '../../../scripts/workbench/install.mjs';

/** Once, before the test files start side by side. */
export default function setup() {
  installWorkbench();
  if (micromamba) installCurrentWorkbench();
  else console.warn('The tests in a current VS Code are skipped, since micromamba is not on PATH.');
  const folder = mkdtempSync(path.join(tmpdir(), 'nadir-vsix-'));
  process.env.NADIR_VSIX = packageExtension(path.join(folder, 'nadir.vsix'));
  return () => rmSync(folder, { recursive: true });
}
