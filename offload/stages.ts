// Splits a function into stages that run one after the other, so that each of its loops can be cut on its own.
//   for (...) t[n] = f(x[n]); for (...) y[n] = g(t[n]);   =>   stage 1 fills t, and stage 2 reads it
// A local array or a value that passes from one stage to a later one gets a buffer in the host's memory.
import { exitsOf, Flow } from "../cdfg/analysis/flow.js";
import { reachableBlocks } from "../cdfg/block-order.js";
import { copyGraph, integer, mapUses, splitBlock, splitEdge } from "../cdfg/edit.js";
import { Evolution } from "../cdfg/extents/evolution.js";
import { promoteScalars } from "../cdfg/extents/footprint.js";
import type { Block, Edge, Graph, MemoryObject, Node } from "../cdfg/graph.js";
import { accessesByObject, hasStore, isAccess, markOrigins } from "../cdfg/objects.js";
import { naturalLayout } from "../driver/chip/memory-image.js";
import { required } from "../support/errors.js";
import { entryOf, upTo } from "../support/lists.js";
import { holdsPointers } from "../tile/cells.js";
import { type Operand, rowOf } from "./candidate.js";
import { addVariable, inputOf } from "./kernel-graph.js";
import { refuse } from "./refusal.js";
import type { Specialised } from "./specialise.js";

/** Each stage is a kernel of its own to compile. */
const MOST_STAGES = 8;

export interface Staging {
  /** Their operands are the function's, followed by the buffers. */
  stages: Specialised[];
  bufferBytes: number[];
}

/** The edges into and out of the outer loops that every call runs. */
function loopEdges(flow: Flow): Edge[] {
  const outer = flow.loops.filter(({ parent, header }) => !parent && flow.end && flow.dominates(header, flow.end));
  const edges = outer.flatMap((loop) =>
    [flow.entriesOf(loop), exitsOf(loop)].flatMap((all) => (all.length === 1 ? [all[0].edge] : [])),
  );
  return [...new Set(edges)];
}

function stageOf(flow: Flow, starts: Block[], block: Block): number {
  return starts.filter((start) => flow.dominates(start, block)).length;
}

/** Code that touches no array joins the next stage, or at the end the last. Returns where each later stage starts. */
function stageStarts(graph: Graph): Block[] {
  const marks = loopEdges(new Flow(graph)).map((edge) => splitEdge(graph, edge));
  const flow = new Flow(graph);
  const starts = flow.order.filter((block) => marks.includes(block));
  const touchesArray = (node: Node): boolean =>
    isAccess(node) &&
    (node.args[0].op !== "const" || node.object?.external?.type.kind === "array" || !node.object?.external);
  const isBusy = upTo(starts.length + 1, (stage) =>
    flow.order.some(
      (block) => stageOf(flow, starts, block) === stage && (flow.loopOf.has(block) || block.nodes.some(touchesArray)),
    ),
  );
  return starts.filter((_, at) => isBusy[at] && isBusy.slice(at + 1).includes(true));
}

/** Repeats a computation from inputs and constants at the start of `block`. Undefined if it needs anything else. */
function recomputed(node: Node, block: Block): Node | undefined {
  if (node.op === "const" || node.op === "input") return node;
  if (node.op === "param" || isAccess(node)) return undefined;
  const args = node.args.map((arg) => recomputed(arg, block));
  return args.every((arg) => arg !== undefined) ? block.nodes[block.nodes.push({ ...node, args }) - 1] : undefined;
}

/** Returns the new variables. `ends` and `starts` are the empty blocks on each side of the boundaries. */
function passValues(graph: Graph, ends: Block[], starts: Block[]): MemoryObject[] {
  const flow = new Flow(graph);
  const variables = new Map<Node, MemoryObject>();
  function passed(node: Node, from: number): Node {
    if (node.type === "real") refuse("a float passes from one of its loops to another");
    const variable = entryOf(variables, node, () => {
      const object = addVariable(graph, `(passed ${variables.size})`, node.type, "global");
      ends[from].nodes.push({ op: "store", type: node.type, args: [integer(0), node], object });
      return object;
    });
    return inputOf(variable);
  }
  for (const block of flow.order) {
    const stage = stageOf(flow, starts, block);
    mapUses(block, (node) => {
      const home = flow.blockOf.get(node);
      const from = home ? stageOf(flow, starts, home) : stage;
      return from === stage ? node : (recomputed(node, starts[stage - 1]) ?? passed(node, from));
    });
  }
  return [...variables.values()];
}

function shareArrays(graph: Graph, starts: Block[]): MemoryObject[] {
  const flow = new Flow(graph);
  const shared = [...accessesByObject(graph.blocks)].filter(
    ([{ external }, accesses]) =>
      !external && hasStore(accesses) && new Set(accesses.map(({ block }) => stageOf(flow, starts, block))).size > 1,
  );
  return shared.map(([object], at) => {
    const { dataType: type, cellTypes, name } = object;
    if (!type || holdsPointers(type) || cellTypes.includes("real"))
      refuse(`its loops share the local '${name}', which holds floats or pointers`);
    object.external = { path: [`(shared ${at})`], type, role: "global" };
    return object;
  });
}

function bufferFor(object: MemoryObject): { operand: Operand; bytes: number } {
  const external = required(object.external, "interface of a buffer");
  const { elements, bytes } = naturalLayout(external.type);
  const places = elements.map(({ byte, bytes, isSigned }) => ({
    kind: isSigned ? ("signed" as const) : ("unsigned" as const),
    bit: 8 * byte,
    width: 8 * bytes,
  }));
  return { operand: { object, external, name: external.path[0], places, row: rowOf(external.type, places) }, bytes };
}

/** Undefined if the function has only one stage. */
export function splitIntoStages(kernel: Specialised): Staging | undefined {
  const graph = copyGraph(kernel.evolution.graph);
  const ends = stageStarts(graph);
  if (ends.length === 0 || graph.objects.some(({ external }) => external?.traps)) return undefined;
  if (ends.length >= MOST_STAGES) refuse(`it has more than ${MOST_STAGES} loops and steps between them`);
  const starts = ends.map((end) => splitBlock(graph, end, 0));
  const buffers = [...passValues(graph, ends, starts), ...shareArrays(graph, starts)].map(bufferFor);
  const candidate = {
    ...kernel.candidate,
    operands: [...kernel.candidate.operands, ...buffers.map(({ operand }) => operand)],
  };
  const stages = upTo(starts.length + 1, (stage): Specialised => {
    const own = copyGraph(graph);
    const [start, end] = [starts[stage - 1] ?? graph.blocks[0], ends[stage]].map(
      (block) => own.blocks[graph.blocks.indexOf(block)],
    );
    if (end) end.exit = { kind: "return" };
    own.blocks = reachableBlocks(start);
    markOrigins(own);
    promoteScalars(own);
    return { ...kernel, candidate, evolution: new Evolution(own, kernel.evolution.isCount) };
  });
  return { stages, bufferBytes: buffers.map(({ bytes }) => bytes) };
}
