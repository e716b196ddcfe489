// Why a function stays on the host.
import { MontiumError } from "../../support/errors.js";

/** Its message completes "the function is not offloaded, because ...". */
export class Refusal extends MontiumError {}

export function refuse(reason: string): never {
  throw new Refusal(reason);
}
