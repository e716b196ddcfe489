// Why a function or a loop stays on the host.
import type { SourcePlace } from "../cdfg/diagnostics.js";
import { MontiumError } from "../support/errors.js";

/** Its message completes "it is not offloaded, because ...". */
export class Refusal extends MontiumError {
  constructor(
    reason: string,
    readonly at?: SourcePlace,
  ) {
    super(reason);
  }
}

/** Smaller pieces may yet fit a tile. */
export class TooLarge extends Refusal {}

export function refuse(reason: string, at?: SourcePlace): never {
  throw new Refusal(reason, at);
}
