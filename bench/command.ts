// Runs the built command for the benchmarks.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const MAIN = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
const EXAMPLES = fileURLToPath(new URL("../examples/", import.meta.url));

/** What it prints with --json. Paths start from examples/. */
export function montium<Result>(...args: string[]): Result {
  const options = { cwd: EXAMPLES, encoding: "utf8", stdio: "pipe", maxBuffer: 2 ** 28 } as const;
  return JSON.parse(execFileSync(process.execPath, [MAIN, ...args, "--json"], options));
}

/** The arguments for an example kernel with its case file. */
export function kernelCase(name: string): string[] {
  return [`kernels/${name}.c`, "--input", `kernels/${name}.json`];
}
