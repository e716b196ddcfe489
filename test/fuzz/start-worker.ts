// Starts the fuzzer's child processes from one bundle. tsx would name every closure as it is made, and reach every
// import through a getter, which slows the compiler badly. A bundle also keeps a campaign on the code that it began with.

import { type ChildProcess, fork } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build, type Plugin } from "esbuild";
import { inPackage } from "../../cli/package-files.js";

/** The compiler makes much short-lived garbage, and collecting it on several threads only adds to the work. */
const HEAP_FLAGS = ["--min-semi-space-size=64", "--max-semi-space-size=64", "--single-threaded-gc"];

/** Each module keeps its own URL, so that it still finds the files beside it. */
const ownUrls: Plugin = {
  name: "own-urls",
  setup({ onLoad }) {
    onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replaceAll("import.meta.url", JSON.stringify(pathToFileURL(path))),
      loader: "ts",
    }));
  },
};

/** Bundles the worker, and gives the function that starts one. */
export async function workerStarter(): Promise<() => ChildProcess> {
  // From here the bundle finds the packages that it imports.
  const cache = inPackage("node_modules/.cache");
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(join(cache, "fuzz-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  const outfile = join(folder, "worker.mjs");
  await build({
    entryPoints: [inPackage("test/fuzz/worker.ts")],
    outfile,
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    sourcemap: true,
    sourcesContent: false,
    plugins: [ownUrls],
    logLevel: "error",
  });
  // Failures are grouped by the source file that threw them.
  return () => fork(outfile, { serialization: "advanced", execArgv: [...HEAP_FLAGS, "--enable-source-maps"] });
}
