// Why a function stays on the host.
import { MontiumError } from "../support/errors.js";

/** Its message completes "the function is not offloaded, because ...". */
export class Refusal extends MontiumError {}

/** Smaller pieces, or stages, may yet fit a tile. */
export class TooLarge extends Refusal {}

export function refuse(reason: string): never {
  throw new Refusal(reason);
}
