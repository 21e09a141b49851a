import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { analyzeText } from '../../src/language/analyze';

/** A folder with these files, which lasts as long as the test. */
export function folderWith(files) {
  const folder = realpathSync(mkdtempSync(path.join(tmpdir(), 'nadir-language-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), content as string);
  }
  return folder;
}

export function diagnose(text, file = 'test.nadir') {
  return analyzeText(text, file).diagnostics;
}

export function applyFix(text, { edits }) {
  return edits.reduceRight(
    (result, edit) => result.slice(0, edit.start) + edit.text + result.slice(edit.end),
    text,
  );
}

export const objective = (body) => `objective a(n = 4) {\n  ${body}\n}`;
export const goal = (formula) => objective(`var x[n] = 1\n  minimize ${formula}`);
export const scalar = (formula) => objective(`var x = 1\n  minimize ${formula}`);
export const method = (body) => `method m {\n  ${body}\n}`;
export const experiment = (body) => `experiment e {\n  problems rosenbrock\n  ${body}\n}`;
