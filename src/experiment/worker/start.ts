/** The entry of a worker thread. */
import { join } from 'node:path';
import { loadBundle } from '../system/bundle';
import type * as worker from './main';

/** From the build. It is kept out of worker.js, whose hash must not depend on the Node.js that compressed it. */
declare const PRECOMPILED: string;

const { exports, saveBytecode } = loadBundle<typeof worker>(join(import.meta.dirname, 'worker.js'));
exports.serve(PRECOMPILED, saveBytecode);
