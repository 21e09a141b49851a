/** The time from a keystroke to its diagnostics on a file of 1000 lines. */
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { LIBRARY_FILES } from '../../src/library';
import { diagnosticsOf } from '../../src/language/server/diagnostics';
import { Workspace } from '../../src/language/server/workspace';
import { median, printTable } from '../measure';

const LINES = 1000;
const TYPED = 'sum((x[i+1] - 2*x[i])^2 + exp(-x[i]) for i in 1..n-1)';

/** The library's own source without its comments, so that every line is real code. */
function realisticLines(): string {
  const declarations = LIBRARY_FILES.flatMap(({ text }) => text.replace(/^#.*\n/gm, '').split(/\n{2,}/));
  let text = `experiment all {\n  problems andrei75(n = 1000..10000 step 1000)\n  methods hs, hz, lbfgs(m = [3, 5])\n}\n`;
  const renamed = declarations.map((declaration) => declaration.replace(/^\w+ \w+/, '$&_again'));
  for (const declaration of [...declarations, ...renamed])
    if (text.split('\n').length < LINES) text += `${declaration.trim()}\n`;
  return text;
}

export default function diagnostics(): void {
  const workspace = new Workspace();
  const uri = pathToFileURL(path.resolve('long.nadir')).href;
  const rest = realisticLines();
  const [opening, ...keystrokes] = [...TYPED].map((_, i) => {
    const start = performance.now();
    workspace.update(
      uri,
      `objective typed(n = 1000) {\n  var x[n] = 1\n  minimize ${TYPED.slice(0, i + 1)}\n}\n${rest}`,
    );
    diagnosticsOf(workspace.snapshot(uri), workspace);
    return performance.now() - start;
  });
  printTable(
    `Diagnostics of ${rest.split('\n').length} lines, over ${keystrokes.length} keystrokes`,
    ['on opening, ms', 'median, ms', 'slowest, ms'],
    [[opening, median(keystrokes), Math.max(...keystrokes)]],
  );
}
