/** The time of a run, which leaves out compiling. No other file of the solver reads the system's clock. */
export class Clock {
  private elapsed = 0;
  /** When it was last started. It is absent while the clock is stopped. */
  private since?: number;
  private stoppedAt = 0;

  /** `onSwitch` hears each time that it starts or stops, with the seconds so far. */
  constructor(private readonly onSwitch?: (isRunning: boolean, seconds: number) => void) {}

  get milliseconds(): number {
    return this.elapsed + (this.since === undefined ? 0 : performance.now() - this.since);
  }

  /** For how long it has been stopped now. */
  get stoppedMilliseconds(): number {
    return this.since === undefined && this.stoppedAt ? performance.now() - this.stoppedAt : 0;
  }

  /** Starts or stops it, and returns whether it was running. */
  run(isRunning: boolean): boolean {
    const wasRunning = this.since !== undefined;
    if (isRunning === wasRunning) return wasRunning;
    if (wasRunning) this.elapsed += (this.stoppedAt = performance.now()) - this.since!;
    this.onSwitch?.(isRunning, this.elapsed / 1000);
    this.since = isRunning ? performance.now() : undefined;
    return wasRunning;
  }

  /** For work that another program has timed. */
  add(milliseconds: number): void {
    this.elapsed += milliseconds;
  }

  /** For work such as compiling, which only the first run in a thread has to do. */
  readonly exclude = <T>(work: () => T): T => {
    const wasRunning = this.run(false);
    const result = work();
    this.run(wasRunning);
    return result;
  };
}
