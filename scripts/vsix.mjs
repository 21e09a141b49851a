// Packs what is in dist/ as a .vsix.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { node, root } from './commands.mjs';
import { manifest } from './setup.mjs';

/**
 * An extension's page cannot follow a relative address, and vsce can make them absolute only from a
 * repository's address. So pictures are embedded, and links to files keep only their text.
 */
function selfContained(markdown) {
  return markdown.replace(/(!?)\[([^\]]*)\]\((?!\w+:|#)([^)]+)\)/g, (_, isPicture, text, target) => {
    if (!isPicture) return text;
    const picture = path.join(root, target);
    return existsSync(picture) ? `![${text}](data:image/png;base64,${readFileSync(picture, 'base64')})` : '';
  });
}

/** Returns the path of the package. */
export function packageExtension(file = path.join(root, `${manifest.name}-${manifest.version}.vsix`)) {
  const readme = readFileSync(path.join(root, 'README.md'), 'utf8');
  writeFileSync(path.join(root, 'dist', 'README.md'), manifest.repository ? readme : selfContained(readme));
  const vsce = path.join(root, 'node_modules', '@vscode', 'vsce', 'vsce');
  const options = ['--no-dependencies', '--readme-path', 'dist/README.md', '--out', file];
  if (!manifest.repository) options.push('--allow-missing-repository', '--no-rewrite-relative-links');
  node([vsce, 'package', ...options], { stdio: 'pipe' });
  return file;
}
