// The shape of the control flow: block order, predecessors, dominators and natural loops.
import { required } from "../../support/errors.js";
import { entryOf } from "../../support/lists.js";
import { reachableBlocks } from "../block-order.js";
import { usesIn } from "../edit.js";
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

/** The dominator tree is numbered so that the blocks under one block, itself included, are a run of numbers. */
interface Subtree {
  first: number;
  size: number;
}

export class Flow {
  /** The reachable blocks in reverse postorder, with each loop's blocks together. */
  readonly order: Block[];
  /** The block that returns. An endless kernel has none. */
  readonly end: Block | undefined;
  /** Outer loops come before the loops in them. */
  readonly loops: Loop[] = [];
  readonly loopOf: Map<Block, Loop> = new Map();
  readonly blockOf: Map<Node, Block> = new Map();
  /** A goto has made a cycle with several entries. */
  irreducible: boolean = false;
  private readonly edgesInto: Map<Block, Incoming[]> = new Map();
  private readonly dominator: Map<Block, Block> = new Map();
  private readonly rank: Map<Block, number> = new Map();
  private readonly subtrees: Map<Block, Subtree> = new Map();
  private positions: Map<Block, number> | undefined;
  private escaping: Map<Loop, Set<Node>> | undefined;

  constructor(graph: Graph) {
    const order = reachableBlocks(graph.blocks[0]);
    for (const block of order) {
      this.rank.set(block, this.rank.size);
      this.edgesInto.set(block, []);
      for (const node of block.params) this.blockOf.set(node, block);
      for (const node of block.nodes) this.blockOf.set(node, block);
    }
    for (const from of order) for (const edge of edgesOf(from)) this.incoming(edge.to).push({ from, edge });
    this.findDominators(order);
    this.numberSubtrees(order);
    for (const block of order) this.findLoop(block);
    this.order = this.loops.length === 0 ? order : this.gatherLoops(order, undefined);
    this.end = this.order.find(({ exit }) => exit.kind === "return");
  }

  incoming(block: Block): Incoming[] {
    return required(this.edgesInto.get(block), "reachable block");
  }

  /** A node's operands, or the values that a parameter is given. */
  sourcesOf(node: Node): Node[] {
    const block = node.op === "param" ? this.blockOf.get(node) : undefined;
    return block ? this.incoming(block).map(({ edge }) => edge.args[block.params.indexOf(node)]) : node.args;
  }

  immediateDominator(block: Block): Block | undefined {
    return this.rankOf(block) === 0 ? undefined : this.dominator.get(block);
  }

  dominates(above: Block, below: Block): boolean {
    const { first, size } = this.subtreeOf(above);
    const offset = this.subtreeOf(below).first - first;
    return offset >= 0 && offset < size;
  }

  isInvariant(node: Node, loop: Loop): boolean {
    const block = this.blockOf.get(node);
    return block === undefined || !loop.blocks.has(block);
  }

  /** Where a block stands in `order`. */
  positionOf(block: Block): number {
    this.positions ??= new Map(this.order.map((each, position) => [each, position]));
    return required(this.positions.get(block), "reachable block");
  }

  /** The values that a loop computes and that code outside it uses, as the graph was when this was first asked. */
  resultsOf(loop: Loop): Node[] {
    this.escaping ??= this.findEscaping();
    return [...(this.escaping.get(loop) ?? [])];
  }

  blocksIn(loop: Loop): Block[] {
    const start = this.positionOf(loop.header);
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

  private findEscaping(): Map<Loop, Set<Node>> {
    const escaping: Map<Loop, Set<Node>> = new Map();
    for (const block of this.order) {
      for (const node of usesIn(block)) {
        const home = this.blockOf.get(node);
        for (let loop = home && this.loopOf.get(home); loop && !loop.blocks.has(block); loop = loop.parent)
          entryOf(escaping, loop, () => new Set()).add(node);
      }
    }
    return escaping;
  }

  private findDominators(order: Block[]): void {
    this.dominator.set(order[0], order[0]);
    for (let changed = true; changed; ) {
      changed = false;
      for (const block of order.slice(1)) {
        const known = this.incoming(block)
          .map(({ from }) => from)
          .filter((from) => this.dominator.has(from));
        // Starting with the latest, the climb up the tree is made only once, however many edges meet here.
        const common = known.reduceRight((a, b) => this.commonDominator(a, b));
        changed ||= this.dominator.get(block) !== common;
        this.dominator.set(block, common);
      }
    }
  }

  private subtreeOf(block: Block): Subtree {
    return required(this.subtrees.get(block), "reachable block");
  }

  private numberSubtrees(order: Block[]): void {
    const parentOf = (block: Block): Subtree => this.subtreeOf(required(this.dominator.get(block), "dominator"));
    const others = order.slice(1);
    for (const block of order) this.subtrees.set(block, { first: 0, size: 1 });
    // First within its parent's run, and then within the whole tree.
    for (const block of others.toReversed()) {
      const [own, parent] = [this.subtreeOf(block), parentOf(block)];
      own.first = parent.size;
      parent.size += own.size;
    }
    for (const block of others) this.subtreeOf(block).first += parentOf(block).first;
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
