import { installWorkbench } from '../../../scripts/workbench/install.mjs';

/** Once, before the test files start side by side. */
export default function setup() {
  installWorkbench();
}
