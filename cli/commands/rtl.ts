// `montium rtl`: its options.
import type { Command } from "commander";
import { addCompileOptions, addInputOptions, wholeNumber } from "../options.js";

const EXAMPLES = `
The design runs every binary for its parameters. With a kernel, FOLDER/bench gets its flits and a test bench.

Examples:
  montium rtl -o tile
  montium rtl --param MEM_ADDR_WIDTH=9 --param WIDE_MODE=0 -o small
  montium rtl fir.c --input in.json -o tile`;

export function registerRtl(program: Command): void {
  const command = program
    .command("rtl")
    .description("write the tile as synthesisable Verilog, and a test bench for a kernel")
    .argument("[files...]", "C source files, or one .mcfg binary")
    .requiredOption("-o, --output <folder>", "where the Verilog goes")
    .option("--max-cycles <n>", "stop a kernel that takes longer (default: 1e9)", wholeNumber(1));
  addCompileOptions(addInputOptions(command))
    .addHelpText("after", EXAMPLES)
    .action(async (files, flags) => (await import("../rtl/rtl.js")).rtl(files, flags));
}
