// The tile's design parameters, under the names of the simulator thesis' appendix B.
// A processing part (PP) is one ALU with its four register files and two memories. CR names a configuration register,
// DEC a decoder, and IR a register of the address generators. A height is how many entries one has.

export const PP_COUNT = 5;
export const MEMORY_COUNT = 2 * PP_COUNT;
export const FILES_PER_PP = 4;
export const BUS_COUNT = 10;
export const LANE_COUNT = 4;
export const LOOP_COUNTER_BITS = 11;
export const CALL_STACK_DEPTH = 4;

export const DEFAULT_PARAMETERS = {
  CR_ALU_HEIGHT: 8,
  CR_GINT_HEIGHT: 4,
  CR_LINTM_HEIGHT: 8,
  CR_LINTR_HEIGHT: 8,
  CR_MEML_HEIGHT: 16,
  CR_MEMR_HEIGHT: 16,
  CR_RFAB_HEIGHT: 16,
  CR_RFCD_HEIGHT: 16,
  CR_SIO_HEIGHT: 8,
  DEC_ALU_HEIGHT: 32,
  DEC_GINT_HEIGHT: 32,
  DEC_LINT_HEIGHT: 32,
  DEC_MEM_HEIGHT: 64,
  DEC_REG_HEIGHT: 32,
  IM_SEQ_HEIGHT: 256,
  IR_AGU_BASEL_HEIGHT: 4,
  IR_AGU_BASER_HEIGHT: 4,
  IR_AGU_BASE_WIDTH: 4,
  IR_AGU_MASKL_HEIGHT: 4,
  IR_AGU_MASKR_HEIGHT: 4,
  IR_AGU_OFFSL_HEIGHT: 16,
  IR_AGU_OFFSR_HEIGHT: 16,
  MEM_ADDR_WIDTH: 10,
  NUM_LOOP_COUNTERS: 4,
  RF_DEPTH: 4,
  WIDE_MODE: 1,
};

export type ParameterName = keyof typeof DEFAULT_PARAMETERS;
export type TileParameters = Readonly<Record<ParameterName, number>>;
