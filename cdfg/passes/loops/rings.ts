// Turns the index of a circular buffer whose size is a power of two into a masked induction variable, which AGUs follow.
//   if (++p == 8) p = 0;   =>   p = (p + 1) & 7   =>   p = q & 7, where q just counts up
import { backEdgeOf } from "../../analysis/counted.js";
import type { Flow, Loop } from "../../analysis/flow.js";
import { within } from "../../analysis/intervals.js";
import { formModulo, maskedSize } from "../../analysis/linear.js";
import { Ranges } from "../../analysis/ranges.js";
import { emitInto, integer, parameter, replaceUses, rewriteNodes } from "../../edit.js";
import { evaluate } from "../../evaluate.js";
import type { Graph, Node, Value } from "../../graph.js";
import { isComparison } from "../scalar/algebra.js";
import { shapeLoops } from "./shape-loops.js";

const MAX_RING = 1024;
const MAX_DEPTH = 4;

/** The one value besides constants that a small expression depends on. */
function leavesOf(node: Node, depth: number): Node[] {
  if (node.op === "const") return [];
  const isSimple = isComparison(node) || ["add", "sub", "convert"].includes(node.op) || depth === 0;
  return isSimple && depth < MAX_DEPTH && node.args[0].type !== "real"
    ? node.args.flatMap((arg) => leavesOf(arg, depth + 1))
    : [node];
}

function valueAt(node: Node, leaf: Node, value: bigint): Value {
  if (node === leaf) return value;
  const args = node.args.map((arg) => valueAt(arg, leaf, value));
  return node.value ?? evaluate(node.op, node.type, args);
}

/** Finds the selects that step an index round a ring, by trying every index. */
function maskSelects(graph: Graph, ranges: Ranges): boolean {
  return rewriteNodes(graph, (node, emit, block) => {
    const [leaf, ...others] = node.op === "select" && node.type !== "real" ? new Set(leavesOf(node, 0)) : [];
    if (!leaf || others.length > 0 || leaf.type === "real") return undefined;
    const { low, high } = ranges.at(leaf, block);
    const size = Number(high) + 1;
    // Any size is tried exactly, but only the mask for a power of two is one that an AGU can follow.
    if (low !== 0n || size < 4 || size > MAX_RING || size & (size - 1)) return undefined;
    const step = Number(valueAt(node, leaf, 0n));
    for (let index = 0; index < size; index++)
      if (Number(valueAt(node, leaf, BigInt(index))) !== ((index + step) & (size - 1))) return undefined;
    return emit("and", node.type, emit("add", "i32", leaf, integer(step)), integer(size - 1));
  });
}

function unmask(flow: Flow, loop: Loop, ranges: Ranges, replacements: Map<Node, Node>): void {
  const [{ header }, back, entry] = [loop, backEdgeOf(loop), flow.entriesOf(loop)[0].edge];
  for (const [index, param] of [...header.params].entries()) {
    const size = maskedSize(back.args[index]);
    if (!size || !within(ranges.of(entry.args[index]), { low: 0n, high: BigInt(size - 1) })) continue;
    const { terms, constant } = formModulo(back.args[index].args[0], size);
    if (terms.size !== 1 || terms.get(param) !== 1) continue;
    const unmasked = parameter("i32", param);
    const nodes: Node[] = [];
    const emit = emitInto(nodes, header.at);
    replacements.set(param, emit("and", param.type, unmasked, integer(size - 1)));
    header.params.push(unmasked);
    entry.args.push(entry.args[index]);
    back.args.push(emit("add", "i32", unmasked, integer(constant)));
    header.nodes.unshift(...nodes);
  }
}

export function countRings(graph: Graph): boolean {
  const flow = shapeLoops(graph);
  if (flow.loops.length === 0) return false;
  const ranges = new Ranges(graph);
  if (maskSelects(graph, ranges)) return true;
  const replacements: Map<Node, Node> = new Map();
  for (const loop of flow.loops) unmask(flow, loop, ranges, replacements);
  return replaceUses(graph, replacements);
}
