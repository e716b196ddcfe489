// Puts two unrelated clusters on one ALU, such as a loop's counter beside an address or a product. Matches only join
// neighbours, so in a short loop this is what can save the last cycle of the interval.

import { PP_COUNT } from "../tile/parameters.js";
import type { AtomGraph } from "./atoms.js";
import type { AtomMatch, MatchLimits } from "./matches.js";
import { matcherFor } from "./matches.js";
import type { Partition } from "./partition.js";
import type { TemplateLibrary } from "./templates.js";

/** In a longer loop one cycle matters less than the entries that odd pairs take. */
const MAX_CLUSTERS = 16;

/** Pairs clusters until they fill whole levels, or leaves the partition as it is. Returns the new clusters. */
export function pairClusters(
  graph: AtomGraph,
  library: TemplateLibrary,
  limits: MatchLimits,
  partition: Partition,
): AtomMatch[] {
  const clusters = [...new Set(partition.clusterOf.values())];
  const wanted = clusters.length > PP_COUNT && clusters.length <= MAX_CLUSTERS ? clusters.length % PP_COUNT : 0;
  const matcher = matcherFor(graph, library);
  const isSmall = ({ atoms }: AtomMatch): boolean => atoms.every(({ kind }) => kind === "unit" || kind === "test");
  // Function units first, as a cluster on level 2 leaves fewer files for its partner.
  const partners = clusters.toSorted(
    (a, b) => Number(isSmall(b)) - Number(isSmall(a)) || a.inputs.length - b.inputs.length,
  );
  const pairs: { pair: AtomMatch; parts: AtomMatch[] }[] = [];
  const isTaken = (cluster: AtomMatch): boolean => pairs.some(({ parts }) => parts.includes(cluster));
  for (const small of partners.filter(isSmall)) {
    for (const other of partners) {
      if (pairs.length === wanted || other === small || isTaken(small) || isTaken(other)) continue;
      const pair = matcher([...small.atoms, ...other.atoms].sort((a, b) => a.id - b.id));
      if (pair && (limits.admits?.(pair) ?? true) && partition.tryReplace([small, other], pair))
        pairs.push({ pair, parts: [small, other] });
    }
  }
  if (pairs.length === wanted) return pairs.map(({ pair }) => pair);
  for (const part of pairs.flatMap(({ parts }) => parts)) partition.restore(part);
  return [];
}
