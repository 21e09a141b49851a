/**
 * `auto` with no stop test, on problems posed in random units of f, each unknown and each constraint, from 1e-12 to 1e12.
 * Takes --sif FOLDER for more problems, --draws for each problem (3), and --sets and --only, each a REGEX.
 */
import { readFileSync } from 'node:fs';
import { programFrom } from '../../src/language/analyze/from-text';
import type { ProblemChoice } from '../../src/language/program';
import { problemsOf } from '../auto/trial';
import { GRADES, gradesInRandomUnits } from '../auto/units';
import { type Options, printTable } from '../measure';
import { problemsIn } from '../sif/folder';

export default function units(_: string, { sif, draws = '3', sets = '', only = '' }: Options): void {
  const files = (kind: string, isWanted: (name: string) => boolean = () => true): ProblemChoice[] =>
    sif
      ? problemsIn(sif, `, kind = ${kind}, max_n = 100`).filter(
          ({ name, skipped }) => !skipped && isWanted(name),
        )
      : [];
  const isHock = (name: string): boolean => /^HS\d/.test(name);
  const all: Record<string, () => ProblemChoice[]> = {
    engineering: () => programFrom(readFileSync('bench/units.nadir', 'utf8')).experiments[0].problems,
    constrained: () => problemsOf('constrained'),
    'Hock–Schittkowski': () => files('constrained', isHock),
    'other CUTEst, constrained': () => files('constrained', (name) => !isHock(name)),
    'CUTEst, bounds': () => files('bounds'),
    'CUTEst, unconstrained': () => files('unconstrained'),
    mgh: () => problemsOf('mgh'),
    'CUTEst, equations': () => files('equations'),
  };
  const rows = Object.keys(all)
    .filter((set) => new RegExp(sets).test(set))
    .map((set) => {
      const chosen = all[set]().filter(({ name }) => new RegExp(only).test(name));
      const grades = chosen.flatMap((choice) => {
        const found = gradesInRandomUnits(choice, Number(draws), set === 'engineering');
        const poor = found.filter(({ grade }) => grade !== 'right');
        if (poor.length > 0)
          console.log(`${choice.name}: ${poor.map(({ grade, note }) => `${grade} (${note})`).join('; ')}`);
        return found.map(({ grade }) => grade);
      });
      return [set, ...GRADES.map((grade) => String(grades.filter((one) => one === grade).length))];
    });
  printTable('Runs in random units', ['problems', ...GRADES], rows);
}
