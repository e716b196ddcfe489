// A region is an outermost loop of the source, with all that it holds and the straight code that prepares it. Loops and
// operations keep their place in the source through all passes, so that tells which region they come from.

import { Flow, type Loop, nodesIn } from "../../cdfg/analysis/flow.js";
import type { SourcePlace } from "../../cdfg/diagnostics.js";
import type { Block, Graph, Node } from "../../cdfg/graph.js";
import { commonestKey, entryOf, upTo } from "../../support/lists.js";

/** They are numbered in the order of the source. A kernel without loops is region 0. */
export type Region = number;

/** From the outermost inwards. A loop whose iterations stand for calls is left out. */
function nestAround(loop: Loop | undefined): Loop[] {
  return loop && !loop.header.repeatsKernel ? [...nestAround(loop.parent), loop] : [];
}

export class Regions {
  count: number;
  private readonly ofHeaders: Map<SourcePlace | undefined, Region> = new Map();
  /** The operations of a function that several regions call belong to none. */
  private readonly ofOperations: Map<SourcePlace | undefined, Region | undefined> = new Map([[undefined, undefined]]);

  constructor(source: Graph) {
    const numbers: Map<SourcePlace | undefined, Region> = new Map();
    for (const loop of new Flow(source).loops) {
      const [outermost] = nestAround(loop);
      if (!outermost) continue;
      const region = entryOf(numbers, outermost.header.at, () => numbers.size);
      if (loop === outermost || !this.ofHeaders.has(loop.header.at)) this.ofHeaders.set(loop.header.at, region);
      for (const { at } of loop === outermost ? nodesIn(loop.blocks) : []) {
        const isShared = this.ofOperations.has(at) && this.ofOperations.get(at) !== region;
        this.ofOperations.set(at, isShared ? undefined : region);
      }
    }
    this.count = Math.max(1, numbers.size);
  }

  /** A region of which the passes have left no loop, because they fused or unrolled it, becomes a part of the one before. */
  joinVanished(flow: Flow): void {
    const left = new Set(flow.loops.filter(({ header }) => !header.repeatsKernel).map((loop) => this.ofLoop(loop)));
    const numbers = upTo(this.count, (region) => Math.max(0, [...left].filter((other) => other <= region).length - 1));
    for (const places of [this.ofHeaders, this.ofOperations])
      for (const [at, region] of places) if (region !== undefined) places.set(at, numbers[region]);
    this.count = Math.max(1, left.size);
  }

  ofLoop(loop: Loop): Region {
    const known = nestAround(loop).map(({ header }) => this.ofHeaders.get(header.at));
    return known.find((region) => region !== undefined) ?? this.ofMost(loop.header.nodes) ?? 0;
  }

  /** Straight code belongs to the loop that it was unrolled from or hoisted out of, or else to the next one. */
  ofBlocks(flow: Flow): Map<Block, Region> {
    const regions: Map<Block, Region> = new Map();
    let next = this.count - 1;
    for (const block of flow.order.toReversed()) {
      const loop = nestAround(flow.loopOf.get(block)).at(0);
      next = loop ? this.ofLoop(loop) : (this.ofMost(block.nodes) ?? next);
      regions.set(block, next);
    }
    return regions;
  }

  private ofMost(nodes: Node[]): Region | undefined {
    const counts: Map<Region, number> = new Map();
    for (const region of nodes.flatMap(({ at }) => this.ofOperations.get(at) ?? []))
      counts.set(region, (counts.get(region) ?? 0) + 1);
    return commonestKey(counts);
  }
}
