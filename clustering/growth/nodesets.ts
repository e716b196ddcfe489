// Nodesets as in Zaretsky et al.: single-rooted parts of a DAG, grown stage by stage from the root towards its operands,
// and hashed so that isomorphic ones meet, whatever the order of commutative operands and the brackets of a sum.
import { entryOf } from "../../support/lists.js";

export interface Vertex {
  /** Larger than that of any vertex before it. */
  id: number;
  /** Equal for the same operation on the same type; undefined for what cannot be part of a template. */
  label: string | undefined;
  isCommutative: boolean;
  isAssociative: boolean;
  /** The width of its result. */
  bits: number;
  /** Undefined for a constant or a value from another block. */
  operands: (Vertex | undefined)[];
  /** All that must come after it, once for each use. */
  users: Vertex[];
  /** Its result is needed outside the DAG. */
  escapes: boolean;
}

/** The tree that computes an expression. Equal expressions are one object. */
export interface Expression {
  id: number;
  label: string;
  /** Undefined for an input port. */
  operands: (Expression | undefined)[];
  /** The tree's operations, and the bits of wire between them. A result that a DAG uses twice counts twice. */
  size: number;
  wires: number;
}

export interface Nodeset {
  root: Vertex;
  atoms: Vertex[];
  expression: Expression;
  /** The bits of wire between its vertices. */
  wires: number;
}

/** Far above what any template that recurs needs; it bounds the work at unlimited look-ahead. */
const LARGEST_NODESET = 256;

export class Hasher {
  private readonly known: Map<string, Expression> = new Map();

  /** Hashes are numbers that stand for strings, so that a key does not double with each stage. */
  nodeset(root: Vertex, members: Set<Vertex>): Nodeset {
    const expressions: Map<Vertex | undefined, Expression> = new Map();
    const atoms = [...members].sort((a, b) => a.id - b.id);
    let wires = 0;
    for (const vertex of atoms) {
      const operands: (Expression | undefined)[] = [];
      const own = { size: 1, wires: 0 };
      for (const operand of vertex.operands) {
        const inner = expressions.get(operand);
        if (operand && inner) {
          wires += operand.bits;
          own.size += inner.size;
          own.wires += inner.wires + operand.bits;
        }
        // Brackets can only move around a partial result that nothing else needs.
        const isPartial = operand?.label === vertex.label && operand?.users.length === 1 && !operand.escapes;
        operands.push(...(inner && vertex.isAssociative && isPartial ? inner.operands : [inner]));
      }
      // Sorting puts the ports last.
      if (vertex.isCommutative) operands.sort((a, b) => Number(a?.id) - Number(b?.id));
      const label = vertex.label ?? "";
      const key = `${label}(${operands.map((operand) => operand?.id ?? "_")})`;
      expressions.set(
        vertex,
        entryOf(this.known, key, () => ({ id: this.known.size + 1, label, operands, ...own })),
      );
    }
    return { root, atoms, expression: expressions.get(root) as Expression, wires };
  }
}

/** Such as `add(mul(_, _), _)`, cut short after about `room` characters. */
export function spell(expression: Expression | undefined, room: number): string {
  if (!expression) return "_";
  const operands: string[] = [];
  let left = room - expression.label.length;
  for (const operand of expression.operands) {
    const text = left > 0 ? spell(operand, left) : "...";
    operands.push(text);
    if (left <= 0) break;
    left -= text.length + 2;
  }
  return `${expression.label}(${operands.join(", ")})`;
}

/** Whether a path leaves `members` at one of `joining` and comes back, which would make the template its own input. */
function reconverges(joining: Vertex[], members: Set<Vertex>, root: Vertex): boolean {
  const diverged = new Set(
    joining.flatMap(({ users }) => users).filter((user) => !members.has(user) && !joining.includes(user)),
  );
  for (const vertex of diverged) {
    if (members.has(vertex)) return true;
    if (vertex.id < root.id) for (const user of vertex.users) diverged.add(user);
  }
  return false;
}

export interface Growth {
  hasher: Hasher;
  lookAhead: number;
  /** The matches chosen so far, by their vertices. Each grows, and joins another, only as a whole and by its root. */
  matchOf: Map<Vertex, Nodeset>;
  admits: (vertices: Vertex[]) => boolean;
}

/** The nodesets of one root, for every look-ahead up to the limit. */
export function nodesetsFrom(root: Vertex, { hasher, lookAhead, matchOf, admits }: Growth): Nodeset[] {
  const unitAt = (vertex: Vertex | undefined): Vertex[] => {
    if (vertex?.label === undefined) return [];
    const match = matchOf.get(vertex);
    return !match ? [vertex] : match.root === vertex ? match.atoms : [];
  };
  const members = new Set(unitAt(root));
  const nodesets = members.size > 1 ? [hasher.nodeset(root, members)] : [];
  for (let stage = 0; stage < lookAhead; stage++) {
    const size = members.size;
    const operands = new Set([...members].flatMap((vertex) => vertex.operands));
    const units = [...operands]
      .map((operand) => (operand && !members.has(operand) ? unitAt(operand) : []))
      .filter((unit) => unit.length > 0 && !reconverges(unit, members, root));
    for (const unit of units)
      if (members.size + unit.length <= LARGEST_NODESET && admits([...members, ...unit]))
        for (const vertex of unit) members.add(vertex);
    if (members.size === size) break;
    nodesets.push(hasher.nodeset(root, members));
  }
  return nodesets;
}
