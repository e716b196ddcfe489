// Gives the passes of a transform one geometry. The versions of an array between two passes are the kernel's own, so each
// can be stored transposed, such that every pass steps through them alike and all share the same few AGU entries.
//   for (g < G) for (k < h) ... v[2*h*g + k], v[2*h*g + k + h]   =>   for (k < h) for (g < G) ... v[2*G*k + 2*g], v[2*G*k + 2*g + 1]

import type { Flow } from "../../analysis/flow.js";
import { distanceBetween, emitForm, type LinearForm, linearForm } from "../../analysis/linear.js";
import type { Block, Graph, MemoryObject } from "../../graph.js";
import { type Access, accessesByObject, type Moves, moveAccesses } from "../../objects.js";
import { areIndependent, interchange, isPerfect, levelOf } from "../loops/nests.js";
import { shapeLoops } from "../loops/shape-loops.js";
import { simplify } from "../scalar/simplify.js";

/** Fewer versions than this have entries enough for steps of their own. */
const LEAST_VERSIONS = 4;

/** How far apart the nearest two accesses of one kind are, if all are in one block. */
function spacingOf(accesses: Access[], op: "load" | "store"): number | undefined {
  const [first, ...others] = accesses.filter(({ node }) => node.op === op);
  if (others.length === 0 || others.some(({ block }) => block !== first.block)) return undefined;
  const distances = others.map(({ node }) => distanceBetween(linearForm(node.args[0]), linearForm(first.node.args[0])));
  return Math.min(...distances.map((distance) => Math.abs(distance ?? 0))) || undefined;
}

/** A subscript of a matrix with rows of `width` cells, in its transpose. Its column must not run over into the next row. */
function transposed({ terms, constant }: LinearForm, width: number, height: number): LinearForm | undefined {
  if (constant < 0 || [...terms].some(([{ limit }, scale]) => limit === undefined || scale < 0)) return undefined;
  const moved = (distance: number): number => Math.floor(distance / width) + (distance % width) * height;
  const lastColumn = [...terms].reduce(
    (sum, [{ limit = 0 }, scale]) => sum + (scale % width) * limit,
    constant % width,
  );
  if (lastColumn >= width) return undefined;
  return {
    terms: new Map([...terms].map(([term, scale]) => [term, moved(scale)])),
    constant: moved(constant),
    wraps: false,
  };
}

/** The rows are as long as the wider of the spacings of the version's writer and its reader. */
function transposedSubscripts({ length, origin, initial }: MemoryObject, accesses: Access[]): LinearForm[] | undefined {
  const [read, written] = [spacingOf(accesses, "load"), spacingOf(accesses, "store")];
  if (origin?.input || origin?.result || initial || !read || !written || read === written) return undefined;
  const width = Math.max(read, written);
  if (length % width !== 0) return undefined;
  const forms = accesses.flatMap(({ node }) => transposed(linearForm(node.args[0]), width, length / width) ?? []);
  return forms.length === accesses.length ? forms : undefined;
}

/** Makes the loop that takes the smaller steps through the pass's output the inner one. */
function followOutput(flow: Flow, block: Block): void {
  const inner = levelOf(flow, flow.loopOf.get(block));
  const outer = inner && levelOf(flow, inner.loop.parent);
  const store = block.nodes.find(({ op }) => op === "store");
  if (!inner || !outer || !store || !isPerfect(flow, outer, inner) || !areIndependent(flow, outer.loop, block)) return;
  const { terms } = linearForm(store.args[0]);
  if ((terms.get(outer.counter) ?? Infinity) < (terms.get(inner.counter) ?? 0)) interchange(outer, inner);
}

export function transposeVersions(graph: Graph): boolean {
  const moves: Moves = new Map();
  const passes: Set<Block> = new Set();
  const changed: Set<MemoryObject> = new Set();
  for (const [object, accesses] of accessesByObject(graph.blocks)) {
    const forms = transposedSubscripts(object, accesses);
    for (const [position, { terms, constant }] of forms?.entries() ?? []) {
      const { node, block } = accesses[position];
      moves.set(node, { object, index: (emit) => emitForm(emit, terms, constant) });
      passes.add(block);
      changed.add(object);
    }
  }
  if (changed.size < LEAST_VERSIONS) return false;
  // Its cells no longer stand for those of the caller's array.
  for (const object of changed) object.origin = undefined;
  moveAccesses(graph, moves);
  simplify(graph);
  const flow = shapeLoops(graph);
  for (const block of passes) followOutput(flow, block);
  return true;
}
