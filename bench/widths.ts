// What arithmetic costs at each width, in loops over arrays. Every run is checked against its source.
// Run: npx tsx bench/widths.ts
import { runCase } from "../test/scheduling/examples.js";
import { printHeader, printRow } from "./markdown.js";

const LENGTH = 200;
const LOOPS = [
  ["Sum", "y[i] = (W)a[i] + b[i]"],
  ["Fractional product", "y[i] = (W)a[i] * b[i] >> F"],
  ["Sum of products", "sum += (W)a[i] * b[i]"],
  ["Quotient", "y[i] = a[i] / b[i]"],
];
const WIDTHS = [
  { T: "short", W: "int", F: "15" },
  { T: "int", W: "long long", F: "31" },
];

const input = {
  a: Array.from({ length: LENGTH }, (_, i) => 37 * i - 3000),
  b: Array.from({ length: LENGTH }, (_, i) => 1 + 5 * i),
};

printHeader(["Cycles for each element", "16 bits", "32 bits", "Ratio"]);
for (const [title, statement] of LOOPS) {
  const text = `W kernel(const T a[${LENGTH}], const T b[${LENGTH}], T y[${LENGTH}]) {
    W sum = 0;
    for (int i = 0; i < ${LENGTH}; i++) ${statement};
    return sum;
  }`;
  const costs: number[] = [];
  for (const defines of WIDTHS) {
    const { cycles } = await runCase({ sources: [{ name: "widths.c", text }], options: { defines }, input }, {});
    costs.push(cycles / LENGTH);
  }
  printRow([`${title}: \`${statement}\``, ...costs.map((cost) => cost.toFixed(2)), (costs[1] / costs[0]).toFixed(1)]);
}
