// The tile's operations in portable C: each as an expression, and the small functions that those call.
import type { Node } from "../../cdfg/graph.js";
import { bitsOf, isSigned } from "../../cdfg/types.js";
import {
  type Comparison,
  type Extension,
  type MeaningOf,
  meaningOf,
  type UnitOperation,
  type WordMeaning,
} from "../../cdfg/word-operations.js";

/** In an order in which each calls only earlier ones. None relies on what C leaves to the implementation. */
const HELPERS: [name: string, comment: string, definition: string][] = [
  [
    "wrap",
    "The low bits of x, as a signed number.",
    "(int64_t x, int bits) { int64_t top = (int64_t)1 << (bits - 1); return (int64_t)((uint64_t)x & (uint64_t)(2 * top - 1)) - ((uint64_t)x & (uint64_t)top ? 2 * top : 0); }",
  ],
  ["word", "The low 16 bits of x, as a signed word.", "(int64_t x) { return tile_wrap(x, 16); }"],
  ["unsigned", "The low 16 bits of x, as an unsigned word.", "(int64_t x) { return (int64_t)((uint64_t)x & 0xffff); }"],
  [
    "down",
    "A shift to the right, which rounds down.",
    "(int64_t x, int64_t count) { return x < 0 ? -1 - ((-1 - x) >> count) : x >> count; }",
  ],
  ["up", "A shift to the left.", "(int64_t x, int64_t count) { return x * ((int64_t)1 << count); }"],
  ["min", "The lesser.", "(int64_t a, int64_t b) { return a < b ? a : b; }"],
  ["max", "The greater.", "(int64_t a, int64_t b) { return a > b ? a : b; }"],
  [
    "saturate",
    "The nearest signed number of so many bits.",
    "(int64_t x, int bits) { return tile_max(-tile_up(1, bits - 1), tile_min(x, tile_up(1, bits - 1) - 1)); }",
  ],
  [
    "q15_product",
    "A Q15 product, with one bit more than a word.",
    "(int64_t a, int64_t b) { return tile_down(a * b, 14); }",
  ],
  [
    "q15",
    "A word plus a sum of Q15 products, rounded and saturated.",
    "(int64_t word, int64_t sum) { return tile_saturate(tile_down(2 * word + sum + 1, 1), 16); }",
  ],
  ["pair", "Two words as one value.", "(int64_t high, int64_t low) { return high * 65536 + tile_unsigned(low); }"],
  ["high", "Bits 31 to 16 of a sum.", "(int64_t x) { return tile_word(tile_down(x, 16)); }"],
];

const UNITS: Record<UnitOperation, (a: string, b: string) => string> = {
  add: (a, b) => `tile_word(${a} + ${b})`,
  sub: (a, b) => `tile_word(${a} - ${b})`,
  addsat: (a, b) => `tile_saturate(${a} + ${b}, 16)`,
  subsat: (a, b) => `tile_saturate(${a} - ${b}, 16)`,
  neg: (a) => `tile_word(0 - ${a})`,
  negsat: (a) => `tile_saturate(0 - ${a}, 16)`,
  inc: (a) => `tile_word(${a} + 1)`,
  dec: (a) => `tile_word(${a} - 1)`,
  abs: (a) => `tile_word(tile_max(${a}, 0 - ${a}))`,
  and: (a, b) => `(${a} & ${b})`,
  or: (a, b) => `(${a} | ${b})`,
  xor: (a, b) => `(${a} ^ ${b})`,
  not: (a) => `(~${a})`,
  shl: (a, b) => `tile_word(tile_up(${a}, ${masked(b, 15)}))`,
  shr: (a, b) => `tile_word(tile_unsigned(${a}) >> ${masked(b, 15)})`,
  sar: (a, b) => `tile_down(${a}, ${masked(b, 15)})`,
  min: (a, b) => `tile_min(${a}, ${b})`,
  max: (a, b) => `tile_max(${a}, ${b})`,
};

const TESTS: Record<Comparison, (a: string, b: string) => string> = {
  eq: (a, b) => `${a} == ${b}`,
  ge: (a, b) => `${a} >= ${b}`,
  ltu: (a, b) => `tile_unsigned(${a}) < tile_unsigned(${b})`,
  zero: (a) => `${a} == 0`,
  notNegative: (a) => `${a} >= 0`,
  positive: (a) => `${a} > 0`,
};

const INFIX: Record<string, string> = {
  add: "+",
  sub: "-",
  mul: "*",
  and: "&",
  or: "|",
  xor: "^",
  eq: "==",
  ne: "!=",
  lt: "<",
  le: "<=",
};

function masked(count: string, mask: number): string {
  return /^\d+$/.test(count) ? `${Number(count) & mask}` : `(${count} & ${mask})`;
}

function extended(word: string, extension: Extension | undefined): string {
  return extension === "s" ? word : `tile_unsigned(${word})`;
}

/** What goes into the ALU's adder: a product, a word or a pair. */
function operandText({ mode, form, signs }: MeaningOf<"w">, [x, y]: string[]): string {
  if (mode === "fixed") return form === "word" ? `(2 * ${x})` : `tile_q15_product(${x}, ${y})`;
  if (mode === "integer") return form === "word" ? x : `tile_saturate(${x} * ${y}, 17)`;
  if (form === "pair") return `tile_pair(${x}, ${y})`;
  return form === "word" ? extended(x, signs?.[0]) : `(${extended(x, signs?.[0])} * ${extended(y, signs?.[1])})`;
}

function resultText({ mode, direction, part, extension }: MeaningOf<"out">, [z, m, low]: string[]): string {
  const sign = direction === "add" ? "+" : "-";
  if (part === "half") return `tile_q15(0, tile_down(2 * ${m ?? 0} ${sign} ${z}, 1))`;
  if (mode === "fixed") return `tile_q15(${m ?? 0}, ${sign === "+" ? z : `0 - ${z}`})`;
  const addend = low !== undefined ? `tile_pair(${m}, ${low})` : m && mode === "wide" ? extended(m, extension) : m;
  const sum = addend === undefined && sign === "+" ? z : `${addend ?? 0} ${sign} ${z}`;
  if (mode === "integer") return `tile_saturate(${sum}, 16)`;
  return part === "q15" ? `tile_word(tile_down(${sum}, 15))` : `tile_${part === "high" ? "high" : "word"}(${sum})`;
}

function wordText(meaning: WordMeaning, args: string[]): string {
  const [a, b] = args;
  if (meaning.kind === "fu") return UNITS[meaning.operation](a, b);
  if (meaning.kind === "test") return `(${TESTS[meaning.comparison](a, b)})`;
  if (meaning.kind === "choose") return `(${TESTS[meaning.comparison](a, b)} ? ${args.at(-2)} : ${args.at(-1)})`;
  if (meaning.kind === "w") return operandText(meaning, args);
  if (meaning.kind === "out") return resultText(meaning, args);
  const sum = `${a} ${meaning.direction === "add" ? "+" : "-"} ${b}`;
  return meaning.mode === "fixed" ? `tile_saturate(${sum}, 18)` : `(${sum})`;
}

/** Subscripts and the counters of loops, which the tile's address generators and sequencer compute. */
function integerText({ op, type }: Node, [a, b, c]: string[]): string {
  const shifts: Record<string, string> = { shl: "up", shr: "down" };
  let exact: string;
  if (op in INFIX) exact = `(${a} ${INFIX[op]} ${b})`;
  else if (op in shifts) exact = `tile_${shifts[op]}(${a}, ${masked(b, 31)})`;
  else if (op === "min" || op === "max") exact = `tile_${op}(${a}, ${b})`;
  else if (op === "select") exact = `(${a} ? ${b} : ${c})`;
  else if (op === "convert") exact = a;
  else throw new Error(`cannot write ${op} as C`);
  if (type === "u1" || bitsOf(type) === 64 || (op === "and" && /^\d+$/.test(b))) return exact;
  return isSigned(type) ? `tile_wrap(${exact}, ${bitsOf(type)})` : `(${exact} & ${2 ** bitsOf(type) - 1})`;
}

/** An operation without an effect, on operands of type int64_t. The text needs no brackets around it. */
export function expressionText(node: Node, args: string[]): string {
  const meaning = meaningOf(node.op);
  return meaning ? wordText(meaning, args) : integerText(node, args);
}

/** The definitions of the helpers that `code` needs. */
export function helpersFor(code: string): string[] {
  let needed = code;
  const lines = HELPERS.toReversed().flatMap(([name, comment, definition]) => {
    if (!needed.includes(`tile_${name}(`)) return [];
    needed += definition;
    const body = definition.replace(
      / \{ (.*) \}$/,
      (_, inside: string) => ` {\n  ${inside.replaceAll("; ", ";\n  ")}\n}`,
    );
    return [`/* ${comment} */\nstatic int64_t tile_${name}${body}`];
  });
  return lines.reverse();
}
