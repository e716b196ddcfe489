// Each example's cycles against its lower bound, what compiling it costs, and how that cost
// grows with size. Every run is checked against its source. Run: npm run bench [-- NAME... scaling]
import { compile, report } from "../api/index.js";
import { seededRandom } from "../driver/data/made-up.js";
import { blocksOf } from "../report/profile.js";
import { sumOf } from "../support/lists.js";
import { percent } from "../support/wording.js";
import { EVERYDAY, EXAMPLES, example, runExample } from "../test/scheduling/examples.js";
import { printHeader, printRow } from "./markdown.js";
import { costOfCompiling, flagsFor } from "./process-cost.js";

const NAMES = [...EXAMPLES, ...EVERYDAY];
const [SMALL, LARGE] = [200, 2000];
const VARIABLES = 24;

async function exampleRow(name: string): Promise<(string | number)[]> {
  const { sources, options, input } = example(name);
  const { kernel, cycles: total } = await runExample(name);
  const { cycles, bound, aluUse, configurationBytes } = report(kernel, input, { advice: false });
  const flags = [...flagsFor("--size", options.sizes), ...flagsFor("--param", options.parameters)];
  const { seconds, megabytes } = costOfCompiling(sources[0].text, flags);
  return [
    name,
    total,
    cycles.reconfigure || "",
    bound.cycles,
    cycles.transfer,
    percent(aluUse),
    configurationBytes,
    seconds.toFixed(1),
    megabytes,
  ];
}

/** Each statement updates a variable from others, so none is dead. */
function straightLine(statements: number): string {
  const random = seededRandom(statements);
  const below = (limit: number): number => Math.floor(random() * limit);
  const variable = (): string => `v[${below(VARIABLES)}]`;
  const terms = [
    (): string => `${variable()} * ${3 + below(997)}u + ${variable()}`,
    (): string => `(${variable()} >> ${1 + below(7)}) - ${variable()}`,
    (): string => `(${variable()} ^ ${variable()}) & ${variable()}`,
    (): string => `${variable()} < ${variable()} ? ${variable()} : ${variable()}`,
  ];
  const body = Array.from({ length: statements }, () => `  ${variable()} ${"+-^"[below(3)]}= ${terms[below(4)]()};\n`);
  return `void kernel(unsigned short v[${VARIABLES}]) {\n${body.join("")}}\n`;
}

async function timeStraightLine(statements: number): Promise<{ seconds: number; text: string }> {
  const before = process.cpuUsage();
  const kernel = await compile(straightLine(statements));
  const { user, system } = process.cpuUsage(before);
  const seconds = (user + system) / 1e6;
  const clusters = sumOf(blocksOf(kernel).values(), (block) => block.clusters.length);
  return { seconds, text: `${statements} statements (${clusters} clusters) take ${seconds.toFixed(2)} s` };
}

/** In this process, and the large one first, as starting up would flatter the ratio. */
async function printScaling(): Promise<void> {
  await timeStraightLine(SMALL);
  const [large, small] = [await timeStraightLine(LARGE), await timeStraightLine(SMALL)];
  const { megabytes } = costOfCompiling(straightLine(LARGE));
  const ratio = (large.seconds / small.seconds).toFixed(1);
  console.log(`\nStraight-line code: ${small.text}, and ${large.text}: ${ratio} times as long, in ${megabytes} MB.`);
}

function printOtherBenchmarks(): void {
  console.log("\nThe other benchmarks:");
  for (const file of readdirSync(new URL(".", import.meta.url)).filter((name) => name.endsWith(".ts"))) {
    const [opening] = /^(?:\/\/.*\n)*/.exec(readFileSync(new URL(file, import.meta.url), "utf8")) ?? [""];
    const [, about, command] = /^(.*?)[ ,][Rr]un: (npx .*)$/.exec(opening.replace(/\s*\/\/ /g, " ").trim()) ?? [];
    if (command) console.log(`  ${command}\n      ${about.replace(/ After a build,$/, "")}`);
  }
}

const only = process.argv.slice(2);
const unknown = only.find((name) => ![...NAMES, "scaling"].includes(name));
if (unknown) {
  console.error(`There is no example '${unknown}'. There are: ${NAMES.join(" ")}`);
  process.exit(2);
}
printHeader([
  "Kernel",
  "Cycles",
  "Of which reconfiguring",
  "Lower bound",
  "Transfer",
  "ALU use",
  "Configuration bytes",
  "Compile (CPU s)",
  "Peak MB",
]);
const isWanted = (name: string): boolean => only.length === 0 || only.includes(name);
for (const name of NAMES.filter(isWanted)) printRow(await exampleRow(name));
if (isWanted("scaling")) await printScaling();
if (only.length === 0) printOtherBenchmarks();
