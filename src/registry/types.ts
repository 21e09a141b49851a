export const RESTART_RULES = ['powell', 'every_n', 'powell_or_n', 'never'] as const;
export type RestartRule = (typeof RESTART_RULES)[number];

export const FIRST_STEPS = ['unit', 'shanno_phua', 'slope_ratio'] as const;
export type FirstStep = (typeof FIRST_STEPS)[number];

export type SearchName =
  'strong_wolfe' | 'wolfe' | 'hager_zhang' | 'cubic' | 'armijo' | 'goldstein' | 'exact';

/** A choice is given by its name. */
export type Value = number | boolean | string;
export type Values = Readonly<Record<string, Value>>;

/** Any value must also be finite. */
export interface Range {
  whole?: boolean;
  above?: number;
  atLeast?: number;
  below?: number;
  atMost?: number;
}

export interface Choice {
  name: string;
  summary: string;
}

/** What an argument may be. */
export type Domain = { name: string; summary: string } & (
  | { kind: 'number'; range: Range }
  | { kind: 'flag' }
  | { kind: 'choice'; choices: readonly Choice[] }
  | { kind: 'search' }
);

export type Parameter = Domain &
  (
    | { kind: 'number'; default: number }
    | { kind: 'flag'; default: boolean }
    | { kind: 'choice'; default: string }
  );

export interface Source {
  citation: string;
  /** False where the work is known only through other publications. */
  consulted: boolean;
}

/** All text is plain Unicode, not Markdown. */
export interface Entry<Name extends string = string> {
  name: Name;
  summary: string;
  parameters: readonly Parameter[];
  /** A few short lines, for a monospaced block, in the notation of `NOTATION`. */
  formula: string;
  sources: readonly Source[];
  /** Where this differs from what the sources print, or fills in what they leave open. */
  departures: readonly string[];
}

export interface SearchEntry extends Entry<SearchName> {
  /** Pairs of parameters whose first must be less than its second. */
  ordered?: readonly (readonly [string, string])[];
}

/** Arguments that are left out take the search's defaults. */
export interface SearchCall {
  name: SearchName;
  arguments: Readonly<Record<string, number>>;
}

/** What a method uses where neither its call nor the experiment says otherwise. */
export interface MethodDefaults {
  search: SearchCall;
  firstStep: FirstStep;
  restart: RestartRule;
  accelerate: boolean;
}

export interface MethodEntry<Name extends string = string> extends Entry<Name> {
  memory: 'O(n)' | 'O(mn)' | 'O(n²)';
  defaults: MethodDefaults;
  /** Completes "A restart ...": what the method does when its restart rule fires. */
  onRestart: string;
}
