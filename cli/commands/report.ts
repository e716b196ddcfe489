// `montium report`: its options.
import { type Command, Option } from "commander";
import { addCompileOptions, addInputOptions, wholeNumber } from "../options.js";

const EXAMPLES = `
Stages for --dump:
  preprocessed, cdfg, passes (or the name of one), optimised, words, clusters, schedule, allocation, assembly

Examples:
  montium report fir.c
  montium report fir.c --input in.json -o fir.html
  montium report fir.c --dump schedule`;

export function registerReport(program: Command): void {
  const command = program
    .command("report")
    .description("show what would make a kernel faster, and how it is mapped: cycles, loops, memories and energy")
    .argument("<files...>", "the C source files")
    .option("-o, --output <file>", "write to a file; .html gives a page, and .json, .dot and .txt their formats")
    .addOption(new Option("--json", "print the report as JSON").conflicts(["dot", "dump"]))
    .addOption(new Option("--dot", "print the graph and its cover for Graphviz").conflicts("dump"))
    .option("--no-advice", "do not try changes that might save cycles, which takes some more compilations")
    .option("--dump <stage>", "print what a stage of the compiler made");
  addInputOptions(command).option("--max-cycles <n>", "stop a call that takes longer (default: 2e7)", wholeNumber(1));
  addCompileOptions(command)
    .addHelpText("after", EXAMPLES)
    .action(async (files, flags) => (await import("../report.js")).report(files, flags));
}
