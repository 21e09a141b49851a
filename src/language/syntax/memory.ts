import type { Statement } from './tree';

type Fields = Partial<Statement>;

/** Copying recurses, and a statement can be no deeper than it is long. */
const MAX_LENGTH = 2000;

/** The statements of the last version of a file, so that a keystroke parses only the one that it changed. */
export class ParseMemory {
  private earlier = new Map<string, { fields: Fields; start: number }>();
  private current: typeof this.earlier = new Map();

  /** Forgets all that the last version did not have. */
  nextVersion(): void {
    this.earlier = this.current;
    this.current = new Map();
  }

  recall(text: string, start: number): Fields | undefined {
    const known = this.earlier.get(text);
    if (!known) return undefined;
    this.current.set(text, known);
    return moved(known.fields, start - known.start);
  }

  keep(text: string, start: number, fields: Fields): void {
    if (text.length <= MAX_LENGTH) this.current.set(text, { fields, start });
  }
}

function moved<Tree>(tree: Tree, distance: number): Tree {
  if (typeof tree !== 'object') return tree;
  if (Array.isArray(tree)) return tree.map((item) => moved(item, distance)) as Tree;
  const copy = { ...tree } as Record<string, unknown>;
  for (const key in copy) {
    const value = copy[key];
    if (key === 'start' || key === 'end') copy[key] = (value as number) + distance;
    else if (typeof value === 'object') copy[key] = moved(value, distance);
  }
  return copy as Tree;
}
