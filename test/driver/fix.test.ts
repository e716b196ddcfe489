import { describe, expect, it } from "vitest";
import { compile, fromBytes, run, toBytes } from "../../api/index.js";
import { assemble } from "../../tile/assembly/assemble.js";
import { disassemble } from "../../tile/assembly/disassemble.js";
import { commandsIn } from "../cli/commands.js";
import { scratchFolder } from "../cli/scratch.js";
import { lacks } from "../tools.js";

const x = [3, 1, 4, 1, 5, 9, 2, 6];
const SUM = "int s = 0; for (int i = 0; i < LENGTH; i++) s += x[i] / DIVISOR; return s;";
const sumWith = (length, divisor) => SUM.replace("LENGTH", length).replace("DIVISOR", divisor);
const BY_VALUE = `int f(const short x[8], int n, int d) { ${sumWith("n", "d")} }`;
const INSTANCE = `typedef struct { unsigned short n; short d; const short *x; } F;
  int f(const F *p) { const short *x = p->x; ${sumWith("p->n", "p->d")} }`;

describe("fixing a scalar", () => {
  it.each([
    ["parameters", BY_VALUE, { n: 6, d: 2 }, { x }],
    ["globals", `int n = 3, d; int f(const short x[8]) { ${sumWith("n", "d")} }`, { n: 6, d: 2 }, { x }],
    [
      "fields beside an array",
      `struct S { short x[8], n, d; }; int f(struct S *p) { short *x = p->x; ${sumWith("p->n", "p->d")} }`,
      { "p->n": 6, "p.d": "0x2" },
      { p: { x } },
    ],
    [
      "fields behind two pointers",
      `struct D { int n, d; }; struct S { struct D *design; };
       int f(struct S *p, const short x[8]) { ${sumWith("p->design->n", "p->design->d")} }`,
      { "p.design.n": 6, "p.design.d": 2 },
      { x },
    ],
  ])("makes %s as good as constants", async (_, text, fix, input) => {
    const kernel = await compile(text, { fix });
    const written = run(await compile(`int f(const short x[8]) { ${sumWith("6", "2")} }`), { x });
    const result = run(kernel, input);
    expect(result).toMatchObject({ source: { differences: 0 }, notes: [] });
    expect(result.outputs).toEqual({ return: 9 });
    expect(result.cycles.run).toBe(written.cycles.run);
    expect(run(kernel).source.differences).toBe(0);
  });

  it("lets the kernel change it, by name or through a pointer", async () => {
    const counted = await compile("int f(const short x[8], int n) { int s = 0; while (n--) s += x[n]; return s; }", {
      fix: { n: 5 },
    });
    expect(run(counted, { x }).outputs).toEqual({ return: 14 });
    const text = "struct S { int a, b; }; int f(struct S *p, int c) { *(c ? &p->a : &p->b) = 7; return p->a; }";
    const aliased = await compile(text, { fix: { "p.a": 2 } });
    expect(run(aliased, { p: { b: 0 }, c: 1 }).outputs).toEqual({ p: { a: 7, b: 0 }, return: 7 });
    expect(run(aliased, { p: { b: 0 }, c: 0 }).outputs).toEqual({ p: { a: 2, b: 7 }, return: 2 });
  });

  it("fixes a float", async () => {
    const kernel = await compile("float f(float x, float gain) { return x * gain; }", { fix: { gain: 0.3 } });
    expect(run(kernel, { x: 0.5, gain: 0.3 }).outputs.return).toBeCloseTo(0.15, 4);
    expect(() => run(kernel, { x: 0.5, gain: 0.25 })).toThrow("'gain' is 0.25 at the start of this call");
  });

  it("is recorded in the binary and in its assembly", async () => {
    const bytes = toBytes(await compile(BY_VALUE, { fix: { n: 6, d: 2 } }));
    const binary = fromBytes(bytes);
    expect(toBytes(assemble(disassemble(binary)))).toEqual(bytes);
    expect(run(binary, { x, n: 6 }).outputs).toEqual({ return: 9 });
    expect(() => run(binary, { x, n: 5 })).toThrow("but f was compiled with --fix n=6");
    expect(() => assemble(disassemble(binary).replace("fixed 0", "fixed 1"))).toThrow("'n' fixes a cell");
  });

  it.each([
    [{ m: 1 }, "--fix names 'm', which is no input of f"],
    [{ x: 1 }, "--fix takes one number, but 'x' holds several"],
    [{ n: 1.5 }, "'n' is 1.5, but int32_t holds whole numbers"],
    [{ n: "many" }, "'n' must be a number"],
  ])("refuses %o", async (fix, message) => {
    await expect(compile(BY_VALUE, { fix })).rejects.toThrow(message);
  });

  const { folder, file } = scratchFolder();
  it.skipIf(lacks("gcc"))("sizes pointers by the value, and passes it to gcc", async () => {
    const args = ["run", file("f.c", INSTANCE), "--fix", "p.n=6", "--fix", "p.d=2", "--check", "gcc", "--json"];
    const { status, stdout, stderr } = await commandsIn(folder)(...args);
    expect(status, stderr).toBe(0);
    expect(stderr).toContain("--size p.x=6");
    expect(JSON.parse(stdout)).toMatchObject({ inputs: { p: { n: 6, d: 2 } }, gcc: { differences: 0 } });
  });
});
