// Keeps each word of a block somewhere for as long as a task or the block's end still needs it, and no longer.
import { reject } from "../../cdfg/diagnostics.js";
import type { Block, Node } from "../../cdfg/graph.js";
import { upTo } from "../../support/lists.js";
import type { Source } from "../../tile/sources.js";
import { ALL_LIMITS } from "../budget/budget.js";
import type { AllocationContext } from "../context.js";
import type { Router } from "../routing/router.js";
import type { BlockLiveIns, Held } from "./block-live-ins.js";
import { Spills } from "./spills.js";

/** Once everything else has finished, any move fits within a few cycles, unless the memories are full. */
const LONGEST_WAIT = 32;
/** How long a task or a move may wait for a cycle in which its entries fit: far less than a second configuration costs. */
export const MAX_WAIT_FOR_ENTRIES = 6;

export class LiveWords {
  readonly spills: Spills;
  /** The last cycle that has a task. */
  lastTaskCycle: number = 0;
  private readonly context: AllocationContext;
  private readonly block: Block;
  private readonly liveIns: BlockLiveIns;
  private readonly router: Router;
  private readonly uses: Map<Node, number> = new Map();

  /** `uses` has a word once for each time that it will be consumed. */
  constructor(context: AllocationContext, block: Block, liveIns: BlockLiveIns, uses: Node[]) {
    this.context = context;
    this.block = block;
    this.liveIns = liveIns;
    this.router = liveIns.router;
    this.spills = new Spills(context, liveIns.router, block);
    for (const value of uses) this.uses.set(value, (this.uses.get(value) ?? 0) + 1);
  }

  has(value: Node): boolean {
    return (this.uses.get(value) ?? 0) > 0;
  }

  consume(value: Node): void {
    this.uses.set(value, (this.uses.get(value) ?? 0) - 1);
    if (this.has(value)) return;
    this.spills.release(value, this.liveIns.kept);
    for (const held of this.liveIns.held)
      if (held.value === value && held.variable.exits.get(this.block) !== value) this.vacate(held);
  }

  /** Ends a variable's hold on its first word. */
  vacate({ value, place }: Held): void {
    const places = this.router.locationsOf(value);
    if ("file" in place) place.until = Math.max(place.lastRead, -1);
    places.ranges = places.ranges.filter((other) => other !== place);
    places.copies = places.copies.filter((other) => other !== place);
  }

  /** Copies a word that is still needed out of a place that is about to be overwritten. */
  rescue(value: Node): void {
    if (!this.has(value) || this.spills.has(value)) return;
    const { appearances } = this.router.locationsOf(value);
    if (appearances.some(({ time }) => this.spills.copyAt(value, time))) return;
    this.firstCycle(Math.max(1, this.lastTaskCycle - 2), (time) => this.spills.copyAt(value, time));
  }

  /** Brings a word to what `book` reserves: in a cycle in which it is on its way anyhow, or else as soon as it can. */
  deliver(
    value: Node,
    start: number,
    book: (source: Source, time: number) => boolean,
    prepare?: (time: number) => void,
  ): void {
    const deliverAt = (time: number): boolean =>
      this.context.log.succeeds(() => {
        prepare?.(time);
        const source = this.router.toSource(value, time);
        return source !== undefined && book(source, time);
      });
    const appearing = this.router.locationsOf(value).appearances.map(({ time }) => time);
    const [passing, first] = [appearing.filter((time) => time >= start), Math.max(start, appearing[0] ?? 0)];
    const { budget, lastCycle } = this.router.table;
    const waiting = upTo(Math.max(0, lastCycle - first) + MAX_WAIT_FOR_ENTRIES, (wait) => first + wait);
    const fits = budget.fitsSoFar() && budget.within(ALL_LIMITS, () => [...passing, ...waiting].some(deliverAt));
    if (!fits && !passing.some(deliverAt)) this.firstCycle(first, deliverAt);
  }

  /** The first cycle from `start` on in which `change` succeeds. */
  firstCycle(start: number, change: (time: number) => boolean): number {
    const { scratch } = this.context;
    // With the memories full, waiting seldom helps, and a more modest mapping may need less of them.
    const longestWait = scratch.memoriesFor(this.block).some((memory) => scratch.hasRoom(memory, 2)) ? LONGEST_WAIT : 2;
    for (let time = start; time <= start + longestWait || time <= this.router.table.lastCycle + longestWait; time++) {
      this.router.extraLookBack = Math.max(0, time - start - 1);
      const succeeded = change(time);
      this.router.extraLookBack = 0;
      if (succeeded) return time;
    }
    return this.giveUp();
  }

  giveUp(): never {
    const { scratch, program } = this.context;
    if (!scratch.isShortOfRoom()) throw new Error("the allocator found no route");
    const help = "make the arrays smaller, or compile with a larger --param MEM_ADDR_WIDTH";
    return reject(
      "the tile's memories have no room left for scalars and constants",
      this.block.nodes[0]?.at ?? program.graph.at,
      help,
    );
  }
}
