// Lets floats be moved as integers. On the tile a float is in fixed point and has none of its C bits, so the integer
// may only be copied: it, and each local variable that it passes through, becomes the floats that it holds.
//
//   uint32_t keep = ((uint32_t *)v)[0];   ((uint32_t *)v)[1] = keep;       becomes     float keep = v[0];   v[1] = keep;
import { replaceUses } from "../../cdfg/edit.js";
import { type Block, constant, edgesOf, type Graph, type MemoryObject, type Node } from "../../cdfg/graph.js";
import { bitsOf } from "../../cdfg/types.js";
import { entryOf, upTo } from "../../support/lists.js";
import { type Problems, reportError } from "../problems.js";

export interface FloatWords {
  /** Integers that were loaded from floats, which are their arguments. */
  packed: Set<Node>;
  /** Floats that are stored from a part of the integer that is their argument. */
  unpacked: Map<Node, { part: number; bytes: number }>;
}

/** The integers and local variables that hold floats, with the bytes of each float. */
type Carriers = Map<Node | MemoryObject, number>;

function isLocal({ external, cellTypes }: MemoryObject): boolean {
  return !external && cellTypes.length === 1;
}

function countIn(type: Node["type"], bytes: number): number {
  return bitsOf(type) / 8 / bytes;
}

/** What gets the value of each argument or object, unchanged. */
function copiesIn(
  blocks: Block[],
  { packed }: FloatWords,
): [from: Node | MemoryObject, to: Node | MemoryObject, at: Node][] {
  return blocks.flatMap((block) => [
    ...block.nodes.flatMap((node): [Node | MemoryObject, Node | MemoryObject, Node][] => {
      const { op, type, args, object } = node;
      if (object && isLocal(object)) return [op === "load" ? [object, node, node] : [args[1], object, node]];
      const isCopy = op === "convert" && type !== "real" && !packed.has(node) && bitsOf(type) === bitsOf(args[0].type);
      return isCopy ? [[args[0], node, node]] : [];
    }),
    ...edgesOf(block).flatMap(({ to, args }) =>
      args.map((arg, i): [Node, Node, Node] => [arg, to.params[i], to.params[i]]),
    ),
  ]);
}

/** Returns the carriers, and the first node that computes with one or puts anything else in one. */
function findCarriers(blocks: Block[], words: FloatWords): { carriers: Carriers; misuse?: Node } {
  const carriers: Carriers = new Map([...words.packed].map((node) => [node, bitsOf(node.type) / 8 / node.args.length]));
  const copies = copiesIn(blocks, words);
  for (let size = -1; size < carriers.size; ) {
    size = carriers.size;
    for (const [from, to] of copies)
      if (carriers.has(from) && !carriers.has(to)) carriers.set(to, carriers.get(from) ?? 0);
  }
  const holds = (from: Node | MemoryObject, bytes: number | undefined): boolean =>
    carriers.get(from) === bytes || ("op" in from && from.op === "const");
  const copying = new Set(copies.map(([, , node]) => node));
  function isMisuse(node: Node): boolean {
    if (words.unpacked.has(node)) return !holds(node.args[0], words.unpacked.get(node)?.bytes);
    const computed = copying.has(node) ? node.args.slice(0, node.object ? 1 : 0) : node.args;
    return computed.some((arg) => carriers.has(arg));
  }
  const mixed = copies.find(([from, to]) => carriers.has(to) && !holds(from, carriers.get(to)))?.[2];
  return { carriers, misuse: blocks.flatMap(({ nodes }) => nodes).find(isMisuse) ?? mixed };
}

/** The floats whose bits an integer constant is, the one in its low bytes first. */
function floatsIn({ value }: Node, bytes: number): Node[] {
  const data = new DataView(new ArrayBuffer(8));
  data.setBigUint64(0, BigInt.asUintN(64, BigInt(value ?? 0)), true);
  const floats = bytes === 8 ? [data.getFloat64(0, true)] : [data.getFloat32(0, true), data.getFloat32(4, true)];
  return floats.map((real) => constant(real, "real"));
}

/** Gives each carrier a real node or object for each of its floats. `graph.blocks` are in reverse postorder. */
function rewrite(graph: Graph, { packed, unpacked }: FloatWords, carriers: Carriers): void {
  const parts = new Map<Node, Node[]>();
  const planes = new Map<MemoryObject, MemoryObject[]>();
  const replacements = new Map<Node, Node>();
  const partsOf = (node: Node, bytes: number): Node[] => parts.get(node) ?? floatsIn(node, bytes);
  function planesOf(object: MemoryObject, bytes: number): MemoryObject[] {
    const { name, length, cellTypes, at } = object;
    return entryOf(planes, object, () =>
      upTo(countIn(cellTypes[0], bytes), (part) => {
        const initial = object.initial?.map((value) => Number(floatsIn(constant(value, "u64"), bytes)[part].value));
        return { name, length, cellTypes: ["real"], initial, at };
      }),
    );
  }
  function split(node: Node): Node[] {
    const { args, object } = node;
    const [stored, bytes] = [unpacked.get(node), carriers.get(object ?? node)];
    if (stored) replacements.set(node, partsOf(args[0], stored.bytes)[stored.part]);
    else if (bytes === undefined) return [node];
    else if (!object) parts.set(node, packed.has(node) ? args : partsOf(args[0], bytes));
    else {
      const accesses = planesOf(object, bytes).map((plane, part): Node => {
        return {
          ...node,
          type: "real",
          object: plane,
          args: args[1] ? [args[0], partsOf(args[1], bytes)[part]] : [args[0]],
        };
      });
      parts.set(node, accesses);
      return accesses;
    }
    return [];
  }
  for (const block of graph.blocks) {
    for (const param of block.params.filter((one) => carriers.has(one)))
      parts.set(
        param,
        upTo(countIn(param.type, carriers.get(param) ?? 0), () => ({ ...param, type: "real" })),
      );
    block.nodes = block.nodes.flatMap(split);
  }
  for (const edge of graph.blocks.flatMap(edgesOf)) {
    edge.args = edge.to.params.flatMap((param, i) => {
      const bytes = carriers.get(param);
      return bytes ? partsOf(edge.args[i], bytes).slice(0, countIn(param.type, bytes)) : [edge.args[i]];
    });
  }
  for (const block of graph.blocks) block.params = block.params.flatMap((param) => parts.get(param) ?? [param]);
  graph.objects = graph.objects.flatMap((object) => planes.get(object) ?? [object]);
  replaceUses(graph, replacements);
}

export function followFloatWords(graph: Graph, words: FloatWords, problems: Problems): void {
  if (words.packed.size + words.unpacked.size === 0) return;
  const { carriers, misuse } = findCarriers(graph.blocks, words);
  const help = "a float is in fixed point on the tile, so an integer can only copy it from one float to another";
  if (misuse) reportError(problems, "this works on the bits of a float", misuse.at, help);
  else rewrite(graph, words, carriers);
}
