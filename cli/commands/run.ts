// `montium run`: its options.
import { type Command, InvalidArgumentError, Option } from "commander";
import { addCompileOptions, addInputOptions, collect, positiveNumber, wholeNumber } from "../options.js";

const EXAMPLES = `
Examples:
  montium run fir.c
  montium run fir.c --input in.json --check gcc
  montium run fir.mcfg --input taps.json --input x=noisy.wav --output y=clean.wav --repeat
  montium run mixer.c --input x=capture.bin:type=cs16 --output y=audio.wav:rate=8000:depth=24`;

function check(text: string, earlier?: string[]): string[] {
  if (text === "gcc" || text === "memory") return collect(text, earlier);
  throw new InvalidArgumentError("It must be gcc or memory.");
}

function tolerance(text: string): number {
  return Number(text) === 0 ? 0 : positiveNumber(text);
}

export function registerRun(program: Command): void {
  const command = program
    .command("run")
    .description("run a kernel on the simulated tile, and check it against its source")
    .argument("<files...>", "C source files, or one .mcfg binary");
  addInputOptions(command)
    .option(
      "--output <[name=]file>",
      "save all outputs as JSON; or one variable or lane as WAV, .npy, CSV, text or raw samples",
      collect,
    )
    .option("--expect <[name=]file>", "compare the outputs with a reference, in any form that --input takes", collect)
    .option("--tolerance <error>", "how far an output may be from --expect", tolerance)
    .option("--repeat", "call the kernel once for each block of the long input files, keeping its state")
    .option(
      "--check <what>",
      "gcc: compare with the system's C compiler; memory: fail on undefined reads and bad subscripts",
      check,
    )
    .option(
      "--max-cycles <n>",
      "stop a call that takes longer (default: 1e9 since its last lane input)",
      wholeNumber(1),
    )
    .addOption(
      new Option("--engine <name>", "the simulator (default: fast); rtl is the Verilog, under Verilator").choices([
        "fast",
        "reference",
        "rtl",
      ]),
    )
    .option(
      "--stream",
      "send arrays that are used in order over lanes while the tile runs, where a call on the chip gains",
    )
    .option("--vcd <file>", "write a waveform of every cycle, for GTKWave")
    .option("--json", "print the result as JSON");
  addCompileOptions(command)
    .addHelpText("after", EXAMPLES)
    .action(async (files, flags) => (await import("../run/run.js")).run(files, flags));
}
