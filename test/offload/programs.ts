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

const PRELUDE = `#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static void fill(void *data, int bytes) { static unsigned s = 1; while (bytes--) ((char *)data)[bytes] = (s = s * 69069 + 1) >> 24; }
static void show(const void *data, int bytes) { unsigned s = 0; while (bytes--) s = s * 31 + ((const char *)data)[bytes]; printf("%u ", s); }
#line 1
`;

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

  /** The text may use `fill` and `show`. */
  async function expectAsNative(text, names, ...flags) {
    const path = file("p.c", PRELUDE + text);
    const result = await offloaded([path], names, "--fast", "-O0", ...flags);
    expect(result.console).toBe(native(path));
    return result;
  }

  return { montium, offloaded, native, expectAsNative };
}
