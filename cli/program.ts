// The `montium` command.
import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { registerAsm } from "./commands/asm.js";
import { registerCcu } from "./commands/ccu.js";
import { registerCompile } from "./commands/compile.js";
import { registerDebug } from "./commands/debug.js";
import { registerDisasm } from "./commands/disasm.js";
import { registerExamples } from "./commands/examples.js";
import { registerExplore } from "./commands/explore.js";
import { registerNoc } from "./commands/noc.js";
import { registerReport } from "./commands/report.js";
import { registerRtl } from "./commands/rtl.js";
import { registerRun } from "./commands/run.js";
import { registerSoc } from "./commands/soc.js";
import { registerWeb } from "./commands/web.js";
import { inPackage } from "./package-files.js";
import { printFailure } from "./terminal.js";

const { version } = JSON.parse(readFileSync(inPackage("package.json"), "utf8"));

const program = new Command("montium")
  .description("Compile DSP C for the Montium tile, see the mapping, and simulate the tile or a whole chip")
  .version(version)
  .configureHelp({ subcommandTerm: (command) => command.name() })
  .showHelpAfterError("(add --help for the options and an example)")
  .addHelpText("after", "\nExample:\n  montium examples\n  montium run montium-examples/kernels/fir5.c")
  .exitOverride();

// Each file in commands/ declares its options and imports its work only when it runs, so that --help starts quickly.
registerCompile(program);
registerRun(program);
registerReport(program);
registerWeb(program);
registerExplore(program);
registerDebug(program);
registerDisasm(program);
registerAsm(program);
registerCcu(program);
registerSoc(program);
registerNoc(program);
registerRtl(program);
registerExamples(program);

// A compilation is over before V8's eager optimising would pay: this takes a third off the time of a long one.
program.hook("preAction", async (_, command) => {
  const { setFlagsFromString } = await import("node:v8");
  setFlagsFromString("--no-wasm-dynamic-tiering");
  setFlagsFromString("--no-wasm-tier-up");
  if (command.name() !== "compile") return;
  setFlagsFromString("--no-turbo-inlining");
  // Later versions of V8 no longer have this flag.
  if (process.versions.v8.startsWith("11.3.")) setFlagsFromString("--interrupt-budget=400000");
});

// A reader that has seen enough, such as `head`, is no error.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) =>
    process.exit(error.code === "EPIPE" ? process.exitCode : printFailure(error)),
  );
}

program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else process.exitCode = printFailure(error);
});
