// Seeded random RV32IM programs that end: nested counted loops, data-dependent skips, calls, loads and stores.
import { encodeBranch, encodeImmediate, encodeJump, encodeRegister, encodeStore } from "../../backend/host/rv32.js";

export const DATA = 0x1800;
export const DATA_WORDS = 16;
// x1 links, x2 points at the data, x3 and x4 count loops, x5 is scratch, and the rest hold random values.
const VALUES = [6, 7, 8, 9, 10, 11, 12, 13];

export function seededRandom(seed) {
  let state = seed;
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return Math.floor(((state >>> 0) / 2 ** 32) * limit);
  };
}

export const addi = (rd, rs1, value) => encodeImmediate(0x13, 0, rd, rs1, value);
export const lui = (rd, value) => (value & ~0xfff) | (rd << 7) | 0x37;
export const lw = (rd, base, offset) => encodeImmediate(0x03, 2, rd, base, offset);
export const sw = (source, base, offset) => encodeStore(2, source, base, offset);
export const STOP = [sw(0, 0, 8), encodeJump(0, 0)];

export function imageOf(words) {
  return { words: Int32Array.from(words), entry: 0, writableFrom: 0, symbols: [] };
}

/** With `realCore`, only instructions that the RTL has. The program prints a hash of its registers and data. */
export function randomProgram(seed, realCore) {
  const random = seededRandom(Math.imul(seed, 0x9e3779b1));
  const pick = (list) => list[random(list.length)];
  const value = () => (random(12) === 0 ? 0 : pick(VALUES));
  const access = (base, limit) => {
    const funct3 = realCore ? 2 : pick([0, 1, 2]);
    const offset = random(limit >> funct3) << funct3;
    if (random(2)) return encodeStore(funct3, value(), base, offset);
    return encodeImmediate(0x03, funct3 < 2 ? funct3 + 4 * random(2) : 2, value(), base, offset);
  };
  const simple = [
    () => [encodeRegister(0, random(8), value(), value(), value())],
    () => [encodeRegister(0x20, pick([0, 5]), value(), value(), value())],
    () => [encodeImmediate(0x13, pick([0, 2, 3, 4, 6, 7]), value(), value(), random(4096) - 2048)],
    () => [encodeImmediate(0x13, pick([1, 5]), value(), value(), random(32))],
    () => [lui(value(), random(2 ** 32)) ^ pick([0, 0x20])],
    () => [encodeRegister(1, random(realCore ? 4 : 8), value(), value(), value())],
    () => [access(2, 4 * DATA_WORDS)],
    () => [encodeImmediate(0x13, 7, 5, value(), 28), encodeRegister(0, 0, 5, 5, 2), access(5, 32)],
  ];
  // Each program favours some kinds, so that each station fills up in some of them.
  const mix = [...simple, ...Array(random(12)).fill(pick(simple)), ...Array(random(12)).fill(pick(simple))];
  const straight = (length) => Array.from({ length }, () => pick(mix)()).flat();
  const branchiness = 2 + random(8);
  const block = (depth) =>
    Array.from({ length: 2 + random(5) }, () => {
      const kind = random(branchiness + 2);
      if (kind === 0 && depth < 2) {
        const body = [...block(depth + 1), addi(3 + depth, 3 + depth, -1)];
        return [addi(3 + depth, 0, 1 + random(12)), ...body, encodeBranch(1, 3 + depth, 0, -4 * body.length)];
      }
      const body = straight(random(7));
      if (kind === 1 || kind === 2)
        return [encodeBranch(pick([0, 1, 4, 5, 6, 7]), value(), value(), 4 * body.length + 4), ...body];
      if (kind !== 3) return body;
      const callee = [...body, encodeImmediate(0x67, 0, 0, 1, 0)];
      return [encodeJump(1, 8), encodeJump(0, 4 * callee.length + 4), ...callee];
    }).flat();
  const body = [...block(0), addi(14, 14, -1)];
  const fold = (register) => [encodeRegister(1, 0, 15, 15, 16), encodeRegister(0, 0, 15, 15, register)];
  return [
    addi(0, 0, 0),
    ...[lui(2, DATA + 0x800), addi(2, 2, -0x800), addi(14, 0, 8), addi(15, 0, 0), addi(16, 0, 31)],
    ...VALUES.flatMap((register) => [lui(register, random(2 ** 32)), addi(register, register, random(2048))]),
    ...body,
    encodeBranch(1, 14, 0, -4 * body.length),
    ...VALUES.flatMap(fold),
    ...Array.from({ length: DATA_WORDS }, (_, word) => [lw(5, 2, 4 * word), ...fold(5)]).flat(),
    sw(15, 0, 4),
    ...STOP,
  ];
}
