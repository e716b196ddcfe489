// The section of an ELF file that describes its pipelines with floats, so that any run of it can tell where they
// saturate. Each adds a line of JSON. The chip never sees it.
import * as v from "valibot";
import type { CellPlace } from "../../cdfg/signature.js";
import { PLACE, readSectionLines, sectionLineText } from "../float-note.js";

const SECTION = ".montium.pipeline_floats";

/** Some cells of a variable, each with its number and its place from the variable's start. */
export type PlacedCells = [cell: number, place: CellPlace][];

export interface PipelineNote {
  version: 1;
  /** The loop, the start of its functions' names, and the function that starts a batch. */
  name: string;
  prefix: string;
  dispatcher: string;
  model: string;
  /** In the order in which a batch announces them: the cells that it starts with, and those that are new in each frame. */
  inputs: { name: string; kept: PlacedCells; fed: PlacedCells }[];
}

const CELLS = v.array(v.tuple([v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(2 ** 24)), PLACE]));
const NOTE = v.object({
  ...{ version: v.literal(1), name: v.string(), prefix: v.string(), dispatcher: v.string(), model: v.string() },
  inputs: v.array(v.object({ name: v.string(), kept: CELLS, fed: CELLS })),
});

/** C that adds the line to the section. */
export function pipelineNoteText(note: PipelineNote): string {
  return sectionLineText(SECTION, note);
}

export function readPipelineNotes(elf: Uint8Array, path: string): PipelineNote[] {
  return readSectionLines(elf, path, SECTION, NOTE);
}
