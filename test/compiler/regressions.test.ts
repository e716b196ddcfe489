// Kernels that the fuzzer or real code once broke the compiler with. A first line `// {...}` holds compile options.
import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { checked } from "./kernels.js";

const FOLDER = new URL("regressions/", import.meta.url);

it.each(readdirSync(FOLDER))("%s runs as its source does", async (file) => {
  const text = readFileSync(new URL(file, FOLDER), "utf8");
  const { input, ...options } = JSON.parse(/^\/\/ (\{.*\})$/m.exec(text)?.[1] ?? "{}");
  expect((await checked(text, options, input)).cycles).toBeGreaterThan(0);
});
