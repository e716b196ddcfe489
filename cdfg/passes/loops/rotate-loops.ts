// Moves a test at the top of a loop to its bottom, and leaves a copy of it in front as a guard.
//   while (c) body   =>   if (c) do body while (c)
import { exitsOf, Flow, type Loop } from "../../analysis/flow.js";
import { type Copy, copyBlocks, mapUses, zeroOf } from "../../edit.js";
import { type Block, edgesOf, type Graph, type Node } from "../../graph.js";
import { SsaVariable } from "../../ssa.js";
import { shapeLoops } from "./shape-loops.js";

/** A larger test is not worth a second copy. */
const MAX_ROTATED_NODES = 40;

function testsAtTop(loop: Loop): boolean {
  const leaving = exitsOf(loop).map(({ from }) => from);
  const isSmall = loop.header.nodes.length <= MAX_ROTATED_NODES;
  return isSmall && leaving.includes(loop.header) && !leaving.includes(loop.latches[0]);
}

/** Enters the loop through a copy of its header, which makes the header its latch. */
function addGuard(graph: Graph, flow: Flow, loop: Loop): Copy {
  const { header } = loop;
  const copy = copyBlocks([header]);
  const [guard] = copy.blocks.values();
  const body = edgesOf(header).find(({ to }) => loop.blocks.has(to));
  if (body) body.to.at = header.at;
  guard.at = undefined;
  flow.entriesOf(loop)[0].edge.to = guard;
  graph.blocks.push(guard);
  return copy;
}

/** Each value of a header now has a second definition in its guard, so its uses need parameters where the two meet. */
function joinDefinitions(graph: Graph, copies: Copy[]): void {
  const flow = new Flow(graph);
  const variables: Map<Node, SsaVariable> = new Map();
  for (const { blocks, nodes } of copies) {
    const [[header, guard]] = blocks;
    for (const [node, twin] of nodes) {
      const variable = new SsaVariable(flow, { ...zeroOf(node.type), name: node.name });
      variable.definitions.set(header, node).set(guard, twin);
      variables.set(node, variable);
    }
  }
  for (const block of flow.order) {
    mapUses(block, (node) => {
      const variable = variables.get(node);
      return !variable || variable.definitions.has(block) ? node : variable.valueAtEntry(block);
    });
  }
}

export function rotateLoops(graph: Graph): boolean {
  const oldHeaders: Block[] = [];
  for (;;) {
    const flow = shapeLoops(graph);
    const done = new Set(oldHeaders.map((block) => flow.loopOf.get(block)));
    const loops = flow.loops.filter((loop) => !done.has(loop) && testsAtTop(loop));
    if (loops.length === 0) return oldHeaders.length > 0;
    for (const { header } of loops) oldHeaders.push(header);
    joinDefinitions(
      graph,
      loops.map((loop) => addGuard(graph, flow, loop)),
    );
  }
}
