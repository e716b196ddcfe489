// A cover while it is being chosen. Matches that are each convex can still form a cycle together, which is refused here.
import type { Atom } from "./atoms.js";
import type { AtomMatch } from "./matches.js";

export class Partition {
  readonly clusterOf: Map<Atom, AtomMatch> = new Map();

  isFree(match: AtomMatch): boolean {
    return match.atoms.every((atom) => !this.clusterOf.has(atom));
  }

  /** Adds the match unless that would close a cycle. */
  tryAdd(match: AtomMatch): boolean {
    for (const atom of match.atoms) this.clusterOf.set(atom, match);
    if (match.atoms.length === 1 || !this.reachesItself(match.atoms[0])) return true;
    for (const atom of match.atoms) this.clusterOf.delete(atom);
    return false;
  }

  /** Puts one match in the place of the clusters that it is made of, unless that would close a cycle. */
  tryReplace(parts: AtomMatch[], match: AtomMatch): boolean {
    if (this.tryAdd(match)) return true;
    for (const part of parts) this.restore(part);
    return false;
  }

  restore(match: AtomMatch): void {
    for (const atom of match.atoms) this.clusterOf.set(atom, match);
  }

  /** The atoms that run in the same cycle as this one: its cluster, and the clusters of its chain. */
  unitOf(atom: Atom): Atom[] {
    const members = (one: Atom): Atom[] => this.clusterOf.get(one)?.atoms ?? [one];
    return (members(atom).find(({ kind }) => kind === "levelTwo") ?? atom).chain.flatMap(members);
  }

  private reachesItself(start: Atom): boolean {
    const successors = (unit: Atom[]): Atom[] =>
      unit.flatMap((atom) => atom.after.filter((next) => !this.clusterOf.get(atom)?.atoms.includes(next)));
    const own = this.unitOf(start);
    const reached = new Set(successors(own));
    const expanded: Set<Atom> = new Set();
    for (const atom of reached) {
      if (own.includes(atom)) return true;
      if (expanded.has(atom)) continue;
      const unit = this.unitOf(atom);
      for (const member of unit) expanded.add(member);
      for (const next of successors(unit)) reached.add(next);
    }
    return false;
  }
}
