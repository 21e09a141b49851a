// Ruff on all the Python in the repository, and mypy on that which is shipped.
import { main, run } from './commands.mjs';
import { findPython } from './python.mjs';

await main(() => {
  const python = findPython('ruff', 'mypy', 'numpy');
  if (!python)
    return console.warn('No Python has Ruff, mypy and NumPy, so the Python files are not checked.');
  for (const check of ['ruff check', 'ruff format --check', 'mypy']) run(python, ['-m', ...check.split(' ')]);
});
