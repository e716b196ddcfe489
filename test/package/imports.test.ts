// The layering of the source: which folder may import which, and that only cli/ touches the outside world.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
/** The folders of the source. No import runs from one of them to a later one. */
const FOLDERS = JSON.parse(readFileSync(join(ROOT, "tsconfig.json"), "utf8")).include;
const STAGES = ["frontend", "clustering", "scheduling", "allocation", "backend"];
/** The folders that may use everything before them. */
const UPPER = ["driver", "offload", "report", "api", "web", "cli"];
/** These find files or compute, but read and write nothing. */
const HARMLESS_BUILT_INS = ["node:module", "node:path", "node:zlib", "node:buffer", "node:crypto"];
/** C's grammar is recursive, and so are the files that lower it. */
const RECURSIVE = "frontend/lower/";

const files = FOLDERS.filter((folder) => existsSync(join(ROOT, folder)))
  .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(folder, name)))
  .filter((name) => name.endsWith(".ts"))
  .map((name) => ({ path: name.replaceAll("\\", "/"), text: readFileSync(join(ROOT, name), "utf8") }));
const folderOf = (path) => path.split("/")[0];

function importsOf({ path, text }) {
  const found = text.matchAll(/^(?:import|export)( type)?\b[^;"]*?"([^"]+)";|\bimport\("([^"]+)"\)/gm);
  return [...found]
    .filter(([statement, , , dynamic]) => dynamic || /(from|import) "[^"]+";$/.test(statement))
    .map(([, type, fixed, dynamic]) => {
      const name = fixed ?? dynamic;
      const target = name.startsWith(".") ? posix.join(posix.dirname(path), name).replace(/\.js$/, ".ts") : undefined;
      return { name, target, folder: target && folderOf(target), isType: type !== undefined };
    });
}

/** Of the stage before it, a stage may use only types. */
function mayImport(from, { folder, isType }) {
  if (folder === undefined || folder === from || folder === "support") return true;
  if (UPPER.includes(from)) return FOLDERS.indexOf(folder) < FOLDERS.indexOf(from);
  if (folder === "tile") return from !== "support" && from !== "signals";
  if (!STAGES.includes(from)) return false;
  return folder === "cdfg" || (isType && folder === STAGES[STAGES.indexOf(from) - 1]);
}

/** The files that stay when those that import none of the rest are taken away, again and again. */
function filesInCircles(all) {
  const targets = new Map(all.map((file) => [file.path, importsOf(file).map(({ target }) => target)]));
  const isCounted = (path, target) =>
    targets.has(target) && !(path.startsWith(RECURSIVE) && target.startsWith(RECURSIVE));
  for (let before = 0; before !== targets.size; ) {
    before = targets.size;
    for (const [path, own] of targets) if (!own.some((target) => isCounted(path, target))) targets.delete(path);
  }
  return [...targets.keys()];
}

function breaches(file) {
  const from = folderOf(file.path);
  const harmless = from === "signals" ? [] : HARMLESS_BUILT_INS;
  const isWorldly = ({ name }) => from !== "cli" && isBuiltin(name) && !harmless.includes(name);
  const imports = importsOf(file).filter((one) => !mayImport(from, one) || isWorldly(one));
  const globals =
    from === "cli" ? [] : (file.text.match(/(?<![\w.])(console\.(log|error|warn)|process\.[a-z]\w+)/g) ?? []);
  const buffers = from === "signals" ? (file.text.match(/\bBuffer\b/g) ?? []) : [];
  return [...imports.map(({ name }) => name), ...globals, ...buffers].map((name) => `${file.path} uses ${name}`);
}

describe("the import rules", () => {
  it("hold in every source file", () => {
    expect(files.length).toBeGreaterThan(50);
    expect(files.flatMap(breaches)).toEqual([]);
  });

  it("leave no circle", () => {
    expect(filesInCircles(files)).toEqual([]);
  });

  it("catch a circle, even of types", () => {
    const a = { path: "sim/a.ts", text: 'import { b } from "./b.js";' };
    const b = { path: "sim/b.ts", text: 'import type { A } from "./a.js";' };
    expect(filesInCircles([a, b, { path: "sim/c.ts", text: "" }])).toEqual([a.path, b.path]);
  });

  it.each([
    ["support/a.ts", 'import type { Binary } from "../tile/binary.js";'],
    ["signals/a.ts", 'import type { Binary } from "../tile/binary.js";'],
    ["signals/a.ts", 'import { extname } from "node:path";'],
    ["signals/a.ts", "const bytes = Buffer.alloc(1);"],
    ["cdfg/a.ts", 'import { readSignal } from "../signals/formats.js";'],
    ["rtl/a.ts", 'import type { Tile } from "../sim/tile/tile.js";'],
    ["backend/a.ts", 'import { helper } from "../allocation/types.js";'],
    ["driver/a.ts", 'import type { Report } from "../report/types.js";'],
    ["report/a.ts", 'import { compile } from "../api/index.js";'],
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
