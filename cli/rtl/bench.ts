// The test bench for one call of a kernel: the flits that the host sends, and those that the simulator answers with.
import type { Constants } from "../../rtl/constants.js";
import { Ccu } from "../../sim/tile/ccu.js";
import type { Flit } from "../../sim/tile/flits.js";
import { playFlits, recordFlits } from "../../sim/tile/replay.js";
import type { Cells } from "../../sim/tile/run-types.js";
import { sumOf } from "../../support/lists.js";
import type { Binary } from "../../tile/binary.js";
import { benchText, type Files } from "./design.js";

/** The bench waits out a whole run once more for an endless kernel, and its polls and FIFOs add a few cycles a flit. */
const CYCLE_LIMIT_FACTOR = 8;
const FLIT_DIGITS = 5;

function hexText(flits: Flit[]): string {
  return flits.map((one) => `${one.toString(16).padStart(FLIT_DIGITS, "0")}\n`).join("");
}

export function benchFiles(binary: Binary, cells: Cells, laneInputs: ArrayLike<number>[], maxCycles?: number): Files {
  const inputs = recordFlits(binary, cells, laneInputs, maxCycles);
  const ccu = new Ccu(binary.parameters);
  const { outputs, cycles } = playFlits(ccu, inputs, Number.POSITIVE_INFINITY);
  const files: Files = {};
  const constants: Constants = {
    RUN_CYCLES: ccu.tile.cycles,
    CYCLE_LIMIT: Math.min(2 ** 31 - 1, CYCLE_LIMIT_FACTOR * (cycles + sumOf(inputs, ({ length }) => length))),
  };
  for (const lane of inputs.keys()) {
    constants[`INPUTS_${lane}`] = inputs[lane].length;
    constants[`OUTPUTS_${lane}`] = outputs[lane].length;
    files[`bench/in${lane}.hex`] = hexText(inputs[lane]);
    files[`bench/out${lane}.hex`] = hexText(outputs[lane]);
  }
  return { ...files, "bench/montium_bench.v": benchText("montium_bench.v", binary.parameters, constants) };
}
