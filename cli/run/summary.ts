import { DEFAULT_SEED } from "../../driver/data/made-up.js";
import type { CheckedRun, Kernel } from "../../driver/run.js";
import { isObject } from "../../support/json.js";
import type { Data, DataObject } from "../../support/scalars.js";
import { counted, grouped } from "../../support/wording.js";
import type { Binary } from "../../tile/binary.js";

const VALUE_WIDTH = 84;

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
