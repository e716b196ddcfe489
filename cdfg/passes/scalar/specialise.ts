// Specialises the frontend's graph for the values that some cells of its interface start with.
// A cell that nothing may write is read as a constant. Any other is given its value on entry, for `promote` to find.
//   a = load taps[0]; use a                    =>   use 16
//   a = load left[0]; store left[0], a - 1     =>   store left[0], 16; a = load left[0]; store left[0], a - 1
import { scalarsOf } from "../../../tile/cells.js";
import { linearForm } from "../../analysis/linear.js";
import { copyBlocks, integer, removeNodes, replaceUses } from "../../edit.js";
import { cellType, constant, type Graph, type MemoryObject, type Node, type Value } from "../../graph.js";
import { accessesByObject, initialCell, objectOf } from "../../objects.js";

export interface KnownCell {
  object: MemoryObject;
  cell: number;
  value: Value;
}

/**
 * Finds out which cells the accesses touch, before any pass has run. A pointer is then still a subscript kept in a
 * cell, so `filter->design->taps` needs the value of that cell.
 */
export class Subscripts {
  private readonly accesses: Map<MemoryObject, Node[]>;
  private readonly loaded: Map<Node, number | undefined> = new Map();

  constructor(graph: Graph) {
    const byObject = [...accessesByObject(graph.blocks)];
    this.accesses = new Map(byObject.map(([object, list]) => [object, list.map(({ node }) => node)]));
  }

  loadsOf(object: MemoryObject, cell: number): Node[] {
    return this.accessesLike("load", object, cell).filter(({ args }) => this.valueOf(args[0]) === cell);
  }

  storesTo(object: MemoryObject, cell: number): Node[] {
    return this.accessesLike("store", object, cell).filter(({ args }) => this.valueOf(args[0]) === cell);
  }

  /** A store whose subscript is unknown may write any cell of its type. */
  possibleStoresTo(object: MemoryObject, cell: number): Node[] {
    return this.accessesLike("store", object, cell).filter(({ args }) => (this.valueOf(args[0]) ?? cell) === cell);
  }

  private accessesLike(op: "load" | "store", object: MemoryObject, cell: number): Node[] {
    return (this.accesses.get(object) ?? []).filter((node) => node.op === op && node.type === cellType(object, cell));
  }

  /** The low 32 bits of an integer that is the same on every run. */
  private valueOf(node: Node): number | undefined {
    const { constant: offset, terms } = linearForm(node);
    let sum = offset;
    for (const [term, scale] of terms) {
      const value = term.op === "load" ? this.valueLoadedBy(term) : undefined;
      if (value === undefined) return undefined;
      sum = (sum + Math.imul(scale, value)) | 0;
    }
    return sum;
  }

  private valueLoadedBy(load: Node): number | undefined {
    if (this.loaded.has(load)) return this.loaded.get(load);
    // A value that depends on itself is unknown.
    this.loaded.set(load, undefined);
    const [object, cell] = [objectOf(load), this.valueOf(load.args[0])];
    if (cell === undefined || !isPointerCell(object, cell)) return undefined;
    const values = new Set(this.possibleStoresTo(object, cell).map(({ args }) => this.valueOf(args[1])));
    if (object.initial || object.external?.role === "global" || object.external?.role === "static")
      values.add(Number(initialCell(object, cell)));
    if (values.size === 1) this.loaded.set(load, [...values][0]);
    return this.loaded.get(load);
  }
}

/** The caller cannot set such a cell, so it holds only what the kernel puts there. */
function isPointerCell({ dataType }: MemoryObject, cell: number): boolean {
  return dataType !== undefined && !scalarsOf(dataType).some((scalar) => scalar.cell === cell);
}

/**
 * Leaves `source` as it is, for checking runs against, and shares its objects. A load that is left alone still finds
 * the value, because the caller passes it as before.
 */
export function specialised(source: Graph, known: KnownCell[]): Graph {
  if (known.length === 0) return source;
  const graph = { ...source, blocks: [...copyBlocks(source.blocks).blocks.values()] };
  const subscripts = new Subscripts(graph);
  const replacements: Map<Node, Node> = new Map();
  for (const { object, cell, value } of known) {
    const type = cellType(object, cell);
    if (subscripts.possibleStoresTo(object, cell).length === 0) {
      for (const load of subscripts.loadsOf(object, cell)) replacements.set(load, constant(value, type));
    } else {
      const args = [integer(cell), constant(value, type)];
      graph.blocks[0].nodes.unshift({ op: "store", type, args, object, at: object.at });
    }
  }
  removeNodes(graph, new Set(replacements.keys()));
  replaceUses(graph, replacements);
  return graph;
}
