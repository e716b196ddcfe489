// The ALU's arithmetic, written for clarity: the reference that the generated code must equal. Words are signed.
// Level 1 is four function units. Level 2 makes W from X and Y, adds the east input to get Z, and forms M + Z and M - Z.
// docs/tile.md defines these letters and the three modes.

import { UNIT_INPUTS } from "../../tile/alu-uses.js";
import type { AluEntry, AluOutput, FuOperation, StatusTest, WidePart } from "../../tile/configuration.js";
import type { AluStep } from "../../tile/instruction.js";
import { outputOf } from "../../tile/sources.js";
import type { TileState } from "./state.js";

function saturate(value: number, bits: number): number {
  const limit = 1 << (bits - 1);
  return Math.max(-limit, Math.min(limit - 1, value));
}

function signedWord(value: number): number {
  return (value << 16) >> 16;
}

/** A function unit's result before it is wrapped or saturated. */
function exactResult(operation: FuOperation, p: number, q: number): number {
  switch (operation) {
    case "first":
      return p;
    case "second":
      return q;
    case "zero":
      return 0;
    case "add":
    case "addsat":
      return p + q;
    case "sub":
    case "subsat":
      return p - q;
    case "rsub":
      return q - p;
    case "neg":
    case "negsat":
      return 0 - p;
    case "inc":
      return p + 1;
    case "dec":
      return p - 1;
    case "abs":
      return Math.abs(p);
    case "and":
      return p & q;
    case "or":
      return p | q;
    case "xor":
      return p ^ q;
    case "not":
      return ~p;
    case "shl":
      return signedWord(p << (q & 15));
    case "shr":
      return signedWord((p & 0xffff) >> (q & 15));
    case "sar":
      return p >> (q & 15);
    case "min":
      return Math.min(p, q);
    case "max":
      return Math.max(p, q);
  }
}

export function saturates(operation: FuOperation): boolean {
  return operation === "addsat" || operation === "subsat" || operation === "negsat";
}

/** The additions and subtractions: the operations that can carry or borrow. */
export const CARRYING: readonly FuOperation[] = [
  "add",
  "addsat",
  "sub",
  "subsat",
  "rsub",
  "neg",
  "negsat",
  "inc",
  "dec",
];

function functionUnit(operation: FuOperation, p: number, q: number): number {
  const exact = exactResult(operation, p, q);
  return saturates(operation) ? saturate(exact, 16) : signedWord(exact);
}

function statusBit(test: StatusTest, operation: FuOperation, p: number, q: number): boolean {
  switch (test) {
    case "zero":
      return functionUnit(operation, p, q) === 0;
    case "positive":
      return functionUnit(operation, p, q) > 0;
    case "notNegative":
      return functionUnit(operation, p, q) >= 0;
    case "overflow":
      return exactResult(operation, p, q) !== signedWord(exactResult(operation, p, q));
    case "carry":
      // On unsigned operands, a carry or a borrow is a result that does not fit 16 bits.
      return CARRYING.includes(operation) && exactResult(operation, p & 0xffff, q & 0xffff) >> 16 !== 0;
  }
}

/** The words that level 2 can choose from. */
export interface LevelOne<T> {
  zero: T;
  a: T;
  b: T;
  c: T;
  d: T;
  fu1: T;
  fu2: T;
  fu3: T;
  fu4: T;
}

export function levelOne({ entry, operands }: AluStep, words: Int16Array): LevelOne<number> {
  const a = words[operands[0]];
  const b = words[operands[1]];
  const c = words[operands[2]];
  const d = words[operands[3]];
  const fu1 = functionUnit(entry.fu1, a, b);
  const fu2 = functionUnit(entry.fu2, c, d);
  return {
    zero: 0,
    a,
    b,
    c,
    d,
    fu1,
    fu2,
    fu3: functionUnit(entry.fu3, fu1, fu2),
    fu4: functionUnit(entry.fu4, fu2, fu1),
  };
}

function extended(word: number, signed: boolean): number {
  return signed ? word : word & 0xffff;
}

function pair(high: number, low: number): number {
  return (high << 16) | (low & 0xffff);
}

function valueOfW({ mode, w, xSigned, ySigned }: AluEntry, x: number, y: number): number {
  if (w === "pair") return pair(x, y);
  if (mode === "wide") {
    if (w === "product") return Math.imul(extended(x, xSigned), extended(y, ySigned));
    return w === "x" ? extended(x, xSigned) : extended(y, ySigned);
  }
  // Fixed mode works with one fraction bit more than Q15, which the output rounds away.
  if (w === "product") return mode === "fixed" ? Math.imul(x, y) >> 14 : saturate(Math.imul(x, y), 17);
  return (w === "x" ? x : y) << (mode === "fixed" ? 1 : 0);
}

function valueOfZ(entry: AluEntry, w: number, east: number): number {
  const z = entry.east === "ignore" ? w : entry.east === "add" ? w + east : w - east;
  return entry.mode === "wide" ? z | 0 : saturate(z, entry.mode === "fixed" ? 18 : 17);
}

function valueOfM(entry: AluEntry, values: LevelOne<number>, status: boolean): number {
  if (entry.m === "pair") return pair(values.b, values.d);
  const word = values[entry.m !== "select" ? entry.m : status ? entry.mIfSet : entry.mIfClear];
  return entry.mode === "wide" ? extended(word, entry.mSigned) : word;
}

/** The lowest of the 16 bits that each part takes from a wide result. */
export const PART_SHIFTS: Record<WidePart, number> = { low: 0, q15: 15, high: 16 };

function output(
  entry: AluEntry,
  choice: AluOutput,
  part: WidePart,
  values: LevelOne<number>,
  m: number,
  z: number,
): number {
  if (choice === "fu3" || choice === "fu4") return values[choice];
  const term = choice === "sum" ? z : 0 - z;
  if (entry.mode === "wide") return signedWord((m + term) >> PART_SHIFTS[part]);
  if (entry.mode === "integer") return saturate(m + term, 16);
  const sum = (m << 1) + term;
  // Adding 1 before the extra fraction bit is dropped rounds to the nearest Q15 value.
  return saturate(((entry.scale ? sum >> 1 : sum) + 1) >> 1, 16);
}

/** Sets every ALU's outputs and status bit from the registers, from east to west. */
export function computeAlus(alus: AluStep[], state: TileState): void {
  let east = 0;
  for (let pp = alus.length - 1; pp >= 0; pp--) {
    const { entry } = alus[pp];
    const values = levelOne(alus[pp], state.words);
    const [first, second] = UNIT_INPUTS[entry.statusUnit];
    const status = statusBit(entry.statusTest, entry[entry.statusUnit], values[first], values[second]);
    const z = valueOfZ(entry, valueOfW(entry, values[entry.x], values[entry.y]), east);
    const m = valueOfM(entry, values, status);
    state.outputs[outputOf(pp, 0)] = output(entry, entry.out1, entry.part1, values, m, z);
    state.outputs[outputOf(pp, 1)] = output(entry, entry.out2, entry.part2, values, m, z);
    state.status[pp] = Number(status);
    east = z;
  }
}
