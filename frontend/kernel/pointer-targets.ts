// Tells the interface where each pointer that crosses it can point, and where it points before the first call.
import type { Block } from "../../cdfg/graph.js";
import { initialCell } from "../../cdfg/objects.js";
import { required } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import type { PointerTarget } from "../../tile/binary.js";
import { nameOf } from "../../tile/cells.js";
import { type Position, pointerCells, positionText, targetName } from "../../tile/pointers.js";
import { constantIn } from "../lower/builder.js";
import type { Lowering, Variable } from "../lower/context.js";
import { report } from "../problems.js";
import { bytesOf, type CType, cellsOf, isComplete, VOID } from "../types/c-types.js";
import { type Span, spansOf } from "../types/pointers.js";
import type { PointsTo } from "./points-to.js";
import type { StatePointer } from "./state-pointers.js";

/** A target with its place in the host's memory. */
export interface Target extends PointerTarget {
  /** Absent for a function. */
  variable?: Variable;
  byte: number;
  elementBytes: number;
}

export interface DescribedPointer extends StatePointer {
  targets: Target[];
}

function spansFor({ type, view }: Variable, element: CType): Span[] {
  const matching = spansOf(type, element);
  if (matching.length > 0) return matching;
  if (!view || !isComplete(element)) return spansOf(type, VOID);
  return [{ member: "", cell: 0, byte: 0, element, length: Math.floor(bytesOf(type) / bytesOf(element)) }];
}

function targetsIn(context: Lowering, tag: number, { type }: StatePointer): Target[] {
  const variable = context.tagged[tag];
  if (variable?.kind === "function")
    return [{ tag, path: [variable.name], member: "", index: 0, step: 1, length: 1, byte: 0, elementBytes: 1 }];
  // Nothing may point to a local variable after the call.
  if (!variable || !(variable.object.external || variable.readOnly)) return [];
  const { view, object } = variable;
  const path = object.external?.path ?? [object.name];
  return spansFor(variable, type.to).map(({ member, cell, byte, element, length }) => {
    const elementBytes = bytesOf(element);
    const [index, step] = view ? [byte / view.unit, elementBytes / view.unit] : [cell, cellsOf(element)];
    return { tag, path, member, index, step, length, variable, byte, elementBytes };
  });
}

/** The constants that the kernel stores as the pointer's index, such as the start of a ring. */
function indicesStored(blocks: Block[], { holder, cell }: StatePointer): number[] {
  return blocks
    .flatMap(({ nodes }) => nodes)
    .filter(({ op, object, args }) => op === "store" && object === holder.object && constantIn(args[0]) === cell + 1)
    .flatMap(({ args }) => constantIn(args[1]) ?? []);
}

function sharedSteps(path: string[], target: Target): number {
  const steps = targetName(target).split(/[.[\]]+/);
  const differs = path.findIndex((step, i) => step !== steps[i]);
  return differs < 0 ? path.length : differs;
}

/** Of the arrays that it is tied to: its nearest neighbour, one that the kernel sends it to, and a true array. */
function firstPosition(blocks: Block[], pointer: DescribedPointer): Position | undefined {
  const { own, anchors, targets, isLimit, mayBeNull, path } = pointer;
  const ownTarget = own && targets.find(({ variable }) => variable === own);
  if (ownTarget) return { target: ownTarget, element: 0 };
  if (mayBeNull && !isLimit) return undefined;
  const stored = indicesStored(blocks, pointer);
  const isSentTo = ({ index, step, length }: Target): number =>
    Number(stored.some((value) => value >= index && value < index + step * length));
  const [target] = targets
    .filter(({ variable }) => variable && anchors.includes(variable))
    .sort((a, b) => sharedSteps(path, b) - sharedSteps(path, a) || isSentTo(b) - isSentTo(a) || b.length - a.length);
  return target && { target, element: isLimit ? target.length : 0 };
}

function start(context: Lowering, pointer: DescribedPointer, position: Position | undefined): void {
  const { object } = pointer.holder;
  object.initial = upTo(Math.max(object.initial?.length ?? 0, pointer.cell + 2), (cell) => initialCell(object, cell));
  object.initial.splice(pointer.cell, 2, ...pointerCells(position));
  if (!position || pointer.own || !pointer.isRead) return;
  const message = `'${nameOf(pointer)}' is taken to point into '${targetName(position.target)}'`;
  const help = `a run starts it at ${positionText(position)}, unless the input's "(pointers)" say otherwise`;
  report(context.problems, { severity: "note", message, help });
}

/** The sizes and names of the variables must be settled, and the accesses resolved. */
export function describePointers(
  context: Lowering,
  blocks: Block[],
  pointsTo: PointsTo,
  pointers: StatePointer[],
): DescribedPointer[] {
  return pointers.map((state) => {
    const { holder, path, cell } = state;
    const tags = pointsTo.heldBy(holder, state).sort((a, b) => a - b);
    const pointer = { ...state, targets: tags.flatMap((tag) => targetsIn(context, tag, state)) };
    const targets = pointer.targets.map(({ variable, byte, elementBytes, ...target }) => target);
    const external = required(holder.object.external, `interface of ${holder.object.name}`);
    external.pointers = [...(external.pointers ?? []), { path, cell, targets }];
    if (external.role !== "return") start(context, pointer, firstPosition(blocks, pointer));
    return pointer;
  });
}
