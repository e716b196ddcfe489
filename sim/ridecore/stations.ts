/** The reservation stations. Their 26 slots are the bits of one word, so that a set of slots is a mask. */
import type { Instruction, Unit } from "./decode.js";
import { type Entry, type ReorderBuffer, ROB_ENTRIES } from "./reorder-buffer.js";

/** The two ALU stations of eight are filled as one of sixteen: even slots feed one ALU, odd slots the other. */
export const FIRST_ALU = 0x5555;
export const SECOND_ALU = 0xaaaa;
export const BRANCHES = 0b1111 << 18;
export const ACCESSES = 0b1111 << 22;
const MULTIPLIES = 0b11 << 16;
const SLOTS_OF: Record<Unit, number> = [FIRST_ALU | SECOND_ALU, MULTIPLIES, BRANCHES, ACCESSES, ACCESSES] as const;

function lowest(slots: number): number {
  return slots & -slots;
}

function indexOf(slot: number): number {
  return 31 - Math.clz32(slot);
}

export class Stations {
  private readonly entries: Entry[];
  private busy = 0;
  /** Slots that issued in this cycle. They are free from the next one on. */
  private leaving = 0;
  /** Slots that lack their first or second source. */
  private waiting1 = 0;
  private waiting2 = 0;
  /** The RTL's sort bits: slots filled since the rename tags last wrapped. */
  private sinceWrap = 0;
  /** Issued instructions whose results are still to come. */
  private readonly executing: Entry[] = [];
  private executingCount = 0;

  constructor(private readonly rob: ReorderBuffer) {
    this.entries = new Array(32).fill(rob.at(0));
  }

  hasRoom(first: Instruction, second: Instruction | undefined): boolean {
    const slot = lowest(~this.busy & SLOTS_OF[first.unit]);
    return slot !== 0 && (!second || (~(this.busy | slot) & SLOTS_OF[second.unit]) !== 0);
  }

  /** Fills the lowest free slot. A result that is written in this cycle is forwarded. */
  add(entry: Entry, now: number): void {
    const { rob } = this;
    const slot = lowest(~(this.busy | this.leaving) & SLOTS_OF[entry.instruction.unit]);
    this.entries[indexOf(slot)] = entry;
    this.busy |= slot;
    this.sinceWrap |= slot;
    if (!rob.hasFinished(entry.producer1, now + 1)) {
      this.waiting1 |= slot;
      rob.at(entry.producer1).awaitedAs1 |= slot;
    }
    if (!rob.hasFinished(entry.producer2, now + 1)) {
      this.waiting2 |= slot;
      rob.at(entry.producer2).awaitedAs2 |= slot;
    }
  }

  /** The multiplier takes its lowest ready slot. */
  issueMultiply(): Entry | undefined {
    return this.issue(lowest(this.ready(MULTIPLIES)));
  }

  /** An ALU takes its oldest ready instruction, judged by sort bit and rename tag: slightly wrong around a wrap. */
  issueOldest(slots: number): Entry | undefined {
    let oldest = 0;
    let lowestKey = 2 * ROB_ENTRIES;
    for (let left = this.ready(slots); left !== 0; left &= left - 1) {
      const slot = lowest(left);
      const key = (this.sinceWrap & slot ? ROB_ENTRIES : 0) + (this.entries[indexOf(slot)].number & (ROB_ENTRIES - 1));
      if (key < lowestKey) {
        oldest = slot;
        lowestKey = key;
      }
    }
    return this.issue(oldest);
  }

  /** Branches, and loads and stores, issue in program order. */
  issueInOrder(slots: number): Entry | undefined {
    if (this.ready(slots) === 0) return undefined;
    let first = lowest(this.busy & slots);
    for (let left = (this.busy & slots) ^ first; left !== 0; left &= left - 1) {
      if (this.entries[indexOf(lowest(left))].number < this.entries[indexOf(first)].number) first = lowest(left);
    }
    return this.issue(this.ready(first));
  }

  /** Hands this cycle's results to the slots that wait for them. */
  endCycle(now: number): void {
    const { executing, executingCount } = this;
    this.leaving = 0;
    this.executingCount = 0;
    for (let index = 0; index < executingCount; index++) {
      const entry = executing[index];
      if (entry.finishesAt > now) executing[this.executingCount++] = entry;
      else {
        this.waiting1 &= ~entry.awaitedAs1;
        this.waiting2 &= ~entry.awaitedAs2;
      }
    }
  }

  clearSortBits(): void {
    this.sinceWrap = 0;
  }

  squashAfter(number: number): void {
    for (let left = this.busy; left !== 0; left &= left - 1) {
      const slot = lowest(left);
      const entry = this.entries[indexOf(slot)];
      if (entry.number <= number) continue;
      this.busy &= ~slot;
      this.rob.at(entry.producer1).awaitedAs1 &= ~slot;
      this.rob.at(entry.producer2).awaitedAs2 &= ~slot;
    }
    this.waiting1 &= this.busy;
    this.waiting2 &= this.busy;
    const { executing, executingCount } = this;
    this.executingCount = 0;
    for (let index = 0; index < executingCount; index++) {
      if (executing[index].number <= number) executing[this.executingCount++] = executing[index];
    }
  }

  private ready(slots: number): number {
    return slots & this.busy & ~(this.waiting1 | this.waiting2);
  }

  private issue(slot: number): Entry | undefined {
    if (slot === 0) return undefined;
    const entry = this.entries[indexOf(slot)];
    this.busy &= ~slot;
    this.leaving |= slot;
    this.executing[this.executingCount++] = entry;
    return entry;
  }
}
