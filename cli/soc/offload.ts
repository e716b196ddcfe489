// `montium soc --host app.c --offload ...`: builds and runs the programs that offloading asks for.

import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { type HostTools, offload } from "../../offload/offload.js";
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
import { buildHost, type HostBuild, preprocessSources, requireToolchain } from "./toolchain.js";
import type { SocFlags, SocResult } from "./types.js";

/** With these, every call in the source is a call in the profile. */
const WITHOUT_INLINING = ["-fno-inline", "-fno-optimize-sibling-calls"];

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
  const { image, toolchain = requireToolchain() } = loadHostProgram(whole, parameters, flags.stdout !== undefined);
  const [inC, inAssembly] = [true, false].map((isC) => paths.filter((path) => path.endsWith(".c") === isC));
  const units = preprocessSources(toolchain, { ...whole, sources: inC }).map((text, at) => ({
    name: `${at}:${inC[at]}`,
    text,
  }));
  const showProgress = progressLine();
  const tools: HostTools = {
    build(texts, others, inlines) {
      const named = [
        ...texts.map((text, at) => [`unit${at}.i`, text]),
        ...others.map((text, at) => [`added${at}.c`, text]),
      ];
      const build = { ...whole, sources: inAssembly, generated: Object.fromEntries(named) };
      return buildHost(toolchain, build, ["-w", ...(inlines ? [] : WITHOUT_INLINING)]).image;
    },
    makeChip: (program, watching) =>
      new Chip(program, readChip(flags.chip), parameters, { ...options, progress: undefined, ...watching }),
    onStep: showProgress,
  };
  const compile = {
    ...compileOptionsOf(flags),
    includeDirs: undefined,
    defines: undefined,
    flags: undefined,
    progress: undefined,
  };
  const result = await offload({ units, image, names, tiles: parameters.length, compile, host: options }, tools);
  const { functions, aloneCycles, changesFloats, disagreed } = result;
  for (const { name, reason } of names ? functions : [])
    if (reason) notes.push({ severity: "warning", message: `'${name}' is not offloaded, because ${reason}` });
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
  const chip = new Chip(result.image, floorplan, parameters, options);
  const summary = chip.run();
  disk.save(chip.host.state.memory.system.files);
  const speedUp = aloneCycles / summary.host.cycles;
  return {
    ...summary,
    functions,
    disagreed,
    endsWithStatus: true,
    hostAlone: {
      cycles: aloneCycles,
      speedUp,
      compiler: toolchain.command,
      flags: "-O2",
      emulatesFloats: changesFloats,
    },
  };
}
