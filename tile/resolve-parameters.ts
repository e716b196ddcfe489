// The range of each design parameter, and a whole checked set from a few overrides.
import { MontiumError } from "../support/errors.js";
import { didYouMean } from "../support/suggest.js";
import { DEFAULT_PARAMETERS, type ParameterName, type TileParameters } from "./parameters.js";

export const PARAMETER_NAMES = Object.keys(DEFAULT_PARAMETERS) as ParameterName[];

const SPECIAL_RANGES: Partial<Record<ParameterName, [number, number]>> = {
  IM_SEQ_HEIGHT: [8, 4096],
  IR_AGU_BASE_WIDTH: [1, 16],
  MEM_ADDR_WIDTH: [6, 16],
  NUM_LOOP_COUNTERS: [1, 8],
  RF_DEPTH: [2, 64],
  WIDE_MODE: [0, 1],
};

/** The least and the greatest value. A height need not be a power of two. */
export function parameterRange(name: ParameterName): [number, number] {
  return SPECIAL_RANGES[name] ?? [2, name.startsWith("DEC_") ? 1024 : 256];
}

function checkedName(name: string): ParameterName {
  if (Object.hasOwn(DEFAULT_PARAMETERS, name)) return name as ParameterName;
  if (name === "DATAPATH_WIDTH" || name === "NUM_PP") {
    throw new MontiumError(`${name} cannot be set: the tile always has five processing parts and 16-bit words`);
  }
  const help = didYouMean(name, PARAMETER_NAMES) ?? `the parameters are ${PARAMETER_NAMES.join(", ")}`;
  throw new MontiumError(`unknown design parameter '${name}'`, help);
}

export function resolveParameters(overrides: Readonly<Record<string, number | undefined>> = {}): TileParameters {
  const parameters = { ...DEFAULT_PARAMETERS };
  for (const [given, value] of Object.entries(overrides)) {
    const name = checkedName(given);
    if (value === undefined) continue;
    const [least, greatest] = parameterRange(name);
    if (!Number.isInteger(value) || value < least || value > greatest) {
      throw new MontiumError(`${name} must be a whole number from ${least} to ${greatest}, not ${value}`);
    }
    parameters[name] = value;
  }
  const { IR_AGU_BASE_WIDTH, MEM_ADDR_WIDTH } = parameters;
  if (IR_AGU_BASE_WIDTH > MEM_ADDR_WIDTH) {
    throw new MontiumError(
      `IR_AGU_BASE_WIDTH (${IR_AGU_BASE_WIDTH}) must not exceed MEM_ADDR_WIDTH (${MEM_ADDR_WIDTH})`,
    );
  }
  return parameters;
}
