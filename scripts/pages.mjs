// The README and the manual as the extension shows them, where nothing else of the repository is at hand.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { root } from './commands.mjs';

const FOR_CONTRIBUTORS = ['architecture.md', 'development.md'];

/** Pictures are embedded or left out. A relative link keeps only its text, unless it is to one of `siblings`. */
function selfContained(file, { pictures, siblings = [] }) {
  const links = /```[^]*?```|`[^`\n]*`|(!?)\[([^\]]*)\]\((?!\w+:|#)([^)]+)\)/g;
  return readFileSync(file, 'utf8').replace(links, (whole, isPicture, text, target) => {
    const isCode = target === undefined;
    if (isCode || siblings.includes(target.split('#')[0])) return whole;
    if (!isPicture) return text;
    const picture = path.resolve(path.dirname(file), target);
    if (!pictures || !existsSync(picture)) return '';
    return `![${text}](data:image/png;base64,${readFileSync(picture, 'base64')})`;
  });
}

export function writePages(dist) {
  const readme = path.join(root, 'README.md');
  writeFileSync(path.join(dist, 'README-illustrated.md'), selfContained(readme, { pictures: true }));
  // For a plain `vsce package`, which refuses embedded pictures.
  writeFileSync(path.join(dist, 'README.md'), selfContained(readme, { pictures: false }));

  const manual = path.join(dist, 'manual');
  rmSync(manual, { recursive: true, force: true });
  mkdirSync(manual);
  const docs = path.join(root, 'docs');
  const siblings = readdirSync(docs).filter(
    (name) => name.endsWith('.md') && !FOR_CONTRIBUTORS.includes(name),
  );
  for (const name of siblings) {
    writeFileSync(
      path.join(manual, name),
      selfContained(path.join(docs, name), { pictures: true, siblings }),
    );
  }
}
