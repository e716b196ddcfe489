// Finds how far into an array a call is sure to reach, so that a count beyond the array's size can be refused.
//   if (n < 2) return; for (i = 0; i < n; i++) y[i] = ...   =>   where n - 2 is not negative, y needs n cells
// An upper bound would not do: `if (n > 64) return -1;` makes a call with a large count perfectly good.
import { groupBy } from "../../support/lists.js";
import {
  extremes,
  hasNoNegativeTerm,
  minus,
  numberIn,
  type Polynomial,
  plus,
  symbolsIn,
} from "../analysis/polynomials.js";
import { type Block, edgesOf, type Node } from "../graph.js";
import type { Access } from "../objects.js";
import type { Evolution } from "./evolution.js";
import { subscriptOf } from "./footprint.js";

export interface SureReach {
  /** None of these is negative in a call that gets to the access. */
  conditions: Polynomial[];
  end: Polynomial;
}

/** Whether a test looks at the samples, so that some data would let it pass. */
function dependsOnData(node: Node, depth: number = 6): boolean {
  return node.op === "load" || (depth > 0 && node.args.some((arg) => dependsOnData(arg, depth - 1)));
}

/** What is not negative exactly where the branch at the end of `from` goes to `to`, if the host can tell. */
function conditionsOfBranch(evolution: Evolution, from: Block, to: Block): Polynomial[] | undefined {
  if (from.exit.kind !== "branch" || dependsOnData(from.exit.condition)) return [];
  const { condition, ifTrue } = from.exit;
  const holds = ifTrue.to === to;
  const { op } = condition;
  const operands = ["lt", "le", "eq", "ne"].includes(op) ? condition.args : [condition];
  if (operands.some(({ type }) => type === "real")) return undefined;
  const gap = operands.map((operand) => evolution.formAt(operand, from)).reduce(minus);
  if (!evolution.isKnownToHost(gap)) return undefined;
  const negated = minus(new Map(), gap);
  if (op === "lt" || op === "le") return [plus(holds ? negated : gap, (op === "lt") === holds ? -1 : 0)];
  // Of the two ways to differ, the one with the larger count is the one that matters.
  return holds === (op === "eq") ? [gap, negated] : [plus(gap, -1)];
}

function conditionsAt(evolution: Evolution, block: Block): Polynomial[] | undefined {
  const { flow } = evolution;
  const conditions: Polynomial[] = [];
  for (const loop of flow.loopsAround(block)) {
    const trips = evolution.tripsOf(loop);
    const most = trips?.isExact ? evolution.bound(trips.passes, trips.test, 1) : undefined;
    if (!most) return undefined;
    conditions.push(plus(most, -1));
  }
  const isLoopTest = (from: Block): boolean => {
    const loop = flow.loopOf.get(from);
    return loop !== undefined && evolution.tripsOf(loop)?.test === from;
  };
  for (let below = block, above = flow.immediateDominator(below); above; above = flow.immediateDominator(below)) {
    const entries = flow.incoming(below).filter(({ from }) => !flow.dominates(below, from));
    const isJoin = entries.length > 1;
    const own = isJoin || isLoopTest(above) ? [] : conditionsOfBranch(evolution, above, below);
    if (!own || (isJoin && !alwaysLeadsTo(evolution, above, below))) return undefined;
    conditions.push(...own);
    below = above;
  }
  return extremes(conditions, -1).filter((condition) => !hasNoNegativeTerm(condition));
}

/** The two arms of an `if` meet again, but the tests of `if (a || b)` may also go past the block where they meet. */
function alwaysLeadsTo({ flow }: Evolution, start: Block, join: Block): boolean {
  const between = new Set([start]);
  for (const block of between) for (const { to } of edgesOf(block)) if (to !== join) between.add(to);
  return [...between].every((block) => block !== flow.end && flow.dominates(start, block));
}

/** Of an unknown value, or of a counter that runs up to one, only the range is known, and no call need reach its end. */
function restsOnUnknown(evolution: Evolution, form: Polynomial): boolean {
  return symbolsIn(form).some((symbol) => {
    const unknown = evolution.symbols[symbol];
    const trips = unknown.kind === "counter" ? evolution.tripsOf(unknown.loop) : undefined;
    return unknown.kind === "opaque" || (trips !== undefined && restsOnUnknown(evolution, trips.passes));
  });
}

export function sureReaches(evolution: Evolution, accesses: Access[]): SureReach[] {
  const reaches = accesses.flatMap((access): SureReach[] => {
    const subscript = subscriptOf(evolution, access);
    if (restsOnUnknown(evolution, subscript)) return [];
    const last = evolution.bound(subscript, access.block, 1);
    const conditions = last && numberIn(last) === undefined && conditionsAt(evolution, access.block);
    return conditions ? [{ conditions, end: plus(last, 1) }] : [];
  });
  const keyOf = ({ conditions }: SureReach): string => conditions.map((one) => [...one].sort()).join(";");
  return [...groupBy(reaches, keyOf).values()].flatMap((alike) =>
    extremes(
      alike.map(({ end }) => end),
      1,
    ).map((end) => ({ conditions: alike[0].conditions, end })),
  );
}
