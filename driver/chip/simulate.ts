// Runs a kernel, or a host program that calls kernels, on the whole chip.

import type { Moves } from "../../backend/host/chains.js";
import { BUFFER_FULL, type Call, generateDriver } from "../../backend/host/driver.js";
import { constantFlits } from "../../backend/host/messages.js";
import { type Direction, type Run, runsOf } from "../../backend/host/runs.js";
import { chipMeshConfig, createFabric } from "../../sim/noc/packet-fabric.js";
import type { HostOptions } from "../../sim/ridecore/host.js";
import { type HostImage, MEMORY_BYTES } from "../../sim/ridecore/image.js";
import { Chip, type ChipSummary } from "../../sim/soc/chip.js";
import { type Floorplan, packetFloorplan } from "../../sim/soc/floorplan.js";
import { flitData } from "../../sim/tile/flits.js";
import { canFinish } from "../../sim/tile/host.js";
import { startingCells, successorOf } from "../../sim/tile/messages.js";
import type { Cells } from "../../sim/tile/run-types.js";
import { MontiumError } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import type { Binary, LaneUse } from "../../tile/binary.js";
import { cellWithWord } from "../../tile/cells.js";
import { checkReaches } from "../../tile/extents.js";
import { designCode } from "../../tile/network-interface.js";
import { residencyOf } from "../../tile/residency.js";
import { type Traffic, trafficOf } from "../../tile/traffic.js";
import { TrapError, trapReached } from "../../tile/traps.js";
import { requireAnEnd } from "../calls.js";
import { type Contents, laneName, lanesOf } from "../data/interface.js";
import { resultConversions, takeFloats } from "./floats.js";
import { cellsIn, type MemoryImage, memoryImage } from "./memory-image.js";
import { configurationMessages } from "./messages.js";

/** The driver and its input streams lie in the lower half of the host's memory, output streams in the upper. */
const HALF_OF_MEMORY = MEMORY_BYTES / 2;

/** A second call that takes this many times as long as the first is taken to be endless. */
const PATIENCE = 20;

export function meshFloorplan(
  width: number = 3,
  height: number = 2,
  host: number = 0,
  tiles: number[] | number = 4,
): Floorplan {
  return packetFloorplan(`${width}x${height} mesh`, createFabric(chipMeshConfig(width, height)), host, tiles);
}

function tooLong(what: string): MontiumError {
  return new MontiumError(
    `${what} do not fit 8 MiB of the host's memory, at two bytes a word`,
    "use montium run for long streams",
  );
}

function callOf(binary: Binary, images: MemoryImage[], inputs: Contents, starting: Cells, floorplan: Floorplan): Call {
  const { lanes } = inputs;
  const outputs = lanesOf(binary, "out");
  const bufferBytes = 4 * Math.floor(HALF_OF_MEMORY / 4 / outputs.length);
  const untouched = binary.variables.filter((variable) => variable.persistent && !inputs.cells.has(variable));
  function movesOf({ constants, loads, results }: Traffic): Moves {
    const runs = (words: Traffic["loads"], direction: Direction): Run[] =>
      images.flatMap(({ variable, elements }, base) =>
        runsOf(words.get(variable) ?? [], (cell) => ({ ...elements[cell], base }), direction),
      );
    return { constants: constantFlits(constants), loads: runs(loads, "send"), results: runs(results, "fetch") };
  }
  const cold = trafficOf(binary, starting);
  // The kernel's own state is no concern of its caller's, and stays in fixed point.
  const floats = images.map((image): Call["floats"][number] => {
    const { variable } = image;
    if (untouched.includes(variable) && variable.loads.length > 0 && !variable.extent) return undefined;
    const { floats: words, conversions: before } = takeFloats(
      image,
      starting.get(variable) ?? [],
      cold.loads.get(variable) ?? [],
    );
    const after = resultConversions(image, cold.results.get(variable) ?? []);
    return before.length + after.length > 0 ? { words, before, after } : undefined;
  });
  return {
    floats,
    ...configurationMessages(binary),
    design: designCode(binary.parameters),
    variables: images.map(({ words }) => words),
    cold: movesOf(cold),
    repeated: movesOf(trafficOf(binary, starting, residencyOf(binary, untouched))),
    loading: {
      lanes: upTo(floorplan.flitsAtOnce, (lane) => lane).filter(
        (lane) => lane > 0 && !lanesOf(binary, "in").some((use) => use.lane === lane),
      ),
      memoryWords: 2 ** binary.parameters.MEM_ADDR_WIDTH,
    },
    inputs: lanesOf(binary, "in").map(({ lane, drain }) => ({
      lane,
      drain,
      words: (lanes.get(lane) ?? []).map(Number),
    })),
    outputs: outputs.map(({ lane }, index) => {
      const start = HALF_OF_MEMORY + index * bufferBytes;
      return { lane, buffer: { start, end: start + bufferBytes } };
    }),
  };
}

function checkEnding(binary: Binary, notice: number): void {
  const ending = successorOf(flitData(notice), binary);
  if (typeof ending === "number")
    throw new MontiumError(`the kernel asks for configuration ${ending} without a SIG that names it`);
  if (ending === "running" && canFinish(binary)) {
    const lanes = lanesOf(binary, "in").map(laneName).join(" or ");
    throw new MontiumError(
      `${binary.name} reads more words from ${lanes} than the input has`,
      "give it a longer input",
    );
  }
}

function laneCells({ type }: LaneUse, words: Uint16Array): bigint[] {
  return Array.from(words, (word) => cellWithWord(0n, type, 0, word));
}

/**
 * One call of a kernel on tile 0, by a generated driver. The outputs are what has reached the host's memory.
 * `callAgain` makes the call a second time and returns its cycles, unless the kernel has used up a stream.
 */
export function simulateKernel(
  binary: Binary,
  inputs: Contents,
  floorplan: Floorplan,
  options: HostOptions = {},
): ChipSummary & { outputs: Contents; callAgain: () => number | undefined } {
  requireAnEnd(binary, options);
  const starting = startingCells(binary, inputs.cells);
  checkReaches(binary, starting);
  const images = [...starting].map(([variable, cells]) => memoryImage(variable, cells));
  const call = callOf(binary, images, inputs, starting, floorplan);
  const { words, entry, labels, report, variables, floats } = generateDriver(call);
  if (4 * words.length > HALF_OF_MEMORY) throw tooLong("the input streams");
  const image: HostImage = {
    words,
    entry,
    writableFrom: 0,
    symbols: [...labels].map(([name, address]) => ({ name, address })),
  };
  const chip = new Chip(
    image,
    floorplan,
    floorplan.tileNodes.map(() => binary.parameters),
    { ...options, strict: true },
  );
  const summary = chip.run();
  if (summary.host.exitStatus === BUFFER_FULL) throw tooLong("the output streams");

  const memory = chip.host.state.memory.words;
  const between = (start: number, end: number): Int32Array => memory.subarray(start / 4, end / 4);
  const [notice, ...counts] = between(report, report + 4 + 4 * call.outputs.length);
  checkEnding(binary, notice);
  const cells: Cells = new Map();
  for (const [at, one] of images.entries()) {
    const { start, end } = variables[at];
    if (one.variable.output || one.variable.persistent) cells.set(one.variable, cellsIn(one, between(start, end)));
  }
  const trap = trapReached(cells);
  if (trap) throw new TrapError(binary.name, trap);
  function callAgain(): number | undefined {
    if (binary.lanes.length > 0) return undefined;
    // The caller brings the same inputs, also where the first call has worked in place.
    for (const [at, { variable, words: first }] of images.entries()) {
      if (variable.persistent && !inputs.cells.has(variable)) continue;
      memory.set(first, variables[at].start / 4);
      memory.set(call.floats[at]?.words ?? [], floats[at].start / 4);
    }
    return chip.run({ ...options, maxCycles: PATIENCE * summary.host.cycles }).host.cycles - summary.host.cycles;
  }
  const lanes = lanesOf(binary, "out").map((use, index): [number, bigint[]] => [
    use.lane,
    laneCells(use, new Uint16Array(memory.buffer, call.outputs[index].buffer.start, counts[index])),
  ]);
  return { ...summary, outputs: { cells, lanes: new Map(lanes) }, callAgain };
}
