/**
 * The reorder buffer, which is also the rename register file, and the renaming table.
 * Instructions are numbered in program order; the low six bits of the number are the RTL's rename tag.
 */
import { upTo } from "../../support/lists.js";
import { decode, type Instruction } from "./decode.js";

export const ROB_ENTRIES = 64;
const NEVER = 0x7fffffff;

export class Entry {
  number = 0;
  instruction: Instruction = decode(0);
  pc = 0;
  /** The numbers of the instructions that produce the two sources. */
  producer1 = -1;
  producer2 = -1;
  /** The destination's earlier producer, which a squash restores. */
  replacedProducer = -1;
  /** The cycle in which the result is written. Consumers issue, and the entry commits, in a later one. */
  finishesAt = NEVER;
  result = 0;
  /** The station slots that wait for the result as their first and second source. */
  awaitedAs1 = 0;
  awaitedAs2 = 0;
  /** The address of a load or store; for a branch, the address that really follows it. */
  address = 0;
  // The rest is for branches only.
  predictedPc = 0;
  history = 0;
  tag = 0;
  taken = false;
  target = 0;
}

export class ReorderBuffer {
  /** The number of the oldest instruction in flight, and the number that the next one gets. */
  head = 0;
  tail = 0;
  private readonly entries: Entry[] = upTo(ROB_ENTRIES, () => new Entry());
  /** Each register's latest producer. Once that has committed, the value is in the architectural register. */
  private readonly producers = new Int32Array(32).fill(-1);

  constructor(private readonly registers: Int32Array) {}

  at(number: number): Entry {
    return this.entries[number & (ROB_ENTRIES - 1)];
  }

  /** Renames an instruction and gives it the next entry. */
  allocate(instruction: Instruction, pc: number): Entry {
    const { producers } = this;
    const entry = this.at(this.tail);
    entry.number = this.tail++;
    entry.instruction = instruction;
    entry.pc = pc;
    entry.finishesAt = NEVER;
    entry.awaitedAs1 = 0;
    entry.awaitedAs2 = 0;
    entry.producer1 = producers[instruction.rs1];
    entry.producer2 = producers[instruction.rs2];
    entry.replacedProducer = producers[instruction.rd];
    if (instruction.rd !== 0) producers[instruction.rd] = entry.number;
    return entry;
  }

  hasFinished(number: number, now: number): boolean {
    return number < this.head || this.at(number).finishesAt < now;
  }

  source1(entry: Entry): number {
    return entry.producer1 < this.head ? this.registers[entry.instruction.rs1] : this.at(entry.producer1).result;
  }

  source2(entry: Entry): number {
    return entry.producer2 < this.head ? this.registers[entry.instruction.rs2] : this.at(entry.producer2).result;
  }

  squashAfter(number: number): void {
    while (this.tail > number + 1) {
      const entry = this.at(--this.tail);
      this.producers[entry.instruction.rd] = entry.replacedProducer;
    }
  }
}
