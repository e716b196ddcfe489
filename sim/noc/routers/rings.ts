// Puts flits into the queues' rings of slots, and takes them out. queues.ts says what a slot holds.
import type { WorkSet } from "../collections.js";
import type { Queues } from "./queues.js";
import * as queueFields from "./queues.js";

// The JIT compiler folds a module's own constants into the code, but loads an imported one at every use.
const { CONTENT, SLOT_WORDS, TIME } = queueFields;

export interface Rings {
  slotAfter(queue: number, slot: number): number;
  hasFlit(queue: number, now: number): boolean;
  hasCredit(queue: number, now: number): boolean;
  /** Lists those of a set of assigned queues that have a flit and a credit for it, and returns their number. */
  selectMovable(set: WorkSet, now: number, movable: Int32Array): number;
  /** Puts a flit in a queue, where it arrives in the given cycle. */
  put(queue: number, content: number, arrival: number): void;
  /** Frees a queue's first slot, for the sender to use from the given cycle, and returns its content. */
  take(queue: number, credited: number): number;
}

export function createRings({ ringWords, slots, readSlot, writeSlot, onward }: Queues): Rings {
  /** Wraps without a branch, which the processor could not predict. */
  function slotAfter(queue: number, slot: number): number {
    // `beyond` is negative while the next slot is inside the ring, and its sign then masks out the step back.
    const beyond = (slot + SLOT_WORDS - Math.imul(queue + 1, ringWords)) | 0;
    return (slot + SLOT_WORDS - (ringWords & ~(beyond >> 31))) | 0;
  }

  // Unsigned, a time of the wrong sign lies in the far future.
  const hasFlit = (queue: number, now: number): boolean => ~slots[readSlot[queue] + TIME] >>> 0 <= now >>> 0;
  const hasCredit = (queue: number, now: number): boolean => slots[writeSlot[queue] + TIME] >>> 0 <= now >>> 0;

  function selectMovable(set: WorkSet, now: number, movable: Int32Array): number {
    let count = 0;
    for (let at = 0, end = set.size; at < end; at++) {
      const queue = set.items[at];
      const arrival = ~slots[readSlot[queue] + TIME];
      const credited = slots[writeSlot[onward[queue]] + TIME];
      movable[count] = queue;
      // The entry stays if both times lie between 0 and now, which again is found without a branch.
      count = (count + 1 + ((arrival | credited | (now - arrival) | (now - credited)) >> 31)) | 0;
    }
    return count;
  }

  function put(queue: number, content: number, arrival: number): void {
    const slot = writeSlot[queue];
    slots[slot + TIME] = ~arrival;
    slots[slot + CONTENT] = content;
    writeSlot[queue] = slotAfter(queue, slot);
  }

  function take(queue: number, credited: number): number {
    const slot = readSlot[queue];
    slots[slot + TIME] = credited;
    readSlot[queue] = slotAfter(queue, slot);
    return slots[slot + CONTENT];
  }

  return { slotAfter, hasFlit, hasCredit, selectMovable, put, take };
}
