// What is said of each function and loop that was considered.
import { commonestKey } from "../support/lists.js";
import { counted, grouped } from "../support/wording.js";
import type { OffloadKernel } from "./kernels.js";
import type { Program } from "./program.js";
import type { Refusal } from "./refusal.js";
import type { Timing } from "./trial.js";

export interface FunctionOutcome {
  /** A function, or a loop as `function:line`. */
  name: string;
  /** Such as `fir.c:12`. */
  place?: string;
  calls: number;
  /** Of the program's cycles, with those of the functions that it calls. */
  share: number;
  /** Why it stayed on the host, if it did. */
  reason?: string;
  /** The cycles of all its calls on the host alone. */
  hostCycles?: number;
  /** If it was offloaded: the calls that ran on tiles, their cycles, and how they were cut. */
  tileCalls?: number;
  tileCycles?: number;
  pieces?: string;
  /** Why most of the other calls ran on the host. */
  declined?: string;
}

export function reasonText(program: Program, { message, at }: Pick<Refusal, "message" | "at">): string {
  const origin = program.originOf(at);
  return origin ? `${message} (${origin})` : message;
}

/** The commonest cause for which the dispatcher has turned a call down. */
export function declinedText(
  program: Program,
  { variants: [{ causes }] }: OffloadKernel,
  { declined }: Timing,
): string | undefined {
  const answer = commonestKey(declined);
  return answer === undefined ? undefined : reasonText(program, causes.get(answer) ?? { message: "the program ended" });
}

/** `hostCycles` are those of the same calls. */
export function slowText({ taken, configure, transfer, compute, hasLost }: Timing, hostCycles: number): string {
  const calls = hasLost ? `its first ${counted(taken.calls, "call")} took at least` : "it takes";
  const parts = `${grouped(configure)} configuring, ${grouped(transfer)} transferring, ${grouped(compute)} computing`;
  return `${calls} ${grouped(taken.cycles)} cycles on tiles (${parts}), against ${grouped(Math.round(hostCycles))} on the host`;
}
