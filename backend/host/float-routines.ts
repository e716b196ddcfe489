// The generated driver's conversions between C floats and fixed point. RIDECORE has no floating point, so they work
// on the bits. They round as those of runtime/include/montium_host.h do.
import { type Assembler, ZERO } from "./assembler.js";

/** `count` words, `step` bytes apart, from the address `from` to the address `to`. */
export interface Conversion {
  from: number;
  to: number;
  step: number;
  count: number;
  bits: number;
  fraction: number;
}

// The driver's streams have these registers only between the conversions.
const [FROM, TO, STEP, END, BIAS, WIDTH, LARGEST, TOP_BIT] = [16, 17, 18, 19, 20, 21, 22, 23];
const [WORD, SIZE, SIGN, SHIFT, SCRATCH, MOST] = [24, 25, 26, 27, 28, 29];

export function convert(code: Assembler, into: "fixed" | "float", conversions: Conversion[]): void {
  for (const { from, to, step, count, bits, fraction } of conversions) {
    // Bit 31 of a word counts 2^31, for which a float's exponent is 158. One less makes up for the mantissa's own top
    // bit in one direction, and keeps the bit that rounds in the other.
    const bias = 157 - fraction - (into === "float" ? 32 - bits : 0);
    const settings = [
      [FROM, from],
      [TO, to],
      [STEP, step],
      [END, from + step * count],
      [BIAS, bias],
      [WIDTH, 32 - bits],
    ];
    for (const [register, value] of settings) code.li(register, value);
    code.call(into === "fixed" ? "to_fixed" : `to_float${bits}`);
  }
}

function storeAndLoop(code: Assembler, loop: string): void {
  code.sw(SIZE, TO, 0);
  code.add(FROM, FROM, STEP);
  code.add(TO, TO, STEP);
  code.branch(FROM, "ne", END, loop);
  code.ret();
}

/** Negates SIZE if SIGN is -1. */
function applySign(code: Assembler): void {
  code.compute("xor", SIZE, SIZE, SIGN);
  code.compute("sub", SIZE, SIZE, SIGN);
}

function toFixed(code: Assembler): void {
  code.label("to_fixed");
  code.li(TOP_BIT, 1 << 31);
  code.addi(LARGEST, TOP_BIT, -1);
  code.compute("srl", LARGEST, LARGEST, WIDTH);
  code.li(MOST, 32);
  code.label("to_fixed.next");
  code.lw(WORD, FROM, 0);
  code.computeWith("sra", SIGN, WORD, 31);
  code.slli(SHIFT, WORD, 1);
  code.computeWith("srl", SHIFT, SHIFT, 24);
  code.compute("sub", SHIFT, BIAS, SHIFT);
  code.li(SIZE, 0);
  code.branch(SHIFT, "ge", MOST, "to_fixed.store");
  code.compute("sub", SCRATCH, LARGEST, SIGN);
  code.branch(SHIFT, "lt", WIDTH, "to_fixed.saturate");
  code.slli(SIZE, WORD, 8);
  code.compute("or", SIZE, SIZE, TOP_BIT);
  code.add(SIZE, SIZE, SIGN);
  code.compute("srl", SIZE, SIZE, SHIFT);
  code.addi(SIZE, SIZE, 1);
  code.computeWith("srl", SIZE, SIZE, 1);
  code.branch(SCRATCH, "geu", SIZE, "to_fixed.sign");
  code.label("to_fixed.saturate");
  code.addi(SIZE, SCRATCH, 0);
  code.label("to_fixed.sign");
  applySign(code);
  code.label("to_fixed.store");
  storeAndLoop(code, "to_fixed.next");
}

/** Adds 1 to WORD if SIZE rounds up to the nearest float, or to the even one between two. */
function round(code: Assembler): void {
  code.computeWith("and", SCRATCH, SIZE, 0xff);
  code.computeWith("srl", SHIFT, SIZE, 8);
  code.computeWith("and", SHIFT, SHIFT, 1);
  code.add(SCRATCH, SCRATCH, SHIFT);
  code.addi(SCRATCH, SCRATCH, 0x7f);
  code.computeWith("srl", SCRATCH, SCRATCH, 8);
  code.add(WORD, WORD, SCRATCH);
}

function toFloat(code: Assembler, bits: 16 | 32): void {
  const name = `to_float${bits}`;
  code.label(name);
  code.lw(SIZE, FROM, 0);
  code.compute("sll", SIZE, SIZE, WIDTH);
  code.branch(SIZE, "eq", ZERO, `${name}.store`);
  code.computeWith("sra", SIGN, SIZE, 31);
  applySign(code);
  code.addi(WORD, BIAS, 0);
  // The size is shifted until its top bit is set. Branches would mostly be mispredicted here.
  for (let power = Math.log2(bits) - 1; power >= 0; power--) {
    code.computeWith("srl", SHIFT, SIZE, 32 - 2 ** power);
    code.computeWith("sltu", SHIFT, SHIFT, 1);
    if (power > 0) code.slli(SHIFT, SHIFT, power);
    code.compute("sll", SIZE, SIZE, SHIFT);
    code.compute("sub", WORD, WORD, SHIFT);
  }
  code.slli(WORD, WORD, 23);
  if (bits === 32) round(code);
  code.computeWith("srl", SIZE, SIZE, 8);
  code.slli(SIGN, SIGN, 31);
  for (const part of [WORD, SIGN]) code.add(SIZE, SIZE, part);
  code.label(`${name}.store`);
  storeAndLoop(code, name);
}

export function floatRoutines(code: Assembler): void {
  toFixed(code);
  toFloat(code, 16);
  toFloat(code, 32);
}
