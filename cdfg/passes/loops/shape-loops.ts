// Gives every loop a preheader, one latch and exit blocks of its own.
import { exitsOf, Flow, type Incoming, type Loop } from "../../analysis/flow.js";
import { jump, parameter, sameValue, splitEdge } from "../../edit.js";
import type { Block, Graph } from "../../graph.js";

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
  const refresh = (blocksBefore: number): Flow => (graph.blocks.length === blocksBefore ? flow : new Flow(graph));
  const unshaped = graph.blocks.length;
  for (const loop of flow.loops) {
    const back = flow.incoming(loop.header).filter(({ from }) => loop.blocks.has(from));
    // A latch inside an inner loop would close two loops at once.
    if (back.length > 1) funnel(graph, loop.header, back);
    else if (flow.loopOf.get(back[0].from) !== loop) splitEdge(graph, back[0].edge);
    const entries = flow.entriesOf(loop);
    if (entries.length > 1) funnel(graph, loop.header, entries);
    else if (entries[0].from.exit.kind === "branch") splitEdge(graph, entries[0].edge);
  }
  flow = refresh(unshaped);
  const withoutExits = graph.blocks.length;
  const exits = new Set(flow.loops.flatMap((loop) => exitsOf(loop).map(({ edge }) => edge)));
  for (const edge of exits) if (flow.incoming(edge.to).length > 1 || edge.args.length > 0) splitEdge(graph, edge);
  flow = refresh(withoutExits);
  graph.blocks = flow.order;
  return flow;
}

export function preheaderOf(flow: Flow, loop: Loop): Block {
  return flow.entriesOf(loop)[0].from;
}
