// What only a real process shows: help, exit statuses, colour and closed pipes.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { expect, it, vi } from "vitest";
import { printFailure } from "../../cli/terminal.js";

const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const montium = (args, env = {}) => spawnSync(process.execPath, [MAIN, ...args], { encoding: "utf8", env });

it("gives an example in the help of every command", () => {
  const { stdout } = montium(["--help"]);
  const commands = [...stdout.matchAll(/^ {2}(?!help|montium)([a-z]+) /gm)].map((match) => match[1]);
  expect(commands).toEqual(expect.arrayContaining(["compile", "run", "examples"]));
  for (const command of commands)
    expect(montium([command, "--help"]).stdout).toMatch(new RegExp(`Examples?:\n.*montium ${command}`, "s"));
});

it("exits with 2 on wrong usage, and suggests the command that was meant", () => {
  expect(montium(["rnu"])).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining("Did you mean run?"),
  });
});

it("exits with 1 on a rejected input, in colour only when that is wanted", () => {
  const plain = "error: cannot read absent.mcfg: no such file or directory\n";
  expect(montium(["run", "absent.mcfg"])).toMatchObject({ status: 1, stderr: plain });
  expect(montium(["run", "absent.mcfg"], { FORCE_COLOR: "1" }).stderr).toContain("\x1b[1;31merror:\x1b[0m");
  expect(montium(["run", "absent.mcfg"], { FORCE_COLOR: "1", NO_COLOR: "1" }).stderr).toBe(plain);
});

it("is quiet when its reader has gone", async () => {
  const child = spawn(process.execPath, [MAIN, "--help"]);
  child.stdout.destroy();
  const stderr = await child.stderr.toArray();
  if (child.exitCode === null) await once(child, "exit");
  expect([stderr.join(""), child.exitCode]).toEqual(["", 0]);
});

it("shows a fault of its own without a stack trace, unless MONTIUM_DEBUG asks for one", () => {
  const printed = ["", "1"].map((debug) => {
    vi.stubEnv("MONTIUM_DEBUG", debug);
    const write = vi.spyOn(process.stderr, "write").mockImplementation(() => true);
    printFailure(new TypeError("missing block"));
    const text = write.mock.calls.join("");
    write.mockRestore();
    vi.unstubAllEnvs();
    return [text.includes("internal error: missing block"), text.includes("process.test.ts")];
  });
  expect(printed).toEqual([
    [true, false],
    [true, true],
  ]);
});
