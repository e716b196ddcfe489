// `montium ccu`: its options.
import type { Command } from "commander";
import { addCompileOptions, addInputOptions, namedValues, wholeNumber } from "../options.js";

const EXAMPLES = `
A lane file has a flit's type and data on each line, and a memory file an address and a value, all in hexadecimal.

Examples:
  montium ccu record fir.c --input in.json -o fir
  montium ccu play fir.li0 --save m2=y.mem -o fir`;

export function registerCcu(program: Command): void {
  const ccu = program
    .command("ccu")
    .description("write a run as lane files of flits, or play such files into a tile")
    .addHelpText("after", EXAMPLES);
  const record = ccu
    .command("record")
    .description("run a kernel, and write the flits that the host sent as PREFIX.li0 to PREFIX.li3")
    .argument("<files...>", "C source files, or one .mcfg binary")
    .requiredOption("-o, --output <prefix>", "the start of the lane files' names")
    .option("--max-cycles <n>", "stop a run that takes longer (default: 1e9)", wholeNumber(1));
  addCompileOptions(addInputOptions(record))
    .addHelpText("after", EXAMPLES)
    .action(async (files, flags) => (await import("../lane-files.js")).record(files, flags));
  ccu
    .command("play")
    .description("play lane files into a tile, and print the flits that leave on lane 0")
    .argument("<files...>", "lane files, whose names end in their lane's number: .li0 to .li3")
    .option("-o, --output <prefix>", "write the flits of every lane as PREFIX.lo0 to PREFIX.lo3 instead")
    .option(
      "--load <memory=file>",
      "first fill m1 to m10, pp1.a to pp5.d, or all, from a memory file",
      namedValues(String),
    )
    .option("--save <memory=file>", "at the end, write a memory file", namedValues(String))
    .option("--param <name=value>", "set a design parameter of the tile", namedValues(wholeNumber(0)))
    .option("--max-cycles <n>", "stop a run that takes longer (default: 1e8)", wholeNumber(1))
    .addHelpText("after", EXAMPLES)
    .action(async (files, flags) => (await import("../lane-files.js")).play(files, flags));
}
