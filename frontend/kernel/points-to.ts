// Finds the variables that each pointer can point into. The analysis ignores the order of statements, but as every
// call is inlined it tells calls apart, and it tells the members of a struct apart.
import { type Block, edgesOf, type Node } from "../../cdfg/graph.js";
import { entryOf } from "../../support/lists.js";
import { constantIn } from "../lower/builder.js";
import { type Lowering, spend, type Variable } from "../lower/context.js";

export const NULL_TAG = 0;
/** The null that a global or static pointer holds until something sets it. */
const UNSET_TAG = -1;

/** Tags from here down each stand for what one static pointer pointed to in an earlier call. */
export const FIRST_STALE_TAG = -2;

export interface PointsTo {
  /** The values that a tag node can have. */
  (tag: Node): ReadonlySet<number>;
  /** The tags that a pointer in a variable can hold. */
  heldBy(variable: Variable, pointer: PointerPlace): number[];
}

/** A pointer's place in its variable. The cell is absent if it is not constant. */
export interface PointerPlace {
  cell?: number;
  /** Empty if the pointer is reached other than as a member. */
  member: string;
}

interface Slot extends PointerPlace {
  tags: Set<number>;
}

interface Solver {
  context: Lowering;
  values: Map<Node, Set<number>>;
  /** By the tag of the variable, and then by cell and member. */
  slots: Map<number, Map<string, Slot>>;
  /** The tag and cell of each pointer that has an initial value. */
  initialised: Set<string>;
  changed: boolean;
}

function tagsOf({ values }: Solver, node: Node): Set<number> {
  return entryOf(values, node, () => new Set(node.op === "const" ? [Number(node.value)] : []));
}

function slotOf({ slots }: Solver, tag: number, cell: number | undefined, member: string): Slot {
  const inVariable = entryOf(slots, tag, () => new Map<string, Slot>());
  return entryOf(inVariable, `${cell}.${member}`, () => ({ cell, member, tags: new Set<number>() }));
}

function flow(solver: Solver, from: ReadonlySet<number>, to: Set<number>): void {
  const before = to.size;
  for (const tag of from) to.add(tag);
  solver.changed ||= to.size > before;
  spend(solver.context, (from.size + 1) / 64);
}

export function mayBeSame(a: PointerPlace, b: PointerPlace): boolean {
  if (a.cell !== undefined && b.cell !== undefined) return a.cell === b.cell;
  return a.member === b.member || !a.member || !b.member;
}

function slotsAt({ slots }: Solver, tag: number, pointer: PointerPlace): Slot[] {
  return [...(slots.get(tag)?.values() ?? [])].filter((slot) => mayBeSame(slot, pointer));
}

function flowThroughMemory(solver: Solver, node: Node, tag: number, member: string): void {
  const variable = solver.context.tagged[tag];
  if (variable?.kind !== "variable") return;
  const cell = constantIn(node.args[0]);
  if (node.op === "store") {
    flow(solver, tagsOf(solver, node.args[1]), slotOf(solver, tag, cell, member).tags);
    return;
  }
  const { initial, external } = variable.object;
  const isSet = solver.initialised.has(`${tag}.${cell}`);
  if (!isSet && (initial || external?.role === "global" || external?.role === "static"))
    flow(solver, new Set([UNSET_TAG]), tagsOf(solver, node));
  for (const slot of slotsAt(solver, tag, { cell, member })) flow(solver, slot.tags, tagsOf(solver, node));
}

function flowThroughBlock(solver: Solver, block: Block): void {
  const { accesses, merges } = solver.context.pointers;
  for (const node of block.nodes) {
    const access = accesses.get(node);
    if (access?.tagOf === undefined) continue;
    for (const tag of tagsOf(solver, access.tag)) flowThroughMemory(solver, node, tag, access.tagOf);
  }
  for (const { to, args } of edgesOf(block)) {
    for (const [i, param] of to.params.entries())
      if (merges.has(param)) flow(solver, tagsOf(solver, args[i]), tagsOf(solver, param));
  }
}

export function analysePointers(context: Lowering, blocks: Block[]): PointsTo {
  const solver: Solver = { context, values: new Map(), slots: new Map(), initialised: new Set(), changed: true };
  for (const { variable, cell, member, tag } of context.pointers.initial) {
    slotOf(solver, Number(variable.tag.value), cell, member).tags.add(Number(tag.value));
    solver.initialised.add(`${variable.tag.value}.${cell}`);
  }
  for (const [load, tag] of context.pointers.stale) tagsOf(solver, load).add(tag);
  while (solver.changed) {
    solver.changed = false;
    for (const block of blocks) flowThroughBlock(solver, block);
  }
  const heldBy: PointsTo["heldBy"] = ({ tag }, pointer) => [
    ...new Set(slotsAt(solver, Number(tag.value), pointer).flatMap(({ tags }) => [...tags])),
  ];
  return Object.assign((tag: Node) => tagsOf(solver, tag), { heldBy });
}

/** The variables among `tags`, in the order in which they were made. */
export function variablesIn({ tagged }: Lowering, tags: Iterable<number>): Variable[] {
  return [...tags]
    .sort((a, b) => a - b)
    .map((tag) => tagged[tag])
    .filter((target) => target?.kind === "variable");
}

export interface PointerAccess extends PointerPlace {
  node: Node;
  /** The variables that may hold the pointer. */
  holders: Variable[];
}

/** The loads and stores of pointers in each block, in order. */
export function pointerAccesses(context: Lowering, blocks: Block[], pointsTo: PointsTo): Map<Block, PointerAccess[]> {
  function accessOf(node: Node): PointerAccess[] {
    const access = context.pointers.accesses.get(node);
    if (access?.tagOf === undefined) return [];
    const holders = variablesIn(context, pointsTo(access.tag));
    return [{ node, holders, cell: constantIn(node.args[0]), member: access.tagOf }];
  }
  return new Map(blocks.map((block) => [block, block.nodes.flatMap(accessOf)]));
}
