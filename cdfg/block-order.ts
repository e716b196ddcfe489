// The order in which every block comes after those that dominate it.
import { type Block, edgesOf } from "./graph.js";

/** The blocks that `entry` reaches, in reverse postorder. A branch's true side comes before its false side. */
export function reachableBlocks(entry: Block): Block[] {
  const finished: Block[] = [];
  const seen = new Set([entry]);
  const path = [{ block: entry, pending: edgesOf(entry) }];
  for (let top = path.at(-1); top; top = path.at(-1)) {
    const next = top.pending.pop()?.to;
    if (!next) {
      finished.push(top.block);
      path.pop();
    } else if (!seen.has(next)) {
      seen.add(next);
      path.push({ block: next, pending: edgesOf(next) });
    }
  }
  return finished.reverse();
}
