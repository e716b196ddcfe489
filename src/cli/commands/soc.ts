// `montium soc`: the options of the chip simulator.
import { type Command, InvalidArgumentError } from "commander";

/** Keeps the instruction numbers of the host pipeline within 31 bits. */
const MOST_CYCLES = 1e9;

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function cycleCount(text: string): number {
  const count = Number(text);
  if (Number.isInteger(count) && count >= 1 && count <= MOST_CYCLES) return count;
  throw new InvalidArgumentError("It must be a whole number from 1 to 1e9.");
}

export function registerSoc(program: Command): void {
  program
    .command("soc")
    .description("simulate the chip: a RIDECORE host, Montium tiles and the network between them")
    .requiredOption("--host <program>", "the host's program: ELF, hex, or C (repeat for several C files)", collect)
    .option("--strict", "make an instruction that the real RIDECORE lacks an error")
    .option("--fast", "interpret the host at one instruction a cycle instead of modelling its pipeline")
    .option("--max-cycles <n>", "stop a run that takes longer (default: 1e8)", cycleCount)
    .option("--json", "print the result as JSON")
    .addHelpText("after", "\nExample:\n  montium soc --host main.c")
    .action(async (options) => (await import("../soc/soc.js")).soc(options));
}
