// Packs what is in dist/ as a .vsix.
import path from 'node:path';
import { node, root } from './commands.mjs';
import { manifest } from './setup.mjs';

/** Returns the path of the package. */
export function packageExtension(file = path.join(root, `${manifest.name}-${manifest.version}.vsix`)) {
  const vsce = path.join(root, 'node_modules', '@vscode', 'vsce', 'vsce');
  const readme = ['--readme-path', 'dist/README-illustrated.md', '--no-rewrite-relative-links'];
  node([vsce, 'package', ...readme, '--out', file], { stdio: 'pipe' });
  return file;
}
