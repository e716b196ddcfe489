// The shape of the control flow: block order, predecessors, dominators and natural loops.
import { required } from "../../tile/errors.js";
import { type Block, type Edge, edgesOf, type Graph, type Node } from "../graph.js";

export interface Loop {
  header: Block;
  blocks: Set<Block>;
  latches: Block[];
  parent: Loop | undefined;
  children: Loop[];
}

export interface Incoming {
  from: Block;
  edge: Edge;
}

export class Flow {
  /** The reachable blocks in reverse postorder, with each loop's blocks together. */
  readonly order: Block[];
  /** Outer loops come before the loops in them. */
  readonly loops: Loop[] = [];
  readonly loopOf: Map<Block, Loop> = new Map();
  readonly blockOf: Map<Node, Block> = new Map();
  /** A goto has made a cycle with several entries. */
  irreducible: boolean = false;
  private readonly edgesInto: Map<Block, Incoming[]> = new Map();
  private readonly dominator: Map<Block, Block> = new Map();
  private readonly rank: Map<Block, number> = new Map();

  constructor(graph: Graph) {
    const order = reversePostorder(graph.blocks[0]);
    for (const block of order) {
      this.rank.set(block, this.rank.size);
      this.edgesInto.set(block, []);
      for (const node of block.params) this.blockOf.set(node, block);
      for (const node of block.nodes) this.blockOf.set(node, block);
    }
    for (const from of order) for (const edge of edgesOf(from)) this.incoming(edge.to).push({ from, edge });
    this.findDominators(order);
    for (const block of order) this.findLoop(block);
    this.order = this.loops.length === 0 ? order : this.gatherLoops(order, undefined);
  }

  incoming(block: Block): Incoming[] {
    return required(this.edgesInto.get(block), "reachable block");
  }

  immediateDominator(block: Block): Block | undefined {
    return this.rankOf(block) === 0 ? undefined : this.dominator.get(block);
  }

  dominates(above: Block, below: Block): boolean {
    const rank = this.rankOf(above);
    let block = below;
    while (this.rankOf(block) > rank) block = required(this.dominator.get(block), "dominator");
    return block === above;
  }

  isInvariant(node: Node, loop: Loop): boolean {
    const block = this.blockOf.get(node);
    return block === undefined || !loop.blocks.has(block);
  }

  blocksIn(loop: Loop): Block[] {
    const start = this.order.indexOf(loop.header);
    return this.order.slice(start, start + loop.blocks.size);
  }

  /** The loops around a block, innermost first. */
  loopsAround(block: Block): Loop[] {
    const loops: Loop[] = [];
    for (let loop = this.loopOf.get(block); loop; loop = loop.parent) loops.push(loop);
    return loops;
  }

  entriesOf(loop: Loop): Incoming[] {
    return this.incoming(loop.header).filter(({ from }) => !loop.blocks.has(from));
  }

  private rankOf(block: Block): number {
    return required(this.rank.get(block), "reachable block");
  }

  private findDominators(order: Block[]): void {
    this.dominator.set(order[0], order[0]);
    for (let changed = true; changed; ) {
      changed = false;
      for (const block of order.slice(1)) {
        const known = this.incoming(block)
          .map(({ from }) => from)
          .filter((from) => this.dominator.has(from));
        const common = known.reduce((a, b) => this.commonDominator(a, b));
        changed ||= this.dominator.get(block) !== common;
        this.dominator.set(block, common);
      }
    }
  }

  private commonDominator(first: Block, second: Block): Block {
    let [a, b] = [first, second];
    while (a !== b) {
      if (this.rankOf(a) > this.rankOf(b)) a = required(this.dominator.get(a), "dominator");
      else b = required(this.dominator.get(b), "dominator");
    }
    return a;
  }

  private findLoop(header: Block): void {
    const later = this.incoming(header)
      .map(({ from }) => from)
      .filter((from) => this.rankOf(from) >= this.rankOf(header));
    const latches = later.filter((from) => this.dominates(header, from));
    this.irreducible ||= latches.length < later.length;
    if (latches.length === 0) return;
    const blocks = new Set([header, ...latches]);
    for (const block of blocks) if (block !== header) for (const { from } of this.incoming(block)) blocks.add(from);
    const loop: Loop = { header, blocks, latches, parent: this.loopOf.get(header), children: [] };
    loop.parent?.children.push(loop);
    for (const block of blocks) this.loopOf.set(block, loop);
    this.loops.push(loop);
  }

  private gatherLoops(blocks: Block[], within: Loop | undefined): Block[] {
    return blocks.flatMap((block) => {
      const loop = this.loopOf.get(block);
      if (loop === within) return [block];
      if (loop?.header !== block || loop.parent !== within) return [];
      return this.gatherLoops(
        [...loop.blocks].sort((a, b) => this.rankOf(a) - this.rankOf(b)),
        loop,
      );
    });
  }
}

function reversePostorder(entry: Block): Block[] {
  const seen = new Set([entry]);
  const finished: Block[] = [];
  const stack = [{ block: entry, edges: edgesOf(entry) }];
  while (stack.length > 0) {
    const top = stack[stack.length - 1];
    const next = top.edges.pop()?.to;
    if (!next) {
      finished.push(top.block);
      stack.pop();
    } else if (!seen.has(next)) {
      seen.add(next);
      stack.push({ block: next, edges: edgesOf(next) });
    }
  }
  return finished.reverse();
}

export function exitsOf(loop: Loop): Incoming[] {
  return [...loop.blocks].flatMap((from) =>
    edgesOf(from)
      .filter(({ to }) => !loop.blocks.has(to))
      .map((edge) => ({ from, edge })),
  );
}

export function nodesIn(blocks: Iterable<Block>): Node[] {
  return [...blocks].flatMap((block) => block.nodes);
}
