// The cycles of the example kernels under each scheduler, and under template growth in place of the conflict graph.
// Every run is checked against its source. Run: npx tsx bench/schedulers.ts [-O0] [NAME...]
import { SCHEDULERS } from "../src/driver/choices.js";
import type { CompileOptions } from "../src/driver/compile.js";
import { EXAMPLES, runExample } from "../test/scheduling/examples.js";
import { geometricMean, printHeader, printRow } from "./markdown.js";

const optimize = !process.argv.includes("-O0");
const only = process.argv.slice(2).filter((word) => word !== "-O0");
const columns: CompileOptions[] = [...SCHEDULERS.map((scheduler) => ({ scheduler })), { clustering: "growth" }];

printHeader(["Kernel", ...columns.map(({ scheduler, clustering }) => scheduler ?? `${clustering}`)]);
const rows: number[][] = [];
for (const name of only.length > 0 ? only : EXAMPLES) {
  const row: number[] = [];
  for (const choice of columns) row.push((await runExample(name, { ...choice, optimize })).cycles);
  rows.push(row);
  printRow([name, ...row]);
}
const means = columns.map((_, column) => geometricMean(rows.map((row) => row[column] / row[0])).toFixed(3));
printRow(["Geometric mean against asap", ...means]);
