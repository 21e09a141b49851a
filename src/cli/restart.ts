import { spawn } from 'node:child_process';
import { addressSpaceFlags } from '../experiment/runtime';
import { EXIT, signalStatus, STOP_SIGNALS } from './failure';

/** Node takes the flags that `ulimit -v` calls for only as it starts. Gives the exit status of the second process. */
export function restartIfLimited(): Promise<number> | undefined {
  const flags = addressSpaceFlags().filter((flag) => !process.execArgv.includes(flag));
  if (flags.length === 0) return undefined;
  const child = spawn(process.execPath, [...flags, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: 'inherit',
  });
  for (const signal of STOP_SIGNALS) process.on(signal, () => child.kill(signal));
  return new Promise((resolve) => {
    child.on('error', () => resolve(EXIT.badInput));
    child.on('exit', (status, signal) => resolve(signal ? signalStatus(signal) : (status ?? EXIT.badInput)));
  });
}
