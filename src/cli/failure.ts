import { constants } from 'node:os';

export const EXIT = { ran: 0, badInput: 1, wrongCall: 2 } as const;

export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export function signalStatus(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal];
}

/** Ends the command with this status. The message is empty when the cause has been printed already. */
export class Failure extends Error {
  constructor(
    readonly status: number,
    message = '',
  ) {
    super(message);
  }
}

/** Ends the command as a wrong call. */
export function refuse(message: string): never {
  throw new Failure(EXIT.wrongCall, message);
}
