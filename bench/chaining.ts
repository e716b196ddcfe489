// Cycles, clock and run time under each kind of chaining, as in table 2 of Zaretsky et al.'s paper on balanced
// scheduling. Every run is checked against its source. Run: npx tsx bench/chaining.ts [NAME...]
import { CHAININGS } from "../driver/choices.js";
import type { CompileOptions } from "../driver/compile.js";
import { timingOf } from "../driver/timing.js";
import { PAPER_KERNELS, runExample } from "../test/scheduling/examples.js";
import { geometricMean, printHeader, printRow } from "./markdown.js";

const only = process.argv.slice(2);
const columns: CompileOptions[] = [...CHAININGS.map((chaining) => ({ chaining })), { clockMhz: "best" }];

printHeader(["Kernel", ...columns.flatMap(({ chaining = "best clock" }) => [`${chaining}: cycles`, "MHz", "µs"])]);
const times: number[][] = [];
for (const name of only.length > 0 ? only : PAPER_KERNELS) {
  const runs: { cycles: number; mhz: number }[] = [];
  for (const choice of columns) {
    const { kernel, cycles } = await runExample(name, choice);
    runs.push({ cycles, mhz: timingOf(kernel).highestClockMhz });
  }
  times.push(runs.map(({ cycles, mhz }) => cycles / mhz));
  printRow([name, ...runs.flatMap(({ cycles, mhz }) => [cycles, mhz.toFixed(0), (cycles / mhz).toFixed(2)])]);
}
const means = columns.map((_, column) => geometricMean(times.map((row) => row[column] / row[0])).toFixed(2));
printRow(["Time against none", ...means.flatMap((mean) => ["", "", mean])]);
