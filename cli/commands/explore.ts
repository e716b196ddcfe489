// `montium explore`: its options.
import type { Command } from "commander";
import { addCompileOptions, addInputOptions, namedValues, positiveNumber, wholeNumber } from "../options.js";

const MAX_JOBS = 64;
const EXAMPLES = `
Examples:
  montium explore fir.c --cycles 2100
  montium explore fir.c --sweep RF_DEPTH=2,4,8 --sweep clock=50,100 --csv fir.csv --plot fir.svg`;

export function registerExplore(program: Command): void {
  const command = program
    .command("explore")
    .description("try a kernel on many tiles and clocks, and find the smallest tile that is fast enough")
    .argument("<files...>", "the C source files")
    .option(
      "--sweep <name=a,b,...>",
      "try these values of a design parameter or of 'clock', in place of a search",
      namedValues(String),
    )
    .option(
      "--cycles <n>",
      "the most cycles that a call may take (default: those on the starting tile)",
      wholeNumber(1),
    )
    .option("--time <microseconds>", "the longest that a call may take", positiveNumber)
    .option("--csv <file>", "save every design that was tried as a table")
    .option("--plot <file>", "save time against tile size, with the Pareto front, as SVG")
    .option("--jobs <n>", "worker threads (default: one for each core, up to 8)", wholeNumber(1, MAX_JOBS))
    .option("--json", "print the result as JSON");
  addCompileOptions(addInputOptions(command))
    .addHelpText("after", EXAMPLES)
    .action(async (files, flags) => (await import("../explore/explore.js")).explore(files, flags));
}
