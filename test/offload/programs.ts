// What the tests of whole programs share.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { commandsIn } from "../cli/commands.js";

const root = new URL("../../", import.meta.url);
/** The built command, for a test that needs a working folder or standard input of its own. */
export const COMMAND = fileURLToPath(
  new URL(JSON.parse(readFileSync(new URL("package.json", root), "utf8")).bin.montium, root),
);

/** `offloaded` runs a program on the chip, and `native` gives what it prints on this machine. */
export function programsIn({ folder, file }) {
  const montium = commandsIn(folder);
  async function offloaded(paths, names, ...flags) {
    const run = await montium(
      "soc",
      ...paths.flatMap((path) => ["--host", path]),
      "--offload",
      names,
      "--json",
      ...flags,
    );
    expect(run.status, run.stderr).toBe(0);
    const result = JSON.parse(run.stdout);
    // Results that change make the command fall back to the host, which would hide a fault.
    expect(result.disagreed).toBe(false);
    return { ...result, stderr: run.stderr, of: (name) => result.functions.find((one) => one.name === name) };
  }

  function native(...paths) {
    execFileSync("gcc", ["-w", "-funsigned-char", ...paths, "-lm", "-o", file("native")]);
    return execFileSync(file("native"), { encoding: "utf8" });
  }

  return { montium, offloaded, native };
}
