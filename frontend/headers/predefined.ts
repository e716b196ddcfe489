// The macros that every file starts with: those of gcc for RV32, less the ones that would select assembly code.
import type { SourceFile } from "../../cdfg/diagnostics.js";

export const PREDEFINED: SourceFile = {
  name: "<predefined>",
  text: `
#define __MONTIUM__ 1
#define __STDC__ 1
#define __STDC_HOSTED__ 1
#define __STDC_VERSION__ 199901L
#define __GNUC__ 12
#define __GNUC_MINOR__ 2
#define __GNUC_PATCHLEVEL__ 0
#define __DATE__ "Jan  1 1970"
#define __TIME__ "00:00:00"
#define __CHAR_BIT__ 8
#define __CHAR_UNSIGNED__ 1
#define __SHRT_MAX__ 32767
#define __INT_MAX__ 2147483647
#define __LONG_MAX__ 2147483647L
#define __LONG_LONG_MAX__ 9223372036854775807LL
#define __SIZEOF_SHORT__ 2
#define __SIZEOF_INT__ 4
#define __SIZEOF_LONG__ 4
#define __SIZEOF_LONG_LONG__ 8
#define __SIZEOF_POINTER__ 4
#define __SIZE_TYPE__ unsigned
#define __PTRDIFF_TYPE__ int
#define __ORDER_LITTLE_ENDIAN__ 1234
#define __ORDER_BIG_ENDIAN__ 4321
#define __BYTE_ORDER__ __ORDER_LITTLE_ENDIAN__
#define __has_include(header) 0
#define __has_attribute(name) 0
#define __has_builtin(name) 0
#define __builtin_expect(value, expected) (value)
#define __builtin_assume_aligned(pointer, ...) (pointer)
#define __builtin_constant_p(value) 0
#define __builtin_prefetch(...) ((void)0)
#define __builtin_unreachable() ((void)0)
#define __declspec(attribute)
#define __extension__
#define _Static_assert(condition, ...) char __static_assertion[1 + !!(condition)]
`,
};

/** `_Static_assert` declares this array, with one element if the assertion fails. */
export const STATIC_ASSERTION = "__static_assertion";
