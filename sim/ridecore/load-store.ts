/** The two-stage load/store unit and its store buffer, which share the one port of data memory. */
import { upTo } from "../../support/lists.js";
import { Unit } from "./decode.js";
import { extractLoaded, storeMask } from "./execute.js";
import { type HostMemory, inDataMemory } from "./memory.js";
import type { Entry, ReorderBuffer } from "./reorder-buffer.js";

const BUFFERED_STORES = 32;

interface Store {
  number: number;
  address: number;
  bits: number;
  mask: number;
}

export class LoadStoreUnit {
  /** The instruction in the first stage. */
  private current: Entry | undefined = undefined;
  private readonly stores: Store[] = upTo(BUFFERED_STORES, () => ({
    number: 0,
    address: 0,
    bits: 0,
    mask: 0,
  }));
  private oldestStore = 0;
  private storeCount = 0;

  constructor(
    private readonly rob: ReorderBuffer,
    private readonly memory: HostMemory,
  ) {}

  get isFree(): boolean {
    return this.current === undefined;
  }

  get hasCommittedStores(): boolean {
    return this.storeCount > 0 && this.store(0).number < this.rob.head;
  }

  accept(entry: Entry): void {
    entry.address = (this.rob.source1(entry) + entry.instruction.immediate) | 0;
    this.current = entry;
  }

  /** Runs the first stage; the second only delivers. A committed store reaches memory when no load needs the port. */
  step(now: number, mayWrite: boolean): void {
    const entry = this.current;
    let portTaken = false;
    if (entry) {
      const isLoad = entry.instruction.unit === Unit.Load;
      if (isLoad ? this.load(entry) : this.buffer(entry)) {
        entry.finishesAt = now + 1;
        this.current = undefined;
        portTaken = isLoad;
      }
    }
    if (mayWrite && !portTaken && this.storeCount > 0) this.writeOldest();
  }

  squashAfter(number: number): void {
    if (this.current && this.current.number > number) this.current = undefined;
    while (this.storeCount > 0 && this.store(this.storeCount - 1).number > number) this.storeCount--;
  }

  private store(age: number): Store {
    return this.stores[(this.oldestStore + age) % BUFFERED_STORES];
  }

  private buffer(entry: Entry): boolean {
    if (this.storeCount === BUFFERED_STORES) return false;
    const store = this.store(this.storeCount++);
    store.number = entry.number;
    store.address = entry.address;
    store.bits = this.rob.source2(entry) << (entry.address * 8);
    store.mask = storeMask(entry.instruction.op, entry.address);
    return true;
  }

  private load(entry: Entry): boolean {
    const { address } = entry;
    if (!inDataMemory(address)) return this.loadFromDevice(entry);
    this.memory.isPortTaken = true;
    let word = this.memory.words[address >> 2];
    for (let age = 0; age < this.storeCount; age++) {
      const store = this.store(age);
      if (store.address >> 2 === address >> 2) word = (word & ~store.mask) | (store.bits & store.mask);
    }
    entry.result = extractLoaded(entry.instruction.op, address, word);
    return true;
  }

  /** Reading a device has effects, so the load waits until it is the oldest instruction and every store is out. */
  private loadFromDevice(entry: Entry): boolean {
    // A bad address is an error only if the load commits.
    if (this.memory.objection(entry.instruction, entry.address)) return true;
    if (entry.number !== this.rob.head || this.storeCount > 0) return false;
    const word = this.memory.load(entry.address);
    entry.result = word ?? 0;
    return word !== undefined;
  }

  private writeOldest(): void {
    const { number, address, bits, mask } = this.store(0);
    if (number >= this.rob.head || !this.memory.store(address, bits, mask)) return;
    this.oldestStore = (this.oldestStore + 1) % BUFFERED_STORES;
    this.storeCount--;
  }
}
