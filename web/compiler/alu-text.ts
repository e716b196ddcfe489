// What an entry of an ALU's configuration register computes, as formulas in its register files A to D.
import { bracketed, unitText } from "../../report/formulas.js";
import { type aluUses, readsSecond, UNIT_INPUTS } from "../../tile/alu-uses.js";
import type { AluEntry, FunctionUnit } from "../../tile/configuration.js";

export type AluUse = ReturnType<typeof aluUses>[number];

const PARTS: Record<string, string> = { low: "lo", high: "hi", q15: "q15" };

function signalText(entry: AluEntry, signal: string): string {
  if (signal === "zero") return "0";
  if (!(signal in UNIT_INPUTS)) return signal.toUpperCase();
  const operation = entry[signal as FunctionUnit];
  const [first, second] = UNIT_INPUTS[signal as FunctionUnit].map((input) => signalText(entry, input));
  if (operation === "zero") return "0";
  if (operation === "first" || operation === "second") return operation === "first" ? first : second;
  return unitText(operation, readsSecond(operation) ? [first, second] : [first]);
}

/** Z, which also goes west. */
function sumText(entry: AluEntry): string {
  const [x, y] = [entry.x, entry.y].map((signal) => bracketed(signalText(entry, signal)));
  const w = { x, y, product: `${x} × ${y}`, pair: `${x}:${y}` }[entry.w];
  return entry.east === "ignore" ? w : `${w} ${entry.east === "add" ? "+" : "−"} east`;
}

function addendText(entry: AluEntry): string {
  if (entry.m === "pair") return "B:D";
  if (entry.m !== "select") return signalText(entry, entry.m);
  return `status ? ${signalText(entry, entry.mIfSet)} : ${signalText(entry, entry.mIfClear)}`;
}

function outputText(entry: AluEntry, output: "out1" | "out2"): string {
  const choice = entry[output];
  if (choice === "fu3" || choice === "fu4") return signalText(entry, choice);
  const [m, z] = [addendText(entry), sumText(entry)];
  const difference = `${m === "0" ? "" : `${bracketed(m)} `}− ${entry.east === "ignore" ? z : `(${z})`}`;
  const text = z === "0" ? m : choice !== "sum" ? difference : m === "0" ? z : `${bracketed(m)} + ${z}`;
  if (entry.mode === "wide") return `${PARTS[output === "out1" ? entry.part1 : entry.part2]}(${text})`;
  return entry.mode === "fixed" && entry.scale ? `½(${text})` : text;
}

/** Only the results that something reads. `goesWest` says that the neighbour does. */
export function aluFormulas(entry: AluEntry, use: AluUse, goesWest: boolean): string[] {
  const outputs = (["out1", "out2"] as const).filter((output) => use.has(output));
  return [
    ...outputs.map((output) => `${output} = ${outputText(entry, output)}`),
    ...(goesWest ? [`west = ${sumText(entry)}`] : []),
    ...(use.has("statusUnit") ? [`status = ${entry.statusTest}(${signalText(entry, entry.statusUnit)})`] : []),
  ];
}
