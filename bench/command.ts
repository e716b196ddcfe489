// Runs the built command for the benchmarks.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const MAIN = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
export const EXAMPLES: string = fileURLToPath(new URL("../examples/", import.meta.url));

/** Paths start from examples/. */
export function printedBy(...args: string[]): string {
  const options = { cwd: EXAMPLES, encoding: "utf8", stdio: "pipe", maxBuffer: 2 ** 28 } as const;
  return execFileSync(process.execPath, [MAIN, ...args], options);
}

/** What it prints with --json. */
export function montium<Result>(...args: string[]): Result {
  return JSON.parse(printedBy(...args, "--json"));
}

/** The arguments for an example kernel with its case file. */
export function kernelCase(name: string): string[] {
  return [`kernels/${name}.c`, "--input", `kernels/${name}.json`];
}
