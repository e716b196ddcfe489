// Chooses one candidate for each region. Their cycles add up, and their sizes decide how many configurations the kernel
// takes. This is a knapsack problem, which is solved greedily: the region that loses the fewest cycles for the room that
// it frees gives way first.

import { sumOf } from "../../support/lists.js";
import type { Figures } from "./figures.js";
import type { Packing } from "./packing.js";

/** The cycles of a call with these candidates, one for each region. */
export function estimateOf(chosen: Figures[], packing: Packing): number {
  return sumOf(chosen, ({ cycles }) => cycles) + packing.overheadAt(sumOf(chosen, ({ size }) => size));
}

/** Every choice that differs from this one in a single region. */
function neighboursOf<Candidate extends Figures>(chosen: Candidate[], candidates: Candidate[][]): Candidate[][] {
  return candidates.flatMap((own, region) =>
    own.flatMap((other) => (other === chosen[region] ? [] : [chosen.with(region, other)])),
  );
}

/** The choices from the fastest to the smallest, a region's step at a time. */
function givingWay<Candidate extends Figures>(candidates: Candidate[][]): Candidate[][] {
  const choices = [candidates.map((own) => own.toSorted((a, b) => a.cycles - b.cycles || a.size - b.size)[0])];
  for (let [chosen] = choices; ; choices.push(chosen)) {
    const steps = candidates.flatMap((own, region) => {
      const { cycles, size } = chosen[region];
      const smaller = own.filter((other) => other.size < size);
      return smaller.map((other) => ({ region, other, price: (other.cycles - cycles) / (size - other.size) }));
    });
    if (steps.length === 0) return choices;
    const { region, other } = steps.reduce((best, step) => (step.price < best.price ? step : best));
    chosen = chosen.with(region, other);
  }
}

/** The choice with the lowest estimate among those that are `isOpen`. `candidates` is by region. */
export function cheapestChoice<Candidate extends Figures>(
  candidates: Candidate[][],
  packing: Packing,
  isOpen: (chosen: Candidate[]) => boolean,
): Candidate[] | undefined {
  if (candidates.some((own) => own.length === 0)) return undefined;
  const byEstimate = (choices: Candidate[][]): Candidate[][] =>
    choices
      .map((chosen) => ({ chosen, estimate: estimateOf(chosen, packing) }))
      .sort((a, b) => a.estimate - b.estimate)
      .map(({ chosen }) => chosen);
  const greedy = byEstimate(givingWay(candidates));
  return byEstimate([...greedy, ...neighboursOf(greedy[0], candidates)]).find(isOpen);
}
