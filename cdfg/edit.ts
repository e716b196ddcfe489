// Tools that the passes share for changing a graph.
import { required } from "../support/errors.js";
import { entryOf } from "../support/lists.js";
import type { SourcePlace } from "./diagnostics.js";
import {
  type Block,
  constant,
  type Edge,
  type Exit,
  edgesOf,
  type Graph,
  type MemoryObject,
  type Node,
  type Operation,
  type ValueType,
} from "./graph.js";

/** Makes a node and appends it to some list. */
export type Emitter = (op: Operation, type: ValueType, ...args: Node[]) => Node;

export function emitInto(nodes: Node[], at?: SourcePlace): Emitter {
  return (op, type, ...args) => {
    const node: Node = { op, type, args, at };
    nodes.push(node);
    return node;
  };
}

export function integer(value: number | bigint): Node {
  const exact = BigInt(value);
  if (BigInt.asIntN(32, exact) === exact) return constant(exact, "i32");
  return constant(exact, exact < 2n ** 63n ? "i64" : "u64");
}

export function zeroOf(type: ValueType): Node {
  return constant(type === "real" ? 0 : 0n, type);
}

export function sameValue(a: Node, b: Node): boolean {
  return a === b || (a.op === "const" && b.op === "const" && a.value === b.value);
}

export function parameter(type: ValueType, like?: Node): Node {
  return { op: "param", type, args: [], name: like?.name, at: like?.at };
}

/** A copy of a value with all that it follows from, in no block. It stays as it is while passes change the graph in place. */
export function detached(node: Node, copies: Map<Node, Node> = new Map()): Node {
  return entryOf(copies, node, () => ({ ...node, args: node.args.map((arg) => detached(arg, copies)) }));
}

export function jump(to: Block, args: Node[] = []): Exit {
  return { kind: "jump", edge: { to, args } };
}

/** Puts an empty block on an edge. */
export function splitEdge(graph: Graph, edge: Edge): Block {
  const block: Block = { params: [], nodes: [], exit: jump(edge.to, edge.args) };
  edge.to = block;
  edge.args = [];
  graph.blocks.push(block);
  return block;
}

/** Moves the nodes from `index` on into a new block, which `block` then jumps to. */
export function splitBlock(graph: Graph, block: Block, index: number): Block {
  const rest: Block = { params: [], nodes: block.nodes.splice(index), exit: block.exit };
  block.exit = jump(rest);
  graph.blocks.push(rest);
  return rest;
}

export function exitUses(block: Block): Node[] {
  const args = edgesOf(block).flatMap((edge) => edge.args);
  return block.exit.kind === "branch" ? [block.exit.condition, ...args] : args;
}

export function usesIn(block: Block): Node[] {
  return [...block.nodes.flatMap((node) => node.args), ...exitUses(block)];
}

export function countUses(blocks: Iterable<Block>): Map<Node, number> {
  const counts: Map<Node, number> = new Map();
  for (const block of blocks) for (const node of usesIn(block)) counts.set(node, (counts.get(node) ?? 0) + 1);
  return counts;
}

export function mapExitUses(block: Block, change: (node: Node) => Node): void {
  if (block.exit.kind === "branch") block.exit.condition = change(block.exit.condition);
  for (const edge of edgesOf(block)) {
    // By index, as `change` may add arguments to this very edge.
    for (let index = 0; index < edge.args.length; index++) edge.args[index] = change(edge.args[index]);
  }
}

export function mapUses(block: Block, change: (node: Node) => Node): void {
  for (const { args } of block.nodes)
    for (let index = 0; index < args.length; index++) args[index] = change(args[index]);
  mapExitUses(block, change);
}

export function follow(replacements: Map<Node, Node>, start: Node): Node {
  let node = start;
  for (let next = replacements.get(node); next; next = replacements.get(node)) node = next;
  return node;
}

/** Replaces every use, following chains of replacements. True if there were any. */
export function replaceUses(graph: Graph, replacements: Map<Node, Node>): boolean {
  if (replacements.size === 0) return false;
  for (const block of graph.blocks) mapUses(block, (node) => follow(replacements, node));
  return true;
}

export function removeNodes(graph: Graph, nodes: Set<Node>): void {
  for (const block of graph.blocks) block.nodes = block.nodes.filter((node) => !nodes.has(node));
}

/** Offers each node to `rewrite`, which may emit nodes and return the one that replaces it. */
export function rewriteNodes(
  graph: Graph,
  rewrite: (node: Node, emit: Emitter, block: Block) => Node | undefined,
): boolean {
  const replacements: Map<Node, Node> = new Map();
  for (const block of graph.blocks) {
    const nodes: Node[] = [];
    for (const node of block.nodes) {
      const replacement = rewrite(node, emitInto(nodes, node.at), block);
      if (replacement) replacements.set(node, replacement);
      else nodes.push(node);
    }
    block.nodes = nodes;
  }
  return replaceUses(graph, replacements);
}

export interface Copy {
  blocks: Map<Block, Block>;
  nodes: Map<Node, Node>;
}

/** Copies blocks. Edges and values that lead outside them are shared with the originals. */
export function copyBlocks(originals: Block[]): Copy {
  const nodes: Map<Node, Node> = new Map();
  const copyNode = (node: Node): Node => {
    const copy = { ...node, args: [...node.args] };
    nodes.set(node, copy);
    return copy;
  };
  const blocks = new Map(
    originals.map((block) => [
      block,
      { ...block, params: block.params.map(copyNode), nodes: block.nodes.map(copyNode) },
    ]),
  );
  for (const block of blocks.values()) {
    block.exit = mapEdges(block.exit, ({ to, args }) => ({ to: blocks.get(to) ?? to, args: [...args] }));
    mapUses(block, (node) => nodes.get(node) ?? node);
  }
  return { blocks, nodes };
}

function mapEdges(exit: Exit, change: (edge: Edge) => Edge): Exit {
  if (exit.kind === "jump") return { kind: "jump", edge: change(exit.edge) };
  return exit.kind === "branch" ? { ...exit, ifTrue: change(exit.ifTrue), ifFalse: change(exit.ifFalse) } : exit;
}

/** A copy that shares nothing that passes change. It suits graphs whose objects have no origins yet. */
export function copyGraph(graph: Graph): Graph {
  const objects: Map<MemoryObject, MemoryObject> = new Map(graph.objects.map((object) => [object, { ...object }]));
  const blocks = [...copyBlocks(graph.blocks).blocks.values()];
  const moved = (node: Node): MemoryObject | undefined => node.object && required(objects.get(node.object), "object");
  for (const block of blocks) {
    for (const node of block.nodes) node.object = moved(node);
    mapUses(block, (node) => (node.op === "const" || node.op === "input" ? { ...node, object: moved(node) } : node));
  }
  return { ...graph, blocks, objects: [...objects.values()] };
}
