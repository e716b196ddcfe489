// Turns objects whose subscripts are all constant, scalars above all, into SSA values.
//   store s[0], x; a = load s[0]; use a   =>   use x          (results are stored once, at the end)
import { groupBy } from "../../../support/lists.js";
import { grouped } from "../../../support/wording.js";
import { Flow } from "../../analysis/flow.js";
import { reject } from "../../diagnostics.js";
import { follow, integer, removeNodes, replaceUses, zeroOf } from "../../edit.js";
import { cellType, type Graph, type MemoryObject, type Node } from "../../graph.js";
import {
  type Access,
  accessesByObject,
  cellOf,
  hasCell,
  holdsOnlyResults,
  initialValue,
  isFetchedInPart,
} from "../../objects.js";
import { SsaVariable } from "../../ssa.js";

/** Each variable may need a parameter in each block, which would exhaust the memory before any other limit is met. */
const MAX_PARAMETERS = 1_000_000;

/** Replaces the loads among accesses to one cell, given in program order, by the variable's values. */
export function promoteAccesses(variable: SsaVariable, accesses: Access[], replacements: Map<Node, Node>): void {
  const exposed: Access[] = [];
  for (const { node, block } of accesses) {
    const current = variable.definitions.get(block);
    if (node.op === "store") variable.definitions.set(block, node.args[1]);
    else if (current) replacements.set(node, current);
    else exposed.push({ node, block });
  }
  for (const { node, block } of exposed) replacements.set(node, variable.valueAtEntry(block));
}

/** Returns how many block parameters that took. */
function promoteObject(flow: Flow, object: MemoryObject, accesses: Access[], replacements: Map<Node, Node>): number {
  const { end } = flow;
  let parameters = 0;
  const isValid = ({ node }: Access): boolean =>
    hasCell(object, cellOf(node)) && cellType(object, cellOf(node)) === node.type;
  // An access out of bounds is either never run or its value is never used.
  for (const { node } of accesses.filter((access) => !isValid(access))) replacements.set(node, zeroOf(node.type));
  for (const [cell, list] of groupBy(accesses.filter(isValid), ({ node }) => cellOf(node))) {
    const first = { ...initialValue(object, cell), name: object.length === 1 ? object.name : undefined };
    const variable = new SsaVariable(flow, first);
    promoteAccesses(variable, list, replacements);
    const stores = list.filter(({ node }) => node.op === "store").map(({ node }) => node);
    for (const { args } of stores) if (first.name) follow(replacements, args[1]).name ??= first.name;
    const last = stores.at(-1);
    if (end && last && object.origin?.result)
      end.nodes.push({ ...last, args: [integer(cell), variable.valueAtExit(end)] });
    parameters += variable.parameterCount;
    if (parameters > MAX_PARAMETERS) break;
  }
  return parameters;
}

export function promote(graph: Graph): boolean {
  const flow = new Flow(graph);
  graph.blocks = flow.order;
  const replacements: Map<Node, Node> = new Map();
  const removed: Set<Node> = new Set();
  let parameters = 0;
  for (const [object, accesses] of accessesByObject(graph.blocks)) {
    // A result that stays in a register would be fetched in every call.
    if (isFetchedInPart(object.origin)) continue;
    const inBounds = accesses.every(({ node }) => hasCell(object, cellOf(node)));
    if (accesses.some(({ node }) => node.args[0].op !== "const") || (inBounds && holdsOnlyResults(accesses))) continue;
    parameters += promoteObject(flow, object, accesses, replacements);
    if (parameters > MAX_PARAMETERS) {
      const message = `variables cross the ends of branches and loops more than ${grouped(MAX_PARAMETERS)} times`;
      reject(message, graph.at, "turn repeated code into loops, or divide it between several kernels");
    }
    for (const { node } of accesses) removed.add(node);
  }
  removeNodes(graph, removed);
  replaceUses(graph, replacements);
  return removed.size > 0;
}
