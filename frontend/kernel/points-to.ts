// Finds the variables that each pointer can point into. The analysis ignores the order of statements, but as every
// call is inlined it tells calls apart, and it tells the members of a struct apart.
import { type Block, edgesOf, type Node } from "../../cdfg/graph.js";
import { entryOf } from "../../support/lists.js";
import { constantIn } from "../lower/builder.js";
import { type Lowering, spend } from "../lower/context.js";

export const NULL_TAG = 0;
/** The null that a global or static pointer holds until something sets it. */
const UNSET_TAG = -1;

/** The values that a tag node can have. */
export type PointsTo = (tag: Node) => ReadonlySet<number>;

/** The pointers stored at one cell of a variable, or at any cell if that is not constant. */
interface Slot {
  cell?: number;
  /** Empty if the pointer is reached other than as a member. */
  member: string;
  tags: Set<number>;
}

interface Solver {
  context: Lowering;
  values: Map<Node, Set<number>>;
  /** By the tag of the variable, and then by cell and member. */
  slots: Map<number, Map<string, Slot>>;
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

function mayBeSame(slot: Slot, cell: number | undefined, member: string): boolean {
  if (slot.cell !== undefined && cell !== undefined) return slot.cell === cell;
  return slot.member === member || !slot.member || !member;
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
  if (initial || external?.role === "global" || external?.role === "static")
    flow(solver, new Set([UNSET_TAG]), tagsOf(solver, node));
  for (const slot of solver.slots.get(tag)?.values() ?? []) {
    if (mayBeSame(slot, cell, member)) flow(solver, slot.tags, tagsOf(solver, node));
  }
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
  const solver: Solver = { context, values: new Map(), slots: new Map(), changed: true };
  for (const { variable, cell, member, tag } of context.pointers.initial) {
    slotOf(solver, Number(variable.tag.value), cell, member).tags.add(Number(tag.value));
  }
  while (solver.changed) {
    solver.changed = false;
    for (const block of blocks) flowThroughBlock(solver, block);
  }
  return (tag) => tagsOf(solver, tag);
}
