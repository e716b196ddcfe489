// Puts each copy of an array in a memory: apart from those that are used at the same time, and over those that are dead.

import { entryOf, groupBy, sumOf, upTo } from "../../support/lists.js";
import { MEMORY_COUNT, type TileParameters } from "../../tile/parameters.js";
import type { Flow } from "../analysis/flow.js";
import { estimateFrequencies } from "../analysis/frequencies.js";
import type { Block, Node } from "../graph.js";
import { hasStore, isLoaded } from "../objects.js";
import { type Copy, SCRATCH_MEMORY } from "./banking.js";
import { type Subscript, sameShape } from "./subscripts.js";

/** A copy that holds cells `first` to `first + length - 1` of its array. */
export interface Piece extends Copy {
  first: number;
  length: number;
}

export interface Placed extends Piece {
  /** It serves a loop that was planned for all ten memories. */
  mayUseScratch: boolean;
  memory: number;
  base: number;
}

interface Occupant {
  piece: Piece;
  /** From and to which position in the block order it must be kept. */
  life: [number, number];
  /** Its subscript in each block that uses it, by the outermost loop. Other blocks stand alone. */
  shapes: Map<Block, [Block, Subscript][]>;
  base: number;
}

/** The piece for which there was no room, and the longest run of words that is still free for it. */
export interface Shortage {
  piece: Piece;
  room: number;
}

/** Scalars and spills keep this much of the last memory: enough for any one task, and more on a larger tile. */
export const SCRATCH_SPACE = { share: 1 / 8, words: 48 };
/** The cycles that two pieces in one memory are likely to lose, each time that a block uses both. */
const CLASHES = {
  /** One AGU cannot walk both, so an ALU computes addresses, and a store takes two cycles. */
  differentShapes: 3,
  /** They are in different blocks of one nest, so the walk must be started again on each entry. */
  restartedWalk: 2,
  /** The banking meant them for different memories, so the port is one access too busy. */
  differentBanks: 1,
  /** The port is still no busier than another, but the accesses are harder to schedule. */
  sparePort: 0.1,
  /** Outside the hot loops, a port is seldom what a block waits for. */
  unplanned: 0.3,
  /** The banking meant them for one memory. The gain is small, as it only leaves another memory free. */
  sameBank: -1 / 32,
};
/** Every access takes entries of its memory's AGU, so a piece prefers a memory with few, all else being equal. */
const COST_PER_ACCESS = 1 / 8;
/** Pieces within this share of the hottest count as equally hot. */
const HOT_SHARE = 1 / 8;
/** The costs are rough, so another order of placing must save half a cycle of the hottest loop. */
const CLEARLY_BETTER = 0.5;
/** The scratch memory is the last resort, unless a loop was planned to use it. */
const SCRATCH_COSTS = { planned: -1, otherwise: 1e12 };

export function arrayWordsIn(memory: number, tile: TileParameters): number {
  const words = 2 ** tile.MEM_ADDR_WIDTH;
  return memory === SCRATCH_MEMORY ? words - Math.max(words * SCRATCH_SPACE.share, SCRATCH_SPACE.words) : words;
}

/** A piece is alive for the whole of every nest that uses it, from the start if DMA loads it, and to the end if DMA fetches it. */
function lifeOf(flow: Flow, { object, accesses }: Piece): [number, number] {
  if (flow.irreducible) return [0, Infinity];
  const positions = accesses.flatMap(({ block }) => {
    const nest = flow.loopsAround(block).at(-1);
    const start = flow.positionOf(nest?.header ?? block);
    return [start, start + (nest?.blocks.size ?? 1) - 1];
  });
  const isFetched = object.origin?.result && hasStore(accesses);
  return [
    isLoaded(object) ? 0 : positions.reduce((a, b) => Math.min(a, b)),
    isFetched ? Infinity : positions.reduce((a, b) => Math.max(a, b)),
  ];
}

/** The free runs of words, as [start, end). */
function gapsFor(occupant: Occupant, others: Occupant[], words: number): [number, number][] {
  const alive = others
    .filter(({ life }) => life[0] <= occupant.life[1] && occupant.life[0] <= life[1])
    .sort((a, b) => a.base - b.base);
  let start = 0;
  const gaps = alive.map(({ base, piece }): [number, number] => {
    const gap: [number, number] = [start, base];
    start = Math.max(start, base + piece.length);
    return gap;
  });
  return [...gaps, [start, words]];
}

/** Cycles that are likely lost when two pieces share a memory. */
function clash(
  flow: Flow,
  frequencies: Map<Block, number>,
  a: Occupant,
  b: Occupant,
  hasPortToSpare: (block: Block) => boolean,
): number {
  let cost = 0;
  for (const [nest, own] of a.shapes) {
    const pairs = (b.shapes.get(nest) ?? []).flatMap((theirs) => own.map((ours) => [ours, theirs]));
    for (const [[block, shape], [other, otherShape]] of pairs) {
      const agree = sameShape(shape, otherShape) && !shape.ring;
      const common = other === block ? block : flow.loopsAround(block).find(({ blocks }) => blocks.has(other))?.header;
      const frequency = (common && frequencies.get(common)) ?? 0;
      const bank = a.piece.banks.get(block);
      if (other !== block) cost += agree ? 0 : CLASHES.restartedWalk * frequency;
      else if (bank !== undefined && bank === b.piece.banks.get(block)) cost += CLASHES.sameBank * frequency - 1;
      else if (!agree) cost += CLASHES.differentShapes * frequency;
      else if (bank === undefined) cost += CLASHES.unplanned * frequency;
      else cost += (hasPortToSpare(block) ? CLASHES.sparePort : CLASHES.differentBanks) * frequency;
    }
  }
  return cost;
}

interface Placement {
  placed: Placed[];
  /** The cycles that are likely lost to pieces that share memories. */
  cost: number;
}

class PiecePlacer {
  private readonly flow: Flow;
  private readonly subscript: (node: Node) => Subscript;
  private readonly tile: TileParameters;
  private readonly frequencies: Map<Block, number>;
  /** The loops that were planned for all ten memories. */
  private readonly fullLoops: Set<Block>;
  private readonly pieces: Piece[];
  private readonly busiest: Map<Block, number> = new Map();

  constructor(flow: Flow, pieces: Piece[], subscript: (node: Node) => Subscript, tile: TileParameters) {
    this.flow = flow;
    this.pieces = pieces;
    this.subscript = subscript;
    this.tile = tile;
    this.frequencies = estimateFrequencies(flow);
    this.fullLoops = new Set(
      pieces.flatMap(({ banks }) => [...banks].filter(([, bank]) => bank === SCRATCH_MEMORY).map(([block]) => block)),
    );
  }

  frequencyOf({ accesses }: Piece): number {
    return accesses.reduce((most, { block }) => Math.max(most, this.frequencies.get(block) ?? 1), 0);
  }

  /** Each piece in turn takes the memory in which it costs least. With `isTight`, rings are not aligned. */
  place(pieces: Piece[], isTight: boolean): Placement | Shortage {
    const memories: Occupant[][] = upTo(MEMORY_COUNT, () => []);
    let total = 0;
    for (const piece of pieces) {
      const byBlock = new Map(piece.accesses.map(({ node, block }) => [block, this.subscript(node)]));
      const shapes = groupBy(byBlock, ([block]) => this.flow.loopsAround(block).at(-1)?.header ?? block);
      const occupant: Occupant = { piece, life: lifeOf(this.flow, piece), shapes, base: 0 };
      const alignment = isTight ? 1 : this.alignmentOf(piece);
      const gaps = memories.map((others, memory) => gapsFor(occupant, others, arrayWordsIn(memory, this.tile)));
      const options = memories.flatMap((others, memory) => {
        const base = gaps[memory]
          .map(([start, end]) => [Math.ceil(start / alignment) * alignment, end])
          .find(([start, end]) => start + piece.length <= end)?.[0];
        return base === undefined ? [] : [{ memory, base, cost: this.costIn(memory, occupant, others) }];
      });
      if (options.length === 0) return { piece, room: Math.max(...gaps.flat().map(([start, end]) => end - start)) };
      const { memory, base, cost } = options.reduce((best, option) => (option.cost < best.cost ? option : best));
      memories[memory].push({ ...occupant, base });
      total += cost;
    }
    const placed = memories.flatMap((occupants, memory) =>
      occupants.map(({ piece, base }) => ({ ...piece, memory, base, mayUseScratch: this.isInFullLoop(piece) })),
    );
    return { placed, cost: total };
  }

  /** An AGU wraps by masking, so a ring starts at a multiple of its size, and where the AGU's base can point. */
  private alignmentOf({ accesses }: Piece): number {
    const ring = accesses.reduce((most, { node }) => Math.max(most, this.subscript(node).ring), 0);
    return ring ? Math.max(ring, 2 ** (this.tile.MEM_ADDR_WIDTH - this.tile.IR_AGU_BASE_WIDTH)) : 1;
  }

  private costIn(memory: number, occupant: Occupant, others: Occupant[]): number {
    const accesses = [occupant, ...others].flatMap(({ piece }) => piece.accesses);
    const byBlock = groupBy(accesses, ({ block }) => block);
    const hasPortToSpare = (block: Block): boolean =>
      (byBlock.get(block)?.length ?? 0) <= entryOf(this.busiest, block, () => this.busiestBank(block));
    const sharing = sumOf(
      others,
      (other) =>
        clash(this.flow, this.frequencies, occupant, other, hasPortToSpare) +
        other.piece.accesses.length * COST_PER_ACCESS,
    );
    if (memory !== SCRATCH_MEMORY) return sharing;
    return sharing + SCRATCH_COSTS[this.isInFullLoop(occupant.piece) ? "planned" : "otherwise"];
  }

  /** The accesses of a loop's busiest bank. Any memory may have as many without slowing the loop. */
  private busiestBank(block: Block): number {
    const banks = groupBy(
      this.pieces.filter((piece) => piece.banks.has(block)),
      (piece) => piece.banks.get(block),
    );
    const accessesOf = (piece: Piece): number => piece.accesses.filter((access) => access.block === block).length;
    return Math.max(0, ...[...banks.values()].map((bank) => sumOf(bank, accessesOf)));
  }

  private isInFullLoop({ banks }: Piece): boolean {
    return [...banks.keys()].some((block) => this.fullLoops.has(block));
  }
}

/** The hottest pieces choose first. With `isTight` the longest do, to make them fit at all. */
export function placePieces(
  flow: Flow,
  pieces: Piece[],
  subscript: (node: Node) => Subscript,
  tile: TileParameters,
  isTight: boolean,
): Placed[] | Shortage {
  const placer = new PiecePlacer(flow, pieces, subscript, tile);
  const hottest = Math.max(1, ...pieces.map((piece) => placer.frequencyOf(piece)));
  const keyed = pieces.map((piece) => {
    const frequency = placer.frequencyOf(piece);
    return {
      piece,
      frequency,
      rank: isTight ? 0 : Math.min(frequency, hottest * HOT_SHARE),
      start: lifeOf(flow, piece)[0],
    };
  });
  const placeBy = (compare: (a: (typeof keyed)[number], b: (typeof keyed)[number]) => number): Placement | Shortage =>
    placer.place(
      keyed.toSorted((a, b) => b.rank - a.rank || compare(a, b)).map(({ piece }) => piece),
      isTight,
    );
  const longestFirst = placeBy((a, b) => b.piece.length - a.piece.length);
  // In the order of the program, each pass over an array finds the memories of the last but one free.
  const inOrder = isTight ? longestFirst : placeBy((a, b) => a.start - b.start || b.frequency - a.frequency);
  if (!("placed" in inOrder)) return inOrder;
  const isBetter = "placed" in longestFirst && longestFirst.cost < inOrder.cost - hottest * CLEARLY_BETTER;
  return isBetter ? longestFirst.placed : inOrder.placed;
}
