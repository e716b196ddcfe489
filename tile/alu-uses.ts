// Which parts of the ALUs do useful work in an instruction, given the results that anything needs.

import type { AluEntry, FunctionUnit, FuOperation } from "./configuration.js";
import type { Instruction } from "./instruction.js";
import { hasOutput, hasStatus } from "./look-ahead.js";
import { outputOf } from "./sources.js";

/** The inputs of each function unit, first and second. */
export const UNIT_INPUTS = { fu1: ["a", "b"], fu2: ["c", "d"], fu3: ["fu1", "fu2"], fu4: ["fu2", "fu1"] } as const;

type Signal = "zero" | "a" | "b" | "c" | "d" | FunctionUnit;

const WITHOUT_SECOND: ReadonlySet<FuOperation> = new Set([
  "zero",
  "first",
  "neg",
  "negsat",
  "inc",
  "dec",
  "abs",
  "not",
]);

export function readsFirst(operation: FuOperation): boolean {
  return operation !== "zero" && operation !== "second";
}

export function readsSecond(operation: FuOperation): boolean {
  return !WITHOUT_SECOND.has(operation);
}

/** The register files that an ALU reads and the fields of its entry that matter. It is empty for an idle ALU. */
type AluUse = Set<Signal | keyof AluEntry>;

function aluUse(entry: AluEntry, needs: { out1: boolean; out2: boolean; status: boolean; west: boolean }): AluUse {
  const used: AluUse = new Set();
  function signal(name: Signal): void {
    used.add(name);
    if (!(name in UNIT_INPUTS)) return;
    const unit = name as FunctionUnit;
    if (readsFirst(entry[unit])) signal(UNIT_INPUTS[unit][0]);
    if (readsSecond(entry[unit])) signal(UNIT_INPUTS[unit][1]);
  }
  function fields(...names: (keyof AluEntry)[]): void {
    for (const name of names) used.add(name);
  }
  const wide = entry.mode === "wide";
  for (const [output, part] of [
    ["out1", "part1"],
    ["out2", "part2"],
  ] as const) {
    if (!needs[output]) continue;
    const choice = entry[output];
    fields(output);
    if (choice === "fu3" || choice === "fu4") signal(choice);
    else if (wide) fields("m", part, "mSigned");
    else fields("m", entry.mode === "fixed" ? "scale" : "mode");
  }
  if (used.has("m")) {
    const addends: Signal[] =
      entry.m === "select" ? [entry.mIfSet, entry.mIfClear] : entry.m === "pair" ? ["b", "d"] : [entry.m];
    addends.forEach(signal);
    if (entry.m === "select") fields("mIfSet", "mIfClear");
  }
  if (used.has("m") || needs.west) {
    fields("mode", "w", "east");
    for (const [operand, other] of [
      ["x", "y"],
      ["y", "x"],
    ] as const) {
      if (entry.w === other) continue;
      fields(operand, wide ? `${operand}Signed` : operand);
      signal(entry[operand]);
    }
  }
  if (needs.status || used.has("mIfSet")) {
    fields("statusUnit", "statusTest");
    signal(entry.statusUnit);
  }
  return used;
}

/** `needed` is the set of results that `lookAhead` gives. An ALU also works for the neighbour that reads its Z. */
export function aluUses({ alus }: Instruction, needed: number): AluUse[] {
  let west = false;
  return alus.map(({ entry }, pp) => {
    const [out1, out2] = [hasOutput(needed, outputOf(pp, 0)), hasOutput(needed, outputOf(pp, 1))];
    const used = aluUse(entry, { out1, out2, status: hasStatus(needed, pp), west });
    west = used.has("east") && entry.east !== "ignore";
    return used;
  });
}
