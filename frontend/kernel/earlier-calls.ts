// Finds the pointers that a call takes over from an earlier one, and refuses those that the tile cannot follow.
// The tile holds a copy of this call's arguments only, so `previous[0]` has nothing to read here:
//
//   static const short *previous;   int r = previous ? previous[0] : 0;   previous = x;

import type { SourcePlace } from "../../cdfg/diagnostics.js";
import { type Block, edgesOf, type Node } from "../../cdfg/graph.js";
import type { Lowering, Variable } from "../lower/context.js";
import { reportError } from "../problems.js";
import { type PointerCell, pointersIn } from "../types/pointers.js";
import { keepBlocks } from "./allocations.js";
import {
  analysePointers,
  FIRST_STALE_TAG,
  mayBeSame,
  type PointerAccess,
  type PointsTo,
  pointerAccesses,
  variablesIn,
} from "./points-to.js";

/** The loads that may find a pointer as the call did. `accesses` starts with the entry block. */
export function loadsOfFirstValue(
  accesses: Map<Block, PointerAccess[]>,
  holder: Variable,
  pointer: PointerCell,
): Node[] {
  const namesakes = pointersIn(holder.type);
  const overwrites = (access: PointerAccess): boolean =>
    access.node.op === "store" &&
    access.holders.length === 1 &&
    (access.cell !== undefined || namesakes.filter((other) => mayBeSame(access, other)).length === 1);
  const loads: Node[] = [];
  const reached = new Set([...accesses.keys()].slice(0, 1));
  for (const block of reached) {
    const own = (accesses.get(block) ?? []).filter((one) => one.holders.includes(holder) && mayBeSame(one, pointer));
    const end = own.findIndex(overwrites);
    for (const { node } of end < 0 ? own : own.slice(0, end)) if (node.op === "load") loads.push(node);
    if (end < 0) for (const { to } of edgesOf(block)) reached.add(to);
  }
  return loads;
}

function outlivesCall({ object }: Variable): boolean {
  return object.external?.role === "static" || object.external?.role === "global";
}

/** Marks the loads that may give a pointer into an earlier call's data. Returns what to say about each stale tag. */
function markStaleLoads(context: Lowering, blocks: Block[], pointsTo: PointsTo): string[] {
  const accesses = pointerAccesses(context, blocks, pointsTo);
  const holders = new Set([...accesses.values()].flat().flatMap(({ holders }) => holders));
  const messages: string[] = [];
  for (const holder of [...holders].filter(outlivesCall)) {
    for (const pointer of pointersIn(holder.type)) {
      const targets = variablesIn(context, pointsTo.heldBy(holder, pointer));
      const passed = targets.find(({ object }) => object.external?.role === "pointee");
      const isAllocated = context.allocations.some(({ variable }) => targets.includes(variable));
      const loads = passed || isAllocated ? loadsOfFirstValue(accesses, holder, pointer) : [];
      if (loads.length > 0) keepBlocks(context, targets);
      if (!passed) continue;
      for (const load of loads) context.pointers.stale.set(load, FIRST_STALE_TAG - messages.length);
      const name = [holder.object.name, ...pointer.steps].join(".");
      messages.push(
        `'${name}' may still point to an earlier call's '${passed.object.name}', which the tile does not keep`,
      );
    }
  }
  return messages;
}

/** A stale pointer may still be tested for null. Returns the analysis, with the stale tags in it. */
export function refuseStalePointers(context: Lowering, blocks: Block[], before: PointsTo): PointsTo {
  const messages = markStaleLoads(context, blocks, before);
  if (context.pointers.stale.size === 0) return before;
  const pointsTo = analysePointers(context, blocks);
  function check(tag: Node, at: SourcePlace | undefined): void {
    const stale = [...pointsTo(tag)].find((one) => one <= FIRST_STALE_TAG);
    const help = "copy the data into a static array, or set the pointer in each call before it is used";
    if (stale !== undefined) reportError(context.problems, messages[FIRST_STALE_TAG - stale], at, help);
  }
  for (const node of blocks.flatMap(({ nodes }) => nodes)) {
    const access = context.pointers.accesses.get(node);
    if (access) check(access.tag, node.at);
  }
  const reached = new Set(blocks);
  for (const { sides, block, at } of context.pointers.relations)
    for (const { tag } of reached.has(block) ? sides : []) check(tag, at);
  return pointsTo;
}
