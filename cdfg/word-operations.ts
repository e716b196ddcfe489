// The operations that remain after lowering to 16-bit words: each is a part of the ALU.
// Words have type i16. What stays inside level 2 (W and Z) has type i32, and a status bit has type u1.
// A node holds its operation's name, which dumps print. Code that needs to know more asks `meaningOf`.

import type { AluMode, FuOperation, WidePart } from "../tile/configuration.js";

export type UnitOperation = Exclude<FuOperation, "first" | "second" | "zero" | "rsub">;

/** a == b, a >= b signed, a < b unsigned; and a == 0, a >= 0, a > 0. */
export type Comparison = "eq" | "ge" | "ltu" | "zero" | "notNegative" | "positive";

/** Signed or unsigned. */
export type Extension = "s" | "u";

export type Direction = "add" | "sub";

export type WordMeaning =
  /** A function unit. */
  | { kind: "fu"; operation: UnitOperation }
  /** A status bit, for a branch: test(a[, b]). */
  | { kind: "test"; comparison: Comparison }
  /** choose(a[, b], ifSet, ifClear). */
  | { kind: "choose"; comparison: Comparison }
  /** W, from one or two words. In wide mode, `signs` tells how a word or each factor is extended. */
  | { kind: "w"; mode: AluMode; form: "product" | "word" | "pair"; signs?: [Extension, Extension?] }
  /** Z = W plus or minus east: z(w, east). */
  | { kind: "z"; mode: "fixed" | "wide"; direction: Direction }
  /** M plus or minus Z: out(z), out(z, m) or out(z, mHigh, mLow). `half` is half of that, rounded once. */
  | { kind: "out"; mode: "fixed" | "integer"; direction: Direction; part?: "half"; extension?: undefined }
  | { kind: "out"; mode: "wide"; direction: Direction; part: WidePart; extension: Extension };

export type MeaningOf<Kind extends WordMeaning["kind"]> = Extract<WordMeaning, { kind: Kind }>;

export type WordOperation =
  | `fu.${UnitOperation}`
  | `${"test" | "choose"}.${Comparison}`
  | `w.${"fixed" | "integer"}.${"product" | "word"}`
  | `w.wide.product.${"ss" | "su" | "uu"}`
  | `w.wide.word.${Extension}`
  | "w.wide.pair"
  | `z.${"fixed" | "wide"}.${Direction}`
  | `out.${"fixed" | "integer"}.${Direction}`
  | `out.fixed.${Direction}.half`
  | `out.wide.${Direction}.${WidePart}.${Extension}`;

type Definition = [WordOperation, WordMeaning];

const UNIT_OPERATIONS: UnitOperation[] = [
  ...(["add", "addsat", "sub", "subsat", "neg", "negsat", "inc", "dec", "abs"] as const),
  ...(["and", "or", "xor", "not", "shl", "shr", "sar", "min", "max"] as const),
];
const COMPARISONS: Comparison[] = ["eq", "ge", "ltu", "zero", "notNegative", "positive"];
const EXTENSIONS: Extension[] = ["s", "u"];
const WIDE_PARTS: WidePart[] = ["low", "q15", "high"];

function sumsTowards(direction: Direction): Definition[] {
  return [
    [`z.fixed.${direction}`, { kind: "z", mode: "fixed", direction }],
    [`z.wide.${direction}`, { kind: "z", mode: "wide", direction }],
    [`out.integer.${direction}`, { kind: "out", mode: "integer", direction }],
    [`out.fixed.${direction}`, { kind: "out", mode: "fixed", direction }],
    [`out.fixed.${direction}.half`, { kind: "out", mode: "fixed", direction, part: "half" }],
    ...WIDE_PARTS.flatMap((part) =>
      EXTENSIONS.map(
        (extension): Definition => [
          `out.wide.${direction}.${part}.${extension}`,
          { kind: "out", mode: "wide", direction, part, extension },
        ],
      ),
    ),
  ];
}

const MEANINGS: ReadonlyMap<string, WordMeaning> = new Map<WordOperation, WordMeaning>([
  ...UNIT_OPERATIONS.map((operation): Definition => [`fu.${operation}`, { kind: "fu", operation }]),
  ...COMPARISONS.map((comparison): Definition => [`test.${comparison}`, { kind: "test", comparison }]),
  ...COMPARISONS.map((comparison): Definition => [`choose.${comparison}`, { kind: "choose", comparison }]),
  ["w.fixed.product", { kind: "w", mode: "fixed", form: "product" }],
  ["w.fixed.word", { kind: "w", mode: "fixed", form: "word" }],
  ["w.integer.product", { kind: "w", mode: "integer", form: "product" }],
  ["w.integer.word", { kind: "w", mode: "integer", form: "word" }],
  ["w.wide.product.ss", { kind: "w", mode: "wide", form: "product", signs: ["s", "s"] }],
  ["w.wide.product.su", { kind: "w", mode: "wide", form: "product", signs: ["s", "u"] }],
  ["w.wide.product.uu", { kind: "w", mode: "wide", form: "product", signs: ["u", "u"] }],
  ["w.wide.word.s", { kind: "w", mode: "wide", form: "word", signs: ["s"] }],
  ["w.wide.word.u", { kind: "w", mode: "wide", form: "word", signs: ["u"] }],
  ["w.wide.pair", { kind: "w", mode: "wide", form: "pair" }],
  ...sumsTowards("add"),
  ...sumsTowards("sub"),
]);

export function isWordOperation(op: string): op is WordOperation {
  return MEANINGS.has(op);
}

/** Undefined for an operation that is no word operation. */
export function meaningOf(op: string): WordMeaning | undefined {
  return MEANINGS.get(op);
}

/** The meaning of an operation, if it is of that kind. */
export function meaningAs<Kind extends WordMeaning["kind"]>(kind: Kind, op: string): MeaningOf<Kind> | undefined {
  const meaning = MEANINGS.get(op);
  return meaning?.kind === kind ? (meaning as MeaningOf<Kind>) : undefined;
}

/** For the operation that gives the low word of a wide sum, the one that gives another part of that sum. */
export function otherPartOf(low: string, part: WidePart): WordOperation | undefined {
  const out = meaningAs("out", low);
  return out?.part === "low" ? `out.wide.${out.direction}.${part}.${out.extension}` : undefined;
}
