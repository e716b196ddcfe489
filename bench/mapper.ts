// How well the mapper's cost foretells the simulator, and how cycles grow with the length of a loop's body.
// Run: npx tsx bench/mapper.ts [estimates] [bodies]
import { compile, run } from "../api/index.js";
import { seededRandom } from "../driver/data/made-up.js";
import { upTo } from "../support/lists.js";
import { EVERYDAY, EXAMPLES, example } from "../test/scheduling/examples.js";
import { printHeader, printRow } from "./markdown.js";

const BODY_LENGTHS = [10, 20, 40, 80, 150, 300];
const ITERATIONS = 200;
/** An operand is one of this many latest values, so that no statement is dead. */
const RECENT = 4;

/** Each example is compiled with its input as the calibration, so that all its trip counts are known. */
async function printEstimates(): Promise<void> {
  printHeader(["Kernel", "Estimated", "Simulated", "Error"]);
  for (const name of [...EXAMPLES, ...EVERYDAY]) {
    const { sources, options, input } = example(name);
    if (!input || "lane0" in input) continue;
    const { sizes, entry, parameters } = options;
    const kernel = await compile(sources, { sizes, entry, parameters, calibrate: input });
    const [estimated, simulated] = [kernel.cost, run(kernel, input).cycles].map((cycles) =>
      Math.round(cycles.run + cycles.reconfigure + cycles.transfer),
    );
    printRow([name, estimated, simulated, `${(100 * (estimated / simulated - 1)).toFixed(1)}%`]);
  }
}

function loopOf(statements: number): string {
  const random = seededRandom(statements);
  const below = (limit: number): number => Math.floor(random() * limit);
  const body = upTo(statements, (index) => {
    const [last, other] = [`v${index}`, `v${Math.max(0, index - 1 - below(RECENT))}`];
    const forms = [
      `${last} * ${3 + below(97)} + ${other}`,
      `(${last} >> ${1 + below(3)}) - ${other}`,
      `(${last} ^ ${other}) + ${below(1000)}`,
      `${last} < ${other} ? ${last} : ${other}`,
    ];
    return `    short v${index + 1} = ${forms[below(forms.length)]};\n`;
  });
  return `void kernel(const short x[${ITERATIONS}], short y[${ITERATIONS}]) {
  for (int i = 0; i < ${ITERATIONS}; i++) {
    short v0 = x[i];
${body.join("")}    y[i] = v${statements};
  }
}`;
}

async function printBodies(): Promise<void> {
  printHeader(["Statements", "Cycles", "Of which reconfiguring", "Configurations", "Cycles a statement and iteration"]);
  for (const statements of BODY_LENGTHS) {
    const { cycles, configurations, source } = run(await compile(loopOf(statements)));
    if (source?.differences !== 0) throw new Error(`the loop of ${statements} statements differs from its source`);
    const total = cycles.run + cycles.reconfigure;
    printRow([statements, total, cycles.reconfigure, configurations, (total / statements / ITERATIONS).toFixed(2)]);
  }
}

const parts = process.argv.slice(2);
if (parts.length === 0 || parts.includes("estimates")) await printEstimates();
if (parts.length === 0 || parts.includes("bodies")) await printBodies();
