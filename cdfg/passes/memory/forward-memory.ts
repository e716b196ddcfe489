// Within a block, and past a loop that leaves the array alone, reuses the value last stored or loaded at an address, and drops stores that change nothing or are overwritten unread.
//   store y[i], a; b = load y[i]; store y[i], b + 1   =>   store y[i], a + 1

import { groupBy } from "../../../support/lists.js";
import type { CellForm } from "../../analysis/dependence.js";
import { cellForm, isSameCell, mayAlias } from "../../analysis/dependence.js";
import { reachableBlocks } from "../../block-order.js";
import { follow, removeNodes, replaceUses } from "../../edit.js";
import { type Block, type Edge, edgesOf, type Graph, type MemoryObject, type Node } from "../../graph.js";
import { isAccess, objectOf } from "../../objects.js";

interface KnownCell {
  index: CellForm;
  value: Node;
  type: Node["type"];
  /** The store that put it there, while no load can have read it. */
  unread: Node | undefined;
}

/** Keeps the pass linear in the size of a block. */
const REMEMBERED_CELLS = 64;

type Memory = Map<MemoryObject, KnownCell[]>;

function forwardIn(block: Block, memory: Memory, replacements: Map<Node, Node>, removed: Set<Node>): void {
  for (const node of block.nodes) {
    node.args = node.args.map((arg) => follow(replacements, arg));
    if (!isAccess(node)) continue;
    const index = cellForm(node.args[0]);
    let cells = memory.get(objectOf(node)) ?? [];
    const same = cells.find((cell) => cell.type === node.type && isSameCell(cell.index, index));
    if (node.op === "store" && same?.value === node.args[1]) {
      removed.add(node);
    } else if (node.op === "store") {
      if (same?.unread) removed.add(same.unread);
      cells = [
        ...cells.filter((cell) => !mayAlias(cell.index, index)),
        { index, value: node.args[1], type: node.type, unread: node },
      ];
    } else if (same) {
      replacements.set(node, same.value);
      removed.add(node);
    } else {
      for (const cell of cells) if (mayAlias(cell.index, index)) cell.unread = undefined;
      cells.push({ index, value: node, type: node.type, unread: undefined });
    }
    memory.set(objectOf(node), cells.slice(-REMEMBERED_CELLS));
  }
}

/** The loop of one block that only this block leads to, and the block that only that loop leads to. */
function loopAfter({ exit }: Block, incoming: Map<Block, Edge[]>): [Block, Block] | undefined {
  const loop = exit.kind === "jump" ? exit.edge.to : undefined;
  const [after, ...others] = loop ? edgesOf(loop).filter(({ to }) => to !== loop) : [];
  if (!loop || !after || others.length > 0 || edgesOf(loop).length < 2) return undefined;
  return incoming.get(loop)?.length === 2 && incoming.get(after.to)?.length === 1 ? [loop, after.to] : undefined;
}

export function forwardMemory(graph: Graph): boolean {
  const replacements: Map<Node, Node> = new Map();
  const removed: Set<Node> = new Set();
  const known = new Map<Block, Memory>();
  const incoming = groupBy(graph.blocks.flatMap(edgesOf), ({ to }) => to);
  for (const block of reachableBlocks(graph.blocks[0])) {
    const memory: Memory = known.get(block) ?? new Map();
    forwardIn(block, memory, replacements, removed);
    const [loop, after] = loopAfter(block, incoming) ?? [];
    if (!loop || !after) continue;
    for (const node of loop.nodes.filter(isAccess)) memory.delete(objectOf(node));
    known.set(after, memory);
  }
  removeNodes(graph, removed);
  replaceUses(graph, replacements);
  return removed.size > 0;
}
