// The descriptors that the DMA engine follows. runtime/include/montium_host.h gives the same format to C.
// A descriptor is three words: a host address; `step << 16 | count`; and
// `bare << 25 | last << 24 | move << 20 | flit`.
import { FLIT_MASK } from "./network-interface.js";

export const DESCRIPTOR_WORDS = 3;
export const MOST_ELEMENTS = 0xffff;
export const LARGEST_STEP = 0x7fff;
const MOVE_SHIFT = 20;
const MOVE_MASK = 0xf;
const LAST = 1 << 24;
const BARE = 1 << 25;

/** What a descriptor does with its elements. All but `flits` send the descriptor's own flit first. */
export const Move = {
  /** Each word is sent as one flit. */
  flits: 0,
  /** Each element is sent as a data flit; a byte is extended. */
  sendHalf: 1,
  sendByte: 2,
  sendSignedByte: 3,
  /** The count is sent as a data flit, which asks the CCU for that many words. Each is stored, whole or its low byte. */
  fetchHalf: 4,
  fetchByte: 5,
  /** That many flits of the answer are dropped. */
  drop: 6,
} as const;
export type Move = (typeof Move)[keyof typeof Move];

export interface Descriptor {
  move: Move;
  flit: number;
  address: number;
  /** In bytes from one element to the next; it may be zero or negative. */
  step: number;
  count: number;
  /** The chain ends here. Otherwise the next descriptor follows in memory. */
  isLast?: boolean;
  /** Neither its flit nor its count is sent, so the elements are the words of a stream. */
  isBare?: boolean;
}

export function encodeDescriptor({ move, flit, address, step, count, isLast, isBare }: Descriptor): number[] {
  return [address, (step << 16) | count, (isBare ? BARE : 0) | (isLast ? LAST : 0) | (move << MOVE_SHIFT) | flit];
}

/** Undefined if the words name no move. */
export function decodeDescriptor([address, size, control]: readonly number[]): Descriptor | undefined {
  const move = Object.values(Move).find((code) => code === ((control >> MOVE_SHIFT) & MOVE_MASK));
  if (move === undefined) return undefined;
  const [step, count] = [size >> 16, size & MOST_ELEMENTS];
  const [isLast, isBare] = [(control & LAST) !== 0, (control & BARE) !== 0];
  return { move, flit: control & FLIT_MASK, address, step, count, isLast, isBare };
}
