/** The calls between the page and its host. They go through birpc, each as one string made by report/wire. */
import { createBirpc, type BirpcReturn } from 'birpc';
import type { OfRun, Preview, Slider, SliderValues } from '../experiment/api/queries';
import type { Span } from '../experiment/api/results';
import type { ExportRequest } from '../report/export-request';
import type { Session, SessionEvent } from '../report/session';
import type { ResultSource } from '../report/source';
import { decode, encode } from '../report/wire';
import type { StepDetail, StepRequest } from '../solver/result/replay';

/** `run` computes what the store lacks, and `rerun` everything. */
export type RunCommand = 'run' | 'rerun' | 'stop';

/** A method's values at one iteration, to be shown beside its source. */
export interface ShownValues {
  title: string;
  values: { span: Span; name: string; text: string }[];
  /** The statements to point out. */
  lines: Span[];
  /** Brings their source into view. */
  open?: boolean;
}

/** What the page can do only in the editor, where there is an engine. */
export interface EditorFunctions {
  /** `experiment` is the one on show. */
  command(command: RunCommand, experiment?: string): void;
  retime(experiment: string): void;
  reveal(span: Span): void;
  /** The iterate comes without its elements, of which there may be a million. */
  step(experiment: string, index: number, request: OfRun<StepRequest>): Promise<StepDetail>;
  stopReplay(): void;
  showValues(shown: ShownValues | undefined): void;
  sliders(experiment: string, problem: number, values?: SliderValues): Promise<Slider[]>;
  preview(
    experiment: string,
    problem: number,
    methods: number[],
    values: SliderValues,
    isAsked?: boolean,
  ): Promise<Preview>;
  /** Writes the values into the file. */
  keep(experiment: string, problem: number, values: SliderValues): Promise<void>;
}

export interface HostFunctions extends ResultSource, EditorFunctions {
  /** The page has loaded, or has loaded again after being hidden. */
  ready(): void;
  export(name: string, request: ExportRequest): void;
  /** A chart as it is on show, made by the page. */
  save(name: string, content: string, encoding: 'utf8' | 'base64'): void;
}

export interface PageFunctions {
  session(session: Session): void;
  events(events: SessionEvent[]): void;
  replayProgress(experiment: string, index: number, iterations: number): void;
}

interface Channel {
  post(message: string): void;
  on(receive: (message: string) => void): void;
}

/** A replay may take as long as its run did, so no call times out. */
const OPTIONS = { serialize: encode, deserialize: decode, timeout: -1 };

export function connectToPage(
  own: HostFunctions,
  channel: Channel,
): BirpcReturn<PageFunctions, HostFunctions> {
  return createBirpc<PageFunctions, HostFunctions>(own, {
    ...OPTIONS,
    ...channel,
    eventNames: ['session', 'events', 'replayProgress'],
  });
}

export function connectToHost(
  own: PageFunctions,
  channel: Channel,
): BirpcReturn<HostFunctions, PageFunctions> {
  return createBirpc<HostFunctions, PageFunctions>(own, {
    ...OPTIONS,
    ...channel,
    eventNames: ['ready', 'command', 'retime', 'reveal', 'stopReplay', 'showValues', 'export', 'save'],
  });
}
