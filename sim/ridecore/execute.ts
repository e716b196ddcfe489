/** What each RV32IM operation computes. All values are signed 32-bit integers. */
import { type Instruction, Op } from "./decode.js";

function multiplyHighUnsigned(a: number, b: number): number {
  const low = (a & 0xffff) * (b >>> 0);
  const high = (a >>> 16) * (b >>> 0);
  return ((high + Math.floor(low / 0x10000)) / 0x10000) | 0;
}

/** The result of an ALU or multiplier instruction at `pc`, from the values of its two source registers. */
export function compute(instruction: Instruction, pc: number, a: number, rs2: number): number {
  const b = (rs2 + instruction.immediate) | 0;
  switch (instruction.op) {
    case Op.Add:
      return (a + b) | 0;
    case Op.Sub:
      return (a - b) | 0;
    case Op.Sll:
      return a << b;
    case Op.Slt:
      return a < b ? 1 : 0;
    case Op.Sltu:
      return a >>> 0 < b >>> 0 ? 1 : 0;
    case Op.Xor:
      return a ^ b;
    case Op.Srl:
      return (a >>> b) | 0;
    case Op.Sra:
      return a >> b;
    case Op.Or:
      return a | b;
    case Op.And:
      return a & b;
    case Op.Lui:
      return b;
    case Op.Auipc:
      return (pc + b) | 0;
    case Op.Mul:
      return Math.imul(a, b);
    case Op.Mulh:
      return (multiplyHighUnsigned(a, b) - (a < 0 ? b : 0) - (b < 0 ? a : 0)) | 0;
    case Op.Mulhsu:
      return (multiplyHighUnsigned(a, b) - (a < 0 ? b : 0)) | 0;
    case Op.Mulhu:
      return multiplyHighUnsigned(a, b);
    case Op.Div:
      return b === 0 ? -1 : (a / b) | 0;
    case Op.Divu:
      return b === 0 ? -1 : ((a >>> 0) / (b >>> 0)) | 0;
    case Op.Rem:
      return b === 0 ? a : (a % b) | 0;
    case Op.Remu:
      return b === 0 ? a : ((a >>> 0) % (b >>> 0)) | 0;
    default:
      return 0;
  }
}

export function isTaken(op: Op, a: number, b: number): boolean {
  switch (op) {
    case Op.Beq:
      return a === b;
    case Op.Bne:
      return a !== b;
    case Op.Blt:
      return a < b;
    case Op.Bge:
      return a >= b;
    case Op.Bltu:
      return a >>> 0 < b >>> 0;
    case Op.Bgeu:
      return a >>> 0 >= b >>> 0;
    default:
      return true;
  }
}

/** Where a jump or branch goes if it is taken. */
export function targetOf(instruction: Instruction, pc: number, rs1: number): number {
  return instruction.op === Op.Jalr ? (rs1 + instruction.immediate) & ~1 : (pc + instruction.immediate) | 0;
}

export function accessBytes(op: Op): number {
  if (op === Op.Lw || op === Op.Sw) return 4;
  return op === Op.Lh || op === Op.Lhu || op === Op.Sh ? 2 : 1;
}

/** The bits of the addressed word that a store replaces. */
export function storeMask(op: Op, address: number): number {
  return op === Op.Sw ? -1 : (op === Op.Sh ? 0xffff : 0xff) << (address * 8);
}

/** What a load puts in its register, from the whole word that holds its address. */
export function extractLoaded(op: Op, address: number, word: number): number {
  if (op === Op.Lw) return word;
  const unused = 32 - 8 * accessBytes(op);
  const leftAligned = (word >> (address * 8)) << unused;
  return op === Op.Lb || op === Op.Lh ? leftAligned >> unused : (leftAligned >>> unused) | 0;
}
