// Reads the cases. A file has one kernel in each paragraph, under a comment that says what must not be overlooked.
// A line such as `// Inputs: n in 0..40, x within 3` bounds a size or the magnitude of some data.
// `// Calls: 1` is for a long run in which every call would do the same. `// Passes: hoist, countLoops` also runs
// just those, where others would get there first. A paragraph without a function has the macros of its file.
import { readdirSync, readFileSync } from "node:fs";
import type { Checks } from "../fuzz/compare.js";
import type { Kernel } from "../fuzz/generate.js";

const FOLDER = new URL("cases/", import.meta.url);
/** Enough for a size to take its extremes, and for a test on one bit to go both ways. */
const CALLS = 8;
const FUNCTION = /^\w[\w ]* (\w+)\(.*\{$/m;

export interface Case extends Kernel {
  file: string;
  name: string;
  passes: string[] | undefined;
}

function caseOf(file: string, macros: string, paragraph: string): Case {
  const [, name] = FUNCTION.exec(paragraph);
  const [limits, shortest] = [{}, {}];
  for (const bound of /^\/\/ Inputs: (.*)/m.exec(paragraph)?.[1].split(", ") ?? []) {
    const [, input, least, most] = /^(\w+) (?:within |in (-?\d+)\.\.)(\d+)$/.exec(bound);
    limits[input] = Number(most);
    if (least) shortest[input] = Number(least);
  }
  const text = `#include <montium.h>\n${macros}\n${paragraph.replace(`${name}(`, "kernel(")}\n`;
  const exact = { toleranceLsb: 0, toleranceUnits: 0, neverSaturates: false };
  const unused = { style: undefined, choices: undefined, sizes: {}, parameters: [] };
  const calls = Number(/^\/\/ Calls: (\d+)/m.exec(paragraph)?.[1] ?? CALLS);
  const passes = /^\/\/ Passes: (.*)/m.exec(paragraph)?.[1].split(", ");
  return { file, name, passes, text, limits, shortest, calls, seed: 1, globals: ["kernel"], ...exact, ...unused };
}

export const CASES = readdirSync(FOLDER).flatMap((file) => {
  const paragraphs = readFileSync(new URL(file, FOLDER), "utf8").split("\n\n");
  const macros = paragraphs.filter((paragraph) => !FUNCTION.test(paragraph)).join("\n");
  return paragraphs.filter((paragraph) => FUNCTION.test(paragraph)).map((paragraph) => caseOf(file, macros, paragraph));
});

/** The interpreter knows nothing of AGUs, memories and DMA, so the cases for those are mapped and run on the tile. */
export function checksFor(file: string): Checks {
  return { target: file === "walks.c" ? "default" : "plans", everyPlan: true, gcc: false };
}
