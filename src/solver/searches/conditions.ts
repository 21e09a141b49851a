import { rise } from './interpolation';
import type { Line } from './types';

/** Armijo's condition, for the latest sample. */
export function decreasesEnough(line: Line, c1: number): boolean {
  return rise(line.origin, line) <= c1 * line.step * line.slope0;
}

/** The strong curvature condition, for the latest sample. */
export function isLevel(line: Line, c2: number): boolean {
  return Math.abs(line.slope) <= -c2 * line.slope0;
}
