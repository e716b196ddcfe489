// Prints the table of docs/figures.md on --float auto: each kernel is calibrated on one input and run on another.
import { compile, run } from "../api/index.js";
import { measureSignals, worstOutput } from "../driver/accuracy/accuracy.js";
import { typicalCalls } from "../driver/calibration.js";
import { KERNELS } from "../test/floats/kernels.js";

console.log("| Kernel | SNR, dB | Cycles |\n| --- | --: | --: |");
for (const { name, source, inputFor } of KERNELS) {
  const compilation = await compile(source, { float: "auto", calibrate: inputFor(1) });
  const { cycles, source: comparison } = run(compilation, inputFor(2));
  if (comparison?.differences !== 0) throw new Error(`${name} differs from its fixed-point source`);
  const { snrDb } = worstOutput(measureSignals(compilation, typicalCalls(compilation.source, { data: inputFor(2) })));
  const total = (cycles.run + cycles.reconfigure).toLocaleString("en");
  console.log(`| ${name} | ${snrDb.toFixed(1)} | ${total} |`);
}
