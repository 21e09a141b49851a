/** The entry of the editor's engine process. Its code is in the command line's bundle, so that it is shipped once. */
import { join } from 'node:path';
import { loadBundle } from '../experiment/system/bundle';
import type * as commands from './commands';

const { exports, saveBytecode } = loadBundle<typeof commands>(join(import.meta.dirname, 'commands.js'));
/** By then the engine has warmed up. */
const SAVE_AFTER_MS = 5000;

void exports.startEngine();
setTimeout(saveBytecode, SAVE_AFTER_MS).unref();
