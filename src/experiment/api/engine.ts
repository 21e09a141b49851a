/** What the engine offers to the editor and the command line. Types only, free of Node. */
import type { HistoryRequest, RunHistory, StepDetail, StepRequest } from '../../solver/result/replay';
import type {
  FitPlotData,
  KnownMatrix,
  OfRun,
  Plane,
  Preview,
  Slider,
  SourceEdit,
  SliderValues,
} from './queries';
import type {
  ContourGrid,
  ContourWindow,
  ExperimentPlan,
  IndexedRun,
  RunDetail,
  Span,
  Trace,
} from './results';

export interface InputFault {
  severity: 'error' | 'warning';
  message: string;
  span: Span;
  /** The row of a data file, or the line of a SIF file, that it speaks of. */
  related?: Span;
  /** Another program failed there, which costs only its own runs. */
  ofProgram?: true;
}

/** The part of a file to run. With neither field, the whole file runs. */
export interface RunScope {
  /** Only this experiment. */
  experiment?: string;
  /** Only this objective, solved with `auto` as an experiment of the same name. */
  objective?: string;
}

export interface RunRequest extends RunScope {
  /** An absolute path. */
  file: string;
  /** Read from the file when absent. */
  text?: string;
  /** Other parts of the file that stay on show with their known results, if the file still has them. */
  others?: RunScope[];
  /** Also computes the missing runs of `others`. */
  computesOthers?: boolean;
  /**
   * `use` (the default) computes what the store lacks, `refresh` computes everything and stores it,
   * `only` computes nothing but follows a Slurm job in progress, and
   * `off` neither reads nor writes the store.
   */
  store?: 'use' | 'refresh' | 'only' | 'off';
  /** The host may ask the user for consent to programs. */
  mayAsk?: boolean;
  /** Where `sif()` looks; by default, the environment's `MASTSIF`. */
  sifFolder?: string;
  /** Repeats runs that are too short to time. */
  retime?: boolean;
  /** Only this share of the runs; `index` counts from 1. */
  shard?: { index: number; count: number };
  /** Computes in a Slurm job array of this many tasks, at most `throttle` at once; `options` go to `sbatch`. */
  slurm?: { tasks: number; throttle?: number; options: string[] };
}

/**
 * A run sends `dependencies` and `diagnostics`; then, if there was no error, `plans` and the rest; and `done`
 * last. An error that shows only when an objective is evaluated comes in a later `diagnostics`.
 */
export type RunEvent =
  // The imported files and data files, as absolute paths. It comes again with the files that programs have read.
  | { kind: 'dependencies'; files: string[] }
  // Each list of diagnostics replaces the one before.
  | { kind: 'diagnostics'; diagnostics: InputFault[] }
  | { kind: 'plans'; plans: ExperimentPlan[] }
  // After an error, the last good plans with the text that gave them. Their results follow.
  | { kind: 'restored'; plans: ExperimentPlan[]; text: string }
  | { kind: 'previous'; experiment: string; runs: IndexedRun[] }
  // A run may come again, with a better time.
  | { kind: 'results'; experiment: string; runs: IndexedRun[] }
  // The whole trace so far of a run that is taking a while.
  | { kind: 'live'; experiment: string; index: number; trace: Trace }
  // `finished` includes `cached`. `note` says what a cluster is doing.
  | { kind: 'progress'; finished: number; cached: number; total: number; note?: string }
  | { kind: 'warning'; message: string }
  | ({ kind: 'done' } & RunOutcome);

export interface RunOutcome {
  /** `invalid`: see the diagnostics. `failed`: see the message. A run that was stopped leaves gaps. */
  outcome: 'finished' | 'stopped' | 'invalid' | 'failed';
  message?: string;
  /** It was stopped by a newer run of the same file. */
  replaced?: boolean;
  /** It failed because the file has nothing of the name that the request gave. */
  wrongRequest?: boolean;
  /** It failed, before any program started, because these were not allowed to. */
  refusedPrograms?: string[];
  /** The store failed to keep some of the results; a warning has said why. */
  unstored?: boolean;
  seconds: number;
}

export type RunListener = (event: RunEvent) => void;

/** Names the latest plan of an experiment. It stays valid while the file has errors. */
export interface ExperimentReference {
  file: string;
  experiment: string;
}

/** Queries may be made during a run. They reject with a message fit to show. */
export interface Engine {
  /** Loads the parser and starts the workers, so that the first run is as quick as later ones. */
  warmUp(): Promise<void>;
  /** If the text has no errors, this replaces the file's run in progress. Other files go on. It never rejects. */
  run(request: RunRequest, listener: RunListener): Promise<RunOutcome>;
  /** Repeats the finished runs that are too short to time. Waits for the run in progress; sends no `plans`. */
  retime(experiment: ExperimentReference, listener: RunListener): Promise<RunOutcome>;
  /** Stops the runs of one file, or of all files, and cancels their Slurm jobs. */
  stop(file?: string): Promise<void>;
  /** A run's trace and solution, with the analysis of its end point. Undefined if it has not finished. Profile intervals take a share of their budget. */
  detail(
    experiment: ExperimentReference,
    index: number,
    profileShare?: number,
  ): Promise<RunDetail | undefined>;
  /** Many details at once, without the analysis of end points. */
  details(experiment: ExperimentReference, indices: number[]): Promise<(RunDetail | undefined)[]>;
  /** The whole solution of a run, computed again if the store does not hold it. */
  solution(experiment: ExperimentReference, index: number): Promise<Float64Array>;
  /** What to show beside the matrices of unknowns of a problem. */
  matrices(experiment: ExperimentReference, problem: number): Promise<KnownMatrix[]>;
  /** `problem` is an index in the plan. With more than two unknowns it needs a plane. */
  contour(
    experiment: ExperimentReference,
    problem: number,
    window: ContourWindow,
    plane?: Plane,
  ): Promise<ContourGrid>;
  /** The sliders of a problem, with their ranges at these values. It rejects if a `require` refuses the values. */
  sliders(experiment: ExperimentReference, problem: number, values?: SliderValues): Promise<Slider[]>;
  /** Runs the methods with other values. Neither the file nor the store changes. Unless it `isAsked`, a run is cut short. */
  preview(
    experiment: ExperimentReference,
    problem: number,
    methods: number[],
    values: SliderValues,
    isAsked?: boolean,
  ): Promise<Preview>;
  /** The edits that write the values into the text that gave the results. */
  edits(experiment: ExperimentReference, problem: number, values: SliderValues): Promise<SourceEdit[]>;
  /** The rows and the curve at a run's end point; undefined if its problem is no fit. */
  fit(experiment: ExperimentReference, index: number): Promise<FitPlotData | undefined>;
  /** Every iterate of a finished run. After `stopReplay` it gives those so far. */
  replay(
    experiment: ExperimentReference,
    index: number,
    request: OfRun<HistoryRequest>,
    onProgress?: (iterations: number) => void,
  ): Promise<RunHistory>;
  /** One step of a replay, with x cut to `DETAIL_SOLUTION_LIMIT`. A newer call for the file makes this one reject. */
  step(experiment: ExperimentReference, index: number, request: OfRun<StepRequest>): Promise<StepDetail>;
  /** Stops the file's replays, maps and previews. */
  stopReplay(file: string): Promise<void>;
  /** Empties the store beside the file, and returns the bytes freed. */
  clearStore(file: string): Promise<number>;
  /** A Slurm job goes on, and the next run of its file picks it up. */
  dispose(): Promise<void>;
}

export interface EngineOptions {
  /** The folder that holds the bundles, such as engine.js and worker.js. */
  bundles: string;
  /** The number of workers; by default, one for each processor. */
  jobs?: number;
  /** The bound on each store; by default `NADIR_STORE_MB`, or else 1024. */
  storeMegabytes?: number;
  /** The heap limit of the engine's process; by default half the machine's memory, and at most 4096. */
  heapMegabytes?: number;
  /** Set by an editor. Results are compared with those before an edit, which come back after an error or a stop. */
  keepsHistory?: boolean;
}

/** What an engine asks of its caller, and only for a file that uses `python(...)` or `program(...)`. */
export interface ProgramHost {
  /** Whether these may run for the file. `mayAsk` is the request's. */
  allows(file: string, programs: string[], mayAsk: boolean): Promise<boolean>;
  /** The interpreter that the user has chosen, which goes before `NADIR_PYTHON`. */
  python(file: string): Promise<string | undefined>;
  output(text: string): void;
}

/** An engine as another process calls it. A listener stays with the caller, under an id. */
export interface EngineService {
  call(method: keyof Engine, parameters: unknown[]): Promise<unknown>;
  callWithListener(method: keyof Engine, parameters: unknown[], id: number): Promise<unknown>;
}

export interface ListenerService extends ProgramHost {
  notify(id: number, value: unknown): void;
}
