// What `montium run` prints for people: the values, the cycles and a verdict for each check.
import type { Accuracy } from "../../driver/accuracy/verdict.js";
import type { SourceCheck } from "../../driver/check.js";
import { type Comparison, signalToNoise } from "../../driver/data/comparison.js";
import { DEFAULT_SEED } from "../../driver/data/made-up.js";
import type { CheckedRun, Kernel } from "../../driver/run.js";
import { isObject } from "../../support/json.js";
import type { Data, DataObject } from "../../support/scalars.js";
import { counted, grouped } from "../../support/wording.js";
import type { Binary } from "../../tile/binary.js";

const VALUE_WIDTH = 84;

export interface Verdict {
  /** Undefined for a figure that is neither right nor wrong. */
  passed?: boolean;
  text: string;
}

/** As many leading elements as fit in `width`, and at least one. */
function formatValue(data: Data, width: number): string {
  if (typeof data === "number") return String(Number.isInteger(data) ? data : Number(data.toPrecision(5)));
  if (typeof data !== "object" || data === null) return String(data);
  const entries = Object.entries(data);
  const shown: string[] = [];
  let room = width - 2;
  for (const [key, value] of entries) {
    const text = (Array.isArray(data) ? "" : `${key}: `) + formatValue(value, width - 2);
    room -= text.length + 2;
    if (room < 3 && shown.length > 0) break;
    shown.push(text);
  }
  const list = [...shown, ...(shown.length < entries.length ? ["..."] : [])].join(", ");
  return Array.isArray(data) ? `[${list}]` : `{${list}}`;
}

function dimensions(data: Data): string {
  return Array.isArray(data) ? `[${data.length}]${dimensions(data[0])}` : "";
}

/** A struct that holds arrays gets a row for each field. */
function valueRows(data: DataObject, saved: Map<string, string>, prefix: string): [string, string][] {
  return Object.entries(data).flatMap(([key, value]): [string, string][] => {
    const name = prefix + key;
    if (saved.has(name)) return [];
    if (isObject(value) && Object.values(value).some((field) => typeof field === "object"))
      return valueRows(value, saved, `${name}.`);
    return [[name + dimensions(value), formatValue(value, VALUE_WIDTH)]];
  });
}

export function valueLines(title: string, data: DataObject, saved: Map<string, string> = new Map()): string[] {
  const rows = [...valueRows(data, saved, ""), ...[...saved].map(([name, path]) => [name, `saved in ${path}`])];
  const width = Math.max(...rows.map(([name]) => name.length));
  return rows.length === 0 ? [] : [title, ...rows.map(([name, text]) => `  ${name.padEnd(width)}  ${text}`), ""];
}

export function madeUpLines(inputs: DataObject | undefined, seed: number = DEFAULT_SEED): string[] {
  return valueLines(`Inputs, made up from seed ${seed}`, inputs ?? {});
}

export function cycleLines(binary: Binary, { cycles, repeated, calls }: CheckedRun): string[] {
  const count = binary.configurations.length;
  const reloads = count > 1 ? `, and ${grouped(cycles.reconfigure)} to switch between its ${count} configurations` : "";
  return [
    `${binary.name} ran in ${counted(cycles.run, "cycle")}${calls > 1 ? ` over ${grouped(calls)} calls` : ""}${reloads}`,
    `  plus ${grouped(cycles.configure)} to configure the tile and ${grouped(cycles.transfer)} to transfer data`,
    `  a repeated call takes ${grouped(repeated.configure)} to configure and ${grouped(repeated.transfer)} to transfer`,
  ];
}

/** For a kernel that was compiled for a clock. */
export function clockLines(kernel: Kernel, { cycles }: CheckedRun): string[] {
  const clockMhz = "binary" in kernel ? kernel.algorithms.clockMhz : undefined;
  if (typeof clockMhz !== "number") return [];
  return [
    `  at ${clockMhz} MHz the run takes ${Number(((cycles.run + cycles.reconfigure) / clockMhz).toPrecision(4))} µs`,
  ];
}

function errorFigures(comparison: Comparison): string {
  const decibels = signalToNoise(comparison);
  return `largest error ${Number(comparison.largestError.toPrecision(3))}${decibels === undefined ? "" : `, SNR ${decibels.toFixed(1)} dB`}`;
}

/** `reference` completes "the outputs match ...". */
export function matchVerdict(comparison: Comparison, reference: string): Verdict {
  const { values, differences, first } = comparison;
  if (differences > 0) {
    const others = differences > 1 ? ` (${grouped(differences)} of ${counted(values, "value")} differ)` : "";
    return { passed: false, text: `the outputs differ from ${reference}: ${first}${others}` };
  }
  if (values === 0) return { text: `there are no outputs to compare with ${reference}` };
  const closeness = comparison.largestError === 0 ? " exactly" : `: ${errorFigures(comparison)}`;
  return {
    passed: true,
    text: `${values === 1 ? "the output matches" : `${grouped(values)} output values match`} ${reference}${closeness}`,
  };
}

export function accuracyVerdict(comparison: Comparison, reference: string): Verdict {
  return { text: `against ${reference}: ${errorFigures(comparison)}` };
}

/** Says so when only the start of a long run was checked. */
export function withCoverage(verdict: Verdict, checkedCalls: number, { calls, recorded }: CheckedRun): Verdict {
  if (checkedCalls < calls)
    return { ...verdict, text: `${verdict.text} (in the first ${counted(checkedCalls, "call")})` };
  return recorded[0].isCut ? { ...verdict, text: `${verdict.text} (at the start of the stream)` } : verdict;
}

/** Says so when only the start of a long run was compared with real floating point. */
function withAccuracyCoverage(text: string, { calls, isWhole }: Accuracy, run: CheckedRun): string {
  if (isWhole) return text;
  return `${text} (${run.calls > 1 ? `in the first ${counted(calls, "call")}` : "at the start of the stream"})`;
}

function bitsVerdict({ bits, calls }: SourceCheck, run: CheckedRun): Verdict {
  if (calls === 0) return { text: "not checked against the C source: the run is too long for the interpreter" };
  return withCoverage(matchVerdict(bits, run.accuracy ? "the C source in fixed point" : "the C source"), calls, run);
}

export function sourceVerdicts(run: CheckedRun): Verdict[] {
  const { check, accuracy } = run;
  const exact = check ? [bitsVerdict(check, run)] : [];
  if (!accuracy?.comparison.values) return exact;
  const { text } = accuracyVerdict(accuracy.comparison, "real floating point");
  const saturations = accuracy.saturations === 0 ? "no saturations" : counted(accuracy.saturations, "saturation");
  return [...exact, { text: withAccuracyCoverage(`${text}, ${saturations}`, accuracy, run) }];
}
