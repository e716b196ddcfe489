// Lists the matches of a block: the connected, convex sets of atoms that really fit one ALU.
import { isStatic, type Node } from "../cdfg/graph.js";
import { FILES_PER_PP } from "../tile/parameters.js";
import type { Atom, AtomGraph } from "./atoms.js";
import { connectedSubsets } from "./subsets.js";
import type { TemplateLibrary } from "./templates.js";
import type { Match } from "./types.js";

export interface AtomMatch extends Match {
  atoms: Atom[];
}

export interface MatchLimits {
  /** The most atoms in a match. */
  size: number;
  /** Atoms that only read the same word count as neighbours too. */
  siblings: boolean;
  /** Replaces the 1.2 of the objective function; a higher one prefers large templates to frequent ones. */
  exponent?: number;
  /** Unrelated clusters may share an ALU, where that saves a level. */
  pairs?: boolean;
  /** Refuses a match for a reason of its own, such as a path longer than the clock period. */
  admits?: (match: AtomMatch) => boolean;
}

/** The heads of a wider hydra-arc have too little in common to be worth pairing. */
const MAX_SIBLINGS = 4;

function neighboursIn({ atoms, atomOf }: AtomGraph, siblings: boolean): number[][] {
  const neighbours = atoms.map((): Set<number> => new Set());
  const join = (a: Atom, b: Atom): void => {
    if (a === b || a.kind === "access" || b.kind === "access") return;
    neighbours[a.id].add(b.id);
    neighbours[b.id].add(a.id);
  };
  const depths: number[] = [];
  const heads: Map<Node, Atom[]> = new Map();
  for (const atom of atoms) {
    depths.push(Math.max(0, ...atom.before.map(({ id }) => (depths[id] ?? 0) + 1)));
    for (const operand of atom.operands) {
      const tail = atomOf.get(operand);
      // Nothing in an ALU can use what its level 2 makes.
      if (tail && (tail.kind === "unit" || (tail.kind === "choose" && atom.kind === "levelTwo"))) join(tail, atom);
      if (!isStatic(operand) && !heads.get(operand)?.push(atom)) heads.set(operand, [atom]);
    }
  }
  for (const list of heads.values()) {
    if (!siblings || list.length > MAX_SIBLINGS) continue;
    for (const a of list) for (const b of list) if (Math.abs(depths[a.id] - depths[b.id]) <= 1) join(a, b);
  }
  return neighbours.map((set) => [...set]);
}

/** Tests that no larger set could pass either. */
function mayGrowToFit(members: Atom[]): boolean {
  const count = (...kinds: Atom["kind"][]): number => members.filter(({ kind }) => kinds.includes(kind)).length;
  if (
    count("access") > 0 ||
    count("levelTwo") > 1 ||
    count("choose", "test") > 1 ||
    count("unit", "choose", "test") > 4
  )
    return false;
  return inputCount(members) <= FILES_PER_PP + 1;
}

function inputCount(members: Atom[]): number {
  const operands = new Set(members.flatMap((atom) => atom.operands));
  for (const { nodes } of members) for (const node of nodes) operands.delete(node);
  return [...operands].filter(({ value }) => value !== 0n).length;
}

/** Makes the match of a set of atoms, if they fit one ALU and no path leaves them and comes back. */
export function matcherFor(
  { atoms, escaping }: AtomGraph,
  library: TemplateLibrary,
): (members: Atom[]) => AtomMatch | undefined {
  const ancestors: bigint[] = [];
  for (const { before } of atoms)
    ancestors.push(before.reduce((set, { id }) => set | (ancestors[id] ?? 0n) | (1n << BigInt(id)), 0n));
  return (members) => {
    if (!mayGrowToFit(members) || inputCount(members) > FILES_PER_PP) return undefined;
    const leaves = (atom: Atom, node: Node): boolean =>
      node.type === "i16" &&
      (escaping.has(node) || atom.after.some((user) => !members.includes(user) && user.operands.includes(node)));
    const outputs = members.flatMap((atom) => atom.nodes.filter((node) => leaves(atom, node)));
    if (outputs.length > 2) return undefined;
    const own = members.reduce((set, { id }) => set | (1n << BigInt(id)), 0n);
    if (members.some(({ before }) => before.some((other) => !members.includes(other) && ancestors[other.id] & own)))
      return undefined;
    // Level 2 either chooses M for its own sum or passes the choice on, not both.
    const choice = members.find(({ kind }) => kind === "choose")?.nodes[0];
    const levelTwo = members.find(({ kind }) => kind === "levelTwo");
    if (choice && levelTwo && (outputs.includes(choice) || !levelTwo.operands.includes(choice))) return undefined;
    const match = library.match(
      members.flatMap(({ nodes }) => nodes),
      outputs,
    );
    return match && { ...match, atoms: members };
  };
}

export function matchesIn(graph: AtomGraph, library: TemplateLibrary, limits: MatchLimits): AtomMatch[] {
  const membersOf = (ids: number[]): Atom[] => ids.map((id) => graph.atoms[id]);
  const matcher = matcherFor(graph, library);
  return connectedSubsets(neighboursIn(graph, limits.siblings), limits.size, (ids) => mayGrowToFit(membersOf(ids)))
    .flatMap((ids) => matcher(membersOf(ids)) ?? [])
    .filter((match) => match.atoms.length === 1 || (limits.admits?.(match) ?? true));
}
