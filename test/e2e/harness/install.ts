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
}
