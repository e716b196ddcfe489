// Checks the floats of an offloaded program, just built or saved earlier.
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { readFloatNotes } from "../../offload/float-note.js";
import { readPipelineNotes } from "../../offload/pipeline/float-note.js";
import type { ChipMaker } from "../../offload/trial.js";
import { readElfImage } from "../../sim/ridecore/elf.js";
import type { HostOptions } from "../../sim/ridecore/host.js";
import { Chip } from "../../sim/soc/chip.js";
import type { TileParameters } from "../../tile/parameters.js";
import { readChip } from "./chip-file.js";
import type { SocFlags } from "./types.js";

/** It runs the program again, so call it before the files of the first run are saved. */
export async function checkSaturation(
  elf: Uint8Array,
  flags: SocFlags,
  tiles: TileParameters[],
  options: HostOptions,
): Promise<Diagnostic[]> {
  const path = flags.host?.[0] ?? "the host program";
  const [ofKernels, ofPipelines] = [readFloatNotes(elf, path), readPipelineNotes(elf, path)];
  // The interpreter takes a cycle for each instruction, where the core may have run two.
  const interpreted = { ...options, fast: true, progress: undefined, maxCycles: 2 * (options.maxCycles ?? 1e8) };
  const makeChip: ChipMaker = (image, watching) =>
    new Chip(image, readChip(flags.chip), tiles, { ...interpreted, ...watching });
  const warnings: Diagnostic[] = [];
  if (ofKernels.length > 0) {
    const { saturationWarnings } = await import("../../offload/saturation.js");
    warnings.push(...saturationWarnings(readElfImage(elf, path), ofKernels, makeChip));
  }
  if (ofPipelines.length > 0) {
    const { pipelineWarnings } = await import("../../offload/pipeline/saturation.js");
    warnings.push(...pipelineWarnings(readElfImage(elf, path), ofPipelines, makeChip));
  }
  return warnings;
}
