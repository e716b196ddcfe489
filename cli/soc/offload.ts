// `montium soc --host app.c --offload ...`: builds and runs the programs that offloading asks for.

import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { DEFAULT_CLOCK_MHZ } from "../../driver/chip/rate.js";
import { offload } from "../../offload/offload.js";
import type { HostTools } from "../../offload/tools.js";
import type { HostOptions } from "../../sim/ridecore/host.js";
import { Chip } from "../../sim/soc/chip.js";
import type { Floorplan } from "../../sim/soc/floorplan.js";
import { resolveParameters } from "../../tile/resolve-parameters.js";
import { searchOptionsOf } from "../gcc-flags.js";
import { compileOptionsOf } from "../kernel.js";
import { progressLine, UsageError } from "../terminal.js";
import { readChip } from "./chip-file.js";
import type { Disk } from "./disk.js";
import { isSource, loadHostProgram } from "./host-program.js";
import { frameRateOf } from "./pipeline-summary.js";
import { checkSaturation } from "./saturation.js";
import { tileNote } from "./tile-note.js";
import {
  BuildError,
  buildHost,
  fastest,
  type HostBuild,
  OPTIMISATIONS,
  preprocessSources,
  requireToolchain,
} from "./toolchain.js";
import type { SocFlags, SocResult } from "./types.js";

function namesIn(text: string): string[] | undefined {
  const names = [...new Set(text.split(",").map((name) => name.trim()))];
  if (names.some((name) => !/^[\w$]+$/.test(name)) || (names.length > 1 && names.includes("auto")))
    throw new UsageError(`--offload takes auto, or the names of functions with commas between them, not '${text}'`);
  return names[0] === "auto" ? undefined : names;
}

function checkUsage(files: string[], flags: SocFlags): string[] {
  const { host } = flags;
  if (!host?.every(isSource)) throw new UsageError("--offload needs the program's C source", "give it with --host");
  if (files.length > 0)
    throw new UsageError("--offload finds its kernels in the program", `give ${files[0]} with --host too`);
  const unused = (["input", "entry", "fix", "calibrate"] as const).find((flag) => flags[flag] !== undefined);
  if (unused) throw new UsageError(`--${unused} does not go with --offload, which learns from the program's own calls`);
  return host;
}

/** `floorplan` is used only by a last run that is to be traced. */
export async function runOffloaded(
  files: string[],
  flags: SocFlags,
  floorplan: Floorplan,
  options: HostOptions,
  disk: Disk,
  notes: Diagnostic[],
): Promise<SocResult> {
  const paths = checkUsage(files, flags);
  const names = namesIn(flags.offload ?? "");
  const whole: HostBuild = { sources: paths, generated: {}, ...searchOptionsOf(flags) };
  const parameters = floorplan.tileNodes.map(() => resolveParameters(flags.param));
  const { toolchain = requireToolchain(), ...plain } = loadHostProgram(whole, parameters, flags.stdout !== undefined);
  const showProgress = progressLine();
  const makeChip: HostTools["makeChip"] = (image, watching) =>
    new Chip(image, readChip(flags.chip), parameters, { ...options, progress: undefined, ...watching });
  const note = tileNote(parameters);
  const alone = fastest((optimisation) => {
    showProgress(`running on the host alone with ${optimisation.join(" ")}`);
    const isBuilt = optimisation === OPTIMISATIONS[0] && plain.elf;
    const { image, elf } = isBuilt
      ? { ...plain, elf: isBuilt }
      : buildHost(toolchain, { ...whole, apart: [note] }, [...optimisation, "-w"]);
    const chip = makeChip(image, {});
    const summary = chip.run();
    return { image, elf, summary, files: chip.host.state.memory.system.files, cycles: summary.host.cycles };
  });
  const [inC, inAssembly] = [true, false].map((isC) => paths.filter((path) => path.endsWith(".c") === isC));
  const units = preprocessSources(toolchain, { ...whole, sources: inC }, true).map((text, at) => ({
    name: `${at}:${inC[at]}`,
    text,
  }));
  const tools: HostTools = {
    build(texts, others, purpose) {
      const generated = Object.fromEntries(texts.map((text, at) => [`unit${at}.i`, text]));
      const build = { ...whole, sources: inAssembly, generated, apart: [note, ...others] };
      try {
        if (purpose?.isUntimed) return buildHost(toolchain, build, ["-O1", "-w"]);
      } catch (error) {
        // A program may link only if its inline functions are inlined.
        if (!(error instanceof BuildError)) throw error;
      }
      return buildHost(toolchain, build, [...alone.flags, "-w"]);
    },
    makeChip,
    onStep: showProgress,
  };
  const compile = {
    ...compileOptionsOf(flags),
    includeDirs: undefined,
    defines: undefined,
    flags: undefined,
    progress: undefined,
  };
  const isSaved = flags.emitElf !== undefined;
  const result = await offload(
    {
      units,
      alone,
      names,
      tiles: parameters.length,
      isSaved,
      needsPipeline: flags.rate !== undefined,
      compile,
      host: options,
    },
    tools,
  );
  const { functions, pipeline, otherPipelines, unpipelined, changesFloats, disagreed, elf } = result;
  if (changesFloats) notes.push(...(await checkSaturation(elf, flags, parameters, options)));
  disk.save(result.files);
  for (const { name, reason } of functions.filter((one) => one.reason && names?.includes(one.name))) {
    const hasLoops = functions.some((one) => one.name.startsWith(`${name}:`) && one.tileCalls);
    if (!hasLoops) notes.push({ severity: "warning", message: `'${name}' is not offloaded, because ${reason}` });
  }
  if (disagreed)
    notes.push({
      severity: "warning",
      message: "the tiles and the host gave different results, so this is the run on the host alone",
      help: "montium may be at fault, unless the program has undefined behaviour; please report it",
    });
  if (changesFloats)
    notes.push({
      severity: "note",
      message: "floats run in fixed point on tiles, so results may differ",
      help: "--snr asks for more precision",
    });
  const summary =
    flags.trace === undefined ? result.summary : new Chip(result.image, floorplan, parameters, options).run();
  const { cycles } = alone;
  const baseline = { compiler: toolchain.command, flags: alone.flags.join(" "), emulatesFloats: changesFloats };
  const hostAlone = { cycles, speedUp: cycles / summary.host.cycles, ...baseline };
  const clockMhz = typeof flags.clock === "number" ? flags.clock : DEFAULT_CLOCK_MHZ;
  const rate = pipeline && flags.rate ? frameRateOf(pipeline, flags.rate, clockMhz) : undefined;
  return {
    ...summary,
    rate,
    functions,
    pipeline,
    otherPipelines,
    unpipelined,
    disagreed,
    elf,
    endsWithStatus: true,
    hostAlone,
  };
}
