// Runs the Makefile and the NumPy script of docs/scripts.md.
import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, readFileSync, utimesSync } from "node:fs";
import { delimiter } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { scratchFolder } from "../cli/scratch.js";
import { lacks } from "../tools.js";

const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const { folder, file } = scratchFolder();
const page = readFileSync(inProject("docs/scripts.md"), "utf8");
for (const [, name, content] of page.matchAll(/Save this as `(.+?)`.*?```\w+\n(.*?)```/gs)) file(name, content);
chmodSync(file("montium", `#!/bin/sh\nexec "${process.execPath}" "${inProject("dist/cli/main.js")}" "$@"\n`), 0o755);

const env = { ...process.env, PATH: folder + delimiter + process.env.PATH };
const run = (command, ...args) => execFileSync(command, args, { cwd: folder, env, encoding: "utf8", stdio: "pipe" });
const python = ["python3", "/usr/bin/python3"].find((name) => spawnSync(name, ["-c", "import numpy"]).status === 0);

it.skipIf(lacks("make"))("compiles under make, and again only when a header has changed", () => {
  expect(run("make", "ramp.mcfg")).toMatch(/^montium compile/m);
  expect(run("make", "ramp.mcfg")).not.toMatch(/^montium compile/m);
  const later = new Date(Date.now() + 5000);
  utimesSync(file("gain.h"), later, later);
  expect(run("make", "ramp.mcfg")).toMatch(/^montium compile/m);
});

it.skipIf(!python && !process.env.CI)("runs a kernel from NumPy", () => {
  const [, error] = /^10 calls in \d+ cycles\nlargest error: (.*)\n$/.exec(run(python ?? "python3", "fade.py"));
  expect(Number(error)).toBeLessThan(2 ** -14);
});
