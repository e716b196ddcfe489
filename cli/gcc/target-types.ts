// Makes C for the 32-bit target mean the same to a 64-bit host's compiler, by rewriting the preprocessed text.
// System headers are left alone, so a test `main` that calls the C library still builds.

/** Goes before every source. These macros would otherwise spell 64-bit constants with a single L. */
export const PRELUDE = `#include <limits.h>
#include <stdint.h>
${Object.entries({
  "INT64_C(x)": "x##LL",
  "UINT64_C(x)": "x##ULL",
  INT64_MAX: "LLONG_MAX",
  INT64_MIN: "LLONG_MIN",
  UINT64_MAX: "ULLONG_MAX",
  LONG_MAX: "INT_MAX",
  LONG_MIN: "INT_MIN",
  ULONG_MAX: "UINT_MAX",
  SIZE_MAX: "UINT_MAX",
})
  .map(([name, value]) => `#undef ${name.replace("(x)", "")}\n#define ${name} ${value}`)
  .join("\n")}
double montium_check_read(int lane);
void montium_check_write(int lane, double value);
#define MONTIUM_LANE_GET(lane) montium_check_read(lane)
#define MONTIUM_LANE_PUT(lane, value) montium_check_write(lane, value)
`;

/** The user's own `main` makes way for the one that calls the kernel. */
export const RENAMED_MAIN = "montium_check_main";

const REPLACEMENTS = new Map([
  ["main", RENAMED_MAIN],
  ["sizeof", "(unsigned)sizeof"],
  ...["size_t", "uintptr_t", "uint_fast8_t", "uint_fast16_t", "uint_fast32_t"].map(
    (name) => [name, "uint32_t"] as const,
  ),
  ...["ptrdiff_t", "intptr_t", "int_fast8_t", "int_fast16_t", "int_fast32_t"].map((name) => [name, "int32_t"] as const),
]);

const LITERAL = String.raw`"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'`;
const SPECIFIER = String.raw`(?:long|int|unsigned|signed|double|const|volatile|static|register|extern|typedef)\b`;
const TOKEN = new RegExp(String.raw`${LITERAL}|${SPECIFIER}(?:\s+${SPECIFIER})*|\.?\d[\w.]*|[\w$]+`, "g");

function retypeToken(token: string): string {
  if (/^(0x[\da-f]+|0b[01]+|\d+)(u?l|lu)$/i.test(token)) return token.replace(/l/i, "");
  if (/^["']/.test(token)) return token;
  const words = token.split(/\s+/);
  if (words.filter((word) => word === "long").length !== 1 || words.includes("double"))
    return REPLACEMENTS.get(token) ?? token;
  return token.replace("long", words.includes("int") ? "" : "int");
}

/** Takes the output of `cc -E`, whose line markers say which text is the user's. */
export function withTargetTypes(preprocessed: string): string {
  const userFiles = new Set<string>();
  let isUsers = true;
  return preprocessed
    .split(/^(# \d+ ".*)$/m)
    .map((part, i) => {
      if (i % 2 === 0) return isUsers ? part.replace(TOKEN, retypeToken) : part;
      // Flag 3 marks a system header, but also a system macro that expands in the user's file.
      const [, file = "", flags = ""] = /"(.*)"(.*)/.exec(part) ?? [];
      if (!flags.includes("3")) userFiles.add(file);
      isUsers = userFiles.has(file);
      return part;
    })
    .join("");
}

/** The text with strings, characters and preprocessor lines blanked out, so that its brackets can be counted. */
export function withoutLiterals(text: string): string {
  return text.replace(new RegExp(`${LITERAL}|^#.*$`, "gm"), " ");
}
