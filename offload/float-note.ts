// The section of an ELF file that describes its kernels with floats, so that any run of it can tell where they saturate.
// Each dispatcher adds a line of JSON. The chip never sees it.
import * as v from "valibot";
import type { Dispatch } from "../backend/host/dispatch.js";
import type { CellPlace } from "../cdfg/signature.js";
import { readElfSection } from "../sim/ridecore/elf.js";
import { MontiumError } from "../support/errors.js";
import type { Binary } from "../tile/binary.js";
import { nameOf } from "../tile/cells.js";

const SECTION = ".montium.floats";

const INTEGER = v.pipe(v.number(), v.safeInteger());
const COUNT = v.pipe(INTEGER, v.minValue(1), v.maxValue(2 ** 24));
const FORMULA = v.array(v.object({ scale: v.number(), factors: v.array(INTEGER) }));
export const PLACE: v.GenericSchema<CellPlace> = v.object({
  kind: v.picklist(["signed", "unsigned", "real", "pointer"]),
  bit: INTEGER,
  width: v.pipe(COUNT, v.maxValue(64)),
});
const SLICE = v.object({
  ...{ cells: COUNT, bytes: COUNT, first: FORMULA, loaded: v.array(FORMULA), fetched: v.array(FORMULA) },
  ...{ strides: v.array(INTEGER), grows: v.boolean() },
});
const SOURCE = v.union([
  v.object({ operand: INTEGER, slice: v.optional(SLICE) }),
  v.object({ piece: v.picklist(["first", "count", "isLast"]), axis: INTEGER }),
]);
const QUANTITY = v.variant("kind", [
  v.object({ kind: v.literal("cell"), variable: INTEGER, cell: INTEGER }),
  v.object({ kind: v.literal("quotient"), dividend: FORMULA, divisor: COUNT }),
]);
const NOTE = v.object({
  version: v.literal(1),
  region: v.string(),
  dispatcher: v.string(),
  model: v.string(),
  quantities: v.array(QUANTITY),
  /** Where the cells lie that the quantities are read from. */
  numbers: v.array(v.object({ operand: INTEGER, cell: INTEGER, place: PLACE })),
  axes: v.array(v.object({ iterations: FORMULA, count: COUNT, last: v.picklist(["full", "short"]) })),
  inputs: v.array(
    v.object({ name: v.string(), source: v.optional(SOURCE), places: v.optional(v.array(v.nullable(PLACE))) }),
  ),
});
export type FloatNote = v.InferOutput<typeof NOTE>;

/** C that adds the kernel's line to the section. Empty for a kernel without floats. */
export function floatNoteText(
  region: string,
  dispatcher: string,
  { floatModel, variables }: Binary,
  dispatch: Dispatch,
): string {
  if (!floatModel) return "";
  const { quantities, sources, places, pieces, placeOf } = dispatch;
  const note = {
    ...{ version: 1, region, dispatcher, model: floatModel, quantities, axes: pieces?.axes ?? [] },
    numbers: quantities.flatMap((one) =>
      one.kind === "cell" ? [{ operand: one.variable, cell: one.cell, place: placeOf(one.variable, one.cell) }] : [],
    ),
    inputs: variables.map((variable, at) => ({ name: nameOf(variable), source: sources[at], places: places[at] })),
  };
  return sectionLineText(SECTION, note);
}

/** C that adds a line of JSON to a section. */
export function sectionLineText(section: string, note: object): string {
  // The assembler and the C compiler read a string as JSON does, as long as it is plain ASCII without trigraphs.
  const escaped = (letter: string): string => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const line = JSON.stringify(`${JSON.stringify(note).replace(/[^ -~]|\?/g, escaped)}\n`);
  return `__asm__(${JSON.stringify(`.pushsection ${section}\n.ascii ${line}\n.popsection`)});\n`;
}

export function readSectionLines<Note>(
  elf: Uint8Array,
  path: string,
  section: string,
  schema: v.GenericSchema<unknown, Note>,
): Note[] {
  const lines = new TextDecoder().decode(readElfSection(elf, path, section)).split("\n");
  try {
    return lines.filter(Boolean).map((line) => v.parse(schema, JSON.parse(line)));
  } catch {
    throw new MontiumError(`${path} is damaged, or was saved by a later version of montium`);
  }
}

export function readFloatNotes(elf: Uint8Array, path: string): FloatNote[] {
  return readSectionLines(elf, path, SECTION, NOTE);
}
