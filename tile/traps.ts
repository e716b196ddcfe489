// Tells whether a call has stopped on one of the C's error paths.
import { MontiumError } from "../support/errors.js";
import type { Trap, Variable } from "./binary.js";

export function trapReached(results: Iterable<[Variable, readonly (bigint | number)[]]>): Trap | undefined {
  for (const [{ traps }, cells] of results) if (traps) return traps[Number(cells[0]) - 1];
  return undefined;
}

export function trapMessage(kernel: string, { file, line, cause }: Trap): string {
  return `${file}:${line}: '${kernel}' ${cause} here`;
}

export class TrapError extends MontiumError {
  constructor(kernel: string, trap: Trap) {
    super(`${trapMessage(kernel, trap)}\n  ${trap.line} | ${trap.text.replace(/\p{Cc}/gu, " ")}`);
  }
}
