// The edits that a click on a piece of advice makes.
import { beforeAll, expect, it } from "vitest";
import { compile, report, run } from "../../api/index.js";
import { loadParser } from "../../frontend/syntax/parser.js";
import { retypingEdits } from "../../report/advice/retyping.js";
import { upTo } from "../../support/lists.js";

beforeAll(() => loadParser());

function applied(text, edits) {
  const lines = text.split("\n");
  for (const { line, column, length, text: inserted } of edits.toSorted((a, b) => a.column - b.column).reverse())
    lines[line - 1] = lines[line - 1].slice(0, column - 1) + inserted + lines[line - 1].slice(column - 1 + length);
  return lines.join("\n");
}

it.each([
  ["long long v = f(a, b);", "short v = f(a, b);"],
  ["void k(int n, const int32_t v[4], int m) {}", "void k(int n, const int16_t v[4], int m) {}"],
  ["static unsigned int v[2] = {1, 2}; int w, u;", "static short v[2] = {1, 2}; int w, u;"],
  ["static int w,v = 1, u;", "static int w; static short v = 1; static int u;"],
  ["/* é */ q31_t v = 1,\n  w;", "/* é */ short v = 1; q31_t\n  w;"],
  ["void k() { for (int v = 0;;); }", "void k() { for (short v = 0;;); }"],
  ["void k() { for (int i = 0, v = 0;;); }", undefined],
  ["long const int v;", undefined],
  ["void k(int *v) {}", undefined],
  ["DECLARE(v);", undefined],
])("retypes v in '%s', and nothing else", (text, wanted) => {
  const at = { file: { name: "k.c", text }, line: 1, column: text.search(/\bv\b/) + 1, length: 1 };
  const edits = retypingEdits([
    { at, rank: Number(text.includes("v[")), type: { kind: "integer", bits: 16, signed: true } },
  ]);
  expect(edits && applied(text, edits)).toBe(wanted);
});

it("does not retype an array whose brackets are in a typedef", () => {
  const at = { file: { name: "k.c", text: "row v;" }, line: 1, column: 5, length: 1 };
  expect(retypingEdits([{ at, rank: 1, type: { kind: "integer", bits: 16, signed: true } }])).toBeUndefined();
});

it.each([
  ["y[i] = x[i] / 1000;", "y[i] = x[i] >> 9;"],
  ["y[i] = 1 + x[i] % SIZE;", "y[i] = 1 + (x[i] & 511);"],
  ["y[i] = x[i] % n;", "y[i] = x[i] & (n - 1);"],
  ["{ int v = x[i]; v /= 1000; y[i] = v; }", "{ int v = x[i]; v >>= 9; y[i] = v; }"],
  ["y[i] = 40960000 / x[i];", undefined],
  ["y[i] = SCALED(x[i]);", undefined],
])("takes the division out of '%s' as it was tried", async (statement, wanted) => {
  const kernel = (body) => `#define SIZE 1000
    #define SCALED(v) ((v) / SIZE)
    void f(const int x[32], int y[32], short n) { for (int i = 0; i < 32; i++) ${body} }`;
  const input = { x: upTo(32, (i) => 100_000 * i + 1), n: 64 };
  const { edits, cycles } = report(await compile(kernel(statement)), input).advice.changes.find(
    ({ kind }) => kind === "division",
  );
  expect(edits && applied(kernel(statement), edits)).toBe(wanted && kernel(wanted));
  if (wanted) expect(run(await compile(kernel(wanted)), input).cycles.run).toBe(cycles);
});
