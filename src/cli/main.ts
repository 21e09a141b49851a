#!/usr/bin/env node
import { join } from 'node:path';
import { loadBundle } from '../experiment/system/bundle';
import type * as commands from './commands';
import { restartForFlags } from './restart';

async function main(): Promise<number> {
  // Once a flag of V8 is set, Node compiles its own modules from their source. These are the largest that we use.
  await Promise.all([import('node:perf_hooks'), import('node:zlib')]);
  const restarted = await restartForFlags();
  if (restarted !== undefined) return restarted;
  const { exports, saveBytecode } = loadBundle<typeof commands>(join(import.meta.dirname, 'commands.js'));
  return exports.runCommand(saveBytecode);
}

// Exiting outright spares the wait for workers to wind down.
void main().then((status) => process.exit(status));
