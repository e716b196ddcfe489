// `montium debug`: its options.
import type { Command } from "commander";
import { addCompileOptions, addInputOptions, collect, wholeNumber } from "../options.js";

const EXAMPLES = `
Without -e or -x, commands come from standard input. The command 'help' lists them.

Examples:
  montium debug fir.c --input in.json
  montium debug fir.mcfg -e "watch y[7]" -e run -e "back 2" -e "print pp1"`;

export function registerDebug(program: Command): void {
  const command = program
    .command("debug")
    .description("step through a kernel on the simulated tile, forwards and backwards")
    .argument("<files...>", "C source files, or one .mcfg binary");
  addInputOptions(command)
    .option("-e, --execute <command>", "run this debugger command; may be repeated", collect)
    .option("-x, --script <file>", "run the debugger commands in this file, before those of -e")
    .option("--undefined", "show words that were never written as undefined, and stop where one is used")
    .option("--max-cycles <n>", "do not run past this cycle (default: 1e9)", wholeNumber(1));
  addCompileOptions(command)
    .addHelpText("after", EXAMPLES)
    .action(async (files, flags) => (await import("../debug/session.js")).debug(files, flags));
}
