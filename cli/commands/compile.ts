// `montium compile`: its options.
import type { Command } from "commander";
import { addCompileOptions } from "../options.js";

export function registerCompile(program: Command): void {
  const command = program
    .command("compile")
    .description("compile a C kernel to a Montium binary")
    .argument("<files...>", "the C source files")
    .option("-o, --output <file>", "the binary to write (default: the first source's name with .mcfg, in this folder)")
    .option("--emit-c <file>", "also write the tile's arithmetic as portable integer C, which gives the same bits")
    .option(
      "--emit-host",
      "also write NAME_host.h and NAME_host.c beside the binary, for host code that calls the kernel",
    );
  command.option(
    "--stream",
    "send arrays that are used in order over lanes while the tile runs, where a call on the chip gains",
  );
  command.option("--no-stream", "leave out the second form with lanes, which soc would run");
  addCompileOptions(command)
    .addHelpText("after", "\nExample:\n  montium compile fir.c --size x=271 --size y=256 -o fir.mcfg")
    .action(async (files, flags) => (await import("../compile.js")).compile(files, flags));
}
