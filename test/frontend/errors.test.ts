import { describe, expect, it } from "vitest";
import { errorsOf } from "./run.js";

const lines = (...parts) => parts.join("\n");

it.each([
  [
    "what the tile cannot do",
    lines(
      "#include <stdio.h>",
      "#include <stdlib.h>",
      "static int odd(int n);",
      "static int even(int n) { return n ? odd(n - 1) : 1; }",
      "static int odd(int n) { return n && even(n - 1); }",
      "int f(short x[4], int (*op)(int), int n) {",
      "  int *p = malloc(4 * n);",
      '  printf("%d", *p);',
      "  int scratch[n];",
      "  n = op(3);",
      "  n = *(int *)x;",
      "  n = (int)x;",
      "  n = *(volatile int *)0x4000;",
      '  __asm__("ssat %0" : "=r"(n));',
      "  n = n +;",
      "  return even(n);",
      "}",
    ),
  ],
  [
    "syntax errors",
    lines(
      "struct s { int a; }",
      "int g(int x) { return (x + 1; }",
      "int f(int x) {",
      "  int a = 1",
      "  if (x > 3) x = a * / 2;",
      "  return g(x, );",
      "}",
    ),
  ],
  [
    "slips",
    lines(
      "typedef struct { short real, imaginary; } complex;",
      "const short taps[2] = {1, 2};",
      "static int half(int x) { return x / 2; }",
      "int f(complex *z, int length) {",
      "  uint8_t byte = 1;",
      "  length = lenght;",
      "  z->rael = z.real;",
      "  z.real = 1;",
      "  taps[0] = 1;",
      "  *(short *)taps = 1;",
      "  half(1, 2);",
      "  halv(length);",
      "  length = 1.5 % 2;",
      "  length = *z;",
      "  switch (length) { case 1: case 1: goto nowhere; }",
      "  break;",
      '  _Static_assert(sizeof(long) == 8, "LP64");',
      "}",
    ),
  ],
  [
    "one type read as another",
    lines(
      "#include <string.h>",
      "struct mixed { short a; int b; unsigned short c; };",
      "struct node { short *next; unsigned flag : 1; };",
      "int f(short x[4], float z[2], struct mixed *m, struct node *list, int n) {",
      "  union { float real; int bits; } u = {z[0]};",
      "  n += u.bits;",
      "  n += *(int *)z >> 23;",
      "  memset(&m->a, 0, sizeof *m);",
      "  n += ((char *)list)[1];",
      "  z[1] = *(float *)x;",
      "  return ((char *)z)[n];",
      "}",
    ),
  ],
  [
    "blocks that one variable cannot stand for",
    lines(
      "#include <stdlib.h>",
      "int f(int n) {",
      "  short *rows[4];",
      "  for (int i = 0; i < 4; i++) rows[i] = malloc(8), rows[i][0] = i;",
      "  return rows[n][0];",
      "}",
    ),
  ],
  [
    "attributes that cannot be honoured",
    lines(
      "static void done(int *p) { *p = 0; }",
      'int total, other __attribute__((alias("total")));',
      "typedef int wide __attribute__((mode(TI)));",
      "int f(int n) {",
      "  int kept __attribute__((cleanup(done))) = n;",
      "  return other + (wide)n;",
      "}",
    ),
  ],
  ["a constructor", "int g; static void __attribute__((constructor)) set(void) { g = 1; } int f(void) { return g; }"],
  [
    "a recursion that goes too deep",
    "static int f(int n) { return n ? f(n - 1) + 1 : 0; } int k(void) { return f(99); }",
  ],
  ["a fault inside a macro", lines("#define SCALE(v) ((v) * gain)", "int f(int x) { return SCALE(x); }")],
  ["a pointer that nothing sets", lines("short *input;", "int f(void) { return input[1]; }")],
  [
    "missing sizes",
    lines(
      "struct fir { short *state; };",
      "int f(struct fir *S, short *x, short *one) { return S->state[1] + x[2] + *one; }",
    ),
  ],
  ["no clear kernel", lines("int f(void) { return 1; }", "int g(void) { return 2; }")],
  ["an open brace", lines("int f(int x) {", "  if (x) {", "    x++;", "  return x;", "}")],
  ["text from a word processor", "int f(int x) { return x \u2013 1; }"],
  [
    "lanes",
    lines(
      "#include <montium.h>",
      "void f(int n) {",
      "  montium_write(n, 1);",
      "  montium_read(4);",
      "  montium_read(0) + montium_read_float(0);",
      "}",
    ),
  ],
])("explains %s", async (_, source) => {
  expect(await errorsOf(source)).toMatchSnapshot();
});

it.each([
  [{ entry: "fri" }, "did you mean 'fir'?"],
  [{ sizes: { taps: 5 } }, "'taps' is declared with 4 elements, but --size gives it 5"],
  [{ sizes: { tap: 4 } }, "did you mean 'taps'?"],
  [{ sizes: { taps: 0.5 } }, "must be a whole number"],
])("rejects the options %j", async (options, message) => {
  expect(await errorsOf("int fir(short taps[4]) { return taps[0]; }", options)).toContain(message);
});

describe("the caret stays under its token", () => {
  const source = "/* caf\u00e9 */\nint f(void) {\n\t/* \u00b5 */ return gain;\n}";
  const expected =
    "k.c:3:17: error: 'gain' is not declared\n  3 | \t/* \u00b5 */ return gain;\n    | \t               ^~~~";
  it.each([
    ["as it is", source],
    ["with CRLF", source.replaceAll("\n", "\r\n")],
    ["with CR", source.replaceAll("\n", "\r")],
    ["with a byte-order mark and an end-of-file mark", `\ufeff${source}\n\x1a`],
  ])("%s", async (_, text) => {
    expect(await errorsOf(text)).toBe(expected);
  });

  it("in the first line after a byte-order mark", async () => {
    expect(await errorsOf("\ufeffint f(void) { return gain; }")).toContain("k.c:1:22:");
  });

  it("in a very long line, of which only a part is shown", async () => {
    const [, text, caret] = (
      await errorsOf(`int f(int x) { ${"x++; ".repeat(500)} return gain; ${"x++; ".repeat(500)} }`)
    ).split("\n");
    expect(text.length).toBeLessThan(200);
    expect(text.slice(caret.indexOf("^"))).toMatch(/^gain;/);
  });
});
