// Unrolls a short search that ends early, inside another loop. If-conversion then turns its exits into selects, and the
// loop around it can be pipelined.
//   for (s = 0; s < 2 && x > t[s]; s++);   =>   s = x <= t[0] ? 0 : x <= t[1] ? 1 : 2

import { required } from "../../../support/errors.js";
import { sumOf, upTo } from "../../../support/lists.js";
import { backEdgeOf, runsEveryIteration } from "../../analysis/counted.js";
import type { Incoming, Loop } from "../../analysis/flow.js";
import { exitsOf, type Flow, nodesIn } from "../../analysis/flow.js";
import type { Range } from "../../analysis/intervals.js";
import { exactRange, rangeOfType, span, within } from "../../analysis/intervals.js";
import { Ranges } from "../../analysis/ranges.js";
import { evaluate } from "../../evaluate.js";
import type { Graph, Node } from "../../graph.js";
import { edgesOf, hasEffect } from "../../graph.js";
import type { StyleOf } from "../options.js";
import { asCopy, asCounted, copyLoop, joinResults } from "./build.js";
import { shapeLoops } from "./shape-loops.js";
import { workOf } from "./work.js";

/** Enough for the bits of a word. */
const MAX_STEPS = 17;

/** Runs the loop on ranges instead of values, and returns the iteration and the branch by which it is sure to have ended. */
function lastStep(flow: Flow, loop: Loop, ranges: Ranges): { steps: number; exit: Incoming } | undefined {
  const known: Map<Node, Range> = new Map();
  const read = (node: Node): Range => known.get(node) ?? ranges.at(node, loop.header);
  const compute = (node: Node): Range => {
    const args = node.args.map(read);
    if (args.every(({ low, high }) => low === high))
      return span([
        BigInt(
          evaluate(
            node.op,
            node.type,
            args.map(({ low }) => low),
          ),
        ),
      ]);
    const range = exactRange(node, args);
    return within(range, rangeOfType(node.type)) ? range : rangeOfType(node.type);
  };
  const isInteger = (node: Node): boolean => [node, ...node.args].every(({ type }) => type !== "real");
  const exits = exitsOf(loop).filter(({ from }) => runsEveryIteration(flow, from, loop));
  const isTaken = ({ from: { exit }, edge }: Incoming): boolean => {
    const { low, high } = exit.kind === "branch" ? read(exit.condition) : { low: -1n, high: 1n };
    return exit.kind === "branch" && edge === exit.ifTrue ? low > 0n || high < 0n : low === 0n && high === 0n;
  };
  let { args } = flow.entriesOf(loop)[0].edge;
  for (let steps = 1; steps <= MAX_STEPS; steps++, args = backEdgeOf(loop).args) {
    const values = args.map((arg) => (arg.type === "real" ? undefined : read(arg)));
    for (const [index, range] of values.entries()) if (range) known.set(loop.header.params[index], range);
    for (const node of nodesIn(flow.blocksIn(loop)))
      if (node.op !== "load" && isInteger(node)) known.set(node, compute(node));
    const exit = exits.find(isTaken);
    if (exit) return { steps, exit };
  }
  return undefined;
}

function unrollWithExits(graph: Graph, flow: Flow, loop: Loop, steps: number, { from, edge }: Incoming): void {
  const results = flow.resultsOf(loop);
  const copies = upTo(steps - 1, () => copyLoop(graph, flow, loop));
  let way = flow.entriesOf(loop)[0].edge;
  for (const { header, latch } of copies) {
    way.to = header;
    way = required(
      edgesOf(latch).find(({ to }) => to === header),
      "back edge",
    );
    header.at = undefined;
  }
  // The loop itself is the last step, and is sure to leave.
  way.to = loop.header;
  from.exit = { kind: "jump", edge };
  joinResults(graph, results, [...copies, asCopy(loop)]);
}

/** Changes one loop; call it until it returns false. */
export function unrollSearches(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  // A search that holds a loop could be unrolled too, but the loop around it would still get no pipeline.
  const searches = flow.loops.filter(
    (loop) =>
      loop.parent &&
      loop.children.length === 0 &&
      styleOf(loop).restructure &&
      !asCounted(flow, loop) &&
      !nodesIn(loop.blocks).some(hasEffect),
  );
  const ranges = searches.length > 0 ? new Ranges(graph) : undefined;
  for (const loop of searches) {
    const last = ranges && lastStep(flow, loop, ranges);
    // What only counts the steps becomes constant, which is about half of the work.
    if (!last || last.steps * sumOf(loop.blocks, workOf) > 2 * styleOf(loop).unrollBudget) continue;
    unrollWithExits(graph, flow, loop, last.steps, last.exit);
    return true;
  }
  return false;
}
