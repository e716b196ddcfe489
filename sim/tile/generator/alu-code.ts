// The code of one ALU for one `CR_ALU` entry. Every value stays a 32-bit integer, so the JIT never leaves that type.

import { UNIT_INPUTS } from "../../../tile/alu-uses.js";
import type { AluEntry, AluOutput, FunctionUnit, FuOperation, WidePart } from "../../../tile/configuration.js";
import { CARRYING, type LevelOne, PART_SHIFTS, saturates } from "../alu.js";
import type { Assignments, Expression } from "./assignments.js";

function signedWord(value: Expression): Expression {
  return `(${value} << 16 >> 16)`;
}

function unsignedWord(value: Expression): Expression {
  return `(${value} & 65535)`;
}

function saturated(code: Assignments, expression: Expression, bits: number): Expression {
  const limit = 2 ** (bits - 1);
  const value = code.name(expression);
  // One comparison covers both ends, and it is rarely true.
  return `((${value} + ${limit}) >>> ${bits} ? ${value} >> 31 ^ ${limit - 1} : ${value})`;
}

/** Each operation's result before it is wrapped or saturated. */
const EXACT: Record<FuOperation, (p: Expression, q: Expression) => Expression> = {
  first: (p) => p,
  second: (_, q) => q,
  zero: () => "0",
  add: (p, q) => `(${p} + ${q} | 0)`,
  addsat: (p, q) => `(${p} + ${q} | 0)`,
  sub: (p, q) => `(${p} - ${q} | 0)`,
  subsat: (p, q) => `(${p} - ${q} | 0)`,
  rsub: (p, q) => `(${q} - ${p} | 0)`,
  neg: (p) => `(0 - ${p} | 0)`,
  negsat: (p) => `(0 - ${p} | 0)`,
  inc: (p) => `(${p} + 1 | 0)`,
  dec: (p) => `(${p} - 1 | 0)`,
  abs: (p) => `((${p} ^ ${p} >> 31) - (${p} >> 31) | 0)`,
  and: (p, q) => `(${p} & ${q})`,
  or: (p, q) => `(${p} | ${q})`,
  xor: (p, q) => `(${p} ^ ${q})`,
  not: (p) => `(~${p})`,
  shl: (p, q) => signedWord(`${p} << (${q} & 15)`),
  shr: (p, q) => signedWord(`(${unsignedWord(p)} >> (${q} & 15))`),
  sar: (p, q) => `(${p} >> (${q} & 15))`,
  // Without branches, which data would make unpredictable.
  min: (p, q) => `(${q} + (${p} - ${q} & ${p} - ${q} >> 31) | 0)`,
  max: (p, q) => `(${p} - (${p} - ${q} & ${p} - ${q} >> 31) | 0)`,
};

function unitCode(code: Assignments, operation: FuOperation, p: Expression, q: Expression): Expression {
  const exact = EXACT[operation](p, q);
  if (saturates(operation)) return code.name(saturated(code, exact, 16));
  return code.name(CARRYING.includes(operation) || operation === "abs" ? signedWord(exact) : exact);
}

/** 0 or 1. */
function statusCode(entry: AluEntry, values: LevelOne<Expression>): Expression {
  const unit = entry.statusUnit;
  const [p, q] = UNIT_INPUTS[unit].map((input) => values[input]);
  switch (entry.statusTest) {
    case "zero":
      return `(${unsignedWord(values[unit])} - 1 >> 31 & 1)`;
    case "positive":
      return `(0 - ${values[unit]} >> 31 & 1)`;
    case "notNegative":
      return `(~${values[unit]} >> 31 & 1)`;
    case "overflow":
      return `(${EXACT[entry[unit]](p, q)} + 32768 >> 16 & 1)`;
    case "carry":
      return CARRYING.includes(entry[unit])
        ? `(${EXACT[entry[unit]](unsignedWord(p), unsignedWord(q))} >> 16 & 1)`
        : "0";
  }
}

function extended(word: Expression, signed: boolean): Expression {
  return signed ? word : unsignedWord(word);
}

function pair(high: Expression, low: Expression): Expression {
  return `(${high} << 16 | ${unsignedWord(low)})`;
}

function wCode(code: Assignments, { mode, w, xSigned, ySigned }: AluEntry, x: Expression, y: Expression): Expression {
  if (w === "pair") return pair(x, y);
  const [p, q] = mode === "wide" ? [extended(x, xSigned), extended(y, ySigned)] : [x, y];
  const value = w === "product" ? `Math.imul(${p}, ${q})` : w === "x" ? p : q;
  if (mode === "fixed") return `(${value} ${w === "product" ? ">> 14" : "<< 1"})`;
  return mode === "integer" && w === "product" ? saturated(code, value, 17) : value;
}

/** Z, and whether it may need all 32 bits. */
export interface West {
  z: Expression;
  wide: boolean;
}

function zCode(code: Assignments, { mode, east: use }: AluEntry, w: Expression, east: West): Expression {
  if (use === "ignore") return w;
  const sign = use === "add" ? "+" : "-";
  if (mode === "wide") return `(${w} ${sign} ${east.z} | 0)`;
  // A wide east could overflow the sum. Past 20 bits it saturates Z whatever W is, so it is clamped there first.
  const added = east.wide ? `(${east.z} > 524287 ? 524287 : ${east.z} < -524288 ? -524288 : ${east.z})` : east.z;
  return saturated(code, `(${w} ${sign} ${added} | 0)`, mode === "fixed" ? 18 : 17);
}

function mCode(entry: AluEntry, values: LevelOne<Expression>, status: Expression): Expression {
  if (entry.m === "pair") return pair(values.b, values.d);
  const [set, clear] = [values[entry.mIfSet], values[entry.mIfClear]];
  const word = entry.m === "select" ? `(${clear} ^ (${set} ^ ${clear}) & 0 - ${status})` : values[entry.m];
  return entry.mode === "wide" ? extended(word, entry.mSigned) : word;
}

interface AluCode {
  outputs: Expression[];
  status: Expression;
  west: West;
}

export function aluCode(code: Assignments, entry: AluEntry, [a, b, c, d]: Expression[], east: West): AluCode {
  const values = { zero: "0", a, b, c, d, fu1: "", fu2: "", fu3: "", fu4: "" };
  for (const [unit, [first, second]] of Object.entries(UNIT_INPUTS) as [
    FunctionUnit,
    (typeof UNIT_INPUTS)[FunctionUnit],
  ][]) {
    values[unit] = unitCode(code, entry[unit], values[first], values[second]);
  }
  const status = code.name(statusCode(entry, values));
  const z = code.name(zCode(code, entry, wCode(code, entry, values[entry.x], values[entry.y]), east));
  const m = code.name(mCode(entry, values, status));
  function outputCode(choice: AluOutput, part: WidePart): Expression {
    if (choice === "fu3" || choice === "fu4") return values[choice];
    const sum = `${entry.mode === "fixed" ? `(${m} << 1)` : m} ${choice === "sum" ? "+" : "-"} ${z}`;
    if (entry.mode === "wide") return `(${sum} << ${16 - PART_SHIFTS[part]} >> 16)`;
    if (entry.mode === "integer") return saturated(code, `(${sum} | 0)`, 16);
    return saturated(code, entry.scale ? `(${sum} + 2 >> 2)` : `(${sum} + 1 >> 1)`, 16);
  }
  const outputs = [outputCode(entry.out1, entry.part1), outputCode(entry.out2, entry.part2)];
  return { outputs, status, west: { z, wide: entry.mode === "wide" } };
}
