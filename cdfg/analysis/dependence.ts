// Dependence analysis: whether, and how many iterations apart, two accesses to one object can touch the same cell.
import type { Node } from "../graph.js";
import { distanceBetween, type LinearForm } from "./linear.js";

/** What is known of the single-block loop that two accesses are in. */
export interface Iterations {
  counter: Node | undefined;
  most: number;
  isInvariant: (node: Node) => boolean;
}

/** Within one run of their block. */
export function mayAlias(a: LinearForm, b: LinearForm): boolean {
  return (distanceBetween(a, b) ?? 0) === 0;
}

/** The fewest iterations, one or more, after which `later` can touch a cell that `earlier` touched. */
export function carriedDistance(earlier: LinearForm, later: LinearForm, loop: Iterations): number | undefined {
  const gap = distanceBetween(earlier, later);
  if (gap === undefined || [...earlier.terms.keys()].some((term) => term !== loop.counter && !loop.isInvariant(term)))
    return 1;
  const stride = (loop.counter && earlier.terms.get(loop.counter)) ?? 0;
  if (stride === 0) return gap === 0 ? 1 : undefined;
  const distance = gap / stride;
  return Number.isInteger(distance) && distance >= 1 && distance < loop.most ? distance : undefined;
}
