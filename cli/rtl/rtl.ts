// `montium rtl`: writes the tile as Verilog and, for a kernel, a test bench.
import { join } from "node:path";
import { counted } from "../../support/wording.js";
import type { TileParameters } from "../../tile/parameters.js";
import { resolveParameters } from "../../tile/resolve-parameters.js";
import { protectInputs } from "../files.js";
import { filesIn } from "../given.js";
import type { CompileFlags, InputFlags } from "../options.js";
import { UsageError } from "../terminal.js";
import { designFiles, type Files, writeFiles } from "./design.js";

interface RtlFlags extends CompileFlags, InputFlags {
  output: string;
  maxCycles?: number;
}

function writeDesign(folder: string, parameters: TileParameters): void {
  const files = designFiles(parameters);
  writeFiles(folder, files);
  const count = counted(Object.keys(files).length, "Verilog file");
  process.stderr.write(`Wrote ${count} to ${folder}; the top module is montium_tile\n`);
}

function writeBench(folder: string, files: Files): void {
  writeFiles(folder, files);
  process.stderr.write(
    `Wrote a test bench to ${join(folder, "bench")}. To run it, in ${folder}:\n` +
      "  iverilog -o bench.vvp *.v bench/montium_bench.v && vvp bench.vvp\n",
  );
}

export async function rtl(files: string[], flags: RtlFlags): Promise<void> {
  const { output, param, ...kernelFlags } = flags;
  if (files.length === 0) {
    if (Object.keys(kernelFlags).length > 0)
      throw new UsageError(
        "without a kernel, only --param and -o apply",
        "name the C source or binary for a test bench",
      );
    writeDesign(output, resolveParameters(param));
    return;
  }
  const [{ loadCall }, { benchFiles }, { requireAnEnd }] = await Promise.all([
    import("../call.js"),
    import("./bench.js"),
    import("../../driver/calls.js"),
  ]);
  const { binary, cells, laneInputs } = await loadCall(files, flags);
  requireAnEnd(binary, flags);
  const bench = benchFiles(binary, cells, laneInputs, flags.maxCycles);
  protectInputs([...files, ...filesIn(flags.input)], ...Object.keys(bench).map((name) => join(output, name)));
  writeDesign(output, binary.parameters);
  writeBench(output, bench);
}
