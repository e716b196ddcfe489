// The interpreter forgives two faults that the tile does not. These make a run of a graph show them.
import { integer, rewriteNodes } from "../../cdfg/edit.js";
import type { Block, Graph, Node, Value } from "../../cdfg/graph.js";
import { bitsOf, wrap } from "../../cdfg/types.js";

const UNDEFINED_WORD = 0x5a6b;

/** The interpreter gives 0 for a load that leaves its array, which would hide much. The tile gives any word. */
export function spoilStrayLoads(graph: Graph): void {
  rewriteNodes(graph, (node, emit) => {
    if (node.op !== "load" || !node.speculative || node.type === "real") return undefined;
    const word = Object.assign(emit("load", node.type), node);
    const isInside = emit("lt", "u1", emit("convert", "u32", node.args[0]), integer(node.object.length));
    return emit("select", bitsOf(node.type) < 16 ? "i16" : node.type, isInside, word, integer(UNDEFINED_WORD));
  });
}

/** The layout sizes arrays and counters by the limits, so one that is too low is a fault even where no result shows it. */
function checkLimits({ params }: Block, read: (node: Node) => Value): void {
  const over = params.find((param) => read(param) > (param.limit ?? Infinity));
  if (over) throw new Error(`a counter reaches ${read(over)}, but its limit is ${over.limit}`);
}

/** For the interpreter's `afterBlock`. It would keep all of a value that is too wide for its cell. */
export function checkBlock(block: Block, read: (node: Node) => Value): void {
  checkLimits(block, read);
  for (const { op, type, args } of block.nodes)
    if (op === "store" && type !== "real" && wrap(read(args[1]) as bigint, type) !== read(args[1]))
      throw new Error(`${read(args[1])} is stored in a cell of type ${type}`);
}

function readsWideJunk({ op, type, args, object }: Node, read: (node: Node) => Value): boolean {
  if (op !== "load" || type === "real" || bitsOf(type) >= 16) return false;
  return read(args[0]) < 0 || read(args[0]) >= object.length;
}

/**
 * `checkBlock` for one run of a whole plan. A stray load of a byte gives more than its type holds, and so may all that
 * is computed from it and put by. That does no harm if it is never used, so from then on only the results count.
 */
export function checkerOfOneRun(): typeof checkBlock {
  let hasJunk = false;
  return (block, read) => {
    hasJunk ||= block.nodes.some((node) => readsWideJunk(node, read));
    (hasJunk ? checkLimits : checkBlock)(block, read);
  };
}
