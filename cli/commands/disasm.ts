// `montium disasm`: its options.
import type { Command } from "commander";
import { addCompileOptions } from "../options.js";

export function registerDisasm(program: Command): void {
  const command = program
    .command("disasm")
    .description("print a kernel as assembly, with its C beside it")
    .argument("<files...>", "one .mcfg binary, or C source files")
    .option("-o, --output <file>", "write the assembly to a file");
  addCompileOptions(command)
    .addHelpText("after", "\nExample:\n  montium disasm fir.mcfg -o fir.masm")
    .action(async (files, flags) => (await import("../assembly.js")).disasm(files, flags));
}
