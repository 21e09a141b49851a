export const EXIT = { ran: 0, badInput: 1, wrongCall: 2 } as const;

/** Ends the command with this status. The message is empty when the cause has been printed already. */
export class Failure extends Error {
  constructor(
    readonly status: number,
    message = '',
  ) {
    super(message);
  }
}
