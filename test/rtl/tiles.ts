// The tiles that the Verilog is tested on, and a run of one binary on both the Verilog and the reference interpreter.
import { expect } from "vitest";
import { withVerilogTile } from "../../cli/rtl/engine.js";
import { kernelCaller } from "../../sim/tile/run.js";
import { sourcesFrom } from "../../sim/tile/streams.js";
import { DEFAULT_PARAMETERS } from "../../tile/parameters.js";
import { resolveParameters } from "../../tile/resolve-parameters.js";

/** Few heights are powers of two, the two sides of a PP differ, and a DMA address may take two flits. */
export const ODD_TILE = resolveParameters({
  CR_ALU_HEIGHT: 11,
  CR_GINT_HEIGHT: 5,
  CR_LINTM_HEIGHT: 6,
  CR_LINTR_HEIGHT: 13,
  CR_MEML_HEIGHT: 12,
  CR_MEMR_HEIGHT: 19,
  CR_RFAB_HEIGHT: 21,
  CR_RFCD_HEIGHT: 14,
  CR_SIO_HEIGHT: 3,
  DEC_ALU_HEIGHT: 37,
  DEC_GINT_HEIGHT: 29,
  DEC_LINT_HEIGHT: 70,
  DEC_MEM_HEIGHT: 45,
  DEC_REG_HEIGHT: 33,
  IM_SEQ_HEIGHT: 100,
  IR_AGU_BASEL_HEIGHT: 2,
  IR_AGU_BASER_HEIGHT: 5,
  IR_AGU_BASE_WIDTH: 3,
  IR_AGU_MASKL_HEIGHT: 7,
  IR_AGU_MASKR_HEIGHT: 3,
  IR_AGU_OFFSL_HEIGHT: 9,
  IR_AGU_OFFSR_HEIGHT: 17,
  MEM_ADDR_WIDTH: 13,
  NUM_LOOP_COUNTERS: 3,
  RF_DEPTH: 5,
  WIDE_MODE: 0,
});

export const TILES = [
  ["the default tile", DEFAULT_PARAMETERS],
  ["an odd tile", ODD_TILE],
];

/**
 * Makes the calls on one tile of each kind, and returns the results, which must be equal in every part.
 * The Verilog tile is a fresh one, unless `connect` leads to another.
 */
export function sameOnBoth(binary, calls, lanes = [], connect = undefined) {
  const resultsWith = (options) => calls.map(kernelCaller(binary, { ...options, laneSources: sourcesFrom(lanes) }));
  const wanted = resultsWith({ engine: "reference" });
  const got = withVerilogTile(undefined, (fresh) => resultsWith({ connect: connect ?? fresh }));
  const plain = ({ cells, ...rest }) => ({ ...rest, cells: [...cells.values()].map(String) });
  expect(got.map(plain)).toEqual(wanted.map(plain));
  return got;
}
