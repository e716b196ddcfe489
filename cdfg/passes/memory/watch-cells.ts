// Keeps a cell that a loop reads again and again in a register, although one of its stores may hit that cell. Each
// store is compared with it instead, so no load has to wait for a store.
//   for (b...) d[a][b] = f(d[a][k]);   =>   v = d[a][k]; for (b...) { d[a][b] = r = f(v); if (b == k) v = r; }
import { backEdgeOf } from "../../analysis/counted.js";
import type { Flow, Loop } from "../../analysis/flow.js";
import { emitForm, linearForm, subscriptType, subtractForms } from "../../analysis/linear.js";
import { emitInto, integer, parameter, replaceUses } from "../../edit.js";
import type { Graph, Node } from "../../graph.js";
import { objectOf } from "../../objects.js";
import { preheaderOf, shapeLoops } from "../loops/shape-loops.js";
import type { StyleOf } from "../options.js";

/** Each store takes a comparison and a choice. */
const MOST_STORES = 2;

function storesBeside({ header }: Loop, load: Node): Node[] {
  return header.nodes.filter(({ op, object }) => op === "store" && object === load.object);
}

/** A store that stays in one place is left to scalar replacement, which needs no comparison. */
function isWorthWatching(flow: Flow, loop: Loop, load: Node): boolean {
  const isFixed = ({ args }: Node): boolean =>
    [...linearForm(args[0]).terms.keys()].every((term) => flow.isInvariant(term, loop));
  if (load.op !== "load" || !isFixed(load) || objectOf(load).length > 2 ** 16) return false;
  const stores = storesBeside(loop, load);
  const moveOn = stores.every((store) => store.type === load.type && !isFixed(store));
  return stores.length > 0 && stores.length <= MOST_STORES && moveOn;
}

function watch(graph: Graph, flow: Flow, loop: Loop, load: Node): void {
  const { header } = loop;
  const cell = linearForm(load.args[0]);
  const { nodes: before } = preheaderOf(flow, loop);
  const index = emitForm(emitInto(before, load.at), cell.terms, cell.constant, subscriptType(cell));
  const first = { ...load, speculative: true, args: [index] };
  before.push(first);
  const [param, stores] = [parameter(load.type, load), storesBeside(loop, load)];
  const nodes: Node[] = [];
  let [current, read] = [param, param];
  for (const node of header.nodes) {
    if (node === load) read = current;
    else nodes.push(node);
    if (!stores.includes(node)) continue;
    const emit = emitInto(nodes, node.at);
    const { terms, constant } = subtractForms(linearForm(node.args[0]), cell);
    const hits = emit("eq", "u1", emit("convert", "u16", emitForm(emit, terms, constant)), integer(0));
    current = emit("select", load.type, hits, node.args[1], current);
  }
  header.nodes = nodes;
  header.params.push(param);
  flow.entriesOf(loop)[0].edge.args.push(first);
  backEdgeOf(loop).args.push(current);
  replaceUses(graph, new Map([[load, read]]));
}

/** Changes one load; call it until it returns false. */
export function watchCells(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  return flow.loops.some((loop) => {
    const isOpen = loop.blocks.size === 1 && styleOf(loop).restructure;
    const load = isOpen ? loop.header.nodes.find((node) => isWorthWatching(flow, loop, node)) : undefined;
    if (load) watch(graph, flow, loop, load);
    return load !== undefined;
  });
}
