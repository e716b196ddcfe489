// Gives every load and store its object. One that has several becomes a chain of branches on the pointer's tag:
//
//   %v = load ?tag %i     becomes     branch (tag == a) { %1 = load @a %i } else { %2 = load @b %i }; %v = %1 or %2
import { type Block, cellType, constant, type Edge, type Node, type ValueType } from "../../cdfg/graph.js";
import { wrap } from "../../cdfg/types.js";
import { constantIn, newBlock, zero } from "../lower/builder.js";
import { type Access, type Lowering, spend, type Variable } from "../lower/context.js";
import { PUNNING_HELP } from "../lower/operands.js";
import { errorsIn, report, reportError } from "../problems.js";
import { occursIn } from "../types/aliasing.js";
import { type CType, describe } from "../types/c-types.js";
import { cellTypesOf } from "../types/data-types.js";
import type { Usage } from "./parameters.js";
import { NULL_TAG, type PointsTo, variablesIn } from "./points-to.js";

interface Resolver {
  context: Lowering;
  pointsTo: PointsTo;
  /** Has every variable that is loaded or stored. */
  usages: Map<Variable, Usage>;
  /** After an error, an assignment may be missing, so a pointer to nothing is no news. */
  isSound: boolean;
  cellTypes: Map<Variable, Set<ValueType>>;
  /** Already reported as read through another type. */
  punned: Set<Variable>;
}

function variablesOf({ context, pointsTo }: Resolver, tag: Node): Variable[] {
  return variablesIn(context, pointsTo(tag));
}

/** A cell's type must follow from the access, so a sign can change only where all cells of that width agree. */
function hasOneSign({ object }: Variable, type: CType): boolean {
  const width = cellTypesOf(type)[0].slice(1);
  return !(object.cellTypes.includes(`i${width}` as ValueType) && object.cellTypes.includes(`u${width}` as ValueType));
}

function reportPunning({ context, punned }: Resolver, variable: Variable, type: CType, at: Node["at"]): void {
  if (punned.has(variable)) return;
  punned.add(variable);
  const message = `this reads '${variable.object.name}', which is '${describe(variable.type)}', through a pointer to '${describe(type)}'`;
  reportError(context.problems, message, at, PUNNING_HELP);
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
function accessOne(resolver: Resolver, block: Block, node: Node, access: Access, variable: Variable): Node {
  const { op, args, at } = node;
  const type = cellTypeFor(resolver, node, variable);
  if (!type) reportPunning(resolver, variable, access.type, at);
  const converted = (value: Node, to: ValueType): Node => {
    if (typeof value.value === "bigint") return constant(wrap(value.value, to), to);
    block.nodes.push({ op: "convert", type: to, args: [value], at });
    return block.nodes[block.nodes.length - 1];
  };
  const differs = type !== undefined && type !== node.type;
  const stored = differs && op === "store" ? [args[0], converted(args[1], type)] : args;
  const resolved: Node = { op, type: type ?? node.type, args: stored, object: variable.object, at };
  block.nodes.push(resolved);
  const usage = resolver.usages.get(variable) ?? { isWritten: false, strides: [] };
  usage.isWritten ||= op === "store";
  resolver.usages.set(variable, usage);
  return differs && op === "load" ? converted(resolved, node.type) : resolved;
}

/** Changes `node` into `other`, so that its users need not be found. */
function become(node: Node, other: Node): Node {
  return Object.assign(node, { args: [], object: undefined }, other);
}

function edge(to: Block, args: Node[] = []): Edge {
  return { to, args };
}

/** Returns the block in which the code after the access goes on. */
function accessSeveral(resolver: Resolver, first: Block, node: Node, access: Access, variables: Variable[]): Block {
  const after = newBlock();
  let block = first;
  for (const [i, variable] of variables.entries()) {
    spend(resolver.context, 3);
    let side = block;
    if (i < variables.length - 1) {
      const condition: Node = { op: "eq", type: "u1", args: [access.tag, variable.tag], at: node.at };
      const otherwise = newBlock();
      side = newBlock();
      block.nodes.push(condition);
      block.exit = { kind: "branch", condition, ifTrue: edge(side), ifFalse: edge(otherwise) };
      block = otherwise;
    }
    const value = accessOne(resolver, side, node, access, variable);
    side.exit = { kind: "jump", edge: edge(after, node.op === "load" ? [value] : []) };
  }
  if (node.op === "load") after.params.push(become(node, { op: "param", type: node.type, args: [] }));
  return after;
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

function resolve(resolver: Resolver, block: Block, node: Node, access: Access): Block {
  const targets = variablesOf(resolver, access.tag);
  const variables = targets.filter(({ readOnly }) => node.op === "load" || !readOnly);
  const [onlyTag, ...otherTags] = node.op === "load" && access.tagOf !== undefined ? resolver.pointsTo(node) : [];
  if (variables.length === 0) {
    if (targets.length === 0) reportNoTarget(resolver, node, access);
    else reportError(resolver.context.problems, `this changes '${targets[0].object.name}', which is const`, node.at);
    become(node, zero(node.type));
  } else if (onlyTag > NULL_TAG && otherTags.length === 0) become(node, constant(BigInt(onlyTag), node.type));
  else if (variables.length > 1) return accessSeveral(resolver, block, node, access, variables);
  else {
    const value = accessOne(resolver, block, node, access, variables[0]);
    block.nodes[block.nodes.length - 1] = become(node, value);
  }
  return block;
}

/** Two pointers into one variable are equal if their indices are. */
function simplifyComparison({ context, pointsTo }: Resolver, node: Node): void {
  const [a, b] = context.pointers.comparisons.get(node) ?? [];
  if (!a || !b || new Set([...pointsTo(a.tag), ...pointsTo(b.tag)]).size > 1) return;
  become(node, { op: node.op === "and" ? "eq" : "ne", type: "u1", args: [a.index, b.index] });
}

function resolveBlock(resolver: Resolver, first: Block): void {
  const { nodes, exit } = first;
  let block = Object.assign(first, { nodes: [] as Node[] });
  for (const node of nodes) {
    const access = resolver.context.pointers.accesses.get(node);
    if (access) block = resolve(resolver, block, node, access);
    else {
      simplifyComparison(resolver, node);
      block.nodes.push(node);
    }
  }
  block.exit = exit;
}

/** Returns how each variable that is loaded or stored is used. */
export function resolveAccesses(context: Lowering, blocks: Block[], pointsTo: PointsTo): Map<Variable, Usage> {
  const isSound = errorsIn(context.problems).length === 0;
  const resolver: Resolver = { context, pointsTo, usages: new Map(), isSound, cellTypes: new Map(), punned: new Set() };
  const reached = new Set(blocks);
  const uses = context.pointers.uses.filter(({ block }) => reached.has(block));
  for (const { kind, tag, type, at } of uses) {
    for (const variable of kind === "cast" || kind === "change of sign" ? variablesOf(resolver, tag) : []) {
      if (!(kind === "cast" ? occursIn(type, variable.type) : hasOneSign(variable, type)))
        reportPunning(resolver, variable, type, at);
    }
  }
  for (const block of blocks) resolveBlock(resolver, block);
  for (const { kind, tag, type } of uses) {
    for (const variable of kind === "arithmetic" ? variablesOf(resolver, tag) : [])
      resolver.usages.get(variable)?.strides.push(type);
  }
  return resolver.usages;
}
