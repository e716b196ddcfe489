// Within a block, reuses the value last stored or loaded at an address, and drops stores that change nothing or are overwritten unread.
//   store y[i], a; b = load y[i]; store y[i], b + 1   =>   store y[i], a + 1
import type { CellForm } from "../../analysis/dependence.js";
import { cellForm, isSameCell, mayAlias } from "../../analysis/dependence.js";
import { follow, removeNodes, replaceUses } from "../../edit.js";
import type { Block, Graph, MemoryObject, Node } from "../../graph.js";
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

function forwardIn(block: Block, replacements: Map<Node, Node>, removed: Set<Node>): void {
  const memory: Map<MemoryObject, KnownCell[]> = new Map();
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

export function forwardMemory(graph: Graph): boolean {
  const replacements: Map<Node, Node> = new Map();
  const removed: Set<Node> = new Set();
  for (const block of graph.blocks) forwardIn(block, replacements, removed);
  removeNodes(graph, removed);
  replaceUses(graph, replacements);
  return removed.size > 0;
}
