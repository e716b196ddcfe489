// Graphs of operations with delays: their longest paths, and the balanced chaining of Zaretsky et al.
import { sumOf } from "../../support/lists.js";

export interface Timed<Self> {
  delay: number;
  /** The operations whose results it takes in the same cycle, as long as no register is put between them. */
  inputs: Self[];
}

export function totalDelay(path: { delay: number }[]): number {
  return sumOf(path, ({ delay }) => delay);
}

export function slowest<Path extends { delay: number }[]>(paths: Path[]): Path | undefined {
  return paths.reduce(
    (best: Path | undefined, path) => (best && totalDelay(best) >= totalDelay(path) ? best : path),
    undefined,
  );
}

/** The longest path that ends in one of `ends`, from first to last. The graphs here are a few operations deep. */
export function longestPath<Operation extends Timed<Operation>>(ends: Operation[]): Operation[] {
  return slowest(ends.map((end) => [...longestPath(end.inputs), end])) ?? [];
}

/**
 * The operations whose results must go through a register, so that no path is longer than `period` or than the slowest
 * operation. `operations` are in dependence order. The paper's listing resets a predecessor's delay each time that it
 * is visited, and so forgets all successors but the last; here it keeps the longest.
 */
export function balancedChaining<Operation extends Timed<Operation>>(
  operations: Operation[],
  period: number,
): Set<Operation> {
  const critical = Math.max(period, ...operations.map(({ delay }) => delay));
  const registered: Set<Operation> = new Set();
  const longestAfter: Map<Operation, number> = new Map();
  for (const operation of operations.toReversed()) {
    const after = longestAfter.get(operation) ?? 0;
    if (operation.delay + after > critical) registered.add(operation);
    const chained = operation.delay + (registered.has(operation) ? 0 : after);
    for (const input of operation.inputs) longestAfter.set(input, Math.max(longestAfter.get(input) ?? 0, chained));
  }
  return registered;
}
