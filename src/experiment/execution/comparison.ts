/** Which runs of an edited experiment may be compared with which of its earlier form. */
import { cached } from '../../data/cached';
import type { Definition, Expression, Objective } from '../../language/model';
import type { MethodChoice } from '../../language/program';
import { canonical, digest, objectiveText } from '../plan/digest';
import type { Plan } from '../plan/plan';

/** A row or a column of a table. The optional fields are absent from the histories of version 0.2.0. */
export interface Heading {
  label: string;
  /** A problem's size, or a method's name. Headings are matched only where this is equal. */
  kin: string;
  digest: string;
  /** A hash of what a problem asks for, or of a method's stop test. Runs are compared only where it is the same. */
  goal?: string;
  /** For a method: which call of that name it comes from, and its values if that call is a sweep. For a start: its place. */
  origin?: string;
  /** For a problem: what takes the place of a method's digest in a key, if that method reads `problem`. */
  links?: Record<string, string>;
  /** As in `Plan`: a problem's, for the methods that are not random. */
  unseededDigest?: string;
  isRandom?: boolean;
}

export interface Headings {
  problems: Heading[];
  methods: Heading[];
}

export function headingsOf({
  experiment,
  outline,
  problems,
  methodDigests,
  links,
  isRandom,
}: Plan): Headings {
  const { stopTest } = experiment;
  const test = digest(canonical(stopTest ? { ...stopTest, name: '' } : null));
  const origins = originsOf(experiment.methods);
  return {
    problems: outline.problems.map(({ label, unseededLabel = label, n, start }, at) => {
      const { choice, program, data, noise = {}, unseededDigest } = problems[at];
      const goal =
        goalOf(choice.objective) +
        (program?.digest ?? data.digest) +
        [choice.arguments, noise].flatMap(Object.values).join();
      const title = problems[at].start?.title ?? '';
      const seed = label.slice(unseededLabel.length);
      const origin =
        start === undefined ? undefined : `${unseededLabel.slice(0, -title.length)}${start}${seed}`;
      return {
        label,
        kin: String(n),
        digest: problems[at].digest,
        unseededDigest,
        goal,
        origin,
        links: links.get(choice.objective)?.digests,
      };
    }),
    methods: outline.methods.map(({ label, name }, at) => ({
      label,
      kin: name,
      digest: methodDigests[at],
      goal: test,
      origin: origins[at],
      isRandom: isRandom[at],
    })),
  };
}

const goals = new WeakMap<Objective, string>();

/** Hashes what an objective asks for, without its start, reports or a fit's model: two models of one table compare. */
function goalOf(objective: Objective): string {
  return cached(goals, objective, () => {
    const { definitions, fits, span } = objective;
    const withoutStart = (each: Definition): Definition =>
      each.kind === 'variable' ? { ...each, start: { kind: 'list', items: [], span }, noStart: true } : each;
    const targets = fits?.map(({ observed, where, sigma, weight, loss }): Expression => {
      const parts = [observed, where, sigma, weight, loss?.scale];
      const name = `${parts.map(Boolean).join()} ${loss?.name}`;
      return { kind: 'call', name, arguments: parts.filter((part) => part !== undefined), span };
    });
    const text = objectiveText({
      ...objective,
      definitions: definitions.map(withoutStart),
      value: targets?.length ? { kind: 'call', name: '', arguments: targets, span } : objective.value,
      fits: undefined,
      reports: undefined,
      project: undefined,
      prox: undefined,
      constants: undefined,
    });
    return digest(text);
  });
}

function settingsOf({ arguments: given, options, search }: MethodChoice): string[] {
  const texts = (settings: object = {}, prefix = ''): string[] =>
    Object.entries(settings).map(([name, value]) => `${prefix}${name}=${canonical(value)}`);
  return [
    ...texts({ ...given, ...options, search: search?.name ?? '' }),
    ...texts(search?.arguments, 'search.'),
  ];
}

function originsOf(methods: readonly MethodChoice[]): string[] {
  // The members of a sweep come from one call, and so share its span.
  const calls = new Map<string, { number: number; shared: string[] }>();
  const counts = new Map<string, number>();
  const members = methods.map((choice) => {
    const { name, span } = choice;
    const [place, settings] = [`${span.file}:${span.start}`, settingsOf(choice)];
    if (!calls.has(place)) {
      counts.set(name, (counts.get(name) ?? 0) + 1);
      calls.set(place, { number: counts.get(name)!, shared: settings });
    }
    const call = calls.get(place)!;
    call.shared = call.shared.filter((setting) => settings.includes(setting));
    return { name, call, settings };
  });
  return members.map(({ name, call, settings }) =>
    [name, call.number, ...settings.filter((setting) => !call.shared.includes(setting)).sort()].join(' '),
  );
}

/** Whether any run differs, in whatever order they stand. */
export function differ(now: Headings, then: Headings): boolean {
  const digests = ({ problems, methods }: Headings): string =>
    [...problems, ...methods]
      .flatMap(({ digest, links = {} }) => [digest, ...Object.values(links)])
      .sort()
      .join();
  return digests(now) !== digests(then);
}

/** The old position of each problem and method, or −1. */
export function counterparts(now: Headings, then: Headings): { problems: number[]; methods: number[] } {
  return { problems: pair(now.problems, then.problems), methods: pair(now.methods, then.methods) };
}

/** Matches by label, or else by origin, so that a call keeps its match when an argument that is not swept changes. */
function pair(now: Heading[], then: Heading[]): number[] {
  const labels = new Map(then.map(({ label }, position) => [label, position]));
  const byLabel = now.map(({ label }) => labels.get(label));
  const taken = new Set(byLabel);
  const origins = new Map<string | undefined, number>();
  then.forEach(({ origin }, position) => origin && !taken.has(position) && origins.set(origin, position));
  return now.map(({ kin, goal, origin }, at) => {
    const position = byLabel[at] ?? origins.get(origin) ?? -1;
    const old: Heading | undefined = then[position];
    return old?.kin === kin && (old.goal ?? goal) === goal ? position : -1;
  });
}
