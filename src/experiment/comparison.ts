/** Which runs of an edited experiment may be compared with which of its earlier form. */
import type { Plan } from './plan';

/** A row or a column of a table. `kin` is what must agree for a comparison to mean anything. */
export interface Heading {
  label: string;
  kin: string;
  digest: string;
}

export interface Headings {
  problems: Heading[];
  methods: Heading[];
}

export function headingsOf({ outline, problems, methodDigests }: Plan): Headings {
  return {
    problems: outline.problems.map(({ label, n }, at) => ({
      label,
      kin: String(n),
      digest: problems[at].digest,
    })),
    methods: outline.methods.map(({ label, name }, at) => ({ label, kin: name, digest: methodDigests[at] })),
  };
}

/** Whether any run differs, in whatever order they stand. */
export function differ(now: Headings, then: Headings): boolean {
  const digests = ({ problems, methods }: Headings): string =>
    [...problems, ...methods]
      .map(({ digest }) => digest)
      .sort()
      .join();
  return digests(now) !== digests(then);
}

/** The old position of each problem and method, or −1. A method also keeps its place when an argument changes. */
export function counterparts(now: Headings, then: Headings): { problems: number[]; methods: number[] } {
  const methods = byLabel(now.methods, then.methods);
  const taken = new Set(methods);
  const inPlace = (at: number): boolean =>
    now.methods.length === then.methods.length &&
    !taken.has(at) &&
    now.methods[at].kin === then.methods[at].kin;
  return {
    problems: byLabel(now.problems, then.problems),
    methods: methods.map((found, at) => (found < 0 && inPlace(at) ? at : found)),
  };
}

function byLabel(now: Heading[], then: Heading[]): number[] {
  const positions = new Map(then.map(({ label }, position) => [label, position]));
  return now.map(({ label, kin }) => {
    const position = positions.get(label) ?? -1;
    return then[position]?.kin === kin ? position : -1;
  });
}
