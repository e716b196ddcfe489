// What -std= means to the preprocessor. The language that is accepted is the same under every standard.

/** `__STDC_VERSION__` for each year, as gcc 12 gives it. C89 has none. */
const VERSIONS: [years: string[], version: string | undefined][] = [
  [["89", "90"], undefined],
  [["99", "9x"], "199901L"],
  [["11", "1x"], "201112L"],
  [["17", "18"], "201710L"],
  [["2x", "23"], "202000L"],
];

/** The directives that set a standard's macros, or undefined if `name` is no standard of C. */
export function standardDirectives(name: string): string[] | undefined {
  const [, family, year] = /^(c|gnu|iso9899:\d\d)(\w\w)$/.exec(name) ?? [];
  const found = VERSIONS.find(([years]) => years.includes(year));
  if (!found) return undefined;
  return [
    "#undef __STDC_VERSION__",
    ...(found[1] ? [`#define __STDC_VERSION__ ${found[1]}`] : []),
    ...(family === "gnu" ? [] : ["#define __STRICT_ANSI__ 1"]),
  ];
}
