// Chooses the function that is the kernel.
import { reject } from "../../cdfg/diagnostics.js";
import { didYouMean } from "../../support/suggest.js";
import { isBuiltIn } from "../headers/standard.js";
import { INPUT_OUTPUT } from "../lower/built-ins.js";
import type { CFunction, Lowering } from "../lower/context.js";
import { headOf } from "../lower/functions.js";
import { report } from "../problems.js";

/** The names in each function's body, other than its own. Bodies need not be parsed for this. */
type Mentions = Map<CFunction, Set<string>>;

function mentionsIn(callee: CFunction): Set<string> {
  const names = new Set(headOf(callee).tokens.map(({ text }) => text));
  names.delete(callee.name);
  return names;
}

/** The functions that none of the others calls. Externally visible ones come before the rest. */
function rootsAmong(functions: CFunction[], mentions: Mentions): CFunction[] {
  const called = new Set(functions.flatMap((caller) => [...(mentions.get(caller) ?? [])]));
  const visible = functions.filter((callee) => headOf(callee).isVisible);
  const eligible = visible.length > 0 ? visible : functions;
  const roots = eligible.filter(({ name }) => !called.has(name));
  return roots.length > 0 ? roots : eligible;
}

/** `main` and whatever else does I/O itself, if there is such a function: a test program around the kernel. */
function testProgram(functions: CFunction[], mentions: Mentions): CFunction[] {
  const printing = functions.filter((callee) =>
    [...(mentions.get(callee) ?? [])].some((name) => INPUT_OUTPUT.test(name)),
  );
  const main = functions.find(({ name }) => name === "main");
  const isTest = main && printing.some((callee) => callee === main || mentions.get(main)?.has(callee.name));
  return isTest ? [main, ...printing] : [];
}

function listed(functions: CFunction[]): string {
  const names = functions.map(({ name }) => name);
  return names.slice(0, 8).join(", ") + (names.length > 8 ? ", ..." : "");
}

export function chooseEntry(context: Lowering, entry: string | undefined): CFunction {
  const functions = context.functions.filter((callee) => !isBuiltIn(headOf(callee).head.at));
  if (functions.length === 0) reject("the source defines no function", undefined);
  if (entry !== undefined) {
    const names = functions.map(({ name }) => name);
    const help = (): string => didYouMean(entry, names) ?? `the functions are ${listed(functions)}`;
    return functions[names.indexOf(entry)] ?? reject(`there is no function '${entry}'`, undefined, help());
  }
  const mentions: Mentions = new Map(functions.map((callee) => [callee, mentionsIn(callee)]));
  const test = new Set(testProgram(functions, mentions));
  const rest = functions.filter((callee) => !test.has(callee));
  const roots = rootsAmong(rest.length > 0 ? rest : functions, mentions);
  const { at } = headOf(roots[0]).head;
  if (roots.length > 1) reject(`several functions could be the kernel: ${listed(roots)}`, at, "name one with --entry");
  if (test.size > 0 && rest.length > 0) {
    report(context.problems, {
      severity: "note",
      message: `the kernel is '${roots[0].name}', because 'main' does I/O`,
    });
  }
  return roots[0];
}
