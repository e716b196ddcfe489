// A small RV32 assembler with labels, for the instructions of the generated driver. The real core has them all.
import { required } from "../../support/errors.js";
import { encodeBranch, encodeImmediate, encodeJump, encodeRegister, encodeStore } from "./rv32.js";

export const ZERO = 0;
const RETURN_ADDRESS = 1;
const CONDITIONS = { eq: 0, ne: 1, lt: 4, ge: 5, geu: 7 };
/** Their funct7 and funct3 fields. */
const OPERATIONS = {
  add: [0, 0],
  sub: [32, 0],
  mul: [1, 0],
  mulh: [1, 1],
  mulhu: [1, 3],
  slt: [0, 2],
  sll: [0, 1],
  sltu: [0, 3],
  xor: [0, 4],
  srl: [0, 5],
  sra: [32, 5],
  or: [0, 6],
  and: [0, 7],
};

/** In bytes, either way. */
const BRANCH_REACH = 4096;

export type Operation = keyof typeof OPERATIONS;

export class Assembler {
  readonly labels = new Map<string, number>();
  private readonly words: number[] = [];
  private readonly fixes: { index: number; label: string; encode: (offset: number) => number }[] = [];

  get address(): number {
    return 4 * this.words.length;
  }

  /** Returns where the words start and end. */
  data(words: Iterable<number>): { start: number; end: number } {
    const start = this.address;
    for (const word of words) this.words.push(word);
    return { start, end: this.address };
  }

  label(name: string): void {
    this.labels.set(name, this.address);
  }

  addi(rd: number, rs1: number, value: number): void {
    this.words.push(encodeImmediate(0x13, 0, rd, rs1, value));
  }

  add(rd: number, rs1: number, rs2: number): void {
    this.compute("add", rd, rs1, rs2);
  }

  slli(rd: number, rs1: number, bits: number): void {
    this.words.push(encodeImmediate(0x13, 1, rd, rs1, bits));
  }

  compute(operation: Operation, rd: number, rs1: number, rs2: number): void {
    const [funct7, funct3] = OPERATIONS[operation];
    this.words.push(encodeRegister(funct7, funct3, rd, rs1, rs2));
  }

  computeWith(operation: "srl" | "sra" | "sltu" | "and", rd: number, rs1: number, immediate: number): void {
    const [funct7, funct3] = OPERATIONS[operation];
    this.words.push(encodeImmediate(0x13, funct3, rd, rs1, (funct7 << 5) | immediate));
  }

  li(rd: number, value: number): void {
    const low = (value << 20) >> 20;
    if (value !== low) this.words.push((value - low) | (rd << 7) | 0x37);
    if (value === low || low !== 0) this.addi(rd, value === low ? ZERO : rd, low);
  }

  lw(rd: number, base: number, offset: number): void {
    this.words.push(encodeImmediate(0x03, 2, rd, base, offset));
  }

  sw(source: number, base: number, offset: number): void {
    this.words.push(encodeStore(2, source, base, offset));
  }

  branch(rs1: number, condition: keyof typeof CONDITIONS, rs2: number, label: string): void {
    this.refer(label, (offset) => {
      if (Math.abs(offset) >= BRANCH_REACH) throw new Error(`the label ${label} is too far away for a branch`);
      return encodeBranch(CONDITIONS[condition], rs1, rs2, offset);
    });
  }

  jump(label: string): void {
    this.refer(label, (offset) => encodeJump(ZERO, offset));
  }

  call(label: string): void {
    this.refer(label, (offset) => encodeJump(RETURN_ADDRESS, offset));
  }

  ret(): void {
    this.words.push(encodeImmediate(0x67, 0, ZERO, RETURN_ADDRESS, 0));
  }

  finish(): Int32Array {
    for (const { index, label, encode } of this.fixes) {
      this.words[index] = encode(required(this.labels.get(label), `label ${label}`) - 4 * index);
    }
    return Int32Array.from(this.words);
  }

  private refer(label: string, encode: (offset: number) => number): void {
    this.fixes.push({ index: this.words.push(0) - 1, label, encode });
  }
}
