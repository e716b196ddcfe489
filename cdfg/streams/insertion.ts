// Adds code, loops included, in the middle of a block.
import type { SourcePlace } from "../diagnostics.js";
import { type Emitter, emitInto, integer, jump, splitBlock } from "../edit.js";
import type { Block, Graph, Node } from "../graph.js";
import { branch, closeLoop, type OpenLoop, openLoop } from "../passes/loops/build.js";

/** Up to this many repetitions are written out, so that a window can stay in registers. */
export const LONGEST_WRITTEN_OUT = 16;

export class Insertion {
  /** What follows the new code. */
  private readonly rest: Block;
  private block: Block;

  /** The code goes before the node at `index`. */
  constructor(
    private readonly graph: Graph,
    block: Block,
    index: number,
    private readonly at: SourcePlace | undefined,
  ) {
    this.rest = splitBlock(graph, block, index);
    this.block = block;
  }

  get emit(): Emitter {
    return emitInto(this.block.nodes, this.at);
  }

  /** `body` is given each number from 0 up to `count`. */
  repeat(count: number, body: (emit: Emitter, index: Node) => void): void {
    if (count > LONGEST_WRITTEN_OUT) this.loop(integer(count), count, body);
    else for (let index = 0; index < count; index++) body(this.emit, integer(index));
  }

  /** `trips` lies from 0 to `most`. */
  loop(trips: Node, most: number, body: (emit: Emitter, index: Node) => void): OpenLoop {
    const loop = openLoop(this.graph, most, this.at);
    const after: Block = { params: [], nodes: [], exit: jump(this.rest) };
    this.graph.blocks.push(after);
    body(loop.emit, loop.counter);
    closeLoop(loop, loop.header, trips, [], { to: after, args: [] });
    const entry = { to: loop.header, args: [integer(0)] };
    this.block.exit = branch(this.emit("ne", "u1", trips, integer(0)), entry, { to: after, args: [] });
    this.block = after;
    return loop;
  }
}
