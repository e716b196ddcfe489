// `montium soc`: its options.
import type { Command } from "commander";
import { addCompileOptions, addInputOptions, collect, positiveNumber, wholeNumber } from "../options.js";

/** Keeps the instruction numbers of the host's pipeline within 31 bits. */
const MOST_CYCLES = 1e9;

const EXAMPLES = `
Examples:
  montium soc fir.c --input in.json
  montium soc fir.c --input taps.json --input x=noisy.wav --output y=clean.wav --repeat --rate 48000
  montium soc fir.c --host main.c --chip annabelle
  montium soc --host app.c --offload auto
  montium soc --host app.c --offload auto --arg in.raw --emit-elf app.elf
  montium soc --host receiver.c --offload auto --arg in.raw --rate 250000 -o pipeline.html
  montium soc --host app.elf --arg other.raw`;

/** A file that has a name in front, or is JSON, is for the kernel's outputs. Any other is the page. */
function outputsOf(given: string[] = []): { output?: string; save?: string[] } {
  const save = given.filter((one) => /=|\.json$/i.test(one) && !/\.html?$/i.test(one));
  return { output: given.findLast((one) => !save.includes(one)), save: save.length > 0 ? save : undefined };
}

export function registerSoc(program: Command): void {
  const command = program
    .command("soc")
    .description("simulate the whole chip: a RIDECORE host, Montium tiles and the network between them")
    .argument("[kernels...]", "a kernel in C or .mcfg; with --host, one file for each tile")
    .option(
      "--host <program>",
      "the host's program: ELF, hex, or C (repeat for more C files); default: a generated driver",
      collect,
    )
    .option(
      "--offload <functions>",
      "run these functions of the host's C program on tiles: F,G or auto for those that gain",
    )
    .option("--arg <word>", "an argument for the host program's main (repeat for more)", collect)
    .option("--stdout <file>", "write the host program's standard output to this file")
    .option("--emit-elf <file>", "save the host program with its kernels, to run without source or compiler")
    .option("--chip <chip>", "mesh (the default), annabelle, a chip description (.json) or a network (.cfg)");
  addInputOptions(command)
    .option(
      "-o, --output <[name=]file>",
      "a page (.html) with the timeline of the host, the tiles and the network; or a kernel's outputs, as for run",
      collect,
    )
    .option("--repeat", "call the kernel once for each block of the long input files, keeping its state")
    .option(
      "--rate <n>",
      "the samples a second that the kernel must keep up with, or the frames for a program's pipeline, at --clock or 100 MHz",
      positiveNumber,
    )
    .option("--stream", "send arrays over lanes while the tile runs, where that gains (default: only without --host)")
    .option("--no-stream", "load and fetch every array, as run does")
    .option("--trace <file>", "record the network's packets, for montium noc to replay")
    .option("--strict", "make an instruction that the real RIDECORE lacks an error")
    .option("--fast", "interpret the host at one instruction a cycle instead of modelling its pipeline")
    .option("--max-cycles <n>", "stop a run that takes longer (default: 1e8)", wholeNumber(1, MOST_CYCLES))
    .option("--no-compare", "do not measure the kernel on the host alone")
    .option("--json", "print the result as JSON");
  addCompileOptions(command)
    .addHelpText("after", EXAMPLES)
    .action(async (files, { output, ...flags }) =>
      (await import("../soc/soc.js")).soc(files, { ...flags, ...outputsOf(output) }),
    );
}
