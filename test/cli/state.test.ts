// Pointers that outlive a call, and error paths, as `montium run` shows them.
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { assemble } from "../../tile/assembly/assemble.js";
import { disassemble } from "../../tile/assembly/disassemble.js";
import { decodeBinary } from "../../tile/binary-file.js";
import { lacks } from "../tools.js";
import { commandsIn } from "./commands.js";
import { scratchFolder } from "./scratch.js";

const { folder, file } = scratchFolder();
const montium = commandsIn(folder);
const SAMPLES = `x=${file("x.csv", "1\n2\n3\n4\n5\n6\n7\n")}`;

/** Calls the kernel once for each of the samples 1 to 7, and gives what it returned each time. */
async function repeated(text, input, ...flags) {
  const inputs = ["--input", file("in.json", JSON.stringify(input)), "--input", SAMPLES];
  const output = ["--output", `return=${file("out.csv")}`];
  const run = await montium("run", file("k.c", text), ...inputs, ...output, "--repeat", "--json", ...flags);
  expect(run.status, run.stderr).toBe(0);
  const results = readFileSync(file("out.csv"), "utf8").trim().split("\n").slice(1).map(Number);
  return { ...JSON.parse(run.stdout), results, stderr: run.stderr };
}

const RING = `typedef struct { short count, line[3]; short *head; } ring;
  short k(ring *s, const short x[1]) {
    short old = *s->head;
    *s->head = x[0];
    if (++s->head == s->line + 3) s->head = s->line;
    return old;
  }`;

describe.skipIf(lacks("gcc"))("from call to call, the tile and gcc keep", () => {
  it.each([
    [
      "a cursor",
      "short k(const short **next, const short x[1]) { return x[0] + *(*next)++; }",
      { next: [[10, 20, 30, 40, 50, 60, 70]] },
      [11, 22, 33, 44, 55, 66, 77],
    ],
    ["a pointer into a member", RING, { s: { count: 0, line: [7, 8, 9] } }, [7, 8, 9, 1, 2, 3, 4]],
    [
      "a pointer between two others",
      `struct ring { short *at, *start, *end; };
      short k(struct ring *s, const short x[1]) {
        short old = *s->at;
        *s->at++ = x[0];
        if (s->at >= s->end) s->at = s->start;
        return old;
      }`,
      { s: { start: [8, 9] } },
      [8, 9, 1, 2, 3, 4, 5],
    ],
    [
      "two buffers that change places",
      `struct pair { short *now, *before; };
      short k(struct pair *s, const short x[1]) {
        short *spare = s->before;
        for (short *p = s->now; p < s->now + 2; p++) *p += x[0];
        s->before = s->now;
        s->now = spare;
        return s->before[1];
      }`,
      { s: { now: [0, 100], before: [0, 200] } },
      [101, 202, 104, 206, 109, 212, 116],
    ],
    [
      "a pointer that is null at first",
      `struct state { short line[2], *p; };
      short k(struct state *s, const short x[1]) {
        if (!s->p) { s->p = s->line; return -1; }
        *s->p += x[0];
        s->p = s->line + (s->p - s->line + 1) % 2;
        return *s->p;
      }`,
      { s: { line: [10, 20] } },
      [-1, 20, 12, 23, 16, 28, 22],
    ],
    [
      "a pointer that is only read, in the middle of a ring",
      `struct ring { short line[3], *oldest; };
      short k(struct ring *s, const short x[1]) {
        const short *p = s->oldest;
        for (int i = 0; i < x[0]; i++) if (++p == s->line + 3) p = s->line;
        return *p + 100 * (s->oldest - s->line);
      }`,
      { s: { line: [7, 8, 9] }, "(pointers)": { "s.oldest": "&s.line[2]" } },
      [207, 208, 209, 207, 208, 209, 207],
    ],
    [
      "a static pointer",
      `short k(const short x[1]) {
        static short line[3], *p = line;
        short old = *p;
        *p = x[0];
        if (++p == line + 3) p = line;
        return old;
      }`,
      {},
      [0, 0, 0, 1, 2, 3, 4],
    ],
  ])("%s", async (_, text, input, expected) => {
    const { results, source, gcc } = await repeated(text, input, "--check", "gcc");
    expect(results).toEqual(expected);
    expect([source.differences, gcc.differences]).toEqual([0, 0]);
  });
});

describe("a pointer of the interface", () => {
  it("shows where it ends, and can start from there", async () => {
    const { outputs, stderr } = await repeated(RING, { s: { count: 0, line: [7, 8, 9] } });
    expect(stderr).toContain("'s.head' is taken to point into 's.line'");
    expect(outputs["(pointers)"]).toEqual({ "s.head": "&s.line[1]" });
    expect((await repeated(RING, outputs)).results.slice(0, 3)).toEqual([5, 6, 7]);
    const outside = file("bad.json", '{"x": 1, "(pointers)": {"s.head": "&s.line[4]"}}');
    expect((await montium("run", file("k.c"), "--input", outside)).stderr).toContain('"&s.line[0]" to "&s.line[3]"');
  });

  it("can be the result", async () => {
    const text = "const short *k(const short x[4], int n) { return n < 4 ? x + n : 0; }";
    for (const [n, result] of [
      [1, "&x[1]"],
      [4, "NULL"],
    ]) {
      const { stdout } = await montium("run", file("k.c", text), "--input", `n=${n}`, "--json");
      expect(JSON.parse(stdout).outputs.return).toBe(result);
    }
  });

  it.each([
    [
      "int k(short x[2]) {\n static short *last;\n int r = last ? *last : 0;\n last = x;\n return r; }",
      "k.c:3:17: error: 'last' may still point to an earlier call's 'x'",
    ],
    [
      "int k(short p[4], short *end) {\n int s = 0;\n while (p != end) s += *p++;\n return s; }",
      "k.c:3:9: error: 'end'",
    ],
  ])("is refused where the tile cannot follow it", async (text, message) => {
    expect((await montium("compile", file("k.c", text), "-o", file("k.mcfg"))).stderr).toContain(message);
  });

  it("may be kept in a global for the length of a call", async () => {
    const text = "short *in; static int get(void) { return *in; } int k(short x[1]) { in = x; return get(); }";
    expect((await repeated(text, {})).results).toEqual([1, 2, 3, 4, 5, 6, 7]);
  });
});

describe("an error path", () => {
  const text = `#include <stdio.h>
    #include <stdlib.h>
    static void die(const char *why) { puts(why); abort(); }
    short *k(short x[4], int n) {
      if (n > 4) { fprintf(stderr, "%d\\n", n); exit(1); }
      for (int i = 0; i < n; i++) if (x[i] < 0) die("negative");
      return x + n;
    }`;

  it("stops a run with its line, also from a binary", async () => {
    await montium("compile", file("k.c", text), "-o", file("k.mcfg"));
    const run = (input) => montium("run", file("k.mcfg"), "--input", file("in.json", JSON.stringify(input)));
    expect(await run({ x: [1, 2, 3, -4], n: 3 })).toMatchObject({ status: 0 });
    expect(await run({ x: [1, 2, 3, -4], n: 4 })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("k.c:3:"),
    });
    expect((await run({ x: [1, 2, 3, 4], n: 5 })).stderr).toContain("k.c:5: 'k' calls exit here\n  5 | if (n > 4)");
    const binary = decodeBinary(readFileSync(file("k.mcfg")));
    expect(assemble(disassemble(binary), "k.masm").variables).toEqual(binary.variables);
  });

  it("is kept clear of by made-up inputs", async () => {
    expect(await montium("run", file("k.c", text))).toMatchObject({ status: 0 });
  });

  it("does not excuse printing that the kernel goes on after", async () => {
    const chatty = '#include <stdio.h>\nint k(int n) { printf("%d", n); if (n) abort(); return n; }';
    expect((await montium("run", file("k.c", chatty))).stderr).toContain("'printf' does I/O");
  });
});

it("gives no made-up value to a global that is initialised to 0", async () => {
  const { stdout } = await montium(
    "run",
    file("k.c", "int g = 0, t[2] = {}; int k(void) { return g + t[1]; }"),
    "--json",
  );
  expect(JSON.parse(stdout).outputs.return).toBe(0);
});

describe("under --repeat, an output without a size", () => {
  const run = (text) => montium("run", file("k.c", text), "--input", SAMPLES, "--input", "n=3", "--repeat", "--json");

  it("is as long as any data can make it", async () => {
    const { stdout } = await run(
      "void k(const short x[1], short *y, int n) { for (int i = 0; i < n; i++) if (x[0] > i) y[i] = x[0]; }",
    );
    expect(JSON.parse(stdout).outputs.y).toEqual([7, 7, 7]);
  });

  it("needs one if only the data can tell", async () => {
    const { status, stderr } = await run(
      "void k(const short x[1], short *y, int n) { for (int i = 0; i < x[0]; i++) y[i] = n; }",
    );
    expect([status, stderr]).toEqual([1, expect.stringContaining("--size y=N")]);
  });
});
