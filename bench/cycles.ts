// Each example's cycles against its lower bound. Every run is checked against its source.
// Run: npx tsx bench/cycles.ts kernels|everyday
import { report } from "../api/index.js";
import { percent } from "../support/wording.js";
import { EVERYDAY, EXAMPLES, example, runExample } from "../test/scheduling/examples.js";
import { median, printHeader, printRow } from "./markdown.js";

const [overBounds, uses]: number[][] = [[], []];
printHeader(["Kernel", "Cycles", "Of which reconfiguring", "Over the lower bound", "ALU use", "Transfer"]);
for (const name of process.argv[2] === "everyday" ? EVERYDAY : EXAMPLES) {
  const { kernel, cycles: total } = await runExample(name);
  const { cycles, bound, aluUse } = report(kernel, example(name).input, { advice: false });
  overBounds.push(total / bound.cycles);
  uses.push(aluUse);
  printRow([
    name,
    total,
    cycles.reconfigure || "",
    (total / bound.cycles).toFixed(2),
    percent(aluUse),
    cycles.transfer,
  ]);
}
printRow(["Median", "", "", median(overBounds).toFixed(2), percent(median(uses)), ""]);
