// Runs a short loop that reads what its nest updates for as long as its arrays allow, whatever count the call gives. The
// iterations past the count get a zero operand, and so change nothing. The loop can then be unrolled, and the state live
// in registers.
//   for (k < taps) w[k] += e * x[n + k] >> 15;   =>   for (k < 16) w[k] += e * (x[n + k] & mask[k]) >> 15;   for a w[16]

import { backEdgeOf } from "../../analysis/counted.js";
import { type Flow, type Loop, nodesIn } from "../../analysis/flow.js";
import { boundsOf, linearForm } from "../../analysis/linear.js";
import { emitInto, integer, mapUses } from "../../edit.js";
import { type Graph, hasEffect, type Node } from "../../graph.js";
import { isAccess, isLoaded, objectOf, storedBy } from "../../objects.js";
import { bitsOf, isSigned } from "../../types.js";
import { asCounted, type CountedLoop } from "../loops/build.js";
import { setTrips } from "../loops/nests.js";
import { shapeLoops } from "../loops/shape-loops.js";
import { workOf } from "../loops/work.js";
import type { StyleOf } from "../options.js";
import { SumBody } from "./conditions.js";

/** The registers hold no more cells than this beside their masks. */
const MOST_CELLS = 16;

/** With every counter at any of its values, the access stays in an array that DMA fills. */
function staysInside(access: Node): boolean {
  const { low, high } = boundsOf(linearForm(access.args[0]));
  return isLoaded(objectOf(access)) && low >= 0 && high < objectOf(access).length;
}

/** The load that makes an iteration idle if it gives zero, provided that the loop is worth lengthening and may be. */
function operandToMask(flow: Flow, { loop, counter, trips }: CountedLoop, outer: Loop): Node | undefined {
  const { nodes } = loop.header;
  const updated = storedBy(nodesIn(outer.blocks));
  const isState = (node: Node): boolean =>
    updated.has(node.object) && (objectOf(node).length <= MOST_CELLS || !nodes.some(hasEffect));
  const accesses = nodes.filter(isAccess);
  const sums = backEdgeOf(loop).args.filter((_, index) => loop.header.params[index] !== counter);
  if (trips.op === "const" || !flow.isInvariant(trips, outer) || !accesses.some(isState)) return undefined;
  if (
    !accesses.every((node) => node.op === "load" || staysInside(node)) ||
    !flow.resultsOf(loop).every((node) => sums.includes(node))
  )
    return undefined;
  if (nodes.some((node) => (hasEffect(node) && node.op !== "store") || node.op === "div" || node.op === "rem"))
    return undefined;
  const body = new SumBody(loop, counter);
  return accesses.find(
    (node) => !updated.has(node.object) && node.type !== "real" && bitsOf(node.type) <= 16 && body.isIdleIf(node, 0n),
  );
}

function mask(counted: CountedLoop, operand: Node): void {
  const { header } = counted.loop;
  const added: Node[] = [];
  const emit = emitInto(added, operand.at);
  const isLive = emit("lt", "u1", counted.counter, counted.trips);
  const masked = emit(
    "and",
    operand.type,
    operand,
    emit("sub", isSigned(operand.type) ? "i16" : "u16", integer(0), isLive),
  );
  mapUses(header, (node) => (node === operand ? masked : node));
  header.nodes.splice(header.nodes.indexOf(operand) + 1, 0, ...added);
  for (const node of header.nodes) if (node.op === "load" && !staysInside(node)) node.speculative = true;
  setTrips(counted, integer((counted.counter.limit ?? 0) + 1));
}

/** Changes one loop; call it until it returns false. */
export function maskTails(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  return flow.loops.some((loop) => {
    const counted = loop.blocks.size === 1 ? asCounted(flow, loop) : undefined;
    const cells = (counted?.counter.limit ?? Infinity) + 1;
    if (!counted || !loop.parent || cells > MOST_CELLS || cells * workOf(loop.header) > styleOf(loop).unrollBudget)
      return false;
    const operand = operandToMask(flow, counted, loop.parent);
    if (operand) mask(counted, operand);
    return operand !== undefined;
  });
}
