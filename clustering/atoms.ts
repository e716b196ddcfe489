// The smallest things that a cover places. Nodes joined by W or Z cannot be parted, except along the east-west link,
// so together they form one atom; any other node is an atom by itself.

import type { Block, Node } from "../cdfg/graph.js";
import { meaningOf } from "../cdfg/word-operations.js";
import { isOnDatapath, isResultStore, operandsOf, type WordProgram } from "../cdfg/words/program.js";
import { isInsideLevelTwo, isLevelTwoOutput } from "../cdfg/words/untangle.js";
import { required } from "../support/errors.js";

export interface Atom {
  /** Its serial number. */
  id: number;
  kind: "unit" | "levelTwo" | "choose" | "test" | "access";
  nodes: Node[];
  /** The words that it reads. */
  operands: Node[];
  /** The atom whose Z is this one's east input. */
  east: Atom | undefined;
  /** All atoms of its chain, from west to east. */
  chain: Atom[];
  /** Those that must come before it, by a word or by the order of accesses. */
  before: Atom[];
  after: Atom[];
}

export interface AtomGraph {
  /** In dependence order. */
  atoms: Atom[];
  atomOf: Map<Node, Atom>;
  /** Words of the block that are needed after it or by its next iteration. */
  escaping: Set<Node>;
}

function kindOf(node: Node): Atom["kind"] {
  const kind = meaningOf(node.op)?.kind;
  if (kind === "choose" || kind === "test") return kind;
  return kind === "fu" ? "unit" : "access";
}

export function atomsOf(program: WordProgram, block: Block, escaping: Set<Node>): AtomGraph {
  const atoms: Atom[] = [];
  const atomOf: Map<Node, Atom> = new Map();
  const add = (kind: Atom["kind"], nodes: Node[], east?: Atom): Atom => {
    const atom: Atom = { id: atoms.length, kind, nodes, operands: [], east, chain: [], before: [], after: [] };
    atom.chain = [atom, ...(east?.chain ?? [])];
    for (const member of atom.chain) member.chain = atom.chain;
    for (const node of nodes) atomOf.set(node, atom);
    atoms.push(atom);
    return atom;
  };
  const addChain = (z: Node): Atom =>
    meaningOf(z.op)?.kind === "w" ? add("levelTwo", [z]) : add("levelTwo", [z.args[0], z], addChain(z.args[1]));
  for (const node of block.nodes) {
    if (!isOnDatapath(node) || isInsideLevelTwo(node) || isResultStore(program, node)) continue;
    if (isLevelTwoOutput(node)) {
      const atom = atomOf.get(node.args[0]) ?? addChain(node.args[0]);
      atom.nodes.push(node);
      atomOf.set(node, atom);
    } else add(kindOf(node), [node]);
  }
  const link = (from: Atom | undefined, to: Atom): void => {
    if (!from || to.before.includes(from)) return;
    to.before.push(from);
    from.after.push(to);
  };
  for (const atom of atoms) {
    atom.operands = [...new Set(atom.nodes.flatMap((node) => operandsOf(program, node)))].filter(
      (node) => !isInsideLevelTwo(node),
    );
    for (const operand of atom.operands) link(atomOf.get(operand), atom);
  }
  for (const { from, to, distance } of program.orderings.get(block) ?? [])
    if (distance === 0) link(atomOf.get(from), required(atomOf.get(to), "atom"));
  return { atoms, atomOf, escaping };
}
