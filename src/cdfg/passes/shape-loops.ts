// Gives every loop a preheader, one latch and exit blocks of its own, and moves a test at the top to the bottom.
//   while (c) body   =>   if (c) do body while (c)
import { exitsOf, Flow, type Incoming, type Loop } from "../analysis/flow.js";
import { copyBlocks, jump, mapUses, parameter, splitEdge, zeroOf } from "../edit.js";
import { type Block, edgesOf, type Graph, type Node } from "../graph.js";
import { SsaVariable } from "../ssa.js";
import { sameValue } from "./clean-flow.js";

/** A larger test is not worth a second copy. */
const MAX_ROTATED_NODES = 40;

function funnel(graph: Graph, header: Block, edges: Incoming[]): void {
  const [first] = edges.map(({ edge }) => edge.args);
  // What all edges agree on, such as a counter's 0, must stay visible from the header.
  const differs = first.map((arg, index) => edges.some(({ edge }) => !sameValue(edge.args[index], arg)));
  const args = header.params.map((param, index) => (differs[index] ? parameter(param.type, param) : first[index]));
  const block: Block = { params: args.filter((_, index) => differs[index]), nodes: [], exit: jump(header, args) };
  for (const { edge } of edges)
    Object.assign(edge, { to: block, args: edge.args.filter((_, index) => differs[index]) });
  graph.blocks.push(block);
}

export function shapeLoops(graph: Graph): Flow {
  let flow = new Flow(graph);
  if (flow.loops.length === 0) return flow;
  for (const loop of flow.loops) {
    const back = flow.incoming(loop.header).filter(({ from }) => loop.blocks.has(from));
    // A latch inside an inner loop would close two loops at once.
    if (back.length > 1) funnel(graph, loop.header, back);
    else if (flow.loopOf.get(back[0].from) !== loop) splitEdge(graph, back[0].edge);
    const entries = flow.entriesOf(loop);
    if (entries.length > 1) funnel(graph, loop.header, entries);
    else if (entries[0].from.exit.kind === "branch") splitEdge(graph, entries[0].edge);
  }
  flow = new Flow(graph);
  const exits = new Set(flow.loops.flatMap((loop) => exitsOf(loop).map(({ edge }) => edge)));
  for (const edge of exits) if (flow.incoming(edge.to).length > 1 || edge.args.length > 0) splitEdge(graph, edge);
  flow = new Flow(graph);
  graph.blocks = flow.order;
  return flow;
}

export function preheaderOf(flow: Flow, loop: Loop): Block {
  return flow.entriesOf(loop)[0].from;
}

function rotate(graph: Graph, loop: Loop, entry: Incoming): void {
  const { header } = loop;
  const copy = copyBlocks([header]);
  const [guard] = copy.blocks.values();
  const body = edgesOf(header).find(({ to }) => loop.blocks.has(to));
  if (body) body.to.at = header.at;
  guard.at = undefined;
  entry.edge.to = guard;
  graph.blocks.push(guard);
  const flow = new Flow(graph);
  const variables: Map<Node, SsaVariable> = new Map();
  for (const [node, twin] of copy.nodes) {
    const variable = new SsaVariable(flow, { ...zeroOf(node.type), name: node.name });
    variable.definitions.set(header, node).set(guard, twin);
    variables.set(node, variable);
  }
  // Arguments that the repair adds to edges are already right, and no repaired value is defined where they are added.
  const others = flow.order.filter((block) => block !== header && block !== guard);
  for (const block of others) mapUses(block, (node) => variables.get(node)?.valueAtEntry(block) ?? node);
}

export function rotateLoops(graph: Graph): boolean {
  const rotated: Set<Block> = new Set();
  for (;;) {
    const flow = shapeLoops(graph);
    const loop = flow.loops.find((candidate) => {
      const leaving = exitsOf(candidate).map(({ from }) => from);
      const small = candidate.header.nodes.length <= MAX_ROTATED_NODES;
      return (
        small &&
        leaving.includes(candidate.header) &&
        !leaving.includes(candidate.latches[0]) &&
        ![...rotated].some((block) => flow.loopOf.get(block) === candidate)
      );
    });
    if (!loop) return rotated.size > 0;
    rotated.add(loop.header);
    rotate(graph, loop, flow.entriesOf(loop)[0]);
  }
}
