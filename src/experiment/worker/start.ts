/** The entry of a worker thread. */
import { join } from 'node:path';
import { loadBundle } from '../system/bundle';
import type * as worker from './main';

const { exports, saveBytecode } = loadBundle<typeof worker>(join(import.meta.dirname, 'worker.js'));
exports.serve(saveBytecode);
