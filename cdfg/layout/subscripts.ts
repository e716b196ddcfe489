// The forms of subscript that an AGU can produce: affine, circular and bit-reversed.

import { entryOf } from "../../support/lists.js";
import { type Affine, sameStrides } from "../analysis/affine.js";
import { CallValues } from "../analysis/call-values.js";
import type { CellForm } from "../analysis/dependence.js";
import { cellForm } from "../analysis/dependence.js";
import { isPowerOfTwo, linearForm } from "../analysis/linear.js";
import type { Graph, MemoryObject, Node } from "../graph.js";
import { accessesByObject, hasStore } from "../objects.js";

export interface Subscript extends CellForm {
  /** So many low bits of the cell's number are reversed. */
  reverse: number;
  /** The same, with the products of counters and of what the call knows taken apart. */
  affine: Affine;
}

function reversesBits({ initial, length }: MemoryObject): boolean {
  const reversed = (cell: number): number =>
    Number.parseInt([...cell.toString(2).padStart(Math.log2(length), "0")].reverse().join(""), 2);
  return (
    length >= 4 &&
    isPowerOfTwo(length) &&
    initial?.length === length &&
    initial.every((value, cell) => Number(value) === reversed(cell))
  );
}

/** `tables` are the objects that hold their initial values throughout. */
function subscriptOf(access: Node, tables: Set<MemoryObject>): Omit<Subscript, "affine"> {
  const [index] = access.args;
  const { terms, constant } = linearForm(index);
  const [[term, scale] = []] = terms;
  const table = term?.op === "load" && scale === 1 && terms.size === 1 && constant === 0 ? term.object : undefined;
  if (term && table && tables.has(table) && reversesBits(table))
    return { ...linearForm(term.args[0]), ring: table.length, reverse: Math.log2(table.length) };
  return { ...cellForm(index), reverse: 0 };
}

export function subscriptReader(
  graph: Graph,
  { forms }: CallValues = new CallValues(graph),
): (access: Node) => Subscript {
  const tables = new Set(
    [...accessesByObject(graph.blocks)]
      .filter(([{ origin }, accesses]) => !origin && !hasStore(accesses))
      .map(([object]) => object),
  );
  const known: Map<Node, Subscript> = new Map();
  return (access) =>
    entryOf(known, access, () => {
      const form = subscriptOf(access, tables);
      return { ...form, affine: forms.ofLinear(form) };
    });
}

/** One AGU can step from either to the other by one offset, on every iteration. */
export function sameShape(a: Subscript, b: Subscript): boolean {
  return a.ring === b.ring && sameStrides(a.affine.strides, b.affine.strides);
}
