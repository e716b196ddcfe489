/** Decodes RV32IM words into the fields that the pipeline and the interpreter share. */

export enum Op {
  Add,
  Sub,
  Sll,
  Slt,
  Sltu,
  Xor,
  Srl,
  Sra,
  Or,
  And,
  Lui,
  Auipc,
  Mul,
  Mulh,
  Mulhsu,
  Mulhu,
  Div,
  Divu,
  Rem,
  Remu,
  Beq,
  Bne,
  Blt,
  Bge,
  Bltu,
  Bgeu,
  Jal,
  Jalr,
  Lb,
  Lh,
  Lw,
  Lbu,
  Lhu,
  Sb,
  Sh,
  Sw,
  Fence,
  Ecall,
  Ebreak,
  Illegal,
}

/** The reservation station that an instruction waits in. Loads and stores share one. */
export enum Unit {
  Alu,
  Multiplier,
  Branch,
  Load,
  Store,
}

export interface Instruction {
  readonly word: number;
  readonly op: Op;
  readonly unit: Unit;
  /** A register field that the instruction does not use is 0. */
  readonly rd: number;
  readonly rs1: number;
  readonly rs2: number;
  /** 0 when there is none, so that an ALU's second operand is always rs2 + immediate. */
  readonly immediate: number;
  /** False for division, byte and halfword accesses, system instructions and illegal words. */
  readonly inRealCore: boolean;
}

const { Illegal } = Op;
// Each table is indexed by funct3.
const ARITHMETIC = [Op.Add, Op.Sll, Op.Slt, Op.Sltu, Op.Xor, Op.Srl, Op.Or, Op.And];
const ALTERNATE = [Op.Sub, Illegal, Illegal, Illegal, Illegal, Op.Sra, Illegal, Illegal];
const MULTIPLIES = [Op.Mul, Op.Mulh, Op.Mulhsu, Op.Mulhu, Op.Div, Op.Divu, Op.Rem, Op.Remu];
const BRANCHES = [Op.Beq, Op.Bne, Illegal, Illegal, Op.Blt, Op.Bge, Op.Bltu, Op.Bgeu];
const LOADS = [Op.Lb, Op.Lh, Op.Lw, Illegal, Op.Lbu, Op.Lhu, Illegal, Illegal];
const STORES = [Op.Sb, Op.Sh, Op.Sw, Illegal, Illegal, Illegal, Illegal, Illegal];

export function isDivision(op: Op): boolean {
  return op >= Op.Div && op <= Op.Remu;
}

function realCoreHas(op: Op): boolean {
  return op < Op.Lb ? !isDivision(op) : op === Op.Lw || op === Op.Sw;
}

function arithmetic(funct3: number, funct7: number): Op {
  if (funct7 === 0) return ARITHMETIC[funct3];
  return funct7 === 0x20 ? ALTERNATE[funct3] : Illegal;
}

function branchOffset(word: number): number {
  return ((word >> 31) << 12) | ((word << 4) & 0x800) | ((word >> 20) & 0x7e0) | ((word >> 7) & 0x1e);
}

function jumpOffset(word: number): number {
  return ((word >> 31) << 20) | (word & 0xff000) | ((word >> 9) & 0x800) | ((word >> 20) & 0x7fe);
}

/** An illegal word still gets the station and sources that the RTL gives it: wrong paths run into data. */
export function decode(word: number): Instruction {
  const [rd, rs1, rs2] = [(word >> 7) & 31, (word >> 15) & 31, (word >> 20) & 31];
  const [funct3, funct7] = [(word >> 12) & 7, word >>> 25];
  function fields(op: Op, unit: Unit, rd: number, rs1: number, rs2: number, immediate: number): Instruction {
    return { word, op, unit, rd, rs1, rs2, immediate, inRealCore: realCoreHas(op) };
  }
  switch (word & 0x7f) {
    case 0x03:
      return fields(LOADS[funct3], Unit.Load, rd, rs1, 0, word >> 20);
    case 0x0f:
      return fields(funct3 < 2 ? Op.Fence : Illegal, Unit.Alu, 0, rs1, 0, 0);
    case 0x13:
      return fields(arithmetic(funct3, (funct3 & 3) === 1 ? funct7 : 0), Unit.Alu, rd, rs1, 0, word >> 20);
    case 0x17:
      return fields(Op.Auipc, Unit.Alu, rd, 0, 0, word & ~0xfff);
    case 0x23:
      return fields(STORES[funct3], Unit.Store, 0, rs1, rs2, ((word >> 25) << 5) | rd);
    case 0x33:
      if (funct7 === 1) return fields(MULTIPLIES[funct3], Unit.Multiplier, rd, rs1, rs2, 0);
      return fields(arithmetic(funct3, funct7), Unit.Alu, rd, rs1, rs2, 0);
    case 0x37:
      return fields(Op.Lui, Unit.Alu, rd, 0, 0, word & ~0xfff);
    case 0x63:
      return fields(BRANCHES[funct3], Unit.Branch, 0, rs1, rs2, branchOffset(word));
    case 0x67:
      return fields(funct3 === 0 ? Op.Jalr : Illegal, Unit.Branch, rd, rs1, 0, word >> 20);
    case 0x6f:
      return fields(Op.Jal, Unit.Branch, rd, 0, 0, jumpOffset(word));
    default:
      return fields(word === 0x73 ? Op.Ecall : word === 0x100073 ? Op.Ebreak : Illegal, Unit.Alu, 0, rs1, 0, 0);
  }
}

export function mnemonic(op: Op): string {
  return Op[op].toLowerCase();
}
