// What the search may decide. Copies of one place in the source, as unrolling makes them, are decided together.
import { entryOf, upTo } from "../../../support/lists.js";
import type { FixedFormat, Node } from "../../graph.js";
import { needsMaths } from "../maths/functions.js";
import { fractionFor, LONG_BITS } from "../narrowing.js";
import type { Holder } from "./holders.js";
import { assignments, placeKey, type RealProgram, type Site } from "./program.js";

/** How an operation is computed, from the quickest way to the most exact. Each includes those before it. */
export const Effort = {
  /** Words in the ALU's Q15 mode. */
  words: 0,
  /** A 32-bit sum, whose factors lose low bits until the products need no shift. */
  trimmedFactors: 1,
  /** A 32-bit sum of products of words, or a function that takes its operands as they are. */
  wideSum: 2,
  /** Factors may have two words. */
  wideFactors: 3,
  /** Constants and the results of functions may have two words too. */
  full: 4,
  /** What a sum drops is rounded, so that a slow filter does not gather a bias. */
  unbiased: 5,
} as const;

export interface Decision {
  /**
   * `effort` is how an operation is computed, and `bits` is a holder's width. `spare` and `longSpare` are the top bits
   * that a holder leaves unused, if it has one word and if it has two.
   */
  kind: "effort" | "bits" | "spare" | "longSpare";
  /** The first is the quickest. For `effort` and `bits`, the last is the most exact. */
  options: number[];
}

export interface Decisions {
  all: Decision[];
  effortOf: Map<Node, Decision>;
  ofHolder: Map<Holder, { bits: Decision; spare: Decision; longSpare: Decision }>;
}

export type Choices = Map<Decision, number>;

/** Spare bits let a product land in the format of its sum without a shift, or let a sum do without saturation. */
const MOST_SPARE_BITS = 5;
const MOST_LONG_SPARE_BITS = 10;
/** The host's conversions take no more fraction bits than these. */
const FINEST_INTERFACE = 48;

function effortsFor({ sums, decisive }: RealProgram, node: Node): number[] {
  const terms = sums.get(node)?.terms;
  if (decisive.has(node)) return [Effort.full];
  if (needsMaths(node)) return [Effort.words, Effort.wideSum, Effort.full];
  if (!terms)
    return ["min", "max", "select", "abs"].includes(node.op) ? [Effort.words, Effort.wideSum] : [Effort.wideSum];
  const hasProduct = terms.some(({ factors }) => factors.length === 2);
  const hasWeight = terms.some(({ factors, constant }) => constant && factors.length > 0);
  return [
    Effort.words,
    ...(hasProduct ? [Effort.trimmedFactors] : []),
    Effort.wideSum,
    ...(hasProduct || hasWeight ? [Effort.wideFactors] : []),
    ...(hasWeight ? [Effort.full] : []),
    Effort.unbiased,
  ];
}

/**
 * Holders that are copied into one another, as along a delay line, are decided together, as are siblings.
 * This gives each holder the one that stands for its group.
 */
function copyLeaders(program: RealProgram, siblings: Holder[][]): (holder: Holder) => Holder {
  const parents: Map<Holder, Holder> = new Map();
  const leaderOf = (holder: Holder): Holder => {
    let leader = holder;
    for (let next = parents.get(leader); next; next = parents.get(leader)) leader = next;
    return leader;
  };
  const join = (a: Holder | undefined, b: Holder): unknown =>
    a && leaderOf(a) !== leaderOf(b) && parents.set(leaderOf(b), leaderOf(a));
  for (const [value, target] of assignments(program)) join(program.holders.of.get(value), target);
  for (const [first, ...others] of siblings) for (const other of others) join(first, other);
  return leaderOf;
}

export function isInterface({ object, lane }: Holder): boolean {
  return lane !== undefined || object?.external !== undefined;
}

export function decisionsOf(program: RealProgram, reaches: Map<Site, number>, siblings: Holder[][]): Decisions {
  const shared: Map<unknown, Map<string, Decision>> = new Map();
  const decision = (group: unknown, kind: Decision["kind"], options: number[]): Decision =>
    entryOf(
      entryOf(shared, group, () => new Map()),
      `${kind} ${options}`,
      () => ({ kind, options }),
    );
  const leaderOf = copyLeaders(program, siblings);
  // An input or output that a word could hold only in steps above 1 needs two words, as a binary cannot describe such
  // a step. All stages of an array lie in the same cells, so they get the same width.
  const large = program.holders.all.filter(
    (holder) => isInterface(holder) && fractionFor(reaches.get(holder) ?? 1, 15) < 0,
  );
  const tooLarge = new Set(large.map(({ cells }) => cells));
  const ofHolder: Decisions["ofHolder"] = new Map();
  for (const holder of program.holders.all) {
    const group = holder.param ? (holder.name ?? placeKey(holder.at)) : holder.cells;
    const isTooLarge = tooLarge.has(holder.cells);
    ofHolder.set(holder, {
      bits: decision(group, "bits", holder.lane ? [16] : isTooLarge ? [32] : [16, 32]),
      spare: decision(
        leaderOf(holder),
        "spare",
        upTo(MOST_SPARE_BITS + 1, (bits) => bits),
      ),
      longSpare: decision(
        group,
        "longSpare",
        upTo(MOST_LONG_SPARE_BITS + 1, (bits) => bits),
      ),
    });
  }
  const computed = program.values.filter((node) => !program.absorbed.has(node));
  const effortOf = new Map(
    computed.map((node) => [node, decision(placeKey(node.at), "effort", effortsFor(program, node))]),
  );
  return { all: [...shared.values()].flatMap((alike) => [...alike.values()]), effortOf, ofHolder };
}

export function chosen(choices: Choices, decision: Decision): number {
  return choices.get(decision) ?? decision.options[0];
}

export function formatFor(holder: Holder, reach: number, bits: number, spare: number): FixedFormat {
  const fraction = fractionFor(reach, bits === 16 ? 15 : LONG_BITS) - spare;
  const allowed = isInterface(holder) ? Math.max(0, Math.min(FINEST_INTERFACE, fraction)) : fraction;
  return {
    kind: "fixed",
    bits: bits === 16 ? 16 : 32,
    fraction: allowed,
    ...(isInterface(holder) ? { saturates: true } : {}),
  };
}
