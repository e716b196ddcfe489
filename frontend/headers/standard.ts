// The built-in headers. They hold only types and macros: library functions are known by name, without prototypes.

import type { SourceFile, SourcePlace } from "../../cdfg/diagnostics.js";
import { INTEGER_KEYWORDS } from "../types/c-types.js";
import { COMPLEX_H } from "./complex.js";
import { MONTIUM_H } from "./montium.generated.js";

function defines(macros: Record<string, string | number>): string {
  return Object.entries(macros)
    .map(([name, value]) => `#define ${name} ${value}\n`)
    .join("");
}

/** The typedefs and limits of `intSUFFIX_t` and `uintSUFFIX_t`. */
function integerFamily(suffix: string, bits: keyof typeof INTEGER_KEYWORDS): string {
  const name = `INT${suffix.toUpperCase()}`;
  const [signed, unsigned] = bits === 64 ? ["LL", "ULL"] : ["", bits === 32 ? "U" : ""];
  const max = (1n << BigInt(bits - 1)) - 1n;
  const macros = defines({
    [`${name}_MAX`]: `${max}${signed}`,
    [`${name}_MIN`]: `(-${max}${signed} - 1)`,
    [`U${name}_MAX`]: `${2n * max + 1n}${unsigned}`,
    [`${name}_C(value)`]: signed ? `value ## ${signed}` : "value",
    [`U${name}_C(value)`]: unsigned ? `value ## ${unsigned}` : "value",
  });
  return `typedef signed ${INTEGER_KEYWORDS[bits]} int${suffix}_t;\ntypedef unsigned ${INTEGER_KEYWORDS[bits]} uint${suffix}_t;\n${macros}`;
}

const STDINT = [
  ...([8, 16, 32, 64] as const).flatMap((bits) => [
    integerFamily(`${bits}`, bits),
    integerFamily(`_least${bits}`, bits),
    integerFamily(`_fast${bits}`, bits === 64 ? 64 : 32),
  ]),
  integerFamily("ptr", 32),
  integerFamily("max", 64),
  defines({ SIZE_MAX: "UINT32_MAX", PTRDIFF_MAX: "INT32_MAX", PTRDIFF_MIN: "INT32_MIN" }),
].join("");

const STDDEF = `
typedef unsigned size_t;
typedef int ptrdiff_t, wchar_t;
#define NULL ((void *)0)
#define offsetof(type, member) __builtin_offsetof(type, member)
`;

const LIMITS = defines({
  CHAR_BIT: 8,
  SCHAR_MIN: "(-128)",
  SCHAR_MAX: 127,
  UCHAR_MAX: 255,
  CHAR_MIN: 0,
  CHAR_MAX: 255,
  SHRT_MIN: "(-32768)",
  SHRT_MAX: 32767,
  USHRT_MAX: 65535,
  INT_MIN: "(-INT_MAX - 1)",
  INT_MAX: "__INT_MAX__",
  UINT_MAX: "4294967295U",
  LONG_MIN: "(-LONG_MAX - 1)",
  LONG_MAX: "__LONG_MAX__",
  ULONG_MAX: "4294967295UL",
  LLONG_MIN: "(-LLONG_MAX - 1)",
  LLONG_MAX: "__LONG_LONG_MAX__",
  ULLONG_MAX: "18446744073709551615ULL",
});

const MATH = defines({
  M_E: Math.E,
  M_LOG2E: Math.LOG2E,
  M_LOG10E: Math.LOG10E,
  M_LN2: Math.LN2,
  M_LN10: Math.LN10,
  M_PI: Math.PI,
  M_PI_2: Math.PI / 2,
  M_PI_4: Math.PI / 4,
  M_1_PI: 1 / Math.PI,
  M_2_PI: 2 / Math.PI,
  M_2_SQRTPI: 2 / Math.sqrt(Math.PI),
  M_SQRT2: Math.SQRT2,
  M_SQRT1_2: Math.SQRT1_2,
  INFINITY: "1e999f",
  HUGE_VALF: "1e999f",
  HUGE_VAL: "1e999",
  "isnan(value)": "((void)(value), 0)",
  "isinf(value)": "((void)(value), 0)",
  "isfinite(value)": "((void)(value), 1)",
});

const FLOAT = defines({
  FLT_RADIX: 2,
  FLT_MANT_DIG: 24,
  FLT_MAX: "0x1.fffffep127f",
  FLT_MIN: "0x1p-126f",
  FLT_EPSILON: "0x1p-23f",
  DBL_MANT_DIG: 53,
  DBL_MAX: Number.MAX_VALUE,
  DBL_MIN: "0x1p-1022",
  DBL_EPSILON: "0x1p-52",
});

const ISO646 = defines({ and: "&&", or: "||", not: "!", xor: "^", bitand: "&", bitor: "|", compl: "~" });
const WITH_STDDEF = "#include <stddef.h>\n";

const HEADERS = new Map([
  ["montium.h", MONTIUM_H],
  ["stdint.h", STDINT],
  ["stddef.h", STDDEF],
  ["limits.h", LIMITS],
  ["complex.h", COMPLEX_H],
  ["float.h", FLOAT],
  ["math.h", `${MATH}typedef float float_t;\ntypedef double double_t;`],
  ["inttypes.h", "#include <stdint.h>"],
  ["stdbool.h", defines({ bool: "_Bool", true: 1, false: 0, __bool_true_false_are_defined: 1 })],
  ["stdalign.h", defines({ alignas: "_Alignas", alignof: "_Alignof" })],
  ["iso646.h", ISO646 + defines({ not_eq: "!=", and_eq: "&=", or_eq: "|=", xor_eq: "^=" })],
  ["assert.h", defines({ "assert(condition)": "((void)0)", static_assert: "_Static_assert" })],
  ["stdarg.h", "typedef void *va_list;\n#define va_arg(list, type) (*(type *)va_arg(list))"],
  ["stdio.h", `${WITH_STDDEF}typedef struct __file FILE;\nextern FILE *stdin, *stdout, *stderr;\n#define EOF (-1)`],
  ["stdlib.h", WITH_STDDEF + defines({ EXIT_SUCCESS: 0, EXIT_FAILURE: 1, RAND_MAX: "__INT_MAX__" })],
  ["time.h", `${WITH_STDDEF}typedef long long time_t;\ntypedef long clock_t;`],
  ["sys/types.h", `${WITH_STDDEF}#include <stdint.h>\ntypedef int ssize_t;`],
  ...["string", "strings", "memory", "malloc", "alloca", "unistd", "ctype", "errno", "signal", "fcntl", "sys/time"].map(
    (name): [string, string] => [`${name}.h`, WITH_STDDEF],
  ),
]);

export function builtInHeader(name: string): SourceFile | undefined {
  const text = HEADERS.get(name);
  return text === undefined ? undefined : { name: `<${name}>`, text: `#pragma once\n${text}` };
}

/** Diagnostics never point into built-in text, but at the user's line that led there. */
export function isBuiltIn(at: SourcePlace): boolean {
  return /^<[\w/]+\.[ch]>$/.test(at.file.name);
}
