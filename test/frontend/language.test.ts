// Compares the functions in programs/ with what gcc makes of them.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { lacks } from "../tools.js";
import { graphOf, runGraph } from "./run.js";

const INCLUDE = fileURLToPath(new URL("../../include", import.meta.url));
const argument = fc.oneof(fc.integer({ min: -9, max: 9 }), fc.integer({ min: -30000, max: 30000 }));
const PAIRS = [[0, 0], [255, -1], ...fc.sample(fc.tuple(argument, argument), { seed: 1, numRuns: 8 })];

function outputOfGcc(text, input = "") {
  const folder = mkdtempSync(join(tmpdir(), "montium-"));
  try {
    writeFileSync(join(folder, "k.c"), text);
    execFileSync("gcc", ["-w", "-std=gnu17", "-fwrapv", "-funsigned-char", "-I", INCLUDE, "k.c", "-o", "k", "-lm"], {
      cwd: folder,
    });
    return execFileSync(join(folder, "k"), { encoding: "utf8", input }).trim().split("\n");
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function resultOf(graph, [a, b]) {
  const { cells, problems } = runGraph(graph, { a, b }, { check: true });
  expect(problems).toEqual([]);
  return String(cells.get(graph.objects.find(({ name }) => name === "return"))[0]);
}

function compareWithGcc(text) {
  const names = [...text.matchAll(/^result (test_\w+)/gm)].map((match) => match[1]);
  let printed = [];
  beforeAll(() => {
    const calls = names.map(
      (name) => `for (int i = 0; i < ${PAIRS.length}; i++) printf("%lld\\n", ${name}(p[2 * i], p[2 * i + 1]));`,
    );
    printed = outputOfGcc(`${text}\n#include <stdio.h>\nint main(void) { int p[] = {${PAIRS}}; ${calls.join("\n")} }`);
  });
  it.each(names)("%s", async (entry) => {
    const graph = await graphOf(text, { entry });
    const first = names.indexOf(entry) * PAIRS.length;
    expect(PAIRS.map((pair) => resultOf(graph, pair))).toEqual(printed.slice(first, first + PAIRS.length));
  });
}

describe.skipIf(lacks("gcc"))("like gcc", () => {
  describe.each(["expressions", "statements", "data", "library"])("%s", (name) => {
    compareWithGcc(readFileSync(new URL(`programs/${name}.c`, import.meta.url), "utf8"));
  });

  // Operators are strung together without brackets, so this tests how the grammar groups them.
  describe("random expressions", () => {
    const pick = (text) => fc.constantFrom(...text.split(" "));
    const joined = (...parts) => fc.tuple(...parts).map((words) => words.join(" "));
    const { sum } = fc.letrec((tie) => ({
      term: fc.oneof(
        { maxDepth: 4 },
        pick("a b (a) (b) v[1] (v[0]) *v 3 7u 5LL (f(a)) s.T (&s)->T"),
        joined(pick("- ~ ! + (T) (U) (unsigned) (int)sizeof(T)* (int)sizeof(a)-"), tie("term")),
        tie("sum").map((inner) => `(${inner})`),
      ),
      sum: fc.oneof(
        { maxDepth: 4 },
        tie("term"),
        joined(tie("sum"), pick("+ - * & | ^ < > <= == != && || + - *"), tie("sum")),
        joined(tie("term"), pick("<<3& >>2| /7+ %5-"), tie("term")).map((inner) => `(${inner})`),
        joined(tie("sum"), pick("?"), tie("sum"), pick(":"), tie("sum")),
      ),
    }));
    const terms = fc.sample(sum, { seed: 2, numRuns: 300 }).map((text) => `r = r * 31 + (${text});`);
    compareWithGcc(`typedef long long result; typedef short T; typedef unsigned char U;
static int f(int x) { return x ^ 5; }
result test_grouping(int a, int b) { int v[2] = {b, a}; struct { T T; } s = {b}; result r = 0;\n${terms.join("\n")}\nreturn r; }`);
  });

  it("streams through lanes until the input runs dry", async () => {
    const text = `#include <montium.h>
      int main(void) {
        for (int16_t last = 0;;) {
          int16_t x = montium_read(0);
          montium_write(1, montium_add_sat(x, last));
          last = x;
        }
      }`;
    const graph = await graphOf(text);
    const { lanes, ranDry } = runGraph(graph, {}, { lanes: new Map([[0, [1n, 30000n, 20000n, -5n]]]) });
    expect(graph.lanes.map(({ lane, direction }) => `${direction} ${lane}`)).toEqual(["in 0", "out 1"]);
    expect(ranDry).toBe(true);
    expect(lanes.get(1).map(String)).toEqual(outputOfGcc(text, "1\n30000\n20000\n-5\n"));
  });
});
