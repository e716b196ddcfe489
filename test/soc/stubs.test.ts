// Host programs that call kernels through their stubs, on the instructions of the real core.
import { execFileSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { commandsIn } from "../cli/commands.js";
import { scratchFolder } from "../cli/scratch.js";
import { SIZED_KERNELS } from "../loops/sized-kernels.js";
import { lacks } from "../tools.js";

const { folder, file } = scratchFolder();
const montium = commandsIn(folder);
const inProject = (path) => new URL(`../../${path}`, import.meta.url).pathname;

/** `show` prints a number without the bytes that printf needs. */
const PRELUDE = `#ifdef NATIVE
  #include <stdio.h>
  #include "k.c"
  #define show(value) printf("%u ", (unsigned)(value))
  #else
  #include "k_host.h"
  #define show(value) (*(volatile int *)4 = (value), *(volatile int *)0 = ' ')
  #endif\n`;

function onChip(kernel, main, ...flags) {
  return montium("soc", file("k.c", kernel), ...flags, "--host", file("main.c", PRELUDE + main), "--strict", "--json");
}

async function expectAsNative(kernel, main, ...flags) {
  const { status, stdout, stderr } = await onChip(kernel, main, ...flags);
  expect(status, stderr).toBe(0);
  expect(stderr).not.toMatch(/warning/);
  execFileSync("gcc", ["-DNATIVE", file("main.c"), "-o", file("native")]);
  const result = JSON.parse(stdout);
  expect(result.console).toBe(execFileSync(file("native"), { encoding: "utf8" }));
  return result;
}

const DELAY = `int line[256]; unsigned short at;
  int k(int x) { int old = line[(at - 3) & 255]; line[at++ & 255] = x; return old; }`;

describe.skipIf(lacks("riscv64-unknown-elf-gcc") || lacks("gcc"))("a stub", () => {
  const POINTERS = `typedef struct { const short *next; short line[3], *head, *now, *before, *last; } state;
    short *k(state *s, short x[2]) {
      short *spare = s->before;
      x[0] = *s->next++ + *s->head + *s->before;
      *s->head = *s->now = x[1];
      if (++s->head == s->line + 3) s->head = s->line;
      s->before = s->now, s->now = spare, s->last = x;
      return x[0] & 1 ? x + 1 : 0;
    }`;
  const WALKING = `short data[8] = {100, 201, 300, 401, 500}, a[1], b[1], x[2] __attribute__((aligned(4)));
    state s = {data, {1, 2, 3}, s.line + 2, a, b};
    int main(void) {
      for (int i = 0; i < 4; i++) {
        *(int *)x = 10 * i << 16;
        short *result = k(&s, x);
        show(*(int *)x), show(s.next - data), show(s.head - s.line), show(s.now == a), show(s.last == x), show(result == x + 1);
      }
    }`;

  it.each(SIZED_KERNELS)("sets the counts and strides of $name for each call", async ({ text, most }) => {
    const parameters = /\((.*)\)/.exec(text)[1].split(", ");
    const arrays = parameters.filter((one) => one.includes("[")).map((one) => one.replace("const ", ""));
    const names = arrays.map((one) => /(\w+)\[/.exec(one)[1]);
    const each = (statement) => names.map((name) => `EACH(${name}) ${statement(name)};`).join(" ");
    const main = `#define EACH(a) for (unsigned i = 0; i < sizeof a / sizeof *a; i++)
      ${arrays.map((one) => `${one};`).join(" ")}
      static unsigned seed = 1;
      static unsigned next(void) { return (seed = seed * 1103515245 + 12345) >> 20; }
      int main(void) {
        ${each((name) => `${name}[i] = next()`)}
        for (int call = 0; call < 6; call++) {
          ${Object.entries(most)
            .map(([name, limit]) => `int ${name} = next() % ${limit + 1};`)
            .join(" ")}
          unsigned hash = ${text.startsWith("int") ? "" : "0; "}k(${[...names, ...Object.keys(most)]});
          ${each((name) => `hash = hash * 31 + ${name}[i]`)}
          show(hash);
        }
      }`;
    const { stdout, stderr } = await montium(
      "soc",
      file("k.c", text),
      "--host",
      file("main.c", PRELUDE + main),
      "--json",
    );
    execFileSync("gcc", ["-DNATIVE", file("main.c"), "-o", file("native")]);
    expect(JSON.parse(stdout).console, stderr).toBe(execFileSync(file("native"), { encoding: "utf8" }));
  });

  it("hands back the pointers that a call has moved", async () => {
    await expectAsNative(POINTERS, WALKING, "--size", "s.next=2");
  });

  it("stops at a pointer that is outside the array that the kernel ties it to", async () => {
    const { status, stderr } = await onChip(POINTERS, WALKING.replace("s.line + 2", "data"), "--size", "s.next=2");
    expect([status, stderr]).toEqual([1, expect.stringMatching(/pointer.s.head.is.outside/)]);
  });

  it("moves only the part of an array that a call uses, of any width", async () => {
    const { tiles } = await expectAsNative(
      "void k(const signed char *x, int *y, unsigned char *z, short n) { for (int i = 0; i < n; i++) y[i] = 70000 * x[3 * i], z[i] += 200; }",
      `union { signed char bytes[16]; unsigned char z[16]; int words[4]; } x = {{-3, 0, 0, 5, 0, 0, -128}}, z = {{1, 2, 100, 4, 5}};
      int y[4] = {9, 9, 9, 9};
      int main(void) { k(x.bytes, y, z.z + 1, 3); for (int i = 0; i < 4; i++) show(y[i]), show(z.words[i]); }`,
      ...["x", "y", "z"].flatMap((name) => ["--size", `${name}=900`]),
    );
    expect(tiles[0].transfer).toBeLessThan(200);
  });

  it("leaves state on the tile, and brings it along to another tile or past another kernel", async () => {
    const { tiles } = await expectAsNative(
      DELAY,
      `#ifndef NATIVE
      #include "other_host.h"
      #endif
      int main(void) {
        for (int i = 1; i <= 40; i++) {
          show(k(i));
      #ifndef NATIVE
          if (i == 10) k_tile = 1;
          if (i == 20) other(3);
      #endif
        }
      }`,
      file(
        "other.c",
        "short other(short x) { static short a[1024]; for (int i = 0; i < 1024; i++) a[i] += x; return a[x]; }",
      ),
    );
    expect(tiles[0].transfer).toBeLessThan(2 * 512 + 10 * 60);
  });

  it("sends a global that the host program names", async () => {
    await expectAsNative(
      DELAY,
      "#include <string.h>\nint main(void) { k(1); k(2); k(3); memset(line, 1, 8); show(k(4)); }",
    );
  });

  it("stops at a value that the kernel was not compiled for, and at an error path", async () => {
    const kernel = "#include <stdlib.h>\nint k(int n, int x) { if (x < 0) exit(1); return n * x; }";
    const call = (args) => onChip(kernel, `int main(void) { show(k(-5, 2)); k(${args}); }`, "--fix", "n=-5");
    expect((await call("6, 1")).stderr).toMatch(/4294967286.*compiled_with_fix_for_another_n/s);
    expect((await call("-5, -1")).stderr).toMatch(/the_kernel_calls_exit_in_line_2_of_k_c/);
  });

  it("of format version 2 still works, and moves only the part that a call uses", async () => {
    const main = file(
      "second.c",
      `#include "gain-v2_host.h"
       short x[32] = {512, -768, 1024};
       int main(void) { return gain(x, 2, 128) != -384 || x[0] != 256 || x[2] != 1024; }`,
    );
    const stub = inProject("test/released/gain-v2_host.c");
    const { status, stderr } = await montium("soc", "--host", main, "--host", stub, "-I", inProject("test/released"));
    expect(status, stderr).toBe(0);
  });

  it("of format version 1 still works", async () => {
    const stub = inProject("test/released/delay-v1_host.c");
    const main = file(
      "old.c",
      '#include "delay-v1_host.h"\nint main(void) { delay(7); delay(8); return delay(9) != 7; }',
    );
    const { status, stderr } = await montium("soc", "--host", main, "--host", stub, "-I", inProject("test/released"));
    expect(status, stderr).toBe(0);
  });
});

it("takes as long for a repeated call as `run` says after the first", async () => {
  const kernel = file("delay.c", DELAY);
  const run = async (command, ...flags) => JSON.parse((await montium(command, kernel, "--json", ...flags)).stdout);
  const input = ["--input", file("x.json", '{"x": 1}')];
  const [once, twice] = [
    await run("run", ...input),
    await run("run", "--input", `x=${file("x.csv", "1\n2\n")}`, "--repeat"),
  ];
  expect(once.cycles.transfer).toBeGreaterThan(1024);
  expect(once.repeated.transfer).toBeLessThan(30);
  for (const kind of ["configure", "transfer"])
    expect(twice.cycles[kind]).toBe(once.cycles[kind] + once.repeated[kind]);
  const { host, repeated } = await run("soc", ...input, "--no-compare");
  expect(repeated.cycles).toBeLessThan(host.cycles - 1000);
});
