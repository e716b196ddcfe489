// `montium soc K.c`: one call of a kernel by the generated driver, and the same call on the host alone.

import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { floatWarnings } from "../../driver/accuracy/verdict.js";
import { simulateKernel } from "../../driver/chip/simulate.js";
import { contentsAsData } from "../../driver/data/inputs.js";
import type { Contents } from "../../driver/data/interface.js";
import { binaryOf } from "../../driver/run.js";
import type { HostOptions } from "../../sim/ridecore/host.js";
import type { Floorplan } from "../../sim/soc/floorplan.js";
import { MontiumError } from "../../support/errors.js";
import { cellTypes } from "../../tile/cells.js";
import { readGiven } from "../given.js";
import { loadInputs } from "../inputs.js";
import { type LoadedKernel, loadKernel } from "../kernel.js";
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
function repeatedCall(callAgain: () => number | undefined, notes: Diagnostic[]): SocResult["repeated"] {
  try {
    const cycles = callAgain();
    return cycles === undefined ? undefined : { cycles };
  } catch (error) {
    if (!(error instanceof MontiumError)) throw error;
    notes.push({ severity: "note", message: `a repeated call could not be timed: ${error.message}` });
    return undefined;
  }
}

export async function callKernel(
  files: string[],
  flags: SocFlags,
  floorplan: Floorplan,
  host: HostOptions,
  notes: Diagnostic[],
  afterFirstCall: () => void,
): Promise<SocResult> {
  const given = readGiven(flags.input, "input");
  const loaded = await loadKernel(files, flags, given);
  const binary = binaryOf(loaded.kernel);
  const inputs = loadInputs(loaded.kernel, given, flags, notes);
  const { outputs, callAgain, ...summary } = simulateKernel(binary, inputs, floorplan, host);
  afterFirstCall();
  notes.push(...floatWarnings(loaded.kernel, inputs, outputs));
  return {
    inputs: flags.input ? undefined : contentsAsData(binary, inputs, "in"),
    outputs: contentsAsData(binary, outputs, "out"),
    ...summary,
    repeated: repeatedCall(callAgain, notes),
    hostAlone: flags.compare ? compare(loaded, inputs, summary.host.cycles, host, notes) : undefined,
  };
}
