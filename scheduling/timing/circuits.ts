// The circuits whose delays are measured, and which of them each part of the ALU is made of.
import type { AluMode, FuOperation, StatusTest } from "../../tile/configuration.js";

export const CIRCUITS = [
  "register",
  "route",
  "logic",
  "add",
  "subtract",
  "increment",
  "absolute",
  "minimum",
  "shift",
  "multiply",
  "saturate",
  "zeroTest",
  "select",
] as const;
export type Circuit = (typeof CIRCUITS)[number];

/** A part of the datapath: circuits in series, each with its width in bits. */
export interface Part {
  name: string;
  circuits: [Circuit, number][];
}

const WORD = 16;
const SATURATE: [Circuit, number] = ["saturate", WORD];

function onWords(name: string, ...circuits: Circuit[]): Part {
  return { name, circuits: circuits.map((circuit) => [circuit, WORD]) };
}

/** Every path starts and ends in a register, and crosses the same selectors, also those that only pass a word on. */
export const OVERHEAD: Part = onWords("registers and routing", "register", "route");
export const SELECT: Part = onWords("select", "select");

export const UNIT_PARTS: Record<FuOperation, Part> = {
  first: onWords("pass"),
  second: onWords("pass"),
  zero: onWords("zero"),
  add: onWords("add", "add"),
  addsat: onWords("saturating add", "add", "saturate"),
  sub: onWords("subtract", "subtract"),
  rsub: onWords("subtract", "subtract"),
  subsat: onWords("saturating subtract", "subtract", "saturate"),
  neg: onWords("negate", "increment"),
  negsat: onWords("saturating negate", "increment", "saturate"),
  inc: onWords("increment", "increment"),
  dec: onWords("decrement", "increment"),
  abs: onWords("absolute value", "absolute"),
  and: onWords("and", "logic"),
  or: onWords("or", "logic"),
  xor: onWords("xor", "logic"),
  not: onWords("not", "logic"),
  shl: onWords("shift", "shift"),
  shr: onWords("shift", "shift"),
  sar: onWords("shift", "shift"),
  min: onWords("minimum", "minimum"),
  max: onWords("maximum", "minimum"),
};

/** A sign, a carry and an overflow are wires of the function unit. */
export function statusPart(test: StatusTest): Part {
  return test === "zero" || test === "positive" ? onWords("zero test", "zeroTest") : onWords("status");
}

/** A wide factor has a 17th bit, as it may be unsigned. */
export const PRODUCT_PARTS: Record<AluMode, Part> = {
  fixed: onWords("multiply", "multiply"),
  integer: {
    name: "multiply",
    circuits: [
      ["multiply", WORD],
      ["saturate", 17],
    ],
  },
  wide: { name: "multiply", circuits: [["multiply", 17]] },
};

function saturatingAdder(name: string, bits: number, saturation: [Circuit, number]): Part {
  return { name, circuits: [["add", bits], saturation] };
}

export const EAST_PARTS: Record<AluMode, Part> = {
  fixed: saturatingAdder("east-west add", 18, ["saturate", 18]),
  integer: saturatingAdder("east-west add", 17, ["saturate", 17]),
  wide: { name: "east-west add", circuits: [["add", 32]] },
};

/** M plus or minus Z. Rounding is a carry into the adder. */
export const OUTPUT_PARTS: Record<AluMode, Part> = {
  fixed: saturatingAdder("output add", 19, SATURATE),
  integer: saturatingAdder("output add", 17, SATURATE),
  wide: { name: "output add", circuits: [["add", 32]] },
};

/** An AGU adds an offset and applies a mask in every cycle, so no period can be shorter than that. */
export function addressPart(bits: number): Part {
  return {
    name: "address step",
    circuits: [
      ["add", bits],
      ["logic", bits],
    ],
  };
}
