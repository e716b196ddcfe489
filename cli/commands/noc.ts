// `montium noc`: the options of the network simulator.
import { type Command, InvalidArgumentError } from "commander";
import { wholeNumber } from "../options.js";

const MOST_LOADS = 200;
const MOST_THREADS = 64;

function loads(text: string): number[] {
  const isRange = text.includes(":");
  const values = text.split(isRange ? ":" : ",").map((part) => (part.trim() === "" ? Number.NaN : Number(part)));
  const [from, to, step] = values;
  const count = isRange ? Math.floor((to - from) / step + 1e-9) + 1 : values.length;
  const isWellFormed =
    values.every((value) => Number.isFinite(value) && value >= 0) && (!isRange || values.length === 3);
  if (!(isWellFormed && count >= 1 && count <= MOST_LOADS)) {
    throw new InvalidArgumentError(
      `It must be FROM:TO:STEP or a list such as 0.1,0.2, of at most ${MOST_LOADS} loads.`,
    );
  }
  return isRange ? Array.from({ length: count }, (_, index) => Number((from + index * step).toPrecision(12))) : values;
}

const EXAMPLES = `
Examples:
  montium noc mesh8x8.cfg injection_rate=0.2 traffic=transpose
  montium noc mesh8x8.cfg --sweep 0.02:0.3:0.02 --csv load.csv --plot load.svg`;

export function registerNoc(program: Command): void {
  program
    .command("noc")
    .description("simulate a network-on-chip alone, under synthetic or recorded traffic")
    .argument("<network.cfg>", "the network, in BookSim's configuration syntax")
    .argument("[key=value...]", "settings that override the file")
    .option("--sweep <loads>", "run at each injection_rate of FROM:TO:STEP, or of a list", loads)
    .option("--csv <file>", "write the results as CSV")
    .option("--plot <file>", "draw latency against load as SVG")
    .option("--threads <n>", "split a large network over threads", wholeNumber(1, MOST_THREADS), 1)
    .option("--json", "print the result as JSON; for a sweep, an array")
    .addHelpText("after", EXAMPLES)
    .action(async (file, overrides, options) => (await import("../noc/noc.js")).noc(file, overrides, options));
}
