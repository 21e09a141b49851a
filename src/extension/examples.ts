/** The examples that ship with the extension. Each begins with a comment whose first paragraph is `Title: summary`. */
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';

export interface Example {
  /** Relative to the examples folder, with forward slashes. */
  name: string;
  title: string;
  summary: string;
  isPaper: boolean;
}

const FIRST = 'first.nadir';
const NEEDED_FILE = /^[^#\n]*(import\s*|(?:csv|table|matrix|image|sif|python)\()"([^"]+)"/gm;

/** The first example, the other short ones, then the papers. */
export async function listExamples(folder: string): Promise<Example[]> {
  const names = (await readdir(folder, { recursive: true }))
    .filter((name) => name.endsWith('.nadir'))
    .map((name) => name.split(path.sep).join('/'));
  const examples = await Promise.all(
    names.map(async (name) => {
      const paragraph = /^(?:# .*\r?\n)*/.exec(await readFile(path.join(folder, name), 'utf8'))![0];
      const heading = /([^:]+):?\s*(.*)/.exec(paragraph.replace(/(?:^|\s+)# /g, ' ').trim());
      return { name, title: heading?.[1] ?? name, summary: heading?.[2] ?? '', isPaper: name.includes('/') };
    }),
  );
  const rank = ({ name, isPaper }: Example): number => (name === FIRST ? 0 : isPaper ? 2 : 1);
  return examples.sort((a, b) => rank(a) - rank(b) || a.title.localeCompare(b.title));
}

/** Copies an example and the files that it imports or reads. A copy that exists keeps the user's changes. */
export async function copyExample(name: string, from: string, to: string): Promise<string> {
  const target = path.join(to, name);
  const content = await readFile(path.join(from, name));
  await mkdir(path.dirname(target), { recursive: true });
  if (!existsSync(target)) await writeFile(target, content);
  if (!name.endsWith('.nadir')) return target;
  for (const [, reader, written] of content.toString().matchAll(NEEDED_FILE)) {
    const needed = path.join(path.dirname(name), written);
    const files = reader === 'sif(' ? await readdir(path.join(from, needed)) : [''];
    for (const file of files) await copyExample(path.join(needed, file), from, to);
  }
  return target;
}
