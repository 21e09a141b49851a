/** Bounds on the input, far above real use. Past them a file is refused before time or memory is spent. */

export const MAX_FILE_BYTES = 2_000_000;

/** Brackets and `if`s inside one another. */
export const MAX_NESTING = 100;

/** Operations inside one another, counted through `let`s, functions and `else if`s. */
export const MAX_DEPTH = 1000;

/** Operations in one expression, once its functions are written out. */
export const MAX_OPERATIONS = 1_000_000;

/** Indices of one array, and ranges of one sum or constraint. */
export const MAX_INDICES = 20;

/** Problems × methods × noise levels × starts × seeds in one experiment. */
export const MAX_RUNS = 5_000_000;

/** Imports, suites or special cases that are built on one another. */
export const MAX_LINKS = 100;

export const MAX_DIAGNOSTICS = 100;
