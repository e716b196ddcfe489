/** Reservation stations. They hold instruction numbers; a slot that issues is free from the next cycle on. */
import { type Entry, type ReorderBuffer, ROB_ENTRIES } from "./reorder-buffer.js";

function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

/** Loads and stores, and branches, each issue in program order. */
export class InOrderStation {
  private static readonly SLOTS = 4;
  private readonly numbers = new Int32Array(InOrderStation.SLOTS);
  private first = 0;
  private count = 0;

  constructor(private readonly rob: ReorderBuffer) {}

  hasRoom(wanted: number): boolean {
    return this.count + wanted <= InOrderStation.SLOTS;
  }

  add(number: number): void {
    this.numbers[(this.first + this.count++) % InOrderStation.SLOTS] = number;
  }

  issue(now: number): Entry | undefined {
    if (this.count === 0) return undefined;
    const entry = this.rob.at(this.numbers[this.first]);
    if (!this.rob.isReady(entry, now)) return undefined;
    this.first = (this.first + 1) % InOrderStation.SLOTS;
    this.count--;
    return entry;
  }

  squashAfter(number: number): void {
    while (this.count > 0 && this.numbers[(this.first + this.count - 1) % InOrderStation.SLOTS] > number) this.count--;
  }
}

/** The ALUs and the multiplier issue out of order, and fill their lowest free slot first. */
export class OutOfOrderStation {
  private readonly numbers: Int32Array;
  /** These three hold a bit for each slot. */
  private busy = 0;
  private issuing = 0;
  private sinceWrap = 0;
  private count = 0;

  constructor(
    private readonly rob: ReorderBuffer,
    slots: number,
  ) {
    this.numbers = new Int32Array(slots);
  }

  hasRoom(wanted: number): boolean {
    return this.count + wanted <= this.numbers.length;
  }

  add(number: number): void {
    const slot = lowestBit(~(this.busy | this.issuing));
    this.numbers[slot] = number;
    this.busy |= 1 << slot;
    this.sinceWrap |= 1 << slot;
    this.count++;
  }

  startCycle(): void {
    this.issuing = 0;
  }

  /** The multiplier's choice: the lowest ready slot. */
  issueFirst(now: number): Entry | undefined {
    for (let left = this.busy; left !== 0; left &= left - 1) {
      const slot = lowestBit(left);
      if (this.rob.isReady(this.rob.at(this.numbers[slot]), now)) return this.release(slot);
    }
    return undefined;
  }

  /**
   * An ALU's choice among its `slots`: the oldest ready one. The RTL judges age by the rename tag under a sort bit
   * that says "dispatched since the tags wrapped", which is slightly off around a wrap.
   */
  issueOldest(slots: number, now: number): Entry | undefined {
    let oldest = -1;
    let lowestKey = 2 * ROB_ENTRIES;
    for (let left = this.busy & slots; left !== 0; left &= left - 1) {
      const slot = lowestBit(left);
      const number = this.numbers[slot];
      const key = ((this.sinceWrap >> slot) & 1) * ROB_ENTRIES + (number & (ROB_ENTRIES - 1));
      if (key < lowestKey && this.rob.isReady(this.rob.at(number), now)) {
        oldest = slot;
        lowestKey = key;
      }
    }
    return oldest < 0 ? undefined : this.release(oldest);
  }

  clearSortBits(): void {
    this.sinceWrap = 0;
  }

  squashAfter(number: number): void {
    for (let left = this.busy; left !== 0; left &= left - 1) {
      if (this.numbers[lowestBit(left)] > number) this.release(lowestBit(left));
    }
  }

  private release(slot: number): Entry {
    this.busy &= ~(1 << slot);
    this.issuing |= 1 << slot;
    this.count--;
    return this.rob.at(this.numbers[slot]);
  }
}
