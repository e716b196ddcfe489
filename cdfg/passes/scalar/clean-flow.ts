// Tidies the control flow: folds constant branches, drops unreachable and empty blocks and parameters that always get
// the same value, and joins a block to its only successor.
//   a: branch 1, b(x), c    b(p): use p   =>   a: use x
import { entryOf } from "../../../support/lists.js";
import { Flow } from "../../analysis/flow.js";
import { follow, replaceUses, sameValue } from "../../edit.js";
import { type Block, type Edge, edgesOf, type Graph, type Node } from "../../graph.js";

function skipEmptyBlocks(edge: Edge, isForwarder: (block: Block) => boolean): void {
  for (const seen: Set<Block> = new Set(); isForwarder(edge.to) && !seen.has(edge.to); ) {
    const { to, args } = edge;
    seen.add(to);
    const [next] = edgesOf(to);
    edge.args = next.args.map((arg) => args[to.params.indexOf(arg)] ?? arg);
    edge.to = next.to;
  }
}

function foldBranches(graph: Graph): boolean {
  let changed = false;
  for (const block of graph.blocks) {
    if (block.exit.kind !== "branch") continue;
    const { condition, ifTrue, ifFalse } = block.exit;
    const same = ifTrue.to === ifFalse.to && ifTrue.args.every((arg, index) => sameValue(arg, ifFalse.args[index]));
    if (condition.op !== "const" && !same) continue;
    block.exit = { kind: "jump", edge: same || condition.value ? ifTrue : ifFalse };
    changed = true;
  }
  return changed;
}

function bypassEmptyBlocks(graph: Graph): void {
  // A block's parameters must not be needed by anything that it dominates.
  const isForwarder = (block: Block): boolean =>
    block.nodes.length === 0 &&
    block.exit.kind === "jump" &&
    !headers.has(block) &&
    !block.params.some((param) => usedElsewhere.has(param));
  const usedElsewhere: Set<Node> = new Set();
  // Skipping the empty header of an outer loop would fuse it with the inner one.
  const [passed, headers]: Set<Block>[] = [new Set(), new Set()];
  for (const block of graph.blocks) {
    passed.add(block);
    for (const { to } of edgesOf(block)) if (passed.has(to)) headers.add(to);
    for (const node of block.nodes) for (const arg of node.args) if (arg.op === "param") usedElsewhere.add(arg);
    if (block.exit.kind === "branch") usedElsewhere.add(block.exit.condition);
    for (const { args } of edgesOf(block))
      for (const arg of args) if (!block.params.includes(arg)) usedElsewhere.add(arg);
  }
  for (const block of graph.blocks) {
    if (isForwarder(block)) edgesOf(block)[0].to.at ??= block.at;
    for (const edge of edgesOf(block)) skipEmptyBlocks(edge, isForwarder);
  }
}

export function keepParameters(flow: Flow, block: Block, keep: (param: Node) => boolean): void {
  const kept = block.params.map(keep);
  if (!kept.includes(false)) return;
  for (const { edge } of flow.incoming(block)) edge.args = edge.args.filter((_, index) => kept[index]);
  block.params = block.params.filter((_, index) => kept[index]);
}

/** Finds the parameters that always get one value, or the same as another parameter, as after rotating a loop. */
function findTrivialParameters(flow: Flow, block: Block, replacements: Map<Node, Node>): void {
  const argsOf = (position: number): Node[] =>
    flow.incoming(block).map(({ edge }) => follow(replacements, edge.args[position]));
  // Twins share their last argument that is not a constant, which saves comparing all pairs.
  const byArgument: Map<Node | undefined, number[]> = new Map();
  for (const [index, param] of block.params.entries()) {
    if (replacements.has(param)) continue;
    const own = argsOf(index);
    const others = own.filter((arg) => arg !== param);
    if (others.length > 0 && others.every((arg) => sameValue(arg, others[0]))) {
      replacements.set(param, others[0]);
      continue;
    }
    const key = own.findLast(({ op }) => op !== "const");
    const candidates = entryOf(byArgument, key, (): number[] => []);
    const twin = candidates.find(
      (position) =>
        block.params[position].type === param.type && argsOf(position).every((arg, edge) => sameValue(arg, own[edge])),
    );
    if (twin === undefined) candidates.push(index);
    else replacements.set(param, block.params[twin]);
  }
}

function removeTrivialParameters(graph: Graph, flow: Flow): boolean {
  const replacements: Map<Node, Node> = new Map();
  for (let count = -1; count < replacements.size; ) {
    count = replacements.size;
    for (const block of flow.order) findTrivialParameters(flow, block, replacements);
  }
  for (const block of flow.order) keepParameters(flow, block, (param) => !replacements.has(param));
  return replaceUses(graph, replacements);
}

function mergeBlocks(graph: Graph, flow: Flow): void {
  const merged: Set<Block> = new Set();
  for (const block of flow.order) {
    while (!merged.has(block) && block.exit.kind === "jump" && flow.incoming(block.exit.edge.to).length === 1) {
      const next = block.exit.edge.to;
      for (const node of next.nodes) block.nodes.push(node);
      block.exit = next.exit;
      merged.add(next);
    }
  }
  graph.blocks = flow.order.filter((block) => !merged.has(block));
}

/** True if values changed, so that more may fold. */
export function cleanFlow(graph: Graph): boolean {
  bypassEmptyBlocks(graph);
  const folded = foldBranches(graph);
  const flow = new Flow(graph);
  graph.blocks = flow.order;
  const replaced = removeTrivialParameters(graph, flow);
  mergeBlocks(graph, flow);
  return folded || replaced;
}
