// Configuration registers and decoders written out entry by entry, read and written side by side.

import { upTo } from "../../support/lists.js";
import type { Agu, AluEntry, Configuration, FileControl, LaneEntry, MemoryEntry } from "../configuration.js";
import { FILE_LETTERS } from "../locations.js";
import { BUS_COUNT, FILES_PER_PP, LANE_COUNT, MEMORY_COUNT, PP_COUNT, type TileParameters } from "../parameters.js";
import { FILE_PAIR_COUNT, filesOfPair, PAIRS_PER_PP } from "../sources.js";
import { expectEntryNumber } from "./data.js";
import {
  aluFieldTexts,
  BUS_SOURCE_NAMES,
  busName,
  DEFAULT_ALU,
  LOCAL_SOURCE_NAMES,
  parseAluField,
  parseBus,
  parseBusSource,
  parseMemory,
} from "./operands.js";
import type { Statement } from "./tokens.js";

export interface TableContext {
  parameters: TileParameters;
  /** Named ALU settings. */
  settings: Map<string, Partial<AluEntry>>;
}

interface TableSyntax<T = unknown> {
  /** What a unit's name starts with; empty if the tile has one such table. */
  unit: "pp" | "m" | "gb" | "";
  tables(configuration: Configuration): T[][];
  print(entry: T): (string | number)[];
  parse(statement: Statement, context: TableContext): T;
}

function table<T>(syntax: TableSyntax<T>): TableSyntax {
  return syntax;
}

export const DEFAULT_MEMORY: MemoryEntry = {
  write: false,
  load: "no",
  addOffset: false,
  offset: 0,
  mask: 0,
  addBase: false,
  base: 0,
  reverse: 0,
};
const MEMORY_FIELDS = Object.keys(DEFAULT_MEMORY) as (keyof MemoryEntry)[];

function printMemory(entry: MemoryEntry): string[] {
  const fields = MEMORY_FIELDS.filter((field) => entry[field] !== DEFAULT_MEMORY[field]);
  return fields.map((field) => (entry[field] === true ? field : `${field}=${entry[field]}`));
}

function parseMemoryEntry(statement: Statement): MemoryEntry {
  const entry = { ...DEFAULT_MEMORY };
  while (!statement.ended) {
    const field = statement.oneOf("a field of CR_MEM", MEMORY_FIELDS);
    if (field === "write" || field === "addOffset" || field === "addBase") entry[field] = true;
    else if (field !== "load") entry[field] = statement.value();
    else {
      statement.expect("=");
      entry.load = statement.oneOf("the part of the word", ["low", "high"]);
    }
  }
  return entry;
}

/** `a0 b1 write a2`. A write address whose write is not enabled is kept as `idle b3`. */
function filesTable(half: number): TableSyntax {
  const letters = filesOfPair(half).map((file) => FILE_LETTERS[file]);
  return table<FileControl[]>({
    unit: "pp",
    tables: ({ crFiles }) => crFiles.filter((_, pair) => pair % PAIRS_PER_PP === half),
    print: (files) => [
      ...files.map(({ read }, at) => `${letters[at]}${read}`),
      ...files.flatMap(({ write, writeEnable }, at) =>
        writeEnable || write ? [`${writeEnable ? "write" : "idle"} ${letters[at]}${write}`] : [],
      ),
    ],
    parse(statement: Statement, { parameters: { RF_DEPTH } }: TableContext): FileControl[] {
      const files = letters.map((letter) => ({
        read: statement.numbered(letter, 0, RF_DEPTH),
        write: 0,
        writeEnable: false,
      }));
      while (!statement.ended) {
        const writeEnable = statement.oneOf("'write' or 'idle'", ["write", "idle"]) === "write";
        const at = statement.peek().startsWith(letters[1]) ? 1 : 0;
        Object.assign(files[at], { writeEnable, write: statement.numbered(letters[at], 0, RF_DEPTH) });
      }
      return files;
    },
  });
}

function localTable(key: "crLintR" | "crLintM", count: number): TableSyntax {
  return table<number[]>({
    unit: "pp",
    tables: (configuration) => configuration[key],
    print: (sources) => sources.map((source) => LOCAL_SOURCE_NAMES[source]),
    parse: (statement) =>
      upTo(count, () => LOCAL_SOURCE_NAMES.indexOf(statement.oneOf("a local source", LOCAL_SOURCE_NAMES))),
  });
}

function printLanes({ inputs, outputs }: LaneEntry): string[] {
  return Object.entries({ in: inputs, out: outputs }).flatMap(([direction, buses]) =>
    buses.flatMap((bus, lane) => (bus === null ? [] : [`${direction}${lane}=${busName(bus)}`])),
  );
}

export function noLanes(): LaneEntry {
  return { inputs: upTo(LANE_COUNT, () => null), outputs: upTo(LANE_COUNT, () => null) };
}

function parseLanes(statement: Statement): LaneEntry {
  const entry = noLanes();
  while (!statement.ended) {
    const leaves = statement.peek().startsWith("out");
    const lane = statement.numbered(leaves ? "out" : "in", 0, LANE_COUNT);
    statement.expect("=");
    entry[leaves ? "outputs" : "inputs"][lane] = parseBus(statement);
  }
  return entry;
}

function decoder(key: Extract<keyof Configuration, `dec${string}`>, count: number): TableSyntax {
  return table<number[]>({
    unit: "",
    tables: (configuration) => [configuration[key]],
    print: (indices) => indices,
    parse: (statement) => upTo(count, () => statement.number(`one of ${count} indices`)),
  });
}

function parseAlu(statement: Statement, { settings }: TableContext): AluEntry {
  const entry = { ...DEFAULT_ALU };
  while (!statement.ended) parseAluField(statement, entry, settings);
  return entry;
}

const TABLES: Record<string, TableSyntax> = {
  cr_alu: table({ unit: "pp", tables: ({ crAlu }) => crAlu, print: (entry) => aluFieldTexts(entry), parse: parseAlu }),
  cr_mem: table({ unit: "m", tables: ({ crMem }) => crMem, print: printMemory, parse: parseMemoryEntry }),
  cr_rfab: filesTable(0),
  cr_rfcd: filesTable(1),
  cr_lintr: localTable("crLintR", FILES_PER_PP),
  cr_lintm: localTable("crLintM", 2),
  cr_gint: table({
    unit: "gb",
    tables: ({ crGint }) => crGint,
    print: (source) => [BUS_SOURCE_NAMES[source]],
    parse: parseBusSource,
  }),
  cr_sio: table({ unit: "", tables: ({ crSio }) => [crSio], print: printLanes, parse: parseLanes }),
  dec_alu: decoder("decAlu", PP_COUNT),
  dec_mem: decoder("decMem", MEMORY_COUNT),
  dec_reg: decoder("decReg", FILE_PAIR_COUNT),
  // Each PP has one index for the sources of its files, and one for those of its memories.
  dec_lint: decoder("decLint", 2 * PP_COUNT),
  dec_gint: decoder("decGint", BUS_COUNT + 1),
};
const AGU_KEYS: (keyof Agu)[] = ["offsets", "masks", "bases"];

export const TABLE_KEYWORDS: string[] = [...AGU_KEYS, ...Object.keys(TABLES)];

export function tableLines(configuration: Configuration): string[] {
  const agus = configuration.agus.flatMap((agu, memory) =>
    AGU_KEYS.filter((key) => agu[key].length > 0).map((key) => `${key} m${memory + 1}: ${agu[key].join(" ")}`),
  );
  const entries = Object.entries(TABLES).flatMap(([keyword, { unit, tables, print }]) =>
    tables(configuration).flatMap((entries, index) =>
      entries.map((entry, at) =>
        [keyword, ...(unit ? [`${unit}${index + 1}`] : []), `${at}:`, ...print(entry)].join(" "),
      ),
    ),
  );
  return [...agus, ...entries];
}

/** The keyword has been taken. */
export function parseTableEntry(
  keyword: string,
  statement: Statement,
  configuration: Configuration,
  context: TableContext,
): void {
  const aguKey = AGU_KEYS.find((key) => key === keyword);
  if (aguKey) {
    const registers = configuration.agus[parseMemory(statement)][aguKey];
    const size = 2 ** context.parameters[aguKey === "bases" ? "IR_AGU_BASE_WIDTH" : "MEM_ADDR_WIDTH"];
    statement.expect(":");
    while (!statement.ended) registers.push(statement.number("the register's value", 1 - size, size - 1) & (size - 1));
    return;
  }
  const { unit, tables, parse } = TABLES[keyword];
  const all = tables(configuration);
  const entries = all[unit ? statement.numbered(unit, 1, all.length) : 0];
  expectEntryNumber(statement, entries);
  entries.push(parse(statement, context));
}
