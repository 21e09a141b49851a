const MOST_CHARACTERS = 1_000_000;

/** Passes on what programs print, up to a bound for each request. */
export class BoundedOutput {
  private left = MOST_CHARACTERS;

  constructor(private readonly print: (text: string) => void) {}

  readonly write = (text: string): void => {
    if (this.left <= 0) return;
    const kept = text.slice(0, this.left);
    this.left -= text.length;
    this.print(this.left > 0 ? kept : `${kept}\n[Further output of programs is left out.]\n`);
  };

  reset(): void {
    this.left = MOST_CHARACTERS;
  }
}
