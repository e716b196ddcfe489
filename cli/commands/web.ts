// `montium web`: its options.
import { Command, Option } from "commander";
import { addCompileOptions, wholeNumber } from "../options.js";

/** The options of the compiler that the workbench has a field for, and -I. */
const COMPILE_FLAGS = ["entry", "I", "D", "size", "fix", "float", "range", "snr", "param", "clock"];

const EXAMPLES = `
Examples:
  montium web
  montium web fir.c --size x=256
  montium web -o site`;

export function registerWeb(program: Command): void {
  const command = program
    .command("web")
    .description("serve the workbench, which compiles C in your browser as you type")
    .argument("[files...]", "C files to follow, with their headers, as another editor saves them")
    .addOption(
      new Option("--port <n>", "the port on 127.0.0.1 (default: 4780, or else a free one)").argParser(
        wholeNumber(0, 65_535),
      ),
    )
    .addOption(
      new Option("-o, --output <folder>", "write the workbench as a static site, and serve nothing").conflicts("port"),
    );
  for (const option of addCompileOptions(new Command()).options)
    if (COMPILE_FLAGS.includes(option.name())) command.addOption(option.helpGroup("Compiling the files:"));
  command
    .addHelpText("after", EXAMPLES)
    .action(async (files, flags) => (await import("../web/web.js")).web(files, flags));
}
