// The CPU time and the peak memory of `montium compile` in a process of its own, start-up included.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const MAIN = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
const TELL_USAGE = `data:text/javascript,import { writeSync } from "node:fs";
  process.on("exit", () => writeSync(3, JSON.stringify(process.resourceUsage())));`;
const folder = mkdtempSync(join(tmpdir(), "montium-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

export interface ProcessCost {
  seconds: number;
  megabytes: number;
}

/** `main` may be the command of another build. */
export function costOfCompiling(text: string, flags: string[] = [], main: string = MAIN): ProcessCost {
  writeFileSync(join(folder, "kernel.c"), text);
  const args = ["--import", TELL_USAGE, main, "compile", "kernel.c", ...flags];
  const child = spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8", stdio: Array(4).fill("pipe") });
  if (child.status !== 0) throw new Error(child.stderr);
  const { userCPUTime, systemCPUTime, maxRSS }: NodeJS.ResourceUsage = JSON.parse(child.output[3] ?? "");
  return { seconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: Math.round(maxRSS / 1024) };
}

export function flagsFor(flag: string, values: Record<string, number | undefined> = {}): string[] {
  return Object.entries(values).flatMap(([name, value]) => [flag, `${name}=${value}`]);
}
