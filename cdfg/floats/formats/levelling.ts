// Arrays that are used side by side, such as the real and imaginary parts of a signal, differ in size only by chance.
// Giving them one format spares the shifts between them.
import { groupBy } from "../../../support/lists.js";
import { isAccess } from "../../objects.js";
import type { Holder } from "./holders.js";
import type { RealProgram, Site } from "./program.js";

/** Further apart than this, two arrays really are of different sizes. */
const SIMILAR = 2.5;

/** The groups of holders that are to share a format. With `joinsStages`, so are all the webs of one array. */
export function siblingsOf(
  { flow, holders }: RealProgram,
  reaches: Map<Site, number>,
  joinsStages: boolean,
): Holder[][] {
  const groups = new Map(holders.all.map((holder) => [holder, [holder]]));
  const join = (a: Holder, b: Holder): void => {
    const both = [...new Set([...(groups.get(a) ?? []), ...(groups.get(b) ?? [])])];
    for (const holder of both) groups.set(holder, both);
  };
  const areSimilar = (a: Holder, b: Holder): boolean =>
    Math.abs(Math.log((reaches.get(a) ?? 1) / (reaches.get(b) ?? 1))) <= Math.log(SIMILAR);
  for (const { nodes } of flow.order) {
    const uses = nodes.filter(isAccess).flatMap((node) => {
      const holder = holders.of.get(node);
      return holder && holder.cells.length > 1
        ? [{ holder, key: `${node.op} ${holder.cells.length} ${holder.isWritten}` }]
        : [];
    });
    for (const [{ holder: first }, ...others] of groupBy(uses, ({ key }) => key).values())
      for (const { holder } of others)
        if (groups.get(holder) !== groups.get(first) && areSimilar(first, holder)) join(first, holder);
  }
  const arrays = holders.all.filter(({ object }) => joinsStages && object);
  for (const [first, ...others] of groupBy(arrays, ({ cells }) => cells).values())
    for (const other of others) join(first, other);
  return [...new Set(groups.values())].filter(({ length }) => length > 1);
}

export function levelled(reaches: Map<Site, number>, siblings: Holder[][]): Map<Site, number> {
  const level = new Map(reaches);
  for (const group of siblings) {
    const reach = Math.max(...group.map((holder) => reaches.get(holder) ?? 0));
    for (const holder of group) level.set(holder, reach);
  }
  return level;
}
