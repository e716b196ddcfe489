import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { translate } from "../../frontend/index.js";
import { lacks } from "../tools.js";
import { errorsOf, graphOf, runGraph } from "./run.js";

const inFile = (first, second) => `${first}\n${second}\nint f(int a) { return a; }`;
const inBlock = (first, second) => `int f(int a) { ${first}\n${second}\nreturn a; }`;

/** Each has a declaration on line 1, and one on line 2 that conflicts with it. */
const REFUSED = [
  [inFile("enum { n = 20 };", "enum { n = 397 };"), "'n' is already declared as an enumerator"],
  [inFile("enum { n,", "n };"), "'n' is already declared as an enumerator"],
  [inFile("enum { n };", "int n;"), "'n' is already declared as an enumerator"],
  [inFile("enum { n };", "int n(void) { return 1; }"), "'n' is already declared as an enumerator"],
  [inFile("struct s { enum { n } e; };", "enum { n };"), "'n' is already declared as an enumerator"],
  [inFile("int n;", "enum { n };"), "'n' is already declared as a global"],
  [inFile("int n;", "typedef int n;"), "'n' is already declared as a global"],
  [inFile("int n(void);", "int n;"), "'n' is already declared as a function"],
  [inFile("typedef int t;", "int t;"), "'t' is already declared as a typedef"],
  [inFile("typedef int t;", "int t(void);"), "'t' is already declared as a typedef"],
  [inFile("typedef int t;", "typedef short t;"), "'t' is already declared with another type"],
  [inFile("typedef int t;", "typedef const int t;"), "'t' is already declared with another type"],
  [inFile("typedef int *t;", "typedef unsigned *t;"), "'t' is already declared with another type"],
  [inFile("typedef struct { int m; } t;", "typedef struct { int m; } t;"), "'t' is already declared with another type"],
  [inFile("typedef enum { p } t;", "typedef enum { q } t;"), "'t' is already defined"],
  [inFile("extern short n;", "int n;"), "'n' is already declared with another type"],
  [inFile("int n[2];", "int n[3];"), "'n' is already declared with another type"],
  [inFile("int n = 1;", "int n = 1;"), "'n' is already defined"],
  [inFile("int n; int n = 1;", "extern int n; int n = 2;"), "'n' is already defined"],
  [inFile("int n;", "static int n;"), "'n' is already declared without 'static'"],
  [inFile("int g(void);", "static int g(void) { return 1; }"), "'g' is already declared without 'static'"],
  [inFile("static int n;", "int n;"), "'n' is already declared 'static'"],
  [inFile("static int g(void) { return 1; }", "static int g(void) { return 2; }"), "'g' is already defined"],
  [inFile("struct s { int m; };", "struct s { int m; };"), "'s' is already defined"],
  [inFile("struct s {", "struct s { int m; } inner; };"), "'s' is already defined"],
  [inFile("enum e { p };", "enum e { q };"), "'e' is already defined"],
  [inFile("struct s;", "union s { int m; };"), "'s' is already declared as a struct"],
  [inFile("enum e { p };", "struct e *q;"), "'e' is already declared as an enum"],
  [inFile("struct s { int m;", "short m; };"), "'m' is already declared as a member"],
  [inFile("struct s { int m;", "union { short m, k; }; };"), "'m' is already declared as a member"],
  [inBlock("int n = 1;", "int n = 2;"), "'n' is already declared as a local"],
  [inBlock("static int n;", "static int n;"), "'n' is already declared as a local"],
  [inBlock("int n;", "extern int n;"), "'n' is already declared as a local"],
  [inBlock("int n;", "enum { n };"), "'n' is already declared as a local"],
  [inBlock("extern int n;", "int n;"), "'n' is already declared as a global"],
  [inBlock("typedef int t;", "int t;"), "'t' is already declared as a typedef"],
  [inBlock("typedef int t;", "typedef short t;"), "'t' is already declared with another type"],
  [inBlock("union u { int m; };", "union u { short m; };"), "'u' is already defined"],
  [inBlock("", "int a;"), "'a' is already declared as a parameter"],
  [inBlock("", "enum { a };"), "'a' is already declared as a parameter"],
  [inBlock("for (int i = 0,", "i = 1; i < 2; i++) a++;"), "'i' is already declared as a local"],
  ["int f(int a,\nint a) { return a; }", "'a' is already declared as a parameter"],
];

const ACCEPTED = [
  inFile("int n; int n;", "int n = 1; int n; extern int n;"),
  inFile("static int n; extern int n;", "static int n = 1; static int n;"),
  inFile("extern const short n[];", "const short n[2] = {1, 2}; extern const short n[];"),
  inFile("static int g(void); int g(void);", "int g(void) { return 1; } static int g(void); extern int g();"),
  inFile("typedef int step(int); static step g;", "static int g(int x) { return x; } step g;"),
  inFile("typedef int t, *p, row[2];", "typedef signed t; typedef t t, *p, row[1 + 1];"),
  inFile("typedef struct s t; struct s;", "typedef struct s { t *next; } t; struct s; typedef struct s t;"),
  inFile("typedef enum e { p } t;", "typedef enum e t; enum e q;"),
  inFile("typedef float _Complex t;", "typedef _Complex float t;"),
  inFile("struct n { int n; struct { int n; } inner; };", "enum { n }; struct m { int n, : 2, : 3; };"),
  inFile('_Static_assert(1, "a");', '_Static_assert(1, "b");'),
  inFile("int g(enum { p } x);", "enum { p }; int h(int p);"),
  inFile("#include <stdint.h>", "typedef short int16_t;"),
  inFile("#include <stdio.h>", "typedef unsigned short wchar_t;"),
  inBlock("extern int n; extern int n;", "int g(void); int g(void); typedef int t; typedef int t;"),
  inBlock("{ int a = 1; { enum { a }; } }", "for (int a = 0; a < 2; a++) { int a = 2; } a: ;"),
  inBlock("struct s { int m; }; { struct s; union u *p; }", "{ union s { short m; }; } struct u { int m; };"),
  inBlock("if (a > sizeof(enum { p })) a += (enum { q })1; else a += (enum { q })2;", "enum { p, q };"),
  inBlock("switch (a + sizeof(enum { p })) { default: a++; }", "do a += (enum { p })1; while (a < (enum { p })0);"),
  inBlock("a += ({ int t = a; t; }) + ({ int t = a; t; });", "__typeof__(enum { p }) x = p, y[sizeof(enum { q })];"),
  "static int g(int x) { enum { n }; struct s { int m; }; static int k; return x + k; }\nint f(int a) { return g(g(a)); }",
  "int f(a, b) short a; int b; { return a + b; }",
];

it.each(REFUSED)("refuses %j", async (text, message) => {
  const errors = (await errorsOf(text, { entry: "f" })).split("\n").filter((line) => line.includes("error:"));
  expect(errors.map((line) => line.replace(/^(k.c:\d+):\d+/, "$1"))).toEqual([`k.c:2: error: ${message} at k.c:1`]);
});

it.each(ACCEPTED)("accepts %j", async (text) => {
  expect((await graphOf(text, { entry: "f" })).name).toBe("f");
});

describe.skipIf(lacks("gcc"))("gcc", () => {
  const accepts = (input) => spawnSync("gcc", ["-fsyntax-only", "-xc", "-"], { input }).status === 0;
  it("refuses the same", () => expect(REFUSED.map(([text]) => text).filter(accepts)).toEqual([]));
  it("accepts the same", () => expect(ACCEPTED.filter((text) => !accepts(text))).toEqual([]));
});

it("ends a name that a condition declares with its statement", async () => {
  const graph = await graphOf("enum { n = 20 }; int f(int a) { if (sizeof(enum { n = 397 })) a = n; return a - n; }");
  expect(runGraph(graph, { a: 0 }).outputs.return).toEqual([377]);
});

it("names the built-in header that declares a name otherwise", async () => {
  const [header, own] = ["#include <stdint.h>", "typedef int int16_t;"];
  expect(await errorsOf(inFile(header, own))).toMatch(/^k.c:2:13: .* with another type in <stdint.h>/);
  expect(await errorsOf(inFile(own, header))).toMatch(/^k.c:1:13: .* declared otherwise in <stdint.h>/);
});

describe("a header without a guard", () => {
  const header = "enum { n = 2 }; typedef struct s { int m; } t; static int g(void) { return n; }";
  const options = { entry: "f", readInclude: () => header };
  const include = '#include "h.h"';

  it("may be in several files", async () => {
    const sources = [inFile(include, ""), `${include}\nt x;`].map((text, i) => ({ name: `k${i}.c`, text }));
    expect((await translate(sources, options)).notes).toEqual([]);
  });

  it("may not be in one file twice", async () => {
    expect(await errorsOf(inFile(include, include), options)).toMatch(/^h.h:1:8: .* at h.h:1\n.*#pragma once/s);
  });
});
