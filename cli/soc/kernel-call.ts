// `montium soc K.c`: calls of a kernel by the generated driver, and the same call on the host alone.

import type { Diagnostic } from "../../cdfg/diagnostics.js";
import type { ChipCaller } from "../../driver/chip/caller.js";
import { fileCyclesOf, runFrames } from "../../driver/chip/frames.js";
import { DEFAULT_CLOCK_MHZ, rateOf, steadyState } from "../../driver/chip/rate.js";
import { contentsAsData } from "../../driver/data/inputs.js";
import type { Contents } from "../../driver/data/interface.js";
import { binaryOf, type Kernel } from "../../driver/run.js";
import { streamsNote } from "../../driver/streams/note.js";
import type { HostOptions } from "../../sim/ridecore/host.js";
import type { ChipSummary } from "../../sim/soc/chip.js";
import type { Floorplan } from "../../sim/soc/floorplan.js";
import { MontiumError } from "../../support/errors.js";
import { isBinaryFile } from "../../tile/binary-file.js";
import { cellTypes, nameOf } from "../../tile/cells.js";
import { protectInputs, readBytes } from "../files.js";
import { filesIn, type Given, readGiven } from "../given.js";
import { planInputs } from "../inputs.js";
import { type LoadedKernel, loadKernel } from "../kernel.js";
import { planOutputs } from "../run/outputs.js";
import { UsageError } from "../terminal.js";
import { cyclesOnHostAlone } from "./baseline.js";
import { findToolchain, withEnoughLibrary } from "./toolchain.js";
import type { SocFlags, SocResult } from "./types.js";

function compare(
  { kernel, sources, options }: LoadedKernel,
  inputs: Contents,
  chipCycles: number,
  host: HostOptions,
  notes: Diagnostic[],
): SocResult["hostAlone"] {
  function decline(why: string): undefined {
    notes.push({ severity: "note", message: `no speed-up is given, because ${why}` });
  }
  if (!("binary" in kernel)) return decline("that needs the C source");
  const toolchain = findToolchain();
  if (!toolchain) return decline("neither riscv64-unknown-elf-gcc nor clang is on PATH");
  try {
    const { cycles, flags } = withEnoughLibrary((tools) =>
      cyclesOnHostAlone(tools, { compilation: kernel, sources, options }, inputs, host),
    );
    const { variables, lanes } = kernel.binary;
    const emulatesFloats = [...variables, ...lanes].some(({ type }) =>
      cellTypes(type).some(({ kind }) => kind === "fixed"),
    );
    return {
      cycles,
      speedUp: cycles / chipCycles,
      compiler: toolchain.command,
      flags: flags.join(" "),
      emulatesFloats,
    };
  } catch (error) {
    if (!(error instanceof MontiumError)) throw error;
    const lines = error.message.split("\n");
    return decline(
      `the kernel does not run on the host alone: ${lines.find((line) => /error|undefined/.test(line)) ?? lines[0]}`,
    );
  }
}

/** From the state that the first call has left, a kernel may well misbehave. That is no fault of the run. */
function repeatedCall(caller: ChipCaller, notes: Diagnostic[]): ChipSummary | undefined {
  try {
    return caller.repeatFirst();
  } catch (error) {
    if (!(error instanceof MontiumError)) throw error;
    notes.push({ severity: "note", message: `a repeated call could not be timed: ${error.message}` });
    return undefined;
  }
}

/** Arrays are streamed unless the flags forbid it. For a binary, --clock only says how fast it runs. */
async function loadForChip(files: string[], flags: SocFlags, given: Given, notes: Diagnostic[]): Promise<LoadedKernel> {
  const isBinary = /\.mcfg$/i.test(files[0]) || isBinaryFile(readBytes(files[0]));
  if (!isBinary) return loadKernel(files, { ...flags, stream: flags.stream ?? true }, given);
  const clock = flags.rate && typeof flags.clock === "number" ? undefined : flags.clock;
  const loaded = await loadKernel(files, { ...flags, clock, stream: flags.stream || undefined }, given);
  const { streams, streamed } = binaryOf(loaded.kernel);
  if (flags.stream === false && streams)
    throw new UsageError(`${files[0]} was compiled with --stream, so it has no block form`);
  if (flags.stream === false || !streamed) return loaded;
  notes.push({ ...streamsNote(streamed), help: "that is the binary's streamed form; --no-stream runs its block form" });
  return { ...loaded, kernel: streamed };
}

function clockOf(kernel: Kernel, { clock }: SocFlags): number {
  const compiled = "binary" in kernel ? kernel.algorithms.clockMhz : undefined;
  return [clock, compiled].find((mhz) => typeof mhz === "number") ?? DEFAULT_CLOCK_MHZ;
}

export async function callKernel(
  files: string[],
  flags: SocFlags,
  floorplan: Floorplan,
  host: HostOptions,
  notes: Diagnostic[],
  afterLastCall: () => void,
): Promise<SocResult> {
  // An output may replace an input, to carry state from run to run.
  protectInputs(files, ...filesIn(flags.save));
  const given = readGiven(flags.input, "input");
  const loaded = await loadForChip(files, flags, given, notes);
  const { kernel } = loaded;
  const binary = binaryOf(kernel);
  const plan = planInputs(kernel, given, flags, notes);
  const sinks = planOutputs(binary, { output: flags.save }, given, plan.filled, notes);
  const varying = binary.variables.filter((variable) => flags.repeat && given.signals.has(nameOf(variable)));
  const run = runFrames(kernel, { ...plan, ...sinks, varying }, floorplan, host);
  afterLastCall();
  sinks.finish(run.outputs);
  notes.push(...run.notes);
  const { inputs, first, summary, calls } = run;
  const again = calls === 1 ? repeatedCall(run.caller, notes) : undefined;
  const savedVariables = binary.variables.filter((variable) => sinks.saved.has(nameOf(variable)));
  const fileCycles = flags.repeat ? fileCyclesOf([...run.advancing, ...savedVariables]) : 0;
  return {
    inputs: flags.input ? undefined : contentsAsData(binary, inputs, "in"),
    outputs: contentsAsData(binary, run.outputs, "out"),
    saved: sinks.saved,
    ...summary,
    repeated: again && { cycles: again.host.cycles - summary.host.cycles },
    frames: flags.repeat ? { calls, fileCycles: calls * fileCycles } : undefined,
    rate: flags.rate ? rateOf(steadyState(run, again, fileCycles), flags.rate, clockOf(kernel, flags)) : undefined,
    // The host alone would take long for a whole file, so the comparison is of single calls.
    hostAlone: flags.compare && calls === 1 ? compare(loaded, inputs, first.host.cycles, host, notes) : undefined,
  };
}
