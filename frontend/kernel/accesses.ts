// Gives every load and store its object. One that has several becomes a chain of branches on the pointer's tag:
//
//   %v = load ?tag %i     becomes     branch (tag == a) { %1 = load @a %i } else { %2 = load @b %i }; %v = %1 or %2
import { type Block, cellType, constant, type Node, type ValueType } from "../../cdfg/graph.js";
import { learn } from "../lessons.js";
import { append, branch, constantIn, emit, enter, jump, newTarget, zero } from "../lower/builder.js";
import { type Access, type Lowering, spend, type Variable, within } from "../lower/context.js";
import { errorsIn, report, reportError } from "../problems.js";
import { bytesOf } from "../types/c-types.js";
import type { FloatWords } from "./float-words.js";
import type { Usage } from "./parameters.js";
import { NULL_TAG, type PointsTo, variablesIn } from "./points-to.js";
import { accessView } from "./view-accesses.js";
import { refuseView } from "./views.js";

interface Resolver {
  context: Lowering;
  pointsTo: PointsTo;
  /** In a part of a program, this block only gives the host's pointers their first values. */
  start: Block;
  /** Has every variable that is loaded or stored. */
  usages: Map<Variable, Usage>;
  /** After an error, an assignment may be missing, so a pointer to nothing is no news. */
  isSound: boolean;
  cellTypes: Map<Variable, Set<ValueType>>;
  floatWords: FloatWords;
}

function variablesOf({ context, pointsTo }: Resolver, tag: Node): Variable[] {
  return variablesIn(context, pointsTo(tag));
}

/** The type of the cell that `node` touches. It may differ from the node's in its sign, and in nothing else. */
function cellTypeFor(resolver: Resolver, node: Node, variable: Variable): ValueType | undefined {
  const index = constantIn(node.args[0]) ?? -1;
  const all = resolver.cellTypes.get(variable) ?? new Set(variable.object.cellTypes);
  resolver.cellTypes.set(variable, all);
  const types = index >= 0 ? [cellType(variable.object, index)] : [...all];
  return types.includes(node.type) ? node.type : types.find((type) => type.slice(1) === node.type.slice(1));
}

/** Appends the access to `variable`, and returns the value that it loads. */
function accessOne(resolver: Resolver, node: Node, access: Access, variable: Variable): Node {
  const { context } = resolver;
  const { op, args } = node;
  const usage = resolver.usages.get(variable) ?? { isWritten: false, strides: [] };
  resolver.usages.set(variable, usage);
  usage.isWritten ||= op === "store";
  if (variable.view) {
    if (bytesOf(access.type) > bytesOf(variable.type)) usage.strides.push(access.type);
    return accessView(context, variable, node, access.type, resolver.floatWords);
  }
  const held = cellTypeFor(resolver, node, variable);
  if (!held && resolver.isSound) refuseView(context, variable, access.type, node.at);
  const type = held ?? node.type;
  const differs = type !== node.type;
  const stored = differs && op === "store" ? [args[0], emit(context, "convert", type, args[1])] : args;
  const resolved = append(context, { op, type, args: stored, object: variable.object });
  return differs && op === "load" ? emit(context, "convert", node.type, resolved) : resolved;
}

/** Changes `node` into `other`, so that its users need not be found. */
function become(node: Node, other: Node): Node {
  return Object.assign(node, { args: [], object: undefined }, other);
}

/** Makes the load `node` stand for `value`, which has just been computed. */
function takeOver({ context: { block }, floatWords }: Resolver, node: Node, value: Node): void {
  const list = [block.nodes, block.params].find((nodes) => nodes.at(-1) === value);
  if (list) list[list.length - 1] = become(node, value);
  else if (value.op === "const") become(node, value);
  else block.nodes.push(become(node, { op: "convert", type: node.type, args: [value] }));
  if (floatWords.packed.delete(value)) floatWords.packed.add(node);
}

/** Returns the value that it loads. */
function accessSeveral(resolver: Resolver, node: Node, access: Access, variables: Variable[]): Node {
  const { context } = resolver;
  const after = newTarget();
  for (const variable of variables) {
    spend(context, 3);
    const [side, otherwise] = [newTarget(), newTarget()];
    const isLast = variable === variables.at(-1);
    if (!isLast) {
      branch(context, emit(context, "eq", "u1", access.tag, variable.tag), side, otherwise);
      enter(context, side);
    }
    const value = accessOne(resolver, node, access, variable);
    jump(context, after, node.op === "load" ? [value] : []);
    enter(context, isLast ? after : otherwise);
  }
  const param: Node = { op: "param", type: node.type, args: [] };
  if (node.op === "load") after.block.params.push(param);
  return param;
}

function reportNoTarget({ context, pointsTo, isSound }: Resolver, node: Node, { tag }: Access): void {
  if (!isSound) return;
  if (pointsTo(tag).has(NULL_TAG))
    report(context.problems, { severity: "warning", message: "this pointer is always null", at: node.at });
  else
    reportError(
      context.problems,
      "nothing in the kernel makes this pointer point to data",
      node.at,
      "set it in the kernel, or pass the data as a parameter",
    );
}

function resolve(resolver: Resolver, node: Node, access: Access): void {
  const targets = variablesOf(resolver, access.tag);
  const variables = targets.filter(({ readOnly }) => node.op === "load" || !readOnly);
  const { lessons } = resolver.context;
  for (const { isHostPointer, object } of node.op === "store" && resolver.context.block !== resolver.start
    ? targets
    : [])
    if (isHostPointer) learn(lessons, lessons.movedPointers, object.name);
  const [onlyTag, ...otherTags] = node.op === "load" && access.tagOf !== undefined ? resolver.pointsTo(node) : [];
  if (variables.length === 0) {
    if (targets.length === 0) reportNoTarget(resolver, node, access);
    else reportError(resolver.context.problems, `this changes '${targets[0].object.name}', which is const`, node.at);
    become(node, zero(node.type));
  } else if (onlyTag > NULL_TAG && otherTags.length === 0) become(node, constant(BigInt(onlyTag), node.type));
  else {
    const [only] = variables.length === 1 ? variables : [];
    const value = only ? accessOne(resolver, node, access, only) : accessSeveral(resolver, node, access, variables);
    if (node.op === "load") takeOver(resolver, node, value);
  }
}

/** Two pointers into one variable are equal if their indices are. */
function simplifyComparison({ context, pointsTo }: Resolver, node: Node): void {
  const [a, b] = context.pointers.comparisons.get(node) ?? [];
  if (!a || !b || new Set([...pointsTo(a.tag), ...pointsTo(b.tag)]).size > 1) return;
  become(node, { op: node.op === "and" ? "eq" : "ne", type: "u1", args: [a.index, b.index] });
}

function resolveBlock(resolver: Resolver, block: Block): void {
  const { context } = resolver;
  const { nodes, exit } = block;
  block.nodes = [];
  // Lowering has paid for the nodes that are put back, so only what an access adds counts as work.
  context.work -= nodes.filter((node) => context.pointers.accesses.has(node)).length;
  within(context, { block, live: true, at: context.at }, () => {
    for (const node of nodes) {
      const access = context.pointers.accesses.get(node);
      context.at = node.at;
      if (access) resolve(resolver, node, access);
      else {
        simplifyComparison(resolver, node);
        context.block.nodes.push(node);
      }
    }
    context.block.exit = exit;
  });
}

/** Returns how each variable that is loaded or stored is used, and the floats that are moved as integers. */
export function resolveAccesses(
  context: Lowering,
  blocks: Block[],
  pointsTo: PointsTo,
): Pick<Resolver, "usages" | "floatWords"> {
  const isSound = errorsIn(context.problems).length === 0 && !context.lessons.mustRepeat;
  const floatWords: FloatWords = { packed: new Set(), unpacked: new Map() };
  const resolver: Resolver = {
    context,
    pointsTo,
    start: blocks[0],
    usages: new Map(),
    isSound,
    cellTypes: new Map(),
    floatWords,
  };
  const reached = new Set(blocks);
  for (const block of blocks) resolveBlock(resolver, block);
  for (const { kind, tag, type, block } of context.pointers.uses) {
    for (const variable of kind === "arithmetic" && reached.has(block) ? variablesOf(resolver, tag) : [])
      resolver.usages.get(variable)?.strides.push(type);
  }
  return resolver;
}
