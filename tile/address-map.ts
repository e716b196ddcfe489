// Where each entry lies in configuration memory, and which other entries it selects.
// A table holds one kind of register. Its row r holds entry r of every unit, side by side and padded to whole words,
// so the low entries that every kernel uses are consecutive and need one address flit.

import { upTo } from "../support/lists.js";
import type { Configuration, MemoryEntry, SequencerLine } from "./configuration.js";
import { linesAfter } from "./control-flow.js";
import {
  aluFormat,
  BUS_SOURCE,
  filesFormat,
  LOCAL_SOURCE,
  laneFormat,
  lineFormat,
  memoryFormat,
} from "./entry-formats.js";
import { type Format, index, repeated, row, wrapping } from "./fields.js";
import {
  BUS_COUNT,
  FILES_PER_PP,
  MEMORY_COUNT,
  type ParameterName,
  PP_COUNT,
  type TileParameters,
} from "./parameters.js";
import { FILE_PAIR_COUNT, filesOfPair, PAIRS_PER_PP, ppOfFile, sideOfMemory } from "./sources.js";

/** The entries of one unit: one ALU's `CR_ALU`, one decoder, one AGU's masks. */
export interface Column<T = unknown> {
  name: string;
  height: ParameterName;
  format: Format<T>;
  entries(configuration: Configuration): T[];
  selects(entry: T, at: number): [Column, number][];
  /** Entry r starts at bit `firstBit + r * rowBits` of configuration memory. */
  firstBit: number;
  rowBits: number;
}

export interface AddressMap {
  /** In address order; the last is the sequencer's. */
  columns: Column[];
  sequencer: Column;
  /** The address of line 0's extension word. */
  extensions: number;
  size: number;
}

export function emptyConfiguration(): Configuration {
  return {
    lines: [],
    decAlu: [],
    decMem: [],
    decReg: [],
    decLint: [],
    decGint: [],
    crAlu: upTo(PP_COUNT, () => []),
    crMem: upTo(MEMORY_COUNT, () => []),
    crFiles: upTo(FILE_PAIR_COUNT, () => []),
    crLintR: upTo(PP_COUNT, () => []),
    crLintM: upTo(PP_COUNT, () => []),
    crGint: upTo(BUS_COUNT, () => []),
    crSio: [],
    agus: upTo(MEMORY_COUNT, () => ({ offsets: [], masks: [], bases: [] })),
  };
}

type Stem<Name> = Name extends `${infer Start}_HEIGHT` ? Start : never;

function column<T>(
  kind: Stem<ParameterName>,
  unit: string,
  format: Format<T>,
  entries: Column<T>["entries"],
  selects: Column<T>["selects"] = () => [],
): Column {
  const name = unit ? `${kind} of ${unit}` : kind;
  return { name, height: `${kind}_HEIGHT`, format, entries, selects, firstBit: 0, rowBits: 0 };
}

function sideOf(memory: number): "L" | "R" {
  return sideOfMemory(memory) === 0 ? "L" : "R";
}

function aguTables({ MEM_ADDR_WIDTH, IR_AGU_BASE_WIDTH }: TileParameters): Column[][] {
  const kinds = [
    ["OFFS", "offsets", MEM_ADDR_WIDTH],
    ["MASK", "masks", MEM_ADDR_WIDTH],
    ["BASE", "bases", IR_AGU_BASE_WIDTH],
  ] as const;
  return kinds.map(([kind, key, bits]) =>
    upTo(MEMORY_COUNT, (m) =>
      column(`IR_AGU_${kind}${sideOf(m)}`, `m${m + 1}`, wrapping("it", bits), (c) => c.agus[m][key]),
    ),
  );
}

/** `agu` holds the offset, mask and base tables. */
function memoryColumn(parameters: TileParameters, m: number, agu: Column[][]): Column {
  function selects({ load, offset, mask, base }: MemoryEntry): [Column, number][] {
    return load === "no" ? [offset, mask, base].map((entry, table) => [agu[table][m], entry]) : [];
  }
  return column(`CR_MEM${sideOf(m)}`, `m${m + 1}`, memoryFormat(parameters, sideOf(m)), (c) => c.crMem[m], selects);
}

function tablesOf(parameters: TileParameters): Column[][] {
  function decoder(
    kind: Stem<ParameterName>,
    key: Extract<keyof Configuration, `dec${string}`>,
    units: Column[],
  ): Column {
    const format = row(units.map((unit) => index(`the index into ${unit.name}`, parameters[unit.height])));
    return column(
      kind,
      "",
      format,
      (c) => c[key],
      (entry) => units.map((unit, at) => [unit, entry[at]]),
    );
  }
  const agu = aguTables(parameters);
  const alu = upTo(PP_COUNT, (p) => column("CR_ALU", `pp${p + 1}`, aluFormat(parameters), (c) => c.crAlu[p]));
  const memory = upTo(MEMORY_COUNT, (m) => memoryColumn(parameters, m, agu));
  const files = upTo(FILE_PAIR_COUNT, (pair) =>
    column(
      pair % PAIRS_PER_PP ? "CR_RFCD" : "CR_RFAB",
      `pp${ppOfFile(filesOfPair(pair)[0]) + 1}`,
      filesFormat(parameters),
      (c) => c.crFiles[pair],
    ),
  );
  const lintR = upTo(PP_COUNT, (p) =>
    column("CR_LINTR", `pp${p + 1}`, repeated(LOCAL_SOURCE, FILES_PER_PP), (c) => c.crLintR[p]),
  );
  const lintM = upTo(PP_COUNT, (p) => column("CR_LINTM", `pp${p + 1}`, repeated(LOCAL_SOURCE, 2), (c) => c.crLintM[p]));
  const gint = upTo(BUS_COUNT, (bus) => column("CR_GINT", `gb${bus + 1}`, BUS_SOURCE, (c) => c.crGint[bus]));
  const sio = column("CR_SIO", "", laneFormat(), (c) => c.crSio);
  const decoders = [
    decoder("DEC_ALU", "decAlu", alu),
    decoder("DEC_MEM", "decMem", memory),
    decoder("DEC_REG", "decReg", files),
    decoder("DEC_LINT", "decLint", [...lintR, ...lintM]),
    decoder("DEC_GINT", "decGint", [...gint, sio]),
  ];
  function lineSelects(line: SequencerLine, at: number): [Column, number][] {
    const indices = line.freeze ? [] : [line.alu, line.mem, line.reg, line.lint, line.gint];
    return [
      ...indices.map((entry, which): [Column, number] => [decoders[which], entry]),
      ...linesAfter(line.instruction, at).map((next): [Column, number] => [sequencer, next]),
    ];
  }
  const sequencer = column("IM_SEQ", "", lineFormat(parameters), (c) => c.lines, lineSelects);
  return [...agu, alu, memory, files, lintR, lintM, gint, [sio], ...decoders.map((one) => [one]), [sequencer]];
}

const maps: WeakMap<TileParameters, AddressMap> = new WeakMap();

export function addressMap(parameters: TileParameters): AddressMap {
  const known = maps.get(parameters);
  if (known) return known;
  const tables = tablesOf(parameters);
  let address = 0;
  for (const table of tables) {
    let bits = 0;
    for (const unit of table) {
      unit.firstBit = 16 * address + bits;
      bits += unit.format.bits;
    }
    const rowWords = Math.ceil(bits / 16);
    for (const unit of table) unit.rowBits = 16 * rowWords;
    address += rowWords * Math.max(...table.map((unit) => parameters[unit.height]));
  }
  const columns = tables.flat();
  const map = {
    columns,
    sequencer: columns[columns.length - 1],
    extensions: address,
    size: address + parameters.IM_SEQ_HEIGHT,
  };
  maps.set(parameters, map);
  return map;
}
