// Tries a dispatcher's test for overlapping arrays on calls of the profile, so that no kernel is compiled in vain.
import { type Guards, mustBeApart, overlapCause, type Reach } from "../backend/host/guards.js";
import { formulaValue, quantityValues } from "../tile/extents.js";
import type { Argument } from "./arguments.js";
import { refuse } from "./refusal.js";
import type { Combination } from "./specialise.js";

/** Refuses a plan if most of the calls that it is for would be turned down. */
export function checkOverlaps(guards: Guards, steering: Argument[], combinations: Combination[]): void {
  const pairs = guards.reaches.flatMap((a, at) =>
    guards.reaches.slice(0, at).flatMap((b) => (mustBeApart(guards, a, b) ? [[a, b]] : [])),
  );
  const clashes = combinations.flatMap(({ values, addresses }) => {
    const quantities = quantityValues(
      guards.quantities,
      (operand, cell) => values[steering.findIndex((one) => one.operand === operand && one.cell === cell)],
    );
    const spans = new Map(
      guards.reaches.map((reach) => [
        reach,
        [[reach.start], reach.ends].map((some) => Math.max(...some.map((one) => formulaValue(one, quantities)))),
      ]),
    );
    return addresses.map((given) => {
      const edge = (reach: Reach, side: number): number => given[reach.operand] + (spans.get(reach)?.[side] ?? 0);
      return pairs.find(([a, b]) => edge(a, 0) < edge(b, 1) && edge(b, 0) < edge(a, 1));
    });
  });
  const found = clashes.filter((pair) => pair !== undefined);
  if (found.length <= 0.9 * clashes.length) return;
  const { message, at } = overlapCause(guards, found[0][0], found[0][1]);
  refuse(message, at);
}
