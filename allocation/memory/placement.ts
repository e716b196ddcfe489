// Puts each copy of an array in a memory: apart from those that are used at the same time, and over those that are dead.

import type { Flow } from "../../cdfg/analysis/flow.js";
import { estimateFrequencies } from "../../cdfg/analysis/frequencies.js";
import type { Block, Node } from "../../cdfg/graph.js";
import { hasStore } from "../../cdfg/objects.js";
import { required } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import { MEMORY_COUNT, type TileParameters } from "../../tile/parameters.js";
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
  shapes: Map<Block, Subscript>;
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
  /** Outside the hot loops, a port is seldom what a block waits for. */
  unplanned: 0.3,
  /** The banking meant them for one memory. The gain is small, as it only leaves another memory free. */
  sameBank: -1 / 32,
};
/** Every access takes entries of its memory's AGU, so a piece prefers a memory with few, all else being equal. */
const COST_PER_ACCESS = 1 / 8;
/** Pieces within this share of the hottest count as equally hot. */
const HOT_SHARE = 1 / 8;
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
  const isLoaded = object.origin ? object.origin.input : object.initial !== undefined;
  const isFetched = object.origin?.result && hasStore(accesses);
  return [
    isLoaded ? 0 : positions.reduce((a, b) => Math.min(a, b)),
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
function clash(flow: Flow, frequencies: Map<Block, number>, a: Occupant, b: Occupant): number {
  let cost = 0;
  for (const [block, shape] of a.shapes) {
    for (const [other, otherShape] of b.shapes) {
      const agree = sameShape(shape, otherShape) && !shape.ring;
      const common = other === block ? block : flow.loopsAround(block).find(({ blocks }) => blocks.has(other))?.header;
      const frequency = (common && frequencies.get(common)) ?? 0;
      const bank = a.piece.banks.get(block);
      if (other !== block) cost += agree ? 0 : CLASHES.restartedWalk * frequency;
      else if (bank !== undefined && bank === b.piece.banks.get(block)) cost += CLASHES.sameBank * frequency - 1;
      else if (!agree) cost += CLASHES.differentShapes * frequency;
      else cost += (bank === undefined ? CLASHES.unplanned : CLASHES.differentBanks) * frequency;
    }
  }
  return cost;
}

/** Greedy, the hottest piece first. With `isTight`, the longest goes first and nothing is aligned, to make it fit at all. */
export function placePieces(
  flow: Flow,
  pieces: Piece[],
  subscript: (node: Node) => Subscript,
  tile: TileParameters,
  isTight: boolean,
): Placed[] | Shortage {
  const frequencies = estimateFrequencies(flow);
  const frequencyOf = ({ accesses }: Piece): number =>
    accesses.reduce((most, { block }) => Math.max(most, frequencies.get(block) ?? 1), 0);
  const fullLoops = new Set(
    pieces.flatMap(({ banks }) => [...banks].filter(([, bank]) => bank === SCRATCH_MEMORY).map(([block]) => block)),
  );
  const isInFullLoop = ({ banks }: Piece): boolean => [...banks.keys()].some((block) => fullLoops.has(block));
  // Pieces that are about equally hot go in the order of the program, so that each pass finds the memories of the last but one free.
  const hottest = Math.max(1, ...pieces.map(frequencyOf));
  const rank = (piece: Piece): number => Math.min(frequencyOf(piece), hottest * HOT_SHARE);
  const lives = new Map(pieces.map((piece) => [piece, lifeOf(flow, piece)]));
  const startOf = (piece: Piece): number => lives.get(piece)?.[0] ?? 0;
  const granule = 2 ** (tile.MEM_ADDR_WIDTH - tile.IR_AGU_BASE_WIDTH);
  const memories: Occupant[][] = upTo(MEMORY_COUNT, () => []);
  for (const piece of pieces.toSorted((a, b) =>
    isTight ? b.length - a.length : rank(b) - rank(a) || startOf(a) - startOf(b) || frequencyOf(b) - frequencyOf(a),
  )) {
    const occupant: Occupant = {
      piece,
      life: required(lives.get(piece), "life"),
      shapes: new Map(piece.accesses.map(({ node, block }) => [block, subscript(node)])),
      base: 0,
    };
    const ring = piece.accesses.reduce((most, { node }) => Math.max(most, subscript(node).ring), 0);
    const alignment = ring && !isTight ? Math.max(ring, granule) : 1;
    const gaps = memories.map((others, memory) => gapsFor(occupant, others, arrayWordsIn(memory, tile)));
    const options = memories.flatMap((others, memory) => {
      const base = gaps[memory]
        .map(([start, end]) => [Math.ceil(start / alignment) * alignment, end])
        .find(([start, end]) => start + piece.length <= end)?.[0];
      const sharing = others.reduce(
        (sum, other) => sum + clash(flow, frequencies, occupant, other) + other.piece.accesses.length * COST_PER_ACCESS,
        0,
      );
      return base === undefined
        ? []
        : [
            {
              memory,
              base,
              cost:
                sharing +
                (memory === SCRATCH_MEMORY ? SCRATCH_COSTS[isInFullLoop(piece) ? "planned" : "otherwise"] : 0),
            },
          ];
    });
    if (options.length === 0) return { piece, room: Math.max(...gaps.flat().map(([start, end]) => end - start)) };
    const { memory, base } = options.reduce((best, option) => (option.cost < best.cost ? option : best));
    memories[memory].push({ ...occupant, base });
  }
  return memories.flatMap((occupants, memory) =>
    occupants.map(({ piece, base }) => ({ ...piece, memory, base, mayUseScratch: isInFullLoop(piece) })),
  );
}
