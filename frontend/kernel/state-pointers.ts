// Decides where the pointers inside the kernel's arguments point when a call starts.
//
// Most point to the start of an array of their own, and stay there: that is a constant. One that the kernel moves is
// state, so its two cells become an input and a result like any other member. One that the kernel ties to another
// array has none of its own, and points into that:
//
//   if (++s->head == s->line + 8) s->head = s->line;       head points into line

import type { Block } from "../../cdfg/graph.js";
import { entryOf } from "../../support/lists.js";
import { int } from "../lower/builder.js";
import type { Lowering, Relation, Variable } from "../lower/context.js";
import { reportError } from "../problems.js";
import { holdsPointers } from "../types/pointers.js";
import { keepBlocks } from "./allocations.js";
import { loadsOfFirstValue } from "./earlier-calls.js";
import { type InterfacePointer, type KernelInterface, unsizedPointer } from "./parameters.js";
import { analysePointers, mayBeSame, NULL_TAG, type PointsTo, pointerAccesses, variablesIn } from "./points-to.js";
import type { SizeOptions } from "./size-options.js";

/** A pointer whose value crosses the interface. */
export interface StatePointer extends InterfacePointer {
  /** The arrays that it is tied to. */
  anchors: Variable[];
  /** The kernel only compares with it, so it marks the end of an array. */
  isLimit: boolean;
  mayBeNull: boolean;
  /** The kernel may use the value that the caller gives it. */
  isRead: boolean;
}

interface Survey {
  context: Lowering;
  pointsTo: PointsTo;
  moved: Set<InterfacePointer>;
  /** The variables that are loaded or stored. */
  accessed: Set<Variable>;
  owners: Map<Variable, InterfacePointer>;
  relations: Relation[];
  /** The arrays of pointers that stay where they are, but that the kernel measures against another array. */
  measured: Set<Variable>;
}

/** Such as `s->head - s->line`, or a copy of `s->head` that wraps round `s->line`. */
function measuredIn({ context, pointsTo, owners }: Survey, { sides, isOrdered }: Relation): Variable[] {
  const [left, right] = sides.map(({ tag }) => variablesIn(context, pointsTo(tag)));
  function against(one: Variable[], [array, ...others]: Variable[], mayBeOwned: boolean): Variable[] {
    if (!array || others.length > 0) return [];
    const isAlone = isOrdered && one.length === 1;
    const isEvidence = owners.has(array) ? mayBeOwned && isAlone : isAlone || one.includes(array);
    return isEvidence ? one.filter((variable) => variable !== array && mayShare(variable, array)) : [];
  }
  // Of two pointers, the one that is subtracted is the start.
  return [...against(left, right, true), ...against(right, left, false)];
}

function survey(context: Lowering, kernel: KernelInterface, blocks: Block[], pointsTo: PointsTo): Survey {
  const prologue = new Set(kernel.pointers.flatMap(({ stores }) => stores));
  const stores = [...pointerAccesses(context, blocks, pointsTo).values()]
    .flat()
    .filter(({ node }) => node.op === "store" && !prologue.has(node));
  const isMoved = (pointer: InterfacePointer): boolean =>
    stores.some((store) => store.holders.includes(pointer.holder) && mayBeSame(store, pointer));
  const tags = blocks.flatMap(({ nodes }) => nodes.flatMap((node) => context.pointers.accesses.get(node)?.tag ?? []));
  const reached = new Set(blocks);
  const found: Survey = {
    context,
    pointsTo,
    moved: new Set(kernel.pointers.filter(isMoved)),
    accessed: new Set(variablesIn(context, new Set([...new Set(tags)].flatMap((tag) => [...pointsTo(tag)])))),
    owners: new Map(kernel.pointers.flatMap((pointer) => (pointer.own ? [[pointer.own, pointer] as const] : []))),
    relations: context.pointers.relations.filter(({ block }) => reached.has(block)),
    measured: new Set(),
  };
  return { ...found, measured: new Set(found.relations.flatMap((relation) => measuredIn(found, relation))) };
}

/** Whether `variable` may stand for a place in another array: its pointer moves, is measured, or is never followed. */
function mayBePosition({ owners, moved, accessed, measured }: Survey, variable: Variable): boolean {
  const pointer = owners.get(variable);
  return (
    pointer !== undefined &&
    !holdsPointers(variable.type) &&
    (moved.has(pointer) || measured.has(variable) || !accessed.has(variable))
  );
}

/** An array of another parameter is separate, and a test for equality with it only looks for work in place. */
function mayShare(a: Variable, b: Variable): boolean {
  const [mine, theirs] = [a.object.external, b.object.external];
  return mine?.role !== "pointee" || theirs?.role !== "pointee" || mine.path[0] === theirs.path[0];
}

/** For each variable, those that the kernel shows to be the same array. */
function tiesOf(found: Survey): Map<Variable, Set<Variable>> {
  const { context, pointsTo, owners, moved } = found;
  const ties = new Map<Variable, Set<Variable>>();
  function tie(position: Variable, other: Variable): void {
    if (position === other || !mayBePosition(found, position)) return;
    entryOf(ties, position, () => new Set()).add(other);
    entryOf(ties, other, () => new Set()).add(position);
  }
  for (const { sides, isOrdered } of found.relations) {
    const [left, right] = sides.map(({ tag }) => variablesIn(context, pointsTo(tag)));
    for (const [one, other] of [
      [left, right],
      [right, left],
    ]) {
      // What both sides can point into, as after a swap of buffers, says nothing.
      for (const position of one.filter((variable) => !other.includes(variable)))
        for (const array of other) if (isOrdered || mayShare(position, array)) tie(position, array);
    }
  }
  // A pointer that is sent back to a fixed array of the same argument walks through that array.
  for (const pointer of moved) {
    for (const array of variablesIn(context, pointsTo.heldBy(pointer.holder, pointer))) {
      const owner = owners.get(array);
      const isFixed = array.object.external?.path[0] === pointer.path[0] && !(owner && moved.has(owner));
      if (pointer.own && isFixed) tie(pointer.own, array);
    }
  }
  return ties;
}

/** The arrays that a pointer is tied to, directly or through other positions. */
function anchorsOf(found: Survey, ties: Map<Variable, Set<Variable>>, own: Variable, sized: Set<Variable>): Variable[] {
  const isArray = (variable: Variable): boolean =>
    found.accessed.has(variable) && (!mayBePosition(found, variable) || sized.has(variable));
  const group = new Set([own]);
  for (const member of group)
    if (member === own || !isArray(member)) for (const other of ties.get(member) ?? []) group.add(other);
  const members = [...group].sort((a, b) => Number(a.tag.value) - Number(b.tag.value));
  const arrays = members.filter(isArray);
  // Of a cursor and its limit, the cursor has the array.
  return arrays.length > 0 ? arrays : members.filter((member) => found.accessed.has(member)).slice(0, 1);
}

/** With `f(short *begin, short *end)`, each parameter would get an array of its own. */
function refuseLimitParameters({ context, pointsTo, relations, accessed, owners }: Survey): void {
  for (const { sides, isOrdered, at } of relations) {
    const [left, right] = sides.map(({ tag }) => variablesIn(context, pointsTo(tag)));
    const walks = isOrdered || sides.some(({ index }) => index.op !== "const");
    if (!walks || left.length === 0 || right.length === 0 || left.some((one) => right.includes(one))) continue;
    const limit = [...left, ...right].find(
      (variable) => variable.object.external?.role === "pointee" && !accessed.has(variable) && !owners.has(variable),
    );
    const message = `'${limit?.object.name}' marks a place in another array, but each parameter has an array of its own`;
    if (limit) reportError(context.problems, message, at, "pass the number of elements instead");
  }
}

/** Takes the constants out of the pointers that are state, and returns those, with the analysis that then holds. */
export function findStatePointers(
  context: Lowering,
  kernel: KernelInterface,
  blocks: Block[],
  { sizeOf }: SizeOptions,
): { pointers: StatePointer[]; pointsTo: PointsTo } {
  const found = survey(context, kernel, blocks, analysePointers(context, blocks));
  refuseLimitParameters(found);
  const ties = tiesOf(found);
  const hasSize = (variable: Variable): boolean =>
    !kernel.unsized.has(variable) || sizeOf?.(unsizedPointer(context, variable)) !== undefined;
  const sized = new Set([...ties.keys()].filter((variable) => mayBePosition(found, variable) && hasSize(variable)));
  const tested = context.pointers.uses.filter(({ kind }) => kind === "null test").map(({ tag }) => found.pointsTo(tag));
  const pointers = kernel.pointers.flatMap((pointer): StatePointer[] => {
    const { own } = pointer;
    const anchors = own && mayBePosition(found, own) ? anchorsOf(found, ties, own, sized) : [];
    const isTied = own !== undefined && anchors.length > 0 && !anchors.includes(own);
    if (anchors.every((anchor) => anchor === own) && !found.moved.has(pointer)) return [];
    const mayBeNull = !own || tested.some((tags) => tags.has(Number(own.tag.value)));
    const isLimit = own !== undefined && !found.moved.has(pointer) && !found.accessed.has(own);
    return [{ ...pointer, own: isTied ? undefined : own, anchors, isLimit, mayBeNull, isRead: true }];
  });
  if (pointers.length === 0) return { pointers, pointsTo: found.pointsTo };

  const constants = new Set(pointers.flatMap(({ stores }) => stores));
  for (const block of blocks) block.nodes = block.nodes.filter((node) => !constants.has(node));
  const accesses = pointerAccesses(context, blocks, found.pointsTo);
  for (const pointer of pointers) {
    pointer.isRead = loadsOfFirstValue(accesses, pointer.holder, pointer).length > 0;
    // One that is always set before it is used needs nothing from the caller.
    if (!pointer.isRead) Object.assign(pointer, { own: undefined, anchors: [], mayBeNull: false });
    const { holder, cell, member, own, anchors, mayBeNull } = pointer;
    const tags = [...anchors, ...(own ? [own] : [])].map(({ tag }) => tag);
    for (const tag of mayBeNull ? [...tags, int(NULL_TAG)] : tags)
      context.pointers.initial.push({ variable: holder, cell, member, tag });
  }
  const pointsTo = analysePointers(context, blocks);
  for (const pointer of pointers) {
    const isSeen = pointer.isRead || pointer.path[0] === "return";
    if (isSeen) keepBlocks(context, variablesIn(context, pointsTo.heldBy(pointer.holder, pointer)));
  }
  return { pointers, pointsTo };
}
