// Finds the variables that are read through a type other than their own, and the unit in which pointers count there.
//
//   int16_t pcm[4];   ((uint8_t *)pcm)[i]       pointers into pcm count bytes
//   int16_t pcm[4];   ((int32_t *)pcm)[i]       they count 2 bytes, so a pointer to int32_t steps by 2
import type { Block, ValueType } from "../../cdfg/graph.js";
import type { View } from "../lessons.js";
import { int } from "../lower/builder.js";
import type { Lowering, PointerUse, Variable } from "../lower/context.js";
import { declarationOf } from "../lower/variables.js";
import { reportError } from "../problems.js";
import { occursIn } from "../types/aliasing.js";
import { alignmentOf, bytesOf, type CType, describe, innermost, uniformScalar } from "../types/c-types.js";
import { cellTypesOf } from "../types/data-types.js";
import { runsOf } from "../types/runs.js";
import { type PointsTo, variablesIn } from "./points-to.js";

/** A cell's type must follow from the access, so a sign can change only where all cells of that width agree. */
function hasOneSign({ object }: Variable, type: CType): boolean {
  const width = cellTypesOf(type)[0].slice(1);
  return !(object.cellTypes.includes(`i${width}` as ValueType) && object.cellTypes.includes(`u${width}` as ValueType));
}

function needsView({ kind, type }: PointerUse, variable: Variable): boolean {
  if (kind === "change of sign") return !hasOneSign(variable, type);
  if (kind !== "cast" && kind !== "reinterpretation") return false;
  if (!occursIn(type, variable.type)) return true;
  // In a struct of several types, the pointer may lie on a member of another, or walk from one member to the next.
  const mayStray = kind === "reinterpretation" || (bytesOf(type) === 1 && runsOf(variable.type) !== undefined);
  return mayStray && !uniformScalar(variable.type);
}

function sizesIn(type: CType): number[] {
  return (runsOf(type) ?? []).map(({ scalar }) => bytesOf(scalar));
}

/** The view that lets `variable` be read as `type`, at an address that is a multiple of `alignment`. */
function viewFor(variable: Variable, type: CType, alignment: number): View {
  const [own, theirs] = [sizesIn(variable.type), sizesIn(type)];
  const isPacked = (whole: CType, sizes: number[]): boolean =>
    sizes.length > 1 && alignmentOf(innermost(whole)) < Math.max(...sizes);
  const isUnaligned = isPacked(variable.type, own) || alignment < Math.min(Math.max(...own), Math.max(...theirs));
  return { unit: isUnaligned ? 1 : Math.min(...own, ...theirs), isUnaligned };
}

function learnView({ lessons }: Lowering, variable: Variable, { unit, isUnaligned }: View): void {
  const known = lessons.views.get(declarationOf(variable));
  if (known && known.unit <= unit && (known.isUnaligned || !isUnaligned)) return;
  const view = { unit: Math.min(unit, known?.unit ?? unit), isUnaligned: isUnaligned || (known?.isUnaligned ?? false) };
  lessons.views.set(declarationOf(variable), view);
  lessons.mustRepeat = true;
}

export function refuseView(context: Lowering, variable: Variable, type: CType, at: PointerUse["at"]): void {
  const message = `this reads '${variable.object.name}', which is '${describe(variable.type)}', through a pointer to '${describe(type)}'`;
  const help = "on the tile, floats, pointers and bit-fields do not have the bytes that they have in C";
  reportError(context.problems, message, at, help);
}

function learnFromUse(context: Lowering, use: PointerUse, variable: Variable): void {
  const { kind, type, alignment = alignmentOf(type), at } = use;
  if (kind === "arithmetic" || kind === "null test") return;
  // A block from `malloc` may reach its first cast through memory.
  if (context.allocations.some((allocation) => allocation.variable === variable)) variable.adopt?.(type);
  if (!variable.view && !needsView(use, variable)) return;
  if (runsOf(variable.type) && runsOf(type)) learnView(context, variable, viewFor(variable, type, alignment));
  else refuseView(context, variable, type, at);
}

/** A pointer that can point into several variables must count alike in all of them. */
function settleDistance(
  context: Lowering,
  distance: Lowering["pointers"]["distances"][number],
  targets: Variable[],
): void {
  const { node, bytes, at } = distance;
  const cells = Number(node.args[0].value);
  const steps = targets.map(({ view }) => (view ? bytes / view.unit : cells));
  if (steps.length > 0) node.args = [int(Math.floor(steps[0]))];
  if (steps.every((step) => step === steps[0])) return;
  const unit = Math.min(...targets.flatMap(({ view, type }) => view?.unit ?? sizesIn(type)));
  for (const variable of targets) {
    const own = viewFor(variable, variable.type, Infinity);
    if (runsOf(variable.type)) learnView(context, variable, { ...own, unit: Math.min(unit, own.unit) });
    else refuseView(context, variable, targets.find(({ view }) => view)?.type ?? variable.type, at);
  }
}

export function settleViews(context: Lowering, blocks: Block[], pointsTo: PointsTo): void {
  const reached = new Set(blocks);
  for (const use of context.pointers.uses.filter(({ block }) => reached.has(block)))
    for (const variable of variablesIn(context, pointsTo(use.tag))) learnFromUse(context, use, variable);
  for (const distance of context.pointers.distances.filter(({ block }) => reached.has(block)))
    settleDistance(context, distance, variablesIn(context, pointsTo(distance.tag)));
}
