// Finds the tests of a call's sizes, such as whether a loop runs at all. The host works those out with the counts, and
// puts the outcome in a loop counter. The tile then needs neither the sizes nor an ALU for them.
import type { AddressPlan } from "../addressing.js";
import { argumentOf } from "../analysis/call-values.js";
import { coneOf } from "../analysis/cones.js";
import type { Flow } from "../analysis/flow.js";
import { symbolsIn } from "../analysis/polynomials.js";
import { emitInto, integer } from "../edit.js";
import type { Node } from "../graph.js";

function argumentsIn(values: Node[]): ReturnType<typeof argumentOf>[] {
  return [...coneOf(values)].filter(({ op }) => op === "input").map(argumentOf);
}

/**
 * Only outside loops is a counter sure to be free. The host could decide tests of other arguments too, but those may be
 * samples, which are the tile's to work on.
 */
export function decidedBranches(flow: Flow, { calls, hardwareTrips }: AddressPlan): AddressPlan["decided"] {
  const { forms } = calls;
  const counts = [...hardwareTrips.values()].flatMap(({ count }) => symbolsIn(count));
  const sizes = argumentsIn(counts.map((symbol) => forms.symbols[symbol]));
  const isAboutASize = (test: Node): boolean =>
    argumentsIn([test]).some((own) => sizes.some((size) => size?.root === own?.root && size?.cell === own?.cell));
  const decided: AddressPlan["decided"] = new Map();
  for (const block of flow.order.filter((each) => !flow.loopOf.has(each))) {
    const { exit } = block;
    if (exit.kind !== "branch" || !isAboutASize(exit.condition)) continue;
    // Undefined unless the call knows it.
    const outcome = forms.polynomialOf(emitInto([])("ne", "u1", exit.condition, integer(0)));
    if (outcome) decided.set(block, outcome);
  }
  return decided;
}
