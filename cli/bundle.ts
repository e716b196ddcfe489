// Loads the command as the one script that scripts/bundle.js makes, with the bytecode that it saved beside it.
import { createRequire } from "node:module";
import type { Script } from "node:vm";

// Importing a built-in module would load everything that it can export, such as streams and promises.
const require = createRequire(import.meta.url);
const fs: typeof import("node:fs") = require("node:fs");
const url: typeof import("node:url") = require("node:url");
const vm: typeof import("node:vm") = require("node:vm");

export const BUNDLE: string = url.fileURLToPath(new URL("montium.bundle", import.meta.url));
export const BYTECODE: string = `${BUNDLE}.cache`;

export function hasBundle(): boolean {
  return fs.existsSync(BUNDLE);
}

/** Another version of Node ignores the bytecode, and compiles the script as usual. */
export function loadBundle(): Script {
  const cachedData = fs.existsSync(BYTECODE) ? fs.readFileSync(BYTECODE) : undefined;
  return new vm.Script(fs.readFileSync(BUNDLE, "utf8"), { filename: BUNDLE, cachedData });
}

export function startBundle(script: Script, load: (name: string) => unknown = require): void {
  script.runInThisContext()(load, import.meta.url);
}
