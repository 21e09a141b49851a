import { spawn } from 'node:child_process';
import { once } from 'node:events';

/**
 * Opens a file in the program for its type. VS Code's `openExternal` would hand Windows a percent-encoded
 * address, in which it cannot find a path that is not ASCII.
 */
export async function openOnWindows(file: string): Promise<void> {
  // Explorer splits an argument at commas unless it is quoted, and a Windows path holds no quote.
  const options = { detached: true, stdio: 'ignore', windowsVerbatimArguments: true } as const;
  const explorer = spawn('explorer.exe', [`"${file}"`], options);
  await once(explorer, 'spawn');
  explorer.unref();
}
