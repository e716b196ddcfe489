// Checks what a round of lowering has guessed against its graph, and notes the lessons for the next.
import type { Block, Graph, Node } from "../../cdfg/graph.js";
import { findKnownValues, type KnownValues } from "../../cdfg/known-values.js";
import { entryOf, groupBy } from "../../support/lists.js";
import { type CalleeName, learn } from "../lessons.js";
import { zero } from "../lower/builder.js";
import type { Lowering } from "../lower/context.js";
import { errorsIn, reportError } from "../problems.js";
import { NULL_TAG, type PointsTo } from "./points-to.js";

/** Learns which functions each call through a pointer can reach. */
export function learnCallees(context: Lowering, blocks: Block[], pointsTo: PointsTo): void {
  const { lessons, tagged, functions } = context;
  const reached = new Set(blocks);
  for (const { site, tag, at } of context.guesses.indirectCalls.filter(({ block }) => reached.has(block))) {
    const names = [...pointsTo(tag)].map((one): CalleeName => {
      const target = tagged[one];
      if (target?.kind !== "function") return null;
      return target.definition ? functions.indexOf(target) : target.name;
    });
    const known = (): Set<CalleeName> => entryOf(lessons.callees, site, () => new Set());
    if (names.some((name) => name !== null) || pointsTo(tag).has(NULL_TAG))
      for (const name of names) learn(lessons, known(), name);
    else {
      const help = "set it in the kernel, or call the function by its name";
      reportError(context.problems, "nothing in the kernel makes this pointer point to a function", at, help);
    }
  }
}

/** Returns whether a constant is new. */
function learnConstants({ lessons, guesses }: Lowering, { reached, values }: KnownValues): boolean {
  const knownValue = (node: Node): unknown => node.value ?? values.get(node);
  const count = lessons.constants.size;
  const ran = guesses.values.filter(({ node, block }) => values.has(node) || reached.has(block));
  for (const [site, [first, ...others]] of groupBy(ran, (one) => one.site)) {
    const value = others.every(({ node }) => knownValue(node) === knownValue(first.node))
      ? knownValue(first.node)
      : undefined;
    const assumed = lessons.constants.get(site);
    if (assumed !== undefined && assumed !== value) {
      lessons.constants.set(site, undefined);
      lessons.mustRepeat = true;
    } else if (typeof value === "bigint" && !lessons.constants.has(site)) lessons.constants.set(site, value);
  }
  return lessons.constants.size > count;
}

/** Runs the graph without its inputs, if lowering has asked for that. */
export function checkGuesses(context: Lowering, graph: Graph): void {
  const { lessons, guesses } = context;
  // Nothing can be concluded from a graph that is known to be wrong.
  if (!lessons.evaluates || lessons.mustRepeat) return;
  const known = findKnownValues(graph);
  const hasNews = learnConstants(context, known);
  for (const { site, block, results } of guesses.recursions) {
    if (known.reached.has(block)) learn(lessons, lessons.recursions, site);
    for (const node of results) Object.assign(node, zero(node.type));
  }
  // New constants may mend an error, or show that the code with the error or the deeper call never runs.
  if (hasNews && (guesses.recursions.length > 0 || errorsIn(context.problems).length > 0)) lessons.mustRepeat = true;
}
