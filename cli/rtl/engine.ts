// `--engine rtl`: lends a run the Verilog tile in place of the simulator.
import type { Connect } from "../../sim/tile/link.js";
import type { TileParameters } from "../../tile/parameters.js";
import { harnessProgram } from "./build.js";
import { HarnessProcess } from "./harness-process.js";
import { VerilogLink } from "./link.js";

/** Each use of `connect` gets a fresh tile, which lasts until `run` returns. `vcd` takes the text of its waveform. */
export function withVerilogTile<Result>(
  vcd: ((text: string) => void) | undefined,
  run: (connect: Connect) => Result,
): Result {
  const harnesses: HarnessProcess[] = [];
  function connect(parameters: TileParameters, refill: (lane: number) => boolean): VerilogLink {
    const harness = new HarnessProcess(harnessProgram(parameters, vcd !== undefined), vcd);
    harnesses.push(harness);
    return new VerilogLink(harness, refill);
  }
  try {
    return run(connect);
  } finally {
    for (const harness of harnesses) harness.close();
  }
}
