// Cycles under each scheduler, and under template growth in place of the conflict graph, on the example kernels or on
// the fuzzer's. Every run is checked against its source. Run: npx tsx bench/schedulers.ts [--random COUNT | NAME...]
import { SCHEDULERS } from "../driver/choices.js";
import type { CompileOptions } from "../driver/compile.js";
import { generate, STYLES, type Style, styleFor } from "../test/fuzz/generate.js";
import { type Case, EXAMPLES, example, runCase } from "../test/scheduling/examples.js";
import { geometricMean, printHeader, printRow } from "./markdown.js";

const COLUMNS: CompileOptions[] = [
  ...SCHEDULERS.map((scheduler): CompileOptions => ({ scheduler, clustering: "conflict-graph" })),
  { clustering: "growth" },
];

/** Those that read lanes are left out, as made-up inputs may be too short for them. */
function randomCases(count: number): Case[] {
  const styles = (Object.keys(STYLES) as Style[]).filter((style) => style !== "large");
  const cases: Case[] = [];
  for (let seed = 1; cases.length < count; seed++) {
    const { style, text, sizes } = generate(styleFor(seed, styles), seed);
    if (!text.includes("montium_read"))
      cases.push({ sources: [{ name: `${style}-${seed}.c`, text }], options: { entry: "kernel", sizes } });
  }
  return cases;
}

const words = process.argv.slice(2);
const cases = words[0] === "--random" ? randomCases(Number(words[1])) : (words[0] ? words : EXAMPLES).map(example);

printHeader(["Kernel", ...COLUMNS.map(({ scheduler, clustering }) => scheduler ?? `${clustering}`)]);
const rows: number[][] = [];
for (const kernel of cases) {
  const row: number[] = [];
  for (const choice of COLUMNS) row.push((await runCase(kernel, choice)).cycles);
  rows.push(row);
  if (new Set(row).size > 1) printRow([kernel.sources[0].name, ...row]);
}
const ratios = COLUMNS.map((_, column) => rows.map((row) => row[column] / row[0]));
const tally = (list: number[]): string => `${list.filter((r) => r < 1).length} / ${list.filter((r) => r > 1).length}`;
printRow([`All ${rows.length}: geometric mean against asap`, ...ratios.map((list) => geometricMean(list).toFixed(3))]);
printRow(["Faster / slower than asap", ...ratios.map(tally)]);
