// The layering of the source: which folder may import which, and that only cli/ touches the outside world.
import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";

const SOURCE = fileURLToPath(new URL("../../src", import.meta.url));
const STAGES = ["frontend", "clustering", "scheduling", "allocation", "backend"];
/** These find files or compute, but read and write nothing. */
const HARMLESS_BUILT_INS = ["node:module", "node:path", "node:zlib", "node:buffer", "node:crypto"];

const files = readdirSync(SOURCE, { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => ({ path: name.replaceAll("\\", "/"), text: readFileSync(join(SOURCE, name), "utf8") }));
const folderOf = (path) => path.split("/")[0];

function importsOf({ path, text }) {
  const found = text.matchAll(/^(?:import|export)( type)?\b[^;"]*?"([^"]+)";|\bimport\("([^"]+)"\)/gm);
  return [...found]
    .filter(([statement, , , dynamic]) => dynamic || /(from|import) "[^"]+";$/.test(statement))
    .map(([, type, fixed, dynamic]) => {
      const name = fixed ?? dynamic;
      const folder = name.startsWith(".") ? folderOf(posix.join(posix.dirname(path), name)) : undefined;
      return { name, folder, isType: type !== undefined };
    });
}

/** Of the stage before it, a stage may use types, and the file that defines the result with its accessors. */
function mayImport(from, { name, folder, isType }) {
  if (folder === undefined || folder === from || folder === "tile" || from === "cli") return true;
  if (from === "driver" || from === "report") return folder !== "cli";
  if (!STAGES.includes(from)) return false;
  return folder === "cdfg" || ((isType || name.endsWith("/types.js")) && folder === STAGES[STAGES.indexOf(from) - 1]);
}

function breaches(file) {
  const from = folderOf(file.path);
  const isWorldly = ({ name }) => from !== "cli" && isBuiltin(name) && !HARMLESS_BUILT_INS.includes(name);
  const imports = importsOf(file).filter((one) => !mayImport(from, one) || isWorldly(one));
  const globals =
    from === "cli" ? [] : (file.text.match(/(?<![\w.])(console\.(log|error|warn)|process\.[a-z]\w+)/g) ?? []);
  return [...imports.map(({ name }) => name), ...globals].map((name) => `${file.path} uses ${name}`);
}

describe("the import rules", () => {
  it("hold in every source file", () => {
    expect(files.length).toBeGreaterThan(50);
    expect(files.flatMap(breaches)).toEqual([]);
  });

  it.each([
    ["sim/tile/a.ts", 'import type { Graph } from "../../cdfg/graph.js";'],
    ["scheduling/a.ts", 'import {\n  cover,\n} from "../clustering/cover.js";'],
    ["allocation/a.ts", 'import type { Cover } from "../clustering/cover.js";'],
    ["cdfg/a.ts", 'const { run } = await import("../driver/run.js");'],
    ["driver/a.ts", 'export { readText } from "../cli/files.js";'],
    ["report/a.ts", 'import { readFileSync } from "node:fs";'],
    ["frontend/a.ts", "console.log(1);"],
  ])("catch a breach in %s", (path, text) => {
    expect(breaches({ path, text })).toHaveLength(1);
  });
});
