// Running other programs from the scripts, in the same way on every system. Needs no installed package.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

const isWindows = process.platform === 'win32';

/** The path of the first of these programs that is on PATH. */
export function findProgram(...names) {
  const folders = (process.env.PATH ?? '').split(path.delimiter).filter(Boolean);
  const endings = isWindows ? ['.exe', '.cmd'] : [''];
  return names
    .flatMap((name) => folders.flatMap((folder) => endings.map((end) => path.join(folder, name + end))))
    .find((file) => existsSync(file));
}

/** Runs a program to its end and throws if it fails. With `stdio: 'pipe'` it returns the output. */
export function run(program, args, options = {}) {
  // Windows starts a .cmd file only through its shell.
  const shell = program.endsWith('.cmd');
  const quote = (word) => (shell ? `"${word}"` : word);
  const { status, error, stdout, stderr } = spawnSync(quote(program), args.map(quote), {
    cwd: root,
    stdio: 'inherit',
    encoding: 'utf8',
    shell,
    ...options,
  });
  if (status !== 0) {
    const command = [path.basename(program), ...args].join(' ');
    throw new Error(`${command} failed. ${error?.message ?? stderr ?? ''}`.trim());
  }
  return stdout ?? '';
}

export const node = (args, options) => run(process.execPath, args, options);

export const npm = (args, options) => run(findProgram('npm') ?? 'npm', args, options);

/** Runs a script's steps, and reports a failure as one line. */
export async function main(steps) {
  try {
    await steps();
  } catch (error) {
    console.error(`\n${error.message}`);
    process.exit(1);
  }
}
