// How large a tile is: the bits that it stores, and the area that its Verilog takes on a Lattice ECP5 FPGA.
// The area is in LUTs. Its weights are fitted to the tiles of bench/synthesis.ts.

import { sumOf } from "../../support/lists.js";
import { addressMap } from "../../tile/address-map.js";
import { dataWordCount, FILE_COUNT } from "../../tile/locations.js";
import { LOOP_COUNTER_BITS, MEMORY_COUNT, type TileParameters } from "../../tile/parameters.js";

/** A block RAM counts as the LUTs that go with one on the largest ECP5, which has 83,640 and 208. */
export const LUTS_PER_BLOCK_RAM = 402;
const BLOCK_RAM_WORDS = 1024;
/** A small RAM has 16 rows of 4 bits. Yosys takes a block RAM in place of this many, if the read has a clock. */
const SMALL_RAMS_PER_BLOCK_RAM = 32;
/** A small RAM with its share of the logic that picks among the RAMs of one table. */
const SMALL_RAM_AREA = 10;
/** The ALUs, the buses and the CCU, which no parameter changes. */
const FIXED_AREA = 22_500;
const WIDE_MODE_AREA = 1_200;
/** Each address bit widens ten AGUs and the DMA. */
const ADDRESS_BIT_AREA = 250;

/** Every bit that the tile stores: its memories, registers, loop counters and configuration. */
export function tileBits(parameters: TileParameters): number {
  const configuration = addressMap(parameters).columns.map(({ format, height }) => format.bits * parameters[height]);
  const counters = parameters.NUM_LOOP_COUNTERS * LOOP_COUNTER_BITS;
  return configuration.reduce((sum, bits) => sum + bits, 16 * dataWordCount(parameters) + counters);
}

function smallRams(bits: number, rows: number): number {
  return Math.ceil(bits / 4) * Math.ceil(rows / 16);
}

/** Of a RAM of 16-bit words that is read with a clock. */
function memoryArea(words: number): number {
  const rams = smallRams(16, words);
  if (rams < SMALL_RAMS_PER_BLOCK_RAM) return SMALL_RAM_AREA * rams;
  return LUTS_PER_BLOCK_RAM * Math.ceil(words / BLOCK_RAM_WORDS);
}

/** A bit of a table or register file takes several times the area of a bit of memory, and logic takes the most. */
export function tileArea(parameters: TileParameters): number {
  const { IM_SEQ_HEIGHT, MEM_ADDR_WIDTH, RF_DEPTH, WIDE_MODE } = parameters;
  const { columns, sequencer } = addressMap(parameters);
  const tables = columns.filter((column) => column !== sequencer);
  const tableRams = sumOf(tables, ({ format, height }) => smallRams(format.bits, parameters[height]));
  // Each word of a line has a RAM of its own, and so has the line's extension.
  const lineWords = Math.ceil(sequencer.format.bits / 16) + 1;
  return (
    FIXED_AREA +
    WIDE_MODE_AREA * WIDE_MODE +
    ADDRESS_BIT_AREA * MEM_ADDR_WIDTH +
    SMALL_RAM_AREA * (tableRams + FILE_COUNT * smallRams(16, RF_DEPTH)) +
    MEMORY_COUNT * memoryArea(2 ** MEM_ADDR_WIDTH) +
    lineWords * memoryArea(IM_SEQ_HEIGHT)
  );
}
