import { findPython } from '../scripts/python.mjs';

/** The path of a Python that has NumPy and these modules. Without one, it says that the tests are skipped. */
export function pythonWith(...modules: string[]): string | undefined {
  const needed = ['numpy', ...modules];
  const python = findPython(...needed);
  if (!python) console.warn(`No Python has ${needed.join(', ')}, so the tests that need that are skipped.`);
  return python;
}
