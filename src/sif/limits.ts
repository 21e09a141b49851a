/** Past these a file is refused, before much time or memory is spent. */

export const MAX_SIF_BYTES = 256 << 20;

/** Passes through one loop. */
export const MAX_PASSES = 2_000_000;

/** Lines carried out, those in loops counted for each pass. */
export const MAX_STEPS = 100_000_000;

/** Unknowns, groups, elements or parameters. */
export const MAX_NAMES = 4_000_000;

/** Linear and quadratic coefficients, or uses of elements. */
export const MAX_TERMS = 20_000_000;

/** Loops, or brackets, inside one another. */
export const MAX_NESTING = 50;

/** Operations inside one another in an element or group function, counted through its temporaries. */
export const MAX_DEPTH = 600;

export const MAX_TYPES = 1000;
