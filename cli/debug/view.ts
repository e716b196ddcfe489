// What the debugger prints: where the tile stands, why it stopped, and values.

import type { Breakpoint, Debugger, Stop, Value } from "../../sim/tile/debug/debugger.js";
import { fromCell } from "../../support/scalars.js";
import { grouped } from "../../support/wording.js";
import { listing, printable } from "../../tile/assembly/disassemble.js";

const WIDTH = 100;

function valueText({ type, value }: Omit<Value, "name">, hexadecimal: boolean = false): string {
  if (typeof value === "string") return `<${value}>`;
  if (!hexadecimal) return `${fromCell(value, type)}`;
  return `0x${BigInt.asUintN(type.bits, value)
    .toString(16)
    .padStart(type.bits / 4, "0")}`;
}

/** Elements of an array share a row, which is named after its first; other values are named one by one. */
export function valueLines(values: Value[], hexadecimal: boolean): string[] {
  const lines: string[] = [];
  let row: string | undefined;
  for (const value of values) {
    const text = valueText(value, hexadecimal);
    const array = /^(.*)\[\d+\]$/s.exec(value.name)?.[1];
    const group = array ?? /^pp\d\.[a-d](?=\d+$)/.exec(value.name)?.[0];
    const item = array === undefined ? `${value.name} = ${text}` : text;
    if (group !== undefined && group === row && lines[lines.length - 1].length + item.length < WIDTH)
      lines[lines.length - 1] += `, ${item}`;
    else lines.push(`${printable(value.name)} = ${text}`);
    row = group;
  }
  return lines;
}

export function breakpointText(breakpoint: Breakpoint): string {
  if (breakpoint.kind === "watch") return `watch ${breakpoint.expression}`;
  if (breakpoint.kind === "sequencer") return `break ${breakpoint.configuration}:L${breakpoint.line}`;
  return `break ${breakpoint.file ? `${breakpoint.file}:` : ""}${breakpoint.line}`;
}

/** The lines from `around` before the coming one to `around` after it. */
export function listingLines({ binary, position }: Debugger, around: number): string[] {
  return listing(binary, position.configuration).flatMap((texts, line) =>
    Math.abs(line - position.line) > around
      ? []
      : texts.map((text, at) => `${line === position.line && at === 0 ? "=>" : "  "} ${text}`),
  );
}

export function positionLines(session: Debugger): string[] {
  const { cycle, configuration } = session.position;
  const part = session.binary.configurations.length > 1 ? `, configuration ${configuration}` : "";
  return [`cycle ${grouped(cycle)}${part}`, ...listingLines(session, 0)];
}

export function stopLines(session: Debugger, stop: Stop): string[] {
  const cycles = grouped(session.position.cycle);
  switch (stop.reason) {
    case "done":
      return [`The kernel finished at cycle ${cycles}.`];
    case "inputExhausted":
      return [`The input ended at cycle ${cycles}.`];
    case "limit":
      return ["Stopped by --max-cycles.", ...positionLines(session)];
    case "breakpoint":
      return [`Breakpoint ${stop.id}.`, ...positionLines(session)];
    case "watch": {
      const { name, type, before } = stop.change;
      const change = `${printable(name)} went from ${valueText({ type, value: before })} to ${valueText(stop.change)}`;
      return [`Watch ${stop.id}: ${change}.`, ...positionLines(session)];
    }
    case "arrived":
    case "nextLine":
      return positionLines(session);
  }
}
