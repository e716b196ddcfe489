// The tile's design parameters in plain words, since their names mean nothing to a newcomer.
import type { ParameterName } from "../tile/parameters.js";

export const PARAMETER_MEANINGS: Record<ParameterName, string> = {
  CR_ALU_HEIGHT: "the settings of an ALU",
  CR_GINT_HEIGHT: "the sources of a global bus",
  CR_LINTM_HEIGHT: "the routes into an ALU's two memories",
  CR_LINTR_HEIGHT: "the routes into an ALU's registers",
  CR_MEML_HEIGHT: "the address steps and writes of a left memory",
  CR_MEMR_HEIGHT: "the address steps and writes of a right memory",
  CR_RFAB_HEIGHT: "the reads and writes of register files A and B",
  CR_RFCD_HEIGHT: "the reads and writes of register files C and D",
  CR_SIO_HEIGHT: "the connections between lanes and buses",
  DEC_ALU_HEIGHT: "the combinations of the five ALUs' settings",
  DEC_GINT_HEIGHT: "the combinations of all buses' sources",
  DEC_LINT_HEIGHT: "the combinations of routes into registers and memories",
  DEC_MEM_HEIGHT: "the combinations of the ten memories' steps",
  DEC_REG_HEIGHT: "the combinations of register reads and writes",
  IM_SEQ_HEIGHT: "the lines of the sequencer's program",
  IR_AGU_BASEL_HEIGHT: "the base addresses of a left memory",
  IR_AGU_BASER_HEIGHT: "the base addresses of a right memory",
  IR_AGU_BASE_WIDTH: "the bits of a base address",
  IR_AGU_MASKL_HEIGHT: "the address masks of a left memory",
  IR_AGU_MASKR_HEIGHT: "the address masks of a right memory",
  IR_AGU_OFFSL_HEIGHT: "the address offsets of a left memory",
  IR_AGU_OFFSR_HEIGHT: "the address offsets of a right memory",
  MEM_ADDR_WIDTH: "the bits of a memory's address",
  NUM_LOOP_COUNTERS: "the sequencer's loop counters",
  RF_DEPTH: "the registers in a file",
  WIDE_MODE: "1 if the ALUs can form 32-bit products and sums",
};

export function resourceName(parameter: ParameterName): string {
  return parameter.replace(/_HEIGHT$/, "");
}

export function explainedName(parameter: ParameterName): string {
  return `${resourceName(parameter)} (${PARAMETER_MEANINGS[parameter]})`;
}
