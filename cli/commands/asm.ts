// `montium asm`: its options.
import type { Command } from "commander";

export function registerAsm(program: Command): void {
  program
    .command("asm")
    .description("assemble a hand-mapped or disassembled kernel")
    .argument("<file>", "assembly text")
    .option("-o, --output <file>", "the binary (default: the file's name with .mcfg)")
    .addHelpText("after", "\nExample:\n  montium asm montium-examples/asm/fir5.masm -o fir5.mcfg")
    .action(async (file, flags) => (await import("../assembly.js")).asm(file, flags));
}
