// Runs a kernel, or a host program that calls kernels, on the whole chip.

import { chipMeshConfig, createFabric } from "../../sim/noc/packet-fabric.js";
import type { HostOptions } from "../../sim/ridecore/host.js";
import type { ChipSummary } from "../../sim/soc/chip.js";
import { type Floorplan, packetFloorplan } from "../../sim/soc/floorplan.js";
import type { Binary } from "../../tile/binary.js";
import type { Contents } from "../data/interface.js";
import { ChipCaller } from "./caller.js";

export function meshFloorplan(
  width: number = 3,
  height: number = 2,
  host: number = 0,
  tiles: number[] | number = 4,
): Floorplan {
  return packetFloorplan(`${width}x${height} mesh`, createFabric(chipMeshConfig(width, height)), host, tiles);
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
  const caller = new ChipCaller(binary, inputs, floorplan, options);
  const { outputs, summary } = caller.first;
  function callAgain(): number | undefined {
    const again = caller.repeatFirst();
    return again && again.host.cycles - summary.host.cycles;
  }
  return { ...summary, outputs, callAgain };
}
