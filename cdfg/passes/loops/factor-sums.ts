// Takes a wide offset that a loop leaves alone out of a sum of products, so that the products are of single words.
//   for (...) s += (x[i] + offset) * w[i];   =>   for (...) { s += x[i] * w[i]; t += w[i]; }  s += offset * t;
import { backEdgeOf } from "../../analysis/counted.js";
import { exitsOf, type Flow, type Loop } from "../../analysis/flow.js";
import { SIGNED_WORD, UNSIGNED_WORD, within } from "../../analysis/intervals.js";
import { Ranges } from "../../analysis/ranges.js";
import { countUses, emitInto, integer, mapUses, parameter } from "../../edit.js";
import type { Graph, Node } from "../../graph.js";
import { bitsOf } from "../../types.js";
import { asCounted } from "./build.js";
import { foldOf } from "./reductions.js";
import { preheaderOf, shapeLoops } from "./shape-loops.js";

/** The sum of this many words fits an `int`. */
const MOST_TERMS = 2 ** 15 - 1;

/** `(word + offset) * factor`. */
interface OffsetProduct extends Term {
  word: Node;
  offset: Node;
  factor: Node;
}

interface Term {
  node: Node;
  isTakenAway: boolean;
}

/** A sum, the sums in it and their terms, as far as nothing else uses them. */
function partsOf(sum: Term, isOwn: (node: Node) => boolean): Term[] {
  const { op, type, args } = sum.node;
  const inside = (op === "add" || op === "sub" ? args : []).flatMap((node, side) =>
    node.type === type && isOwn(node)
      ? partsOf({ node, isTakenAway: sum.isTakenAway !== (op === "sub" && side === 1) }, isOwn)
      : [],
  );
  return [sum, ...inside];
}

function asOffsetProduct(
  flow: Flow,
  loop: Loop,
  term: Term,
  isWord: (node: Node) => boolean,
): OffsetProduct | undefined {
  // A conversion to the product's own width does not change the product.
  const bare = (node: Node): Node =>
    node.op === "convert" && node.type === term.node.type && node.args[0].type !== "real" ? node.args[0] : node;
  const orders = ({ args }: Node): Node[][] => [args.map(bare), args.map(bare).reverse()];
  const isVaryingWord = (node: Node): boolean => !flow.isInvariant(node, loop) && isWord(node);
  for (const [sum, factor] of term.node.op === "mul" ? orders(term.node) : []) {
    if (sum.op !== "add" || sum.type !== term.node.type) continue;
    for (const [word, offset] of orders(sum))
      if (flow.isInvariant(offset, loop) && !isWord(sum) && isVaryingWord(word) && isVaryingWord(factor))
        return { ...term, word, offset, factor };
  }
  return undefined;
}

/** Without the offset, the sum may overflow where the source's does not. So it is unsigned until it is whole again. */
function factorOut(graph: Graph, flow: Flow, loop: Loop, parts: Node[], products: OffsetProduct[]): void {
  const { header } = loop;
  const [next] = parts;
  const [{ type }, wrapping] = [next, bitsOf(next.type) > 32 ? "u64" : "u32"] as const;
  const [entry, back] = [flow.entriesOf(loop)[0].edge, backEdgeOf(loop)];
  const index = back.args.indexOf(next);
  entry.args[index] = emitInto(preheaderOf(flow, loop).nodes, header.at)("convert", wrapping, entry.args[index]);
  for (const node of parts) if (node.op === "add" || node.op === "sub") node.type = wrapping;
  header.params[index].type = wrapping;
  const factors = parameter("i32");
  let total = factors;
  for (const { node, word, factor, isTakenAway } of products) {
    Object.assign(node, { type: wrapping, args: [word, factor] });
    total = emitInto(header.nodes, header.at)(isTakenAway ? "sub" : "add", "i32", total, factor);
  }
  header.params.push(factors);
  entry.args.push(integer(0));
  back.args.push(total);
  const after: Node[] = [];
  const emit = emitInto(after, header.at);
  const whole = emit("convert", type, emit("add", wrapping, next, emit("mul", wrapping, products[0].offset, total)));
  for (const block of graph.blocks) if (block !== header) mapUses(block, (node) => (node === next ? whole : node));
  exitsOf(loop)[0].edge.to.nodes.unshift(...after);
}

/** Changes one loop; call it until it returns false. */
export function factorSums(graph: Graph): boolean {
  const flow = shapeLoops(graph);
  let ranges: Ranges | undefined;
  const isWord = (node: Node): boolean => {
    ranges ??= new Ranges(graph, false);
    return [SIGNED_WORD, UNSIGNED_WORD].some((word) => ranges && within(ranges.of(node), word));
  };
  return flow.loops.some((loop) => {
    const counted = loop.blocks.size === 1 ? asCounted(flow, loop) : undefined;
    if (!counted) return false;
    const uses = countUses(loop.blocks);
    for (const result of flow.resultsOf(loop)) uses.set(result, Infinity);
    const isOwn = (node: Node): boolean => uses.get(node) === 1 && !flow.isInvariant(node, loop);
    return loop.header.params.some((param, index) => {
      if (param.type === "real") return false;
      const parts = partsOf({ node: backEdgeOf(loop).args[index], isTakenAway: false }, isOwn);
      const all = parts.flatMap((part) => asOffsetProduct(flow, loop, part, isWord) ?? []);
      const products = all.filter(({ offset }) => offset === all[0].offset);
      const terms = products.length * ((counted.counter.limit ?? Infinity) + 1);
      if (products.length === 0 || terms > MOST_TERMS || foldOf(flow, loop, param) !== "sum") return false;
      factorOut(
        graph,
        flow,
        loop,
        parts.map(({ node }) => node),
        products,
      );
      return true;
    });
  });
}
