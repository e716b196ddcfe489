/** Starts a host core on a program, stops runaways, and sums up a run. */
import { MontiumError } from "../../support/errors.js";
import { grouped } from "../../support/wording.js";
import { type CoreOptions, CoreState, type HostCore, type Unsupported } from "./core.js";
import { Op } from "./decode.js";
import type { Surroundings } from "./file-system.js";
import type { HostImage } from "./image.js";
import { Interpreter } from "./interpreter.js";
import { type Device, HostMemory } from "./memory.js";
import { Pipeline } from "./pipeline.js";

export const DEFAULT_MAX_CYCLES = 100_000_000;
/** Long enough for any store before a final `j .` to have reached memory. */
const SPIN_CYCLES = 4096;

export interface HostOptions extends CoreOptions {
  /** Uses the interpreter, at one instruction a cycle, in place of the pipeline. */
  readonly fast?: boolean;
  readonly maxCycles?: number;
  /** The program's arguments and files. */
  readonly surroundings?: Surroundings;
  /** Called every so often with the cycles so far. */
  readonly progress?: (cycles: number) => void;
}

export interface HostSummary {
  readonly model: "pipeline" | "interpreter";
  readonly cycles: number;
  readonly instructions: number;
  readonly ipc: number;
  readonly branches: number;
  readonly mispredicted: number;
  /** The word stored to address 8. */
  readonly exitStatus: number;
  readonly unsupported: readonly Unsupported[];
}

export function createHost(image: HostImage, options: HostOptions, device?: Device): HostCore {
  const state = new CoreState(new HostMemory(image, device, options.surroundings), options);
  return options.fast ? new Interpreter(state) : new Pipeline(state);
}

function jumpsToItself({ memory, pc }: CoreState): boolean {
  const { op, immediate } = memory.fetch(pc);
  return op === Op.Jal && immediate === 0;
}

/**
 * Calls `cycle`, which steps the host and whatever shares its clock, until the program stops.
 * `describeOthers` adds to the message about a runaway.
 */
export function runUntilStopped(
  state: CoreState,
  options: HostOptions,
  cycle: () => void,
  describeOthers?: () => string,
): void {
  const { maxCycles = DEFAULT_MAX_CYCLES } = options;
  while (state.memory.exitStatus === undefined) {
    if (state.cycles >= maxCycles) {
      throw new MontiumError(
        `host: still running after ${grouped(maxCycles)} cycles, at pc ${state.where()}${describeOthers?.() ?? ""}`,
        "if the program needs longer, raise --max-cycles",
      );
    }
    const wasSpinning = jumpsToItself(state);
    const until = Math.min(maxCycles, state.cycles + SPIN_CYCLES);
    while (state.cycles < until && state.memory.exitStatus === undefined) cycle();
    options.progress?.(state.cycles);
    if (wasSpinning && state.memory.exitStatus === undefined && !state.memory.storeIsWaiting) {
      throw new MontiumError(
        `host: endless loop at pc ${state.where()}`,
        "a program ends by storing a word to address 8",
      );
    }
  }
}

export function summarizeHost(core: HostCore): HostSummary {
  const { cycles, instructions, branches, mispredicted, memory, unsupported } = core.state;
  return {
    model: core instanceof Pipeline ? "pipeline" : "interpreter",
    cycles,
    instructions,
    ipc: instructions / cycles,
    branches,
    mispredicted,
    exitStatus: memory.exitStatus ?? 0,
    unsupported: [...unsupported.values()],
  };
}
