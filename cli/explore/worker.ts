// A worker thread of `montium explore`: compiles the kernel for each design that it is sent, runs it and checks it.
import { parentPort, workerData } from "node:worker_threads";
import { CompileError } from "../../cdfg/diagnostics.js";
import { oneCall } from "../../driver/calls.js";
import { compileSources } from "../../driver/compile.js";
import { readInputs } from "../../driver/data/inputs.js";
import { runKernel } from "../../driver/run.js";
import type { UnsizedPointer } from "../../frontend/index.js";
import { type Design, figuresIn, type Point } from "../../report/explore/designs.js";
import { profileOf } from "../../report/profile.js";
import { tileReport } from "../../report/report.js";
import { MontiumError } from "../../support/errors.js";
import { cellCount } from "../../tile/cells.js";
import { compileOptionsOf } from "../kernel.js";
import type { Task } from "./pool.js";

const { sources, flags, cellCounts, input }: Task = workerData;

function sizeOf({ name, element, needsSize }: UnsizedPointer): number | undefined {
  const length = (cellCounts.get(name) ?? 0) / cellCount(element);
  return needsSize || length > 1 ? Math.max(1, length) : undefined;
}

async function measure(design: Design): Promise<Point> {
  const options = compileOptionsOf({ ...flags, param: design.parameters, clock: design.clock });
  const compilation = await compileSources(sources, { ...options, sizeOf, progress: undefined });
  const inputs = readInputs(compilation.binary, input, []);
  const difference = runKernel(compilation, oneCall(inputs), {}, []).check?.bits.first;
  if (difference) throw new Error(`the outputs differ from the C source: ${difference}`);
  return { ...design, figures: figuresIn(tileReport(compilation, profileOf(compilation, inputs), "given"), design) };
}

/** One design that fails, even through a fault of ours, should not cost the user the others. */
function reasonOf(error: unknown): string {
  if (error instanceof CompileError) return error.diagnostics[0].message;
  return error instanceof MontiumError
    ? error.message
    : `internal error: ${error instanceof Error ? error.message : error}`;
}

parentPort?.on("message", async (design: Design) => {
  parentPort?.postMessage(await measure(design).catch((error): Point => ({ ...design, failure: reasonOf(error) })));
});
