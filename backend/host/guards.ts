// What the dispatcher of an offloaded region checks before it gives a call to the tiles. Each check has a number, which
// the dispatcher returns if the call fails it, and a cause in the user's terms.
import type { SourcePlace } from "../../cdfg/diagnostics.js";
import type { CellPlace } from "../../cdfg/signature.js";
import type { Formula, Quantity } from "../../tile/binary.js";
import { limitOf } from "../../tile/extents.js";
import { extremeText, formulaText, quantityLines } from "./c-text.js";

/** What a dispatcher returns for a call that has run on tiles, and for one that has ended there on an error path. */
export const [TAKEN, TRAPPED] = [1, 2];
/** The host's memory ends here, and so must everything that the DMA engine moves. */
const MEMORY_END = "0x1000000";

export interface Cause {
  message: string;
  at?: SourcePlace;
}

/** The bytes of an operand that a whole call uses or changes, from its address. */
export interface Reach {
  operand: number;
  start: Formula;
  ends: Formula[];
  isWritten: boolean;
  /** Two such variables are different objects, and cannot overlap. */
  isNamed: boolean;
  /** Nor can two members of one struct, which have the same number here. */
  family?: number;
}

/** The size that a number may have. With a `step` in bytes, it is one in each element of the operand's reach. */
export interface Bound {
  operand: number;
  place: CellPlace;
  step: number;
  most: number;
  /** For an integer whose range is not symmetric. */
  least?: number;
}

export interface Guards {
  /** By operand. */
  operands: { name: string; at?: SourcePlace }[];
  /** Their cells are those of the operands. */
  quantities: Quantity[];
  /** None may be negative. */
  conditions: Formula[];
  /** Nor may these, which say that an operand's window fits its room on the tile. */
  capacities: { operand: number; formula: Formula }[];
  fixed: { operand: number; cell: number; value: number }[];
  placeOf(operand: number, cell: number): CellPlace;
  /** The operands that pointers lead to, and whether the kernel takes the pointer to be null. */
  pointers: { operand: number; isNull: boolean }[];
  /** The operands that the kernel takes to lie where another does. */
  twins?: { operand: number; twin: number }[];
  reaches: Reach[];
  comparesPointers: boolean;
  bounds?: Bound[];
}

/** A statement that needs no cause, or a condition under which the call fails. `loop` is a head to repeat it under. */
type Step = string | { fails: string; cause: Cause; loop?: string };

function cellText({ placeOf }: Guards, operand: number, cell: number): string {
  const { kind, bit, width } = placeOf(operand, cell);
  return `(int32_t)montium_get_bits(montium_given[${operand}], ${bit}, ${width}, ${Number(kind === "signed")})`;
}

/** The C variable with the bytes that a call uses of an operand. */
export function rangeName(operand: number): string {
  return `montium_r${operand}`;
}

function causeAbout({ operands }: Guards, operand: number, what: string): Cause {
  return { message: `'${operands[operand].name}' ${what}`, at: operands[operand].at };
}

export function mustBeApart({ comparesPointers }: Guards, a: Reach, b: Reach): boolean {
  const areApart = (a.isNamed && b.isNamed) || (a.family !== undefined && a.family === b.family);
  return !areApart && (a.isWritten || b.isWritten || comparesPointers);
}

export function overlapCause(guards: Guards, a: Reach, b: Reach): Cause {
  const other = guards.operands[b.operand].name;
  return causeAbout(guards, a.operand, `and '${other}' overlap, in the cells that their subscripts can reach`);
}

function overlapSteps(guards: Guards): Step[] {
  const { reaches, comparesPointers } = guards;
  const ranges = reaches.flatMap(({ operand, start, ends, isNamed }): Step[] => {
    const [at, name] = [`(uintptr_t)montium_given[${operand}]`, rangeName(operand)];
    const outside = {
      fails: `${name}.end > ${MEMORY_END} || ${name}.start > ${MEMORY_END}`,
      cause: causeAbout(guards, operand, "reaches outside the host's memory"),
    };
    return [
      `struct montium_range ${name} = {${at} + (${formulaText(start)}), ${at} + (${extremeText("max", ends)})};`,
      ...(isNamed ? [] : [outside]),
    ];
  });
  const pairs = reaches.flatMap((a, i) =>
    reaches.slice(0, i).flatMap((b): Step[] => {
      if (!mustBeApart(guards, a, b)) return [];
      const isSame = comparesPointers ? `montium_given[${a.operand}] == montium_given[${b.operand}] || ` : "";
      const fails = `${isSame}montium_overlap(${rangeName(a.operand)}, ${rangeName(b.operand)})`;
      return [{ fails, cause: overlapCause(guards, a, b) }];
    }),
  );
  return [...ranges, ...pairs];
}

/** The size of a float grows with its bits, so the host need not compute with it. NaN is larger than any. */
function boundStep(guards: Guards, { operand, place, step, most, least }: Bound): Step {
  const { kind, width } = place;
  const bit = step > 0 ? place.bit : place.bit & 7;
  const [range, at] = [
    rangeName(operand),
    step > 0 ? "(char *)montium_p" : `montium_given[${operand}] + ${place.bit >> 3}`,
  ];
  const loop =
    step > 0 ? `for (uintptr_t montium_p = ${range}.start; montium_p < ${range}.end; montium_p += ${step}) ` : "";
  const shown = Number.isInteger(most) ? most : Number(most.toPrecision(3));
  const limits = least === undefined ? `beyond ±${shown}` : `outside ${least} to ${shown}`;
  const cause = causeAbout(guards, operand, `has a value ${limits}, for which the kernel was compiled`);
  if (kind !== "real") {
    const [value, limit] = [`montium_get_bits(${at}, ${bit}, ${width}, ${Number(kind === "signed")})`, Math.ceil(most)];
    const below = least === undefined ? limit : -least;
    return { loop, cause, fails: `${value} + ${below}ull > ${below + limit}ull` };
  }
  const top = new Uint32Array((width === 32 ? Float32Array : Float64Array).of(most).buffer).at(-1);
  return { loop, cause, fails: `(montium_get_word(${at}, ${bit + width - 32}, 32) & 0x7fffffff) > ${top}` };
}

function stepsOf(guards: Guards): Step[] {
  const { quantities, conditions, capacities, fixed, pointers, reaches, operands, bounds = [] } = guards;
  const formulas = [
    ...conditions,
    ...capacities.map(({ formula }) => formula),
    ...reaches.flatMap(({ start, ends }) => [start, ...ends]),
  ];
  const counts = quantities.flatMap((one) => (one.kind === "cell" ? [operands[one.variable]] : []));
  const names = [...new Set(counts.map(({ name }) => `'${name}'`))].join(" or ") || "a count";
  return [
    ...pointers.map(({ operand, isNull }) => ({
      fails: `${isNull ? "" : "!"}montium_given[${operand}]`,
      cause: causeAbout(guards, operand, isNull ? "is not null, as it is in most calls" : "is null"),
    })),
    ...(guards.twins ?? []).map(({ operand, twin }) => ({
      fails: `montium_given[${operand}] != montium_given[${twin}]`,
      cause: causeAbout(guards, operand, `is not equal to '${operands[twin].name}', as it is in most calls`),
    })),
    ...fixed.map(({ operand, cell, value }) => ({
      fails: `(uint32_t)${cellText(guards, operand, cell)} != ${value >>> 0}u`,
      cause: causeAbout(guards, operand, `is not ${value}, for which the kernel was compiled`),
    })),
    ...quantityLines(quantities, conditions, limitOf(quantities, formulas), (operand, cell) =>
      cellText(guards, operand, cell),
    ),
    {
      fails: "!montium_holds",
      cause: { message: `${names} is too small or too large for the loops as they were compiled`, at: counts[0]?.at },
    },
    ...capacities.map(({ operand, formula }) => ({
      fails: `${formulaText(formula)} < 0`,
      cause: causeAbout(guards, operand, "is used further than in any profiled call"),
    })),
    ...overlapSteps(guards),
    ...bounds.map((bound) => boundStep(guards, bound)),
  ];
}

const FIRST_CAUSE = TRAPPED + 1;

export function guardLines(guards: Guards): string[] {
  return stepsOf(guards).map((step, at) =>
    typeof step === "string" ? step : `${step.loop ?? ""}if (${step.fails}) return ${FIRST_CAUSE + at};`,
  );
}

export function causesOf(guards: Guards): Map<number, Cause> {
  const causes = new Map<number, Cause>([[TRAPPED, { message: "it reaches an error path" }]]);
  for (const [at, step] of stepsOf(guards).entries())
    if (typeof step !== "string") causes.set(FIRST_CAUSE + at, step.cause);
  return causes;
}
