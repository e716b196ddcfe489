/** Encodes the RV32 instruction formats. Offsets of jumps and branches are in bytes from the instruction. */

export function encodeRegister(funct7: number, funct3: number, rd: number, rs1: number, rs2: number): number {
  return (funct7 << 25) | (rs2 << 20) | (rs1 << 15) | (funct3 << 12) | (rd << 7) | 0x33;
}

export function encodeImmediate(opcode: number, funct3: number, rd: number, rs1: number, immediate: number): number {
  return (immediate << 20) | (rs1 << 15) | (funct3 << 12) | (rd << 7) | opcode;
}

export function encodeStore(funct3: number, source: number, base: number, offset: number): number {
  return ((offset >> 5) << 25) | (source << 20) | (base << 15) | (funct3 << 12) | ((offset & 31) << 7) | 0x23;
}

export function encodeBranch(funct3: number, rs1: number, rs2: number, offset: number): number {
  const scattered =
    ((offset >> 12) << 31) | ((offset & 0x7e0) << 20) | ((offset & 0x1e) << 7) | ((offset & 0x800) >> 4);
  return scattered | (rs2 << 20) | (rs1 << 15) | (funct3 << 12) | 0x63;
}

export function encodeJump(rd: number, offset: number): number {
  const scattered = ((offset >> 20) << 31) | ((offset & 0x7fe) << 20) | ((offset & 0x800) << 9) | (offset & 0xff000);
  return scattered | (rd << 7) | 0x6f;
}
