// `run --check gcc`: the same source and inputs through the system's C compiler.
import type { SourceFile } from "../../cdfg/diagnostics.js";
import type { RecordedCall } from "../../driver/calls.js";
import { compareCall } from "../../driver/check.js";
import type { Compilation } from "../../driver/compilation.js";
import type { CompileOptions } from "../../driver/compile.js";
import { type Comparison, emptyComparison } from "../../driver/data/comparison.js";
import { gccArguments } from "../gcc-flags.js";
import { writeCaller } from "./caller.js";
import { preprocess, runNatively } from "./native.js";

export function compareWithGcc(
  sources: SourceFile[],
  { includeDirs = [], defines = {}, flags }: CompileOptions,
  { source, binary }: Compilation,
  recorded: RecordedCall[],
): Comparison {
  const units = sources.map((file) => preprocess(file, includeDirs, defines, gccArguments(flags)));
  const caller = writeCaller(units, source, binary, "montium_check_call");
  const calls = recorded.map(({ given }) => ({ kernel: binary, caller, inputs: given }));
  // Signed overflow wraps on the tile.
  const results = runNatively(
    units.map((unit, i) => unit + caller.additions[i]),
    calls,
    ["-fwrapv"],
  );
  const comparison = emptyComparison();
  for (const [i, call] of recorded.entries()) compareCall(comparison, binary, call, results[i]);
  return comparison;
}
