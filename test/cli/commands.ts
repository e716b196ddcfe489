// Runs commands in this process, which is much quicker than starting one for each.
import { Command, CommanderError } from "commander";
import { vi } from "vitest";
import { registerCompile } from "../../cli/commands/compile.js";
import { registerExamples } from "../../cli/commands/examples.js";
import { registerRtl } from "../../cli/commands/rtl.js";
import { registerRun } from "../../cli/commands/run.js";
import { registerSoc } from "../../cli/commands/soc.js";
import { printFailure } from "../../cli/terminal.js";

/** Paths in what is printed are relative to `folder`. */
export function commandsIn(folder) {
  return async (...args) => {
    const printed = { stdout: "", stderr: "" };
    const spies = ["stdout", "stderr"].map((name) =>
      vi.spyOn(process[name], "write").mockImplementation((text) => {
        printed[name] += String(text).replaceAll(`${folder}/`, "");
        return true;
      }),
    );
    vi.stubEnv("NO_COLOR", "1");
    const program = new Command("montium").exitOverride();
    for (const register of [registerCompile, registerRun, registerRtl, registerSoc, registerExamples])
      register(program);
    let status = 0;
    try {
      await program.parseAsync(args, { from: "user" });
      status = process.exitCode ?? 0;
    } catch (error) {
      status = error instanceof CommanderError ? 2 : printFailure(error);
    }
    process.exitCode = undefined;
    vi.unstubAllEnvs();
    for (const spy of spies) spy.mockRestore();
    return { status, ...printed };
  };
}
