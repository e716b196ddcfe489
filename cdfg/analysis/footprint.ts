// Lists exactly which cells a loop nest touches, and in which order, where its bounds and subscripts allow.
import { reachableBlocks } from "../block-order.js";
import type { Node } from "../graph.js";
import type { Access } from "../objects.js";
import { counterOf, exactTripsOf, runsEveryIteration } from "./counted.js";
import type { Flow, Loop } from "./flow.js";
import { linearForm } from "./linear.js";

export interface Touch {
  node: Node;
  cell: number;
  /** Counts the iterations of innermost loops. */
  iteration: number;
}

const MAX_TOUCHES = 50_000;

/** `tripsOf` says how many iterations of a loop are listed. */
function isPredictable(
  flow: Flow,
  nest: Loop,
  { node, block }: Access,
  tripsOf: (loop: Loop) => number | undefined,
): boolean {
  const around = flow.loopsAround(block);
  const loops = around.slice(0, around.indexOf(nest) + 1);
  const counters = loops.map((loop) => counterOf(flow, loop));
  const always = loops.every((loop, level) =>
    runsEveryIteration(flow, level === 0 ? block : loops[level - 1].header, loop),
  );
  const runs = loops.reduce((product, loop) => product * (tripsOf(loop) ?? Infinity), 1);
  return (
    always && runs <= MAX_TOUCHES && [...linearForm(node.args[0]).terms.keys()].every((term) => counters.includes(term))
  );
}

/** `accesses` must all lie in `nest`. Undefined when the cells depend on data. */
export function footprintOf(flow: Flow, nest: Loop, accesses: Access[]): Touch[] | undefined {
  return listTouches(flow, nest, accesses, (loop) => exactTripsOf(flow, loop));
}

/** What one iteration of a loop touches, if all its iterations touch the same. */
export function iterationFootprint(flow: Flow, nest: Loop, accesses: Access[]): Touch[] | undefined {
  const counter = counterOf(flow, nest);
  if (counter && accesses.some(({ node }) => linearForm(node.args[0]).terms.has(counter))) return undefined;
  return listTouches(flow, nest, accesses, (loop) => (loop === nest ? 1 : exactTripsOf(flow, loop)));
}

function listTouches(
  flow: Flow,
  nest: Loop,
  accesses: Access[],
  tripsOf: (loop: Loop) => number | undefined,
): Touch[] | undefined {
  if (!accesses.every((access) => isPredictable(flow, nest, access, tripsOf))) return undefined;
  const touches: Touch[] = [];
  const counts: Map<Node | undefined, number> = new Map();
  let iteration = 0;
  const plan = (loop: Loop): (() => void) => {
    const steps = flow.blocksIn(loop).flatMap((block) => {
      const child = loop.children.find(({ header }) => header === block);
      if (child) return accesses.some((access) => child.blocks.has(access.block)) ? [plan(child)] : [];
      const own = flow.loopOf.get(block) === loop ? accesses.filter((access) => access.block === block) : [];
      return own.map(({ node }) => {
        const { constant, terms } = linearForm(node.args[0]);
        const list = [...terms];
        return () =>
          touches.push({
            node,
            iteration,
            cell: list.reduce((sum, [term, scale]) => sum + scale * (counts.get(term) ?? 0), constant),
          });
      });
    });
    const [counter, trips] = [counterOf(flow, loop), tripsOf(loop) ?? 0];
    return () => {
      for (let count = 0; count < trips; count++, iteration++) {
        counts.set(counter, count);
        for (const step of steps) step();
      }
    };
  };
  plan(nest)();
  return touches;
}

/** The nest runs exactly once in every call that returns, and what follows it cannot be reached without it. */
export function runsOnce(flow: Flow, nest: Loop): boolean {
  if (!flow.end || !flow.dominates(nest.header, flow.end)) return false;
  return reachableBlocks(nest.header).every((block) => flow.dominates(nest.header, block));
}

/** Every cell is written, and none is read after that: nothing of the old contents is left, nor needed twice. */
export function replacesAll(touches: Touch[], length: number): boolean {
  const written: Set<number> = new Set();
  for (const { node, cell } of touches) {
    if (node.op === "load" ? written.has(cell) : cell < 0 || cell >= length) return false;
    if (node.op === "store") written.add(cell);
  }
  return written.size === length;
}
