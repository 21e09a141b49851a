import type { Extent } from '../source';

/** What the parser leaves as the `$cstNode` of a node. Langium drops a node whose `length`, its count of parts, is 0. */
export interface NodeExtent extends Extent {
  length: number;
}

/**
 * Takes the place of Langium's builder of the concrete syntax tree, of which only extents are needed here.
 * The full tree costs most of the parsing time, and grows quadratically with the length of a sum.
 */
export class ExtentBuilder {
  private open: NodeExtent[] = [];

  buildRootNode(): void {
    this.open = [];
    this.buildCompositeNode();
  }

  buildCompositeNode(): NodeExtent {
    const node = { start: 0, end: 0, length: 0 };
    this.open.push(node);
    return node;
  }

  buildLeafNode(token: { startOffset: number; endOffset: number }): void {
    this.cover(token.startOffset, token.endOffset + 1);
  }

  construct(item: { $cstNode?: NodeExtent }): void {
    const node = (item.$cstNode = this.open.pop());
    if (node && node.length > 0) this.cover(node.start, node.end);
  }

  /** Comments never reach the parser. */
  addHiddenNodes(): void {}

  private cover(start: number, end: number): void {
    const node = this.open.at(-1);
    if (!node) return;
    if (node.length++ === 0) node.start = start;
    node.end = end;
  }
}
