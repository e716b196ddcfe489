// The names that tables and line statements share: ALU settings, sources and buses.

import { upTo } from "../../support/lists.js";
import type { AluEntry, BusSource } from "../configuration.js";
import { ALU_FIELDS } from "../entry-formats.js";
import { BUS_COUNT, MEMORY_COUNT, PP_COUNT } from "../parameters.js";
import { memoryOf } from "../sources.js";
import type { Statement } from "./tokens.js";

const FIELD_NAMES = Object.keys(ALU_FIELDS) as (keyof AluEntry)[];

/** The entry of zero bits. A field that the text leaves out has its value here. */
export const DEFAULT_ALU = Object.fromEntries(
  FIELD_NAMES.map((field) => [field, ALU_FIELDS[field][0]]),
) as unknown as AluEntry;

export function aluFieldTexts(entry: AluEntry, shown: (field: keyof AluEntry) => boolean = () => true): string[] {
  const fields = FIELD_NAMES.filter((field) => shown(field) && entry[field] !== DEFAULT_ALU[field]);
  return fields.map((field) => (entry[field] === true ? field : `${field}=${entry[field]}`));
}

/** Reads `field=value` or a flag's name into `entry`, or the name of one of the `settings`. */
export function parseAluField(
  statement: Statement,
  entry: Partial<AluEntry>,
  settings: Map<string, Partial<AluEntry>>,
): void {
  if (settings.has(statement.peek())) {
    Object.assign(entry, settings.get(statement.take("")));
    return;
  }
  const field = statement.oneOf("an ALU field or setting", [...FIELD_NAMES, ...settings.keys()]) as keyof AluEntry;
  const values: readonly (string | boolean)[] = ALU_FIELDS[field];
  if (!values.includes(true)) statement.expect("=");
  Object.assign(entry, {
    [field]: values.includes(true) || statement.oneOf(`a value of '${field}'`, values.map(String)),
  });
}

export function busName(bus: number): string {
  return `gb${bus + 1}`;
}

export function parseBus(statement: Statement): number {
  return statement.numbered("gb", 1, BUS_COUNT);
}

export function parseMemory(statement: Statement): number {
  return statement.numbered("m", 1, MEMORY_COUNT);
}

export function parsePp(statement: Statement): number {
  return statement.numbered("pp", 1, PP_COUNT);
}

/** By BusSource. */
export const BUS_SOURCE_NAMES: string[] = upTo(PP_COUNT, (pp) => [
  `pp${pp + 1}.out1`,
  `pp${pp + 1}.out2`,
  `m${memoryOf(pp, 0) + 1}`,
  `m${memoryOf(pp, 1) + 1}`,
]).flat();

export function parseBusSource(statement: Statement): BusSource {
  return BUS_SOURCE_NAMES.indexOf(statement.oneOf("an ALU output or a memory", BUS_SOURCE_NAMES));
}

/** By LocalSource. */
export const LOCAL_SOURCE_NAMES: string[] = [
  ...upTo(BUS_COUNT, (bus) => busName(bus)),
  "out1",
  "out2",
  "left",
  "right",
];
