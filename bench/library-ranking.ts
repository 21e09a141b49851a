import { libraryEntries } from '../src/language/analyze';
import { evaluationSeconds, withProblem } from './loaded-problem';
import { figure, median, printTable } from './measure';

/** Every size rule allows it. */
const N = 3000;
/** Not O(n). */
const LEFT_OUT = ['chebyquad', 'watson', 'mw_watson', 'mw_mancino'];
const SHOWN = Number(process.env.SHOWN ?? 15);

export function libraryRanking(): void {
  const ranking = libraryEntries()
    .filter(
      ({ kind, name, parameters }) =>
        kind === 'objective' && !LEFT_OUT.includes(name) && parameters.some((p) => p.name === 'n'),
    )
    .map(({ name }) => ({
      name,
      cost: withProblem(name, N, (loaded) => (1e9 * evaluationSeconds(loaded, 0.1)) / N),
    }))
    .sort((a, b) => b.cost - a.cost);
  printTable(
    `The slowest of ${ranking.length} scalable problems at n = ${N}; the median is ${figure(median(ranking.map(({ cost }) => cost)))}`,
    ['problem', 'ns for an element'],
    ranking.slice(0, SHOWN).map(({ name, cost }) => [name, cost]),
  );
}
