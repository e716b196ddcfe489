// The declarations that users get must check on their own: with no @types package, no DOM and no --skipLibCheck.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { scratchFolder } from "../cli/scratch.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const { folder, file } = scratchFolder();

it("has public types that pass a strict check, with typed outputs, and that need no other package", () => {
  file(
    "use.mts",
    `import { compile, type DataObject, type RunResult, run, simulate } from ${JSON.stringify(join(ROOT, "dist/api/index.js"))};
    const kernel = await compile("", { clockMhz: 100 });
    export const typed: number[] = run<{ y: number[] }>(kernel).outputs.y;
    export const onChip: number = simulate<{ return: number }>(kernel).outputs.return;
    export const untyped: RunResult = run(kernel);
    export const data: DataObject = untyped.outputs;
    // @ts-expect-error
    run<{ y: number[] }>(kernel).outputs.z;`,
  );
  const flags = [
    "--strict",
    "--noEmit",
    "--listFiles",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "--lib",
    "es2022",
  ];
  const { status, stdout } = spawnSync(join(ROOT, "node_modules/.bin/tsc"), [...flags, "use.mts"], {
    cwd: folder,
    encoding: "utf8",
  });
  expect(status, stdout).toBe(0);
  expect(stdout.split("\n").filter((path) => /node_modules\/(?!@?typescript)/.test(path))).toEqual([]);
});
