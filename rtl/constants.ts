// The constants that the Verilog takes from tile/: the design parameters, the address map, and every field and code.

import { required } from "../support/errors.js";
import { groupBy, upTo } from "../support/lists.js";
import { type AddressMap, addressMap, type Column } from "../tile/address-map.js";
import { COMMAND_BITS, Command, FlitType } from "../tile/ccu-codes.js";
import { DONE_SIGNAL } from "../tile/configuration.js";
import {
  ADDRESS_LOADS,
  ALU_FIELDS,
  aluFormat,
  argumentFields,
  fileFormat,
  GPI_BITS,
  LOCAL_SOURCE,
  laneFormat,
  lineFormat,
  memoryFormat,
  SEQUENCER_OPERATIONS,
} from "../tile/entry-formats.js";
import type { Fields } from "../tile/fields.js";
import { FILE_COUNT, JUNK, registerAddress } from "../tile/locations.js";
import {
  BUS_COUNT,
  CALL_STACK_DEPTH,
  FILES_PER_PP,
  LANE_COUNT,
  LOOP_COUNTER_BITS,
  MEMORY_COUNT,
  PP_COUNT,
  type TileParameters,
} from "../tile/parameters.js";

/** A number, or a Verilog expression, by name. */
export type Constants = Record<string, number | string>;

/** Words in each lane's FIFO, as on the simulated chip. The Verilog needs a power of two, and replies need four. */
export const FIFO_DEPTH = 4;

/** Enough for every address of the largest tile, and for every offset in a table, so all tiles read addresses alike. */
const POINTER_BITS = 20;
const ITEMS_PER_LINE = 9;

/** The registers that exist twice in a PP. A module that serves either has a parameter SIDE, which is 0 or 1. */
const SIDES: Record<string, [string, string]> = {
  CR_MEM: ["CR_MEML", "CR_MEMR"],
  CR_RF: ["CR_RFAB", "CR_RFCD"],
  IR_AGU_OFFS: ["IR_AGU_OFFSL", "IR_AGU_OFFSR"],
  IR_AGU_MASK: ["IR_AGU_MASKL", "IR_AGU_MASKR"],
  IR_AGU_BASE: ["IR_AGU_BASEL", "IR_AGU_BASER"],
};

function bitsFor(count: number): number {
  return Math.ceil(Math.log2(count));
}

/** Puts `prefix` before each name, and spells it as Verilog does: `addOffset` becomes `MEM_ADD_OFFSET`. */
function prefixed(prefix: string, constants: Constants): Constants {
  const spelt = (name: string): string => name.replace(/(?<=[a-z])(?=[A-Z])/g, "_").toUpperCase();
  return Object.fromEntries(Object.entries(constants).map(([name, value]) => [`${prefix}_${spelt(name)}`, value]));
}

function sized(bits: number, codes: Readonly<Record<string, number>>): Constants {
  return Object.fromEntries(Object.entries(codes).map(([name, code]) => [name, `${bits}'d${code}`]));
}

/** The code of each value, which is its position, and the width of the codes. */
function codesOf(prefix: string, values: readonly string[]): Constants {
  const bits = bitsFor(values.length);
  return prefixed(prefix, { bits, ...sized(bits, Object.fromEntries(values.map((value, code) => [value, code]))) });
}

/** Where each field starts and how wide it is, if the first starts at bit `first`. */
function positionsOf(fields: Fields | undefined, first: number = 0): Constants {
  const positions: Constants = {};
  let at = first;
  for (const [name, { bits }] of Object.entries(required(fields, "fields"))) {
    positions[`${name}_at`] = at;
    positions[`${name}_bits`] = bits;
    at += bits;
  }
  return positions;
}

function bySide(left: Constants, right: Constants): Constants {
  const either = (name: string): number | string =>
    left[name] === right[name] ? left[name] : `SIDE == 0 ? ${left[name]} : ${right[name]}`;
  return Object.fromEntries(Object.keys(left).map((name) => [name, either(name)]));
}

/** A table of configuration memory: its first address, and the words in each of its rows. */
interface Table {
  address: number;
  rowWords: number;
}

function tableOf({ firstBit, rowBits }: Column): Table {
  return { address: firstBit / 16, rowWords: rowBits / 16 };
}

/** In address order. A table's other units start within the first row, and the last table is the lines' extensions. */
function tablesOf({ columns, extensions }: AddressMap): Table[] {
  const leftmost: Column[] = [];
  for (const column of columns) {
    const last = leftmost.at(-1);
    if (!last || column.firstBit >= last.firstBit + last.rowBits) leftmost.push(column);
  }
  return [...leftmost.map(tableOf), { address: extensions, rowWords: 1 }];
}

/** A list for Verilog: 32 bits to an item, with the first in the lowest bits. */
function packed(items: number[]): string {
  const words = items.toReversed().map((item) => `32'd${item}`);
  const lines = upTo(Math.ceil(words.length / ITEMS_PER_LINE), (line) =>
    words.slice(line * ITEMS_PER_LINE, (line + 1) * ITEMS_PER_LINE).join(", "),
  );
  return `{\n    ${lines.join(",\n    ")}\n  }`;
}

/** What montium_config_map needs to turn an address into a table, a row and a word. */
function mapConstants(parameters: TileParameters): Constants {
  const map = addressMap(parameters);
  const tables = tablesOf(map);
  const tableBits = bitsFor(tables.length);
  const rowBits = bitsFor(Math.max(...map.columns.map(({ height }) => parameters[height])));
  const wordBits = bitsFor(Math.max(...tables.map(({ rowWords }) => rowWords)));
  return {
    ...prefixed("PLACE", { bits: tableBits + rowBits + wordBits, tableBits, rowBits, wordBits }),
    CONFIG_WORDS: map.size,
    TABLE_COUNT: tables.length,
    TABLE_ADDRESSES: packed(tables.map(({ address }) => address)),
    TABLE_ROW_WORDS: packed(tables.map(({ rowWords }) => rowWords)),
    EXTENSIONS_TABLE: tables.length - 1,
  };
}

/** Where the units of one kind of register lie: the first at bit `at` of a row, and each next one `stride` further. */
function placeOf([first, second]: Column[], tables: Table[], parameters: TileParameters): Constants {
  const table = tables.findLastIndex(({ address }) => 16 * address <= first.firstBit);
  const height = parameters[first.height];
  return {
    table,
    at: first.firstBit - 16 * tables[table].address,
    stride: second ? second.firstBit - first.firstBit : 0,
    bits: first.format.bits,
    height,
    indexBits: bitsFor(height),
  };
}

function registerConstants(parameters: TileParameters): Constants {
  const map = addressMap(parameters);
  const tables = tablesOf(map);
  const kinds = groupBy(map.columns, ({ height }) => height.replace("_HEIGHT", ""));
  const place = (kind: string): Constants => placeOf(required(kinds.get(kind), kind), tables, parameters);
  return Object.assign(
    {},
    ...[...kinds.keys()].map((kind) => prefixed(kind, place(kind))),
    ...Object.entries(SIDES).map(([kind, [left, right]]) => prefixed(kind, bySide(place(left), place(right)))),
  );
}

function lineConstants(parameters: TileParameters): Constants {
  const line = positionsOf(lineFormat(parameters).fields);
  const codes = codesOf("OP", SEQUENCER_OPERATIONS);
  const firstArgument = Number(line.instruction_at) + Number(codes.OP_BITS);
  const { jump, loop, signal } = argumentFields(parameters);
  return {
    ...codes,
    ...prefixed("LINE", { ...line, op_at: line.instruction_at }),
    ...prefixed("JUMP", positionsOf(jump, firstArgument)),
    ...prefixed("COUNTING", positionsOf(loop, firstArgument)),
    ...prefixed("SIGNAL", positionsOf(signal, firstArgument)),
  };
}

function datapathConstants(parameters: TileParameters): Constants {
  const [left, right] = (["L", "R"] as const).map((side) => positionsOf(memoryFormat(parameters, side).fields));
  const { fu3, statusTest, mode, x, y, w, east, m, mIfSet, out1, part1 } = ALU_FIELDS;
  const choices = { FU: fu3, TEST: statusTest, MODE: mode, X: x, Y: y, W: w, EAST: east, M: m };
  return Object.assign(
    {
      ...prefixed("ALU", positionsOf(aluFormat(parameters).fields)),
      ...prefixed("MEM", bySide(left, right)),
      ...prefixed("FILE", positionsOf(fileFormat(parameters).fields)),
      ...prefixed("SIO", positionsOf(laneFormat().fields)),
      LOCAL_SOURCE_BITS: LOCAL_SOURCE.bits,
    },
    ...Object.entries({ ...choices, SELECT: mIfSet, OUT: out1, PART: part1, LOAD: ADDRESS_LOADS }).map(
      ([prefix, values]) => codesOf(prefix, values),
    ),
  );
}

function ccuConstants(parameters: TileParameters): Constants {
  return {
    ...prefixed("FLIT", sized(2, FlitType)),
    ...prefixed("COMMAND", { bits: COMMAND_BITS, ...sized(COMMAND_BITS, Command) }),
    FIFO_DEPTH,
    POINTER_BITS,
    FIRST_REGISTER_ADDRESS: registerAddress(parameters, 0, 0),
    REGISTER_ADDRESS_BITS: bitsFor(FILE_COUNT * parameters.RF_DEPTH),
  };
}

export function designConstants(parameters: TileParameters): Constants {
  return {
    ...parameters,
    PP_COUNT,
    FILES_PER_PP,
    MEMORY_COUNT,
    BUS_COUNT,
    LANE_COUNT,
    LOOP_COUNTER_BITS,
    CALL_STACK_DEPTH,
    GPI_BITS,
    DONE_SIGNAL: `16'd${DONE_SIGNAL}`,
    UNDEFINED_WORD: `16'h${JUNK.toString(16)}`,
    ...ccuConstants(parameters),
    ...mapConstants(parameters),
    ...registerConstants(parameters),
    ...lineConstants(parameters),
    ...datapathConstants(parameters),
  };
}
