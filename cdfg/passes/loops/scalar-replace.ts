// Keeps cells that a loop writes and reads again in registers.
//   for (k...) y[n] += p;          =>   s = y[n]; for (k...) s += p; y[n] = s;
//   for (n...) y[n] = f(y[n-1]);   =>   s = y[first-1]; for (n...) y[n] = s = f(s);
//   for (i...) if (x[i] > x[at]) at = i;   =>   top = x[at]; for (i...) if (x[i] > top) at = i, top = x[i];
import { backEdgeOf, counterOf, runsEveryIteration } from "../../analysis/counted.js";
import { exitsOf, type Flow, type Loop } from "../../analysis/flow.js";
import { rangeOfType, within } from "../../analysis/intervals.js";
import {
  addForm,
  distanceBetween,
  emitForm,
  type LinearForm,
  linearForm,
  subscriptType,
  subtractForms,
} from "../../analysis/linear.js";
import { Ranges } from "../../analysis/ranges.js";
import { emitInto, parameter, removeNodes, replaceUses } from "../../edit.js";
import type { Graph, Node } from "../../graph.js";
import { type Access, accessesByObject, hasStore } from "../../objects.js";
import { SsaVariable } from "../../ssa.js";
import { bitsOf } from "../../types.js";
import { promoteAccesses } from "../scalar/promote.js";
import { preheaderOf, shapeLoops } from "./shape-loops.js";

const MAX_CARRIED_ITERATIONS = 4;

function loadBefore(flow: Flow, loop: Loop, like: Node, terms: Map<Node, number>, offset: number): Node {
  const { nodes } = preheaderOf(flow, loop);
  const load: Node = {
    ...like,
    op: "load",
    args: [emitForm(emitInto(nodes, like.at), terms, offset, subscriptType(linearForm(like.args[0])))],
    speculative: true,
  };
  nodes.push(load);
  return load;
}

/** `accesses` all touch the one cell `index`. */
function keepInRegister(graph: Graph, flow: Flow, loop: Loop, accesses: Access[], index: LinearForm): void {
  const { node } = accesses[0];
  const first = loadBefore(flow, loop, node, index.terms, index.constant);
  const variable = new SsaVariable(flow, first);
  variable.definitions.set(preheaderOf(flow, loop), first);
  const replacements: Map<Node, Node> = new Map();
  promoteAccesses(variable, accesses, replacements);
  const after = exitsOf(loop)[0].edge.to;
  after.nodes.unshift({
    ...node,
    op: "store",
    speculative: false,
    args: [first.args[0], variable.valueAtEntry(after)],
  });
  removeNodes(graph, new Set(accesses.map((access) => access.node)));
  replaceUses(graph, replacements);
}

function replaceFixedCell(graph: Graph, flow: Flow, loop: Loop, accesses: Access[], forms: LinearForm[]): boolean {
  if ([...forms[0].terms.keys()].some((term) => !flow.isInvariant(term, loop))) return false;
  // The final store must be one that the program makes anyway.
  const stored = accesses.findIndex(({ node, block }) => node.op === "store" && runsEveryIteration(flow, block, loop));
  if (stored < 0) return false;
  const same = accesses.filter((_, index) => forms[index].constant === forms[stored].constant);
  if (same.some(({ node }) => node.type !== accesses[stored].node.type)) return false;
  keepInRegister(graph, flow, loop, same, forms[stored]);
  return true;
}

function replaceCarriedCells(graph: Graph, flow: Flow, loop: Loop, accesses: Access[], forms: LinearForm[]): boolean {
  const counter = counterOf(flow, loop);
  const stores = accesses.filter(({ node }) => node.op === "store");
  const written = forms[accesses.indexOf(stores[0])];
  const stride = counter && written.terms.get(counter);
  const terms = new Map([...written.terms].filter(([term]) => term !== counter));
  if (
    !stride ||
    loop.blocks.size > 1 ||
    stores.length > 1 ||
    [...terms.keys()].some((term) => !flow.isInvariant(term, loop))
  )
    return false;
  const store = stores[0].node;
  const history = [store.args[1]];
  const replacements: Map<Node, Node> = new Map();
  for (const [index, { node }] of accesses.entries()) {
    const age = (written.constant - forms[index].constant) / stride;
    if (!Number.isInteger(age) || age < 1 || age > MAX_CARRIED_ITERATIONS || node.type !== store.type) continue;
    while (history.length <= age) {
      flow
        .entriesOf(loop)[0]
        .edge.args.push(loadBefore(flow, loop, store, terms, written.constant - history.length * stride));
      backEdgeOf(loop).args.push(history[history.length - 1]);
      history.push(parameter(store.type));
      loop.header.params.push(history[history.length - 1]);
    }
    replacements.set(node, history[age]);
  }
  removeNodes(graph, new Set(replacements.keys()));
  return replaceUses(graph, replacements);
}

/** For an array that the loop only reads: a load at a carried place, which either stays or moves to a cell just read. */
function carryChosenCell(graph: Graph, flow: Flow, loop: Loop, accesses: Access[]): boolean {
  const { header } = loop;
  return header.params.some((place, index) => {
    const { op, type, args } = backEdgeOf(loop).args[index];
    const load =
      op === "select" ? accesses.find(({ node }) => linearForm(node.args[0]).terms.has(place))?.node : undefined;
    if (!load || !args.includes(place)) return false;
    const cell = linearForm(load.args[0]);
    const cellAt = (value: Node): LinearForm => {
      const form = { ...cell, terms: new Map(cell.terms) };
      addForm(form, subtractForms(linearForm(value), linearForm(place)), cell.terms.get(place) ?? 0);
      return form;
    };
    const isLoadOf =
      (value: Node) =>
      ({ node }: Access): boolean =>
        distanceBetween(linearForm(node.args[0]), cellAt(value)) === 0;
    const arms = args.slice(1).flatMap((value) => accesses.find(isLoadOf(value))?.node ?? []);
    if (arms.length < 2 || [...cell.terms.keys()].some((term) => term !== place && !flow.isInvariant(term, loop)))
      return false;
    // A narrow place may not hold the subscript that it is given.
    const ranges = bitsOf(type) < 32 ? new Ranges(graph) : undefined;
    if (ranges && !args.slice(1).every((value) => within(ranges.of(value), rangeOfType(type)))) return false;
    const { edge: entry } = flow.entriesOf(loop)[0];
    const word = parameter(load.type, load);
    header.params.push(word);
    const first = cellAt(entry.args[index]);
    entry.args.push(loadBefore(flow, loop, load, first.terms, first.constant));
    backEdgeOf(loop).args.push(emitInto(header.nodes, load.at)("select", load.type, args[0], ...arms));
    removeNodes(graph, new Set([load]));
    return replaceUses(graph, new Map([[load, word]]));
  });
}

/** Changes one object in one loop; call it until it returns false. */
export function replaceScalars(graph: Graph): boolean {
  const flow = shapeLoops(graph);
  for (const loop of flow.loops.toReversed()) {
    const exits = exitsOf(loop);
    if (exits.length !== 1 || exits[0].from !== loop.latches[0]) continue;
    for (const accesses of accessesByObject(flow.blocksIn(loop)).values()) {
      if (loop.blocks.size === 1 && !hasStore(accesses) && carryChosenCell(graph, flow, loop, accesses)) return true;
      const forms = hasStore(accesses) ? accesses.map(({ node }) => linearForm(node.args[0])) : [];
      if (forms.length === 0 || forms.some((form) => distanceBetween(form, forms[0]) === undefined)) continue;
      if (
        replaceFixedCell(graph, flow, loop, accesses, forms) ||
        replaceCarriedCells(graph, flow, loop, accesses, forms)
      )
        return true;
    }
  }
  return false;
}
