// Template selection as in Guo et al. Two matches conflict when they share a node. Round by round, the template wins
// whose largest set of matches without conflicts scores best under w^1.2 * s.
import type { AtomMatch } from "./matches.js";
import type { Partition } from "./partition.js";
import type { Round, Template } from "./types.js";

const WEIGHT_EXPONENT = 1.2;
const REPORTED_CANDIDATES = 6;

export function conflictGraph<Match extends { atoms: object[] }>(matches: Match[]): Map<Match, Set<Match>> {
  const holders: Map<object, Match[]> = new Map();
  for (const match of matches)
    for (const atom of match.atoms) if (!holders.get(atom)?.push(match)) holders.set(atom, [match]);
  return new Map(
    matches.map((match) => [
      match,
      new Set(match.atoms.flatMap((atom) => holders.get(atom) ?? []).filter((other) => other !== match)),
    ]),
  );
}

/** A large independent set, by always taking a vertex of minimum degree. Uses up the graph. */
export function minimumDegreeSet<Vertex>(graph: Map<Vertex, Set<Vertex>>): Vertex[] {
  const chosen: Vertex[] = [];
  while (graph.size > 0) {
    const [vertex, neighbours] = [...graph].reduce((best, entry) => (entry[1].size < best[1].size ? entry : best));
    chosen.push(vertex);
    for (const gone of [vertex, ...neighbours]) {
      for (const other of graph.get(gone) ?? []) graph.get(other)?.delete(gone);
      graph.delete(gone);
    }
  }
  return chosen;
}

interface Group {
  template: Template;
  matches: AtomMatch[];
  independent: AtomMatch[];
  score: number;
}

function groupOf(template: Template, matches: AtomMatch[], exponent: number): Group {
  const independent = matches.length > 1 ? minimumDegreeSet(conflictGraph(matches)) : matches;
  return { template, matches, independent, score: template.weight ** exponent * independent.length };
}

export function selectByConflictGraph(
  matches: AtomMatch[],
  partition: Partition,
  exponent: number = WEIGHT_EXPONENT,
): Round[] {
  const byTemplate: Map<Template, AtomMatch[]> = new Map();
  for (const match of matches)
    if (!byTemplate.get(match.template)?.push(match)) byTemplate.set(match.template, [match]);
  let groups = [...byTemplate].map(([template, list]) => groupOf(template, list, exponent));
  const rounds: Round[] = [];
  while (groups.length > 0) {
    const [winner] = groups.sort((a, b) => b.score - a.score);
    const chosen = winner.independent.filter((match) => partition.tryAdd(match));
    const candidates = groups.slice(0, REPORTED_CANDIDATES).map(({ template, score, ...group }) => ({
      template,
      score,
      matches: group.matches.length,
      independent: group.independent.length,
    }));
    const rivals = groups.slice(1, REPORTED_CANDIDATES).flatMap((group) => group.matches);
    if (chosen.length > 0) rounds.push({ candidates, matches: winner.matches, rivals, chosen });
    groups = groups.flatMap((group) => {
      const left = group.matches.filter((match) => partition.isFree(match) && !winner.independent.includes(match));
      if (left.length === 0) return [];
      return left.length === group.matches.length ? group : groupOf(group.template, left, exponent);
    });
  }
  return rounds;
}
