// The options that say how floats become fixed point, beside one fixed format.
import type { FixedFormat } from "../../cdfg/graph.js";
import { MontiumError } from "../../support/errors.js";
import { parseFormat } from "../../support/scalars.js";
import type { Calibration } from "../calibration.js";

export interface FloatOptions {
  /** Give each value a format of its own, as `--float auto` does. */
  choosesFormats?: boolean;
  /** The signal-to-noise ratio that every output must reach against real floating point. */
  snrDb?: number;
  /** The least and the greatest value of variables, by name: `{ x: [-1, 1], "filter.state": [-8, 8] }`. */
  ranges?: Record<string, [number, number]>;
  /** The inputs of the run that follows. Without a calibration, they are the typical inputs. */
  runInput?: Calibration | "made up";
}

export const DEFAULT_SNR_DB = 60;

/** For `--float`, which is a format or `auto`. */
export function floatOptionsOf(float: string | undefined): { format?: FixedFormat; choosesFormats?: boolean } {
  if (float === undefined) return {};
  return float.toLowerCase() === "auto" ? { choosesFormats: true } : { format: parseFormat(float) };
}

export function checkFloatOptions({ snrDb, ranges = {}, format }: FloatOptions & { format?: unknown }): void {
  if (snrDb !== undefined && !(snrDb > 0 && Number.isFinite(snrDb)))
    throw new MontiumError(`the SNR must be a number of decibels above 0, not ${snrDb}`);
  for (const [name, range] of Object.entries(ranges)) {
    if (!Array.isArray(range) || range.length !== 2 || !range.every(Number.isFinite) || range[0] > range[1])
      throw new MontiumError(`the range of '${name}' must be two numbers, the lower one first`);
    if (format) throw new MontiumError(`the range of '${name}' is of no use with one fixed format`, "use --float auto");
  }
}
