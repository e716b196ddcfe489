// Whatever the source is, the frontend gives a well-formed graph or a CompileError.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { errorsOf, graphOf, runGraph } from "./run.js";

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join("\n");
const returning = (expression) => `int f(int x) { return ${expression}; }`;

it.each([
  ["characters of source", " ".repeat(8_000_001)],
  ["nested #include", '#include "k.c"'],
  ["tokens from macro expansion", `${times(40, (i) => `#define A${i} A${i + 1} A${i + 1}`)}\n#define A40\nA0`],
  ["characters in a token", `#define C(a) a##a\n#define D(a) C(a)\n${"D(".repeat(40)}x${")".repeat(40)}`],
  ["nested macro arguments", `#define F(a) a\n${"F(".repeat(300)}${")".repeat(300)}`],
  ["levels of nested expressions", `#if ${"(".repeat(5000)}\n#endif`],
  ["levels of nested expressions", returning(`${"(".repeat(5000)}x${")".repeat(5000)}`)],
  ["levels of nested expressions", `void f(void) ${"{".repeat(5000)}${"}".repeat(5000)}`],
  [
    "levels of nested expressions",
    `${times(700, (i) => `static int g${i + 1}(int x) { return g${i}(x); }`)}\n${returning("g700(x)")}`,
  ],
  ["levels of nested types", `typedef int t0;\n${times(200, (i) => `typedef t${i} t${i + 1}[1];`)}`],
  [
    "after inlining",
    `static void g0(void) {}\n${times(40, (i) => `static void g${i + 1}(void) { g${i}(); g${i}(); }`)}\nvoid f(void) { g40(); }`,
  ],
  ["scalars in one variable", "int f(int x[1 << 30][1 << 30]) { return 0; }"],
  ["scalars in one variable", "int f(int x) { int a[] = {[2000000000] = 1}; return a[x]; }"],
])("refuses too many %s", async (what, text) => {
  expect(await errorsOf(text, { readInclude: () => text })).toMatch(new RegExp(`past the limit of [^\\n]*${what}`));
});

it.each([
  ["a long sum", returning(Array(1100).fill("x").join(" + "))],
  ["a long chain of else if", `int f(int x) { ${times(550, (i) => `if (x == ${i}) return ${i}; else`)} return 0; }`],
  ["deep loops", `void f(int x) { ${"for (; x; )".repeat(290)} x--; }`],
  ["deep brackets", returning(`${"-(".repeat(140)}x${")".repeat(140)}`)],
  [
    "deep calls",
    `static int g0(int x) { return x; }\n${times(100, (i) => `static int g${i + 1}(int x) { return g${i}(x); }`)}\n${returning("g100(x)")}`,
  ],
  [
    "names that JavaScript objects have",
    "int f(int constructor, int __proto__) { int toString = constructor; return toString + __proto__; }",
  ],
])("accepts %s", async (_, text) => {
  expect((await graphOf(text)).name).toBe("f");
});

const MACROS = `#include <limits.h>
#define CAT(a, b) a ## b
#define STRING(a) #a
#define CALL(f, ...) f(__VA_ARGS__)
#if defined(CAT) && (INT_MAX >> 30 ? 'a' : 1 / 0)
#  define N 4 /* four */
#elif 1
#  error none
#else
#  undef N
#endif
static int sum(int a, int b) { return a + b; }
int test_macros(int x) { return CALL(CAT(su, m), x, N) + \\
  sizeof STRING(N); }
`;

/** Each program, cut down to its declarations and one test function. */
const SAMPLES = ["expressions", "statements", "data"].flatMap((name) => {
  const parts = readFileSync(new URL(`programs/${name}.c`, import.meta.url), "utf8").split("\n\n");
  const shared = parts.filter((part) => !part.startsWith("result test_")).join("\n");
  return parts.filter((part) => part.startsWith("result test_")).map((text) => ({ shared, text }));
});

const RUNS = Number(process.env.MUTATIONS ?? 0);

it.each([
  ["directives", [{ shared: "", text: MACROS }], RUNS || 150],
  ["functions", SAMPLES, RUNS || 60],
])(
  "survives mutated %s",
  async (_, samples, numRuns) => {
    const edit = fc.tuple(fc.constantFrom("delete", "copy", "replace"), fc.noBias(fc.nat()), fc.noBias(fc.nat()));
    const property = fc.asyncProperty(
      fc.constantFrom(...samples),
      fc.array(edit, { minLength: 1, maxLength: 3 }),
      async ({ shared, text }, edits) => {
        const pieces = text.match(/\w+ ?|[^\w]/g);
        for (const [kind, where, from] of edits) {
          pieces.splice(
            where % pieces.length,
            kind === "copy" ? 0 : 1,
            ...(kind === "delete" ? [] : [pieces[from % pieces.length]]),
          );
        }
        const entry = /test_\w+/.exec(text)[0];
        await graphOf(`${shared}\n${pieces.join("")}`, { entry }).catch((error) => {
          if (error.name !== "CompileError") throw new Error(`${error.stack}\n${pieces.join("")}`);
          expect(
            error.diagnostics.some(({ severity }) => severity === "error"),
            pieces.join(""),
          ).toBe(true);
        });
      },
    );
    await fc.assert(property, { seed: 1, numRuns, endOnFailure: true });
  },
  600_000,
);

it("takes a flat sum of any length", async () => {
  const graph = await graphOf(`int f(int x) { return x${" + x".repeat(4999)}; }`);
  expect(runGraph(graph, { x: 3 }).outputs.return).toEqual([15_000]);
});
