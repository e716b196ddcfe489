// Checks the floats of an offloaded program, just built or saved earlier.
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { hasFloatPipeline, readFloatNotes } from "../../offload/float-note.js";
import { readElfImage } from "../../sim/ridecore/elf.js";
import type { HostOptions } from "../../sim/ridecore/host.js";
import { Chip } from "../../sim/soc/chip.js";
import type { TileParameters } from "../../tile/parameters.js";
import { readChip } from "./chip-file.js";
import type { SocFlags } from "./types.js";

const UNCHECKED_PIPELINE: Diagnostic = {
  severity: "note",
  message: "the floats of a pipeline are not checked for saturation",
  help: "louder frames than those of the profile run on the host, but frames of another kind may still saturate",
};

/** It runs the program again, so call it before the files of the first run are saved. */
export async function checkSaturation(
  elf: Uint8Array,
  flags: SocFlags,
  tiles: TileParameters[],
  options: HostOptions,
): Promise<Diagnostic[]> {
  const path = flags.host?.[0] ?? "the host program";
  if (hasFloatPipeline(elf, path)) return [UNCHECKED_PIPELINE];
  const notes = readFloatNotes(elf, path);
  if (notes.length === 0) return [];
  const { saturationWarnings } = await import("../../offload/saturation.js");
  // The interpreter takes a cycle for each instruction, where the core may have run two.
  const interpreted = { ...options, fast: true, progress: undefined, maxCycles: 2 * (options.maxCycles ?? 1e8) };
  return saturationWarnings(
    readElfImage(elf, path),
    notes,
    (image, watching) => new Chip(image, readChip(flags.chip), tiles, { ...interpreted, ...watching }),
  );
}
