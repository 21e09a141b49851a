/** Strain that ends a turn of Newton's method, at first. A step that the search had to cut counts for more. */
const FIRST_TOLERANCE = 24;
const CUT = 3;
const FIRST_SPELL = 8;

/**
 * Hessians can mislead, as at a kink. So after a run of Newton steps that were all held back, L-BFGS gets a spell,
 * and whichever lowered f more for its cost has a longer turn next time.
 */
export class Turns {
  private strain = 0;
  private tolerance = FIRST_TOLERANCE;
  private spell = FIRST_SPELL;
  /** Iterations of L-BFGS before the next Newton step. */
  private left: number;
  /** The fall in f for each unit of cost: over Newton's recent steps, and over the spell since. */
  private newtonRate = 0;
  private spellRate = 0;
  private isSpell = false;

  /** `price` is that of a Newton step, in iterations of L-BFGS. The first comes once that much has been `spent`. */
  constructor(
    private readonly price: number,
    spent: number,
  ) {
    this.left = price - spent;
  }

  /** Takes in a step from a fresh Hessian. Returns whether Newton's turn goes on. */
  afterNewton(fall: number, alpha: number, isPure: boolean): boolean {
    this.newtonRate += (fall / (this.price + 1) - this.newtonRate) / 4;
    this.strain = alpha < 1 ? this.strain + CUT : isPure ? 0 : this.strain + 1;
    return this.strain < this.tolerance;
  }

  startSpell(): void {
    this.left = this.spell;
    this.strain = this.spellRate = 0;
    this.isSpell = true;
  }

  /** Takes in a step of L-BFGS. Returns whether its turn goes on. */
  afterLbfgs(fall: number): boolean {
    this.spellRate += fall / this.spell;
    if (this.left-- > 0) return true;
    if (this.isSpell && this.spellRate >= this.newtonRate) this.spell *= 2;
    else if (this.isSpell) this.tolerance *= 2;
    this.isSpell = false;
    return false;
  }
}
