// A kernel and the inputs of one call, as the command line gives them, in the form that the tile's host takes.
import type { Diagnostic } from "../cdfg/diagnostics.js";
import { laneWordsOf } from "../driver/data/interface.js";
import { binaryOf } from "../driver/run.js";
import type { Cells } from "../sim/tile/run-types.js";
import type { Binary } from "../tile/binary.js";
import { readGiven } from "./given.js";
import { loadInputs } from "./inputs.js";
import { loadKernel } from "./kernel.js";
import type { CompileFlags, InputFlags } from "./options.js";
import { printDiagnostics } from "./terminal.js";

interface Call {
  binary: Binary;
  cells: Cells;
  laneInputs: Int16Array[];
}

export async function loadCall(files: string[], flags: CompileFlags & InputFlags): Promise<Call> {
  const given = readGiven(flags.input, "input");
  const { kernel } = await loadKernel(files, flags, given);
  const notes: Diagnostic[] = flags.input
    ? []
    : [{ severity: "note", message: "the inputs are made up; --input gives real ones" }];
  const { cells, lanes } = loadInputs(kernel, given, flags, notes);
  printDiagnostics(notes);
  return { binary: binaryOf(kernel), cells, laneInputs: laneWordsOf(lanes) };
}
