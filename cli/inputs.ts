// Matches what --input gave to a kernel's variables and lanes, or makes inputs up when it gave nothing.

import type { Diagnostic } from "../cdfg/diagnostics.js";
import { oneCall } from "../driver/calls.js";
import { readInputs, requireInputs } from "../driver/data/inputs.js";
import type { Contents, Interface } from "../driver/data/interface.js";
import { binaryOf, type Kernel } from "../driver/run.js";
import {
  type BlockReader,
  blockCalls,
  blockReader,
  findTarget,
  type InputPlan,
  inputChannelOf,
} from "../driver/signals.js";
import { madeUpInputs } from "../driver/trials.js";
import { readSignal } from "../signals/formats.js";
import type { Numeric } from "../support/scalars.js";
import type { Given } from "./given.js";
import type { InputFlags } from "./options.js";
import { UsageError } from "./terminal.js";

/** Files are read as the run needs them. */
export function planInputs(
  kernel: Kernel,
  given: Given,
  flags: InputFlags & { repeat?: boolean },
  notes: Diagnostic[],
): InputPlan {
  const binary = binaryOf(kernel);
  if (flags.repeat && binary.lanes.length > 0)
    throw new UsageError(`--repeat is for block kernels, and ${binary.name} streams through lanes`);
  if (flags.repeat && given.signals.size === 0)
    throw new UsageError("--repeat needs a long input", "add --input NAME=FILE");
  if (!flags.input) {
    const inputs = madeUpInputs(kernel, flags.seed);
    return { ...oneCall(inputs), madeUp: inputs, filled: () => 1 };
  }
  const { cells, lanes } = readInputs(binary, given.data, notes);
  const laneInputs = new Map<number, Iterable<Numeric>>(lanes);
  const readers: BlockReader[] = [];
  for (const [name, file] of given.signals) {
    const target = findTarget(binary, name, "in");
    const signal = readSignal(file, inputChannelOf(target), notes);
    if ("lane" in target) laneInputs.set(target.lane, signal);
    else readers.push(blockReader(target, file.path, signal));
  }
  const blocks = blockCalls(cells, readers, flags.repeat ?? false, notes);
  requireInputs(binary, cells, laneInputs);
  return { ...blocks, laneInputs };
}

/** The inputs of one call, with each lane's words all in memory. */
export function loadInputs(kernel: Kernel, given: Given, flags: InputFlags, notes: Diagnostic[]): Contents {
  const { calls, laneInputs } = planInputs(kernel, given, { input: flags.input, seed: flags.seed }, notes);
  const [cells] = calls;
  return { cells, lanes: new Map([...laneInputs].map(([lane, words]) => [lane, Array.from(words, BigInt)])) };
}

/** What is given for a first call, whether or not it is enough. */
export function partialInputs(kernel: Interface, given: Given): Contents {
  const inputs = readInputs(kernel, given.data, []);
  for (const [name, file] of given.signals) {
    const target = findTarget(kernel, name, "in");
    const signal = readSignal(file, inputChannelOf(target), []);
    if ("lane" in target) inputs.lanes.set(target.lane, Array.from(signal, BigInt));
    else inputs.cells.set(target, blockReader(target, file.path, signal).read().cells);
  }
  return inputs;
}
