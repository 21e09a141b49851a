/** The experiments that stay in memory after their run, for queries and for comparing with the next run. */
import type { ExperimentReference } from './engine-api';
import type { Ledger } from './ledger';
import { Recent } from './recent';
import type { Store } from './store/store';

/** The bound on them, each experiment counting as at least `LEAST_WEIGHT` runs. */
const REMEMBERED_RUNS = 2_000_000;
const LEAST_WEIGHT = 5000;

export interface Remembered {
  ledger: Ledger;
  store?: Store;
}

export interface FileMemory {
  /** Of the file's last request. They stay together, whatever they weigh. */
  readonly latest: readonly Remembered[];
  /** Its other experiments, newest first. */
  readonly earlier: readonly Remembered[];
}

const nameOf = ({ ledger }: Remembered): string => ledger.plan.outline.name;

function weigh(entries: readonly Remembered[]): number {
  return entries.reduce((total, { ledger }) => total + ledger.plan.size + LEAST_WEIGHT, 0);
}

export class Memory {
  private readonly files = new Recent<FileMemory>(
    REMEMBERED_RUNS,
    ({ latest, earlier }) => weigh(latest) + weigh(earlier),
  );

  of(file: string): FileMemory {
    return this.files.get(file) ?? { latest: [], earlier: [] };
  }

  find({ file, experiment }: ExperimentReference): Remembered | undefined {
    const { latest, earlier } = this.of(file);
    const wanted = (entry: Remembered): boolean => nameOf(entry) === experiment;
    return latest.find(wanted) ?? earlier.find(wanted);
  }

  add(file: string, latest: Remembered[]): void {
    const old = this.of(file);
    const names = new Set(latest.map(nameOf));
    let weight = weigh(latest);
    const earlier = [...old.latest, ...old.earlier].filter(
      (entry) => !names.has(nameOf(entry)) && (weight += weigh([entry])) <= REMEMBERED_RUNS,
    );
    this.files.set(file, { latest, earlier });
  }

  restore(file: string, memory: FileMemory): void {
    this.files.set(file, memory);
  }
}
