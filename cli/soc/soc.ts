// `montium soc`: builds the chip, runs a kernel or a host program on it, and prints what happened.

import { basename, parse } from "node:path";
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { timelinePage } from "../../report/chip-timeline.js";
import { formatTracePacket, TRACE_HEADER } from "../../sim/noc/traffic/trace.js";
import type { HostOptions } from "../../sim/ridecore/host.js";
import { Chip } from "../../sim/soc/chip.js";
import type { Floorplan } from "../../sim/soc/floorplan.js";
import { MontiumError } from "../../support/errors.js";
import { formatJson } from "../../support/json.js";
import { counted } from "../../support/wording.js";
import { resolveParameters } from "../../tile/resolve-parameters.js";
import { protectInputs, startDraft, writeWhole } from "../files.js";
import { searchOptionsOf } from "../gcc-flags.js";
import { filesIn } from "../given.js";
import { clearProgress, printDiagnostics, progressLine, UsageError } from "../terminal.js";
import { readChip } from "./chip-file.js";
import { Disk } from "./disk.js";
import { functionTable } from "./function-table.js";
import { isSource, loadHostProgram } from "./host-program.js";
import { pictureOf, pipelinesOf } from "./pipeline-summary.js";
import { missedRate } from "./rate-summary.js";
import { checkSaturation } from "./saturation.js";
import { summaryLines, summaryRows, unsupportedNotes } from "./summary.js";
import type { SocFlags, SocResult } from "./types.js";

async function runHostProgram(
  files: string[],
  flags: SocFlags,
  floorplan: Floorplan,
  options: HostOptions,
  disk: Disk,
  notes: Diagnostic[],
): Promise<SocResult> {
  const tiles = floorplan.tileNodes.length;
  if (flags.input)
    throw new UsageError("--input is for the generated driver; a program given with --host brings its own data");
  if (files.length > tiles)
    throw new UsageError(`there are ${files.length} kernels, but the chip has ${counted(tiles, "tile")}`);
  const host = { sources: flags.host ?? [], generated: {}, ...searchOptionsOf(flags) };
  // The compiler is loaded only when there is a kernel.
  const kernels = files.length > 0 ? await import("./kernel-tiles.js") : undefined;
  const { binaries, build } = (await kernels?.loadKernels(files, flags, host)) ?? { binaries: [], build: host };
  const parameters = floorplan.tileNodes.map(
    (_, tile) => (binaries[tile] ?? binaries[0])?.parameters ?? resolveParameters(flags.param),
  );
  const program = loadHostProgram(build, parameters, flags.stdout !== undefined);
  const saved = binaries.length === 0 && !flags.param ? program.tiles : undefined;
  const designs = parameters.map((given, tile) => saved?.[tile] ?? saved?.[0] ?? given);
  const chip = new Chip(program.image, floorplan, designs, options);
  try {
    const summary = chip.run();
    if (program.saved && summary.tiles.length > 0)
      notes.push(...(await checkSaturation(program.saved, flags, designs, options)));
    const [only] = summary.tiles;
    const shown = binaries.length === 1 && summary.tiles.length === 1 && (await import("./tile-outputs.js"));
    return {
      outputs: shown ? shown.outputsOnTile(binaries[0], chip, only.tile, notes) : kernels && {},
      ...summary,
      elf: program.elf,
      endsWithStatus: program.elf !== undefined || program.tiles !== undefined,
    };
  } catch (error) {
    // What a program printed before it failed is the first clue.
    const printed = chip.host.state.memory.consoleText();
    clearProgress();
    if (printed) (flags.json ? process.stderr : process.stdout).write(`${printed.trimEnd()}\n`);
    throw error;
  } finally {
    disk.save(chip.host.state.memory.system.files);
  }
}

function checkProgramFlags(flags: SocFlags): void {
  const given = [flags.arg && "--arg", flags.stdout && "--stdout", flags.emitElf && "--emit-elf"].find(Boolean);
  if (given && !flags.host) throw new UsageError(`${given} needs a program`, "give it with --host");
  const forKernel = [
    flags.repeat && "--repeat",
    flags.rate && flags.offload === undefined && "--rate",
    flags.save && `--output ${flags.save[0]}`,
  ].find(Boolean);
  if (forKernel && (flags.host || flags.offload !== undefined))
    throw new UsageError(
      `${forKernel} is for a kernel that the generated driver calls, not for a program`,
      forKernel === "--rate" ? "with --offload auto, it counts the frames of the program's pipeline" : undefined,
    );
  if (flags.rate && flags.offload !== undefined && flags.offload.trim() !== "auto")
    throw new UsageError("--rate counts the frames of a pipeline, which only --offload auto makes");
  if (flags.stream && flags.offload !== undefined)
    throw new UsageError("--stream is for the kernels on the command line, and --offload loads and fetches its arrays");
  if (flags.emitElf !== undefined && !flags.host?.every(isSource))
    throw new UsageError("--emit-elf needs the program's source");
  protectInputs(flags.arg ?? [], flags.emitElf, flags.stdout);
}

export async function soc(files: string[], flags: SocFlags): Promise<void> {
  if (files.length === 0 && !flags.host)
    throw new UsageError("there is nothing to run", "name a kernel, a program with --host, or both");
  protectInputs(
    [...files, ...(flags.host ?? []), ...filesIn(flags.input), flags.chip ?? []].flat(),
    flags.trace,
    flags.output,
    flags.emitElf,
    flags.stdout,
  );
  checkProgramFlags(flags);
  if (flags.output !== undefined && !/\.html?$/i.test(flags.output))
    throw new UsageError(
      `-o writes a page, so ${flags.output} should end in .html`,
      "a kernel's outputs go to NAME=FILE, or to a .json file",
    );
  const floorplan = readChip(flags.chip);
  const trace = flags.trace === undefined ? undefined : startDraft(flags.trace);
  trace?.append(TRACE_HEADER);
  let isTracing = true;
  const stopTracing = (): void => {
    isTracing = false;
  };
  if (trace) floorplan.fabric.record((packet) => isTracing && trace.append(formatTracePacket(packet)));
  const showProgress = progressLine();
  const { strict, fast, maxCycles } = flags;
  // A program has the same name as source and as ELF, so that both find the same in `argv`.
  const disk = new Disk([parse(flags.host?.[0] ?? "").name, ...(flags.arg ?? [])], flags.stdout);
  const progress = (cycles: number): void => showProgress(counted(cycles, "cycle"));
  const options = { strict, fast, maxCycles, progress, surroundings: disk };
  const notes: Diagnostic[] = [];
  try {
    let result: SocResult;
    if (flags.offload !== undefined)
      result = await (await import("./offload.js")).runOffloaded(files, flags, floorplan, options, disk, notes);
    else if (flags.host) result = await runHostProgram(files, flags, floorplan, options, disk, notes);
    else
      result = await (await import("./kernel-call.js")).callKernel(
        files,
        flags,
        floorplan,
        options,
        notes,
        stopTracing,
      );
    trace?.finish();
    clearProgress();
    notes.push(...unsupportedNotes(result.host));
    const { timeline, elf, endsWithStatus, saved, ...figures } = result;
    process.stdout.write(`${flags.json ? formatJson(figures) : summaryLines(result, flags).join("\n")}\n`);
    if (flags.output !== undefined) {
      const title = [...(flags.host ?? []), ...files].map((path) => basename(path)).join(", ");
      const functions = result.functions && functionTable(result.functions);
      const pipelines = pipelinesOf(result).map(pictureOf);
      writeWhole(
        flags.output,
        timelinePage({ title, samples: timeline, summary: summaryRows(result), pipelines, functions }),
      );
      process.stderr.write(`Wrote ${flags.output}\n`);
    }
    if (elf && flags.emitElf !== undefined) {
      writeWhole(flags.emitElf, elf);
      process.stderr.write(`Wrote ${flags.emitElf}\n`);
    }
    if (result.rate?.isMet === false) throw new MontiumError(missedRate(result.rate));
    if (flags.rate && !result.rate)
      throw new MontiumError(
        "--rate counts the frames of a pipeline, and the program has none",
        result.unpipelined?.map(({ name, reason }) => `${name} is none, because ${reason}`).join("; "),
      );
    if (endsWithStatus && result.host.exitStatus !== 0)
      throw new MontiumError(`the host program ended with status ${result.host.exitStatus}`);
  } finally {
    printDiagnostics([...notes, ...disk.notes]);
  }
}
