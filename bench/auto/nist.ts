// NIST's Statistical Reference Datasets for nonlinear regression, as objectives over CSV files.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

export interface Regression {
  name: string;
  starts: [number[], number[]];
  certified: number[];
  deviations: number[];
  sumOfSquares: number;
  /** The text of a `.nadir` file that fits the model from this start, or from none. */
  source(start?: readonly number[]): string;
}

/** Reads each `.dat` file in `folder`, and writes its data to `scratch`. */
export function readRegressions(folder: string, scratch: string): Regression[] {
  return readdirSync(folder)
    .filter((file) => file.endsWith('.dat'))
    .sort()
    .map((file) => regression(basename(file, '.dat'), readFileSync(join(folder, file), 'utf8'), scratch));
}

function regression(name: string, text: string, scratch: string): Regression {
  const cells = (line: string): string[] => line.trim().split(/\s+/);
  const table = text
    .slice(text.lastIndexOf('Data:') + 'Data:'.length)
    .trim()
    .split(/\r?\n/)
    .map(cells);
  writeFileSync(join(scratch, `${name}.csv`), table.map((row) => row.join(',')).join('\n'));

  const parameters = [...text.matchAll(/^\s*b\d+ =(.*)$/gm)].map(([, numbers]) => cells(numbers).map(Number));
  const column = (index: number): number[] => parameters.map((row) => row[index]);
  const [, response, model] = /^\s*(y|log\[y\])\s*=([^]*?)\+\s*e\s*$/m.exec(
    text.slice(text.indexOf('Model:')),
  )!;
  const residual = `${response} - (${model})`
    .replaceAll('[', '(')
    .replaceAll(']', ')')
    .replaceAll('arctan', 'atan')
    .replace(/\b(x\d?|y)\b/g, 'obs.$1[i]');
  return {
    name,
    starts: [column(0), column(1)],
    certified: column(2),
    deviations: column(3),
    sumOfSquares: Number(/Residual Sum of Squares:\s*(\S+)/.exec(text)![1]),
    source: (start) => `objective fit {
      data obs = csv("${name}.csv")
      ${parameters.map((_, i) => `var b${i + 1}${start ? ` = ${start[i]}` : ''}`).join('\n')}
      minimize sum((${residual})^2 for i in 1..rows(obs))
    }`,
  };
}
