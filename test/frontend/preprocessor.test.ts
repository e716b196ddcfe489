import { describe, expect, it } from "vitest";
import { formatDiagnostic } from "../../cdfg/diagnostics.js";
import { preprocess } from "../../frontend/preprocess/preprocessor.js";

function run(text, options = {}) {
  const problems = new Map();
  const tokens = preprocess({ name: "src/k.c", text }, options, problems);
  return { text: tokens.map((token) => token.text).join(" "), tokens, problems: [...problems.values()] };
}

it.each([
  ["rescans", "#define A B + A\n#define B A * 2\nA", "A * 2 + A"],
  ["takes arguments from after an expansion", "#define f(a) a*g\n#define g(a) f(a)\nf(2)(9)", "2 * 9 * g"],
  ["leaves a name without arguments", "#define f(a) a\nf + f\n(1)", "f + 1"],
  ["never expands a name that was met in its own expansion", "#define x x+1\n#define id(a) a\nid(id(x))", "x + 1"],
  ["tells a space before the bracket", "#define f (a) a\nf(1)", "( a ) a ( 1 )"],
  ["stringifies", '#define s(a) #a\n#define N 3\ns( N  +"a\\n"/**/\'"\' ) s()', String.raw`"N +\"a\\n\" '\"'" ""`],
  ["expands before passing on", "#define s(a) #a\n#define t(a) s(a)\n#define N 3\nt(N)", '"3"'],
  ["pastes", "#define c(a,b,d) a##b##d\n#define xy 5\nc(x,y,) c(,,) c(1,,e3) c(<,<,=) c(a b,,c d)", "5 1e3 <<= a bc d"],
  [
    "takes variadic arguments",
    "#define v(a,...) a(__VA_ARGS__) #__VA_ARGS__\nv(f,1,(2,3)) v(g)",
    'f ( 1 , ( 2 , 3 ) ) "1,(2,3)" g ( ) ""',
  ],
  ["drops a comma as gcc does", "#define v(a,r...) f(a,##r)\nv(1) v(1,2)", "f ( 1 ) f ( 1 , 2 )"],
  ["knows __VA_OPT__", "#define v(...) f(0 __VA_OPT__(,(__VA_ARGS__)))\nv() v(1)", "f ( 0 ) f ( 0 , ( 1 ) )"],
  ["joins lines", "#define lo\\\nng 1 \\ \r\n+ 2\nlong // a\\\nb\nc", "1 + 2 c"],
  ["undefines", "#define A 1\nA\n#undef A\nA\n#define A 2\nA", "1 A 2"],
  ["allows an #if among arguments", "#define f(a) [a]\nf(\n#if 0\n1\n#else\n2\n#endif\n)", "[ 2 ]"],
  ["skips anything", "#if 0\ndon't\n#bogus\n#if (\n#else\nx\n#endif\n#elif 1\na\n#elif 1/0\n#else\nb\n#endif", "a"],
  ["hands pragmas on", "#pragma unroll 4\na\n#", '_Pragma ( "unroll 4" ) a'],
  ["renumbers lines", '# 3 "x.c"\n__LINE__\n#line 9\n\n__LINE__ __FILE__', '3 10 "x.c"'],
  ["counts", "\n__LINE__ __COUNTER__ __COUNTER__ __FILE__", '2 0 1 "src/k.c"'],
  ["reads digraphs and numbers", "a<:1e+3:> 0x1p-2f+1", "a [ 1e+3 ] 0x1p-2f + 1"],
])("%s", (_, source, expected) => {
  expect(run(source)).toMatchObject({ text: expected, problems: [] });
});

it.each([
  "1 + 2 * 3 == 7 && 7 / -2 == -3 && 7 % 4 << 1 == 6",
  "-1 > 0u && -1 < 0 && (1 ? -1 : 0u) > 0",
  "1 << 40 > 0xffffffff && ~0u >> 63 == 1",
  "defined A && defined(A) && !defined B && !B && A == 2 && HAS",
  "'a' == 97 && '\\377' > 0 && 010 == 8",
  "1 || 1 / 0",
  '__has_include(<stdint.h>) && !__has_include("none.h")',
])("#if %s", (condition) => {
  expect(run(`#define A 2\n#define HAS defined(A)\n#if ${condition}\nyes\n#endif`)).toMatchObject({
    text: "yes",
    problems: [],
  });
});

describe("#include", () => {
  const files = {
    "src/a.h": '#pragma once\nbeside\n#include "../lib/b.h"',
    "lib/a.h": "library",
    "lib/b.h": "#ifndef B\n#define B\nguarded\n#endif",
    "lib/c.h": "#ifndef C\n#define C\nfirst\n#else\nagain\n#endif",
  };
  const options = {
    includeDirs: ["lib/"],
    readInclude: (path) => files[path],
    defines: { HEADER: "<b.h>", "TWICE(x)": "x x" },
  };

  it("looks beside the file first, and reads a guarded file once", () => {
    const source =
      '#include "a.h"\n#include "./a.h"\n#include <a.h>\n#include HEADER\n#include <c.h>\n#include <c.h>\nTWICE(1)';
    expect(run(source, options).text).toBe("beside guarded library first again 1 1");
  });

  it("warns of a system header that it lacks", () => {
    expect(run("#include <pthread.h>").problems).toMatchObject([{ severity: "warning" }]);
  });
});

it("places a macro's tokens where it is used, and its arguments where they stand", () => {
  const { tokens } = run("#define f(a) a + 1\n\tx = f(\n  y);");
  expect(tokens.map(({ text, at }) => `${text}@${at.line}:${at.column}`).join(" ")).toBe(
    "x@2:2 =@2:4 y@3:3 +@2:6 1@2:6 ;@3:5",
  );
});

it("reports several faults", () => {
  const source =
    '#include "none.h"\n#error too  wide\n#if 1 +\n#endif\n#endif\n#defin A\n#define p(a) a##+\np(x)\n#define s(a) #b\np(1, 2)\n#ifdef A';
  expect(run(source).problems.map(formatDiagnostic).join("\n")).toMatchSnapshot();
});
