// `montium examples`: its options.
import type { Command } from "commander";

export function registerExamples(program: Command): void {
  program
    .command("examples")
    .description("copy the example kernels and programs into a folder")
    .argument("[folder]", "where to put them", "montium-examples")
    .addHelpText("after", "\nExample:\n  montium examples && montium run montium-examples/kernels/fft64.c")
    .action(async (folder) => (await import("../examples.js")).copyExamples(folder));
}
