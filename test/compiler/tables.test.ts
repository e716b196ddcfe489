// Tables that the compiler makes, and large ones that it thins.
import { describe, expect, it } from "vitest";
import { run } from "../../api/index.js";
import { errorsOf, graphOf, runGraph } from "../frontend/run.js";
import { checked, compileText } from "./kernels.js";

const entry = (i: number) => (i * 7919) % 32749;
const ENTRIES = Array.from({ length: 12_000 }, (_, i) => entry(i)).join(",\n");

describe("a table that the tile cannot hold", () => {
  it.each([
    ["in steps of two sizes", "big[200 * i + 1] - big[11999 - i]", (i) => entry(200 * i + 1) - entry(11999 - i)],
    ["at squares", "big[4 * i * i]", (i) => entry(4 * i * i)],
    ["in steps that the data gives", "big[(y[i] & 31) * 300]", (i) => entry((i & 31) * 300)],
  ])("can be read %s", async (_, value, expected) => {
    const text = `const short big[] = {${ENTRIES}};
      void k(short y[50]) { for (int i = 0; i < 50; i++) y[i] = ${value}; }`;
    const y = Array.from({ length: 50 }, (_, i) => i);
    expect((await checked(text, {}, { y })).outputs.y).toEqual(y.map(expected));
  });

  it("is not parsed unless the kernel uses it", async () => {
    const text = (name) =>
      `const short good[] = {${ENTRIES}}, bad[] = {${ENTRIES} 1};\nint k(void) { return ${name}[9]; }`;
    expect(runGraph(await graphOf(text("good"))).outputs.return).toEqual([entry(9)]);
    expect(await errorsOf(text("bad"))).toMatch(/^k.c:23999:\d+: error: syntax error/);
  });

  it("sees the macros that are defined where it stands", async () => {
    const text = `#define FIRST 5\nconst short t[] = {FIRST, ${ENTRIES}};\n#undef FIRST\nint k(void) { return t[0]; }`;
    expect(runGraph(await graphOf(text)).outputs.return).toEqual([5]);
  });
});

describe("a table of a function of the counter", () => {
  const kernel = (body) => `void k(const float x[40], float y[40]) { for (int i = 0; i < 40; i++) { ${body} } }`;

  it.each([
    "y[i] = i == 20 ? x[i] : x[i] * (sinf(i - 20) / (i - 20));",
    "y[i] = x[i]; if (i > 0 && i < 4) y[i] = expf(i) / 32 * logf(i);",
    "if (x[i] > -1 && i) y[i] = cosf(i) / i; else y[i] = 0;",
    "y[i] = x[i] / 8 * (4 + 3 * cosf(i * 0.2f));",
  ])("serves %s", async (body) => {
    expect(run(await compileText(kernel(body))).floats.snrDb).toBeGreaterThan(55);
  });

  it("is refused if the C really stores what the format cannot hold", async () => {
    const format = { kind: "fixed", bits: 16, fraction: 15 };
    await expect(compileText(kernel("y[i] = logf(i);"), { format })).rejects.toThrow("cell 0 of 'table' is -Infinity");
  });
});
