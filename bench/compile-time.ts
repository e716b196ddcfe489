// What a whole `montium compile` costs: on the everyday kernels beside another build, and as loops are added.
// Run: npx tsx bench/compile-time.ts [the dist/cli/main.js of another build]
import { resolve } from "node:path";
import { sumOf, upTo } from "../support/lists.js";
import { EVERYDAY, example } from "../test/scheduling/examples.js";
import { printHeader, printRow } from "./markdown.js";
import { costOfCompiling, flagsFor, type ProcessCost } from "./process-cost.js";

const LOOP_COUNTS = [10, 30, 100];
/** The least of so many runs counts, as other work only ever adds to the time. */
const RUNS = 2;

const [other] = process.argv.slice(2).map((path) => resolve(path));

function costOf(text: string, flags: string[], main?: string): ProcessCost {
  return upTo(RUNS, () => costOfCompiling(text, flags, main)).reduce((a, b) => (b.seconds < a.seconds ? b : a));
}

function printKernels(): void {
  printHeader(["Kernel", "CPU s", "MB", "The other build", "Ratio"]);
  const logarithms = EVERYDAY.map((name) => {
    const { sources, options } = example(name);
    const flags = [...flagsFor("--size", options.sizes), ...flagsFor("--param", options.parameters)];
    const { seconds, megabytes } = costOf(sources[0].text, flags);
    const theirs = other ? costOf(sources[0].text, flags, other).seconds : NaN;
    const compared = other ? [theirs.toFixed(2), (seconds / theirs).toFixed(2)] : ["", ""];
    printRow([name, seconds.toFixed(2), megabytes, ...compared]);
    return Math.log(seconds / theirs);
  });
  const mean = Math.exp(sumOf(logarithms, (each) => each) / logarithms.length);
  if (other) printRow(["Geometric mean", "", "", "", mean.toFixed(2)]);
}

function kernelOf(loops: number): string {
  const lines = upTo(loops, (index) => {
    const [from, to] = index % 2 === 0 ? "ab" : "ba";
    return `  for (int i = 0; i < 64; i++) ${to}[i] = ${from}[i] ${"+^*-"[index % 4]} ${index + 3};\n`;
  });
  return `void kernel(short a[64], short b[64]) {\n${lines.join("")}}\n`;
}

function printLoops(): void {
  printHeader(["Loops", "CPU s", "MB", "CPU ms a loop"]);
  for (const loops of LOOP_COUNTS) {
    const { seconds, megabytes } = costOf(kernelOf(loops), []);
    printRow([loops, seconds.toFixed(2), megabytes, Math.round((1000 * seconds) / loops)]);
  }
}

printKernels();
printLoops();
