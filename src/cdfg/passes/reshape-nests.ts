// Spares short inner loops a pipeline fill on each entry, by flattening a nest or making its longer loop the inner one.
//   for (r < 4) for (c < 8) y[8*r + c] = ...   =>   for (i < 32) y[i] = ...
//   for (g < 32) for (k < 2) body              =>   for (k < 2) for (g < 32) body
import { backEdgeOf, counterOf, exactTripsOf } from "../analysis/counted.js";
import { type Flow, type Loop, nodesIn } from "../analysis/flow.js";
import { footprintOf } from "../analysis/footprint.js";
import { linearForm } from "../analysis/linear.js";
import { emitInto, integer, usesIn } from "../edit.js";
import { type Graph, hasEffect, type Node } from "../graph.js";
import { accessesByObject, hasStore, isAccess } from "../objects.js";
import { shapeLoops } from "./shape-loops.js";
import { dataNodes } from "./work.js";

interface Level {
  loop: Loop;
  counter: Node;
  trips: number;
}

const MAX_TRIPS = 0xffff;
/** An inner loop this long hides its fill well enough. */
const LONG_ENOUGH = 16;

function levelOf(flow: Flow, loop: Loop | undefined): Level | undefined {
  const [counter, trips] = loop ? [counterOf(flow, loop), exactTripsOf(flow, loop)] : [];
  return loop && counter && trips && trips <= MAX_TRIPS ? { loop, counter, trips } : undefined;
}

function setTrips({ loop, counter }: Level, trips: number): void {
  const [latch] = loop.latches;
  const emit = emitInto(latch.nodes, loop.header.at);
  const next = emit("add", counter.type, counter, integer(1));
  backEdgeOf(loop).args[loop.header.params.indexOf(counter)] = next;
  if (latch.exit.kind === "branch") latch.exit.condition = emit("ne", "u1", next, integer(trips));
  counter.limit = trips - 1;
}

/** The outer loop only computes subscripts, and passes the inner loop's values round. */
function isPerfect(flow: Flow, outer: Level, inner: Level): boolean {
  const own = flow.blocksIn(outer.loop).filter((block) => block !== inner.loop.header);
  if (own.length !== 2 || own[0].exit.kind !== "jump" || nodesIn(own).some((node) => hasEffect(node) || isAccess(node)))
    return false;
  const carried = ({ loop, counter }: Level): number[] =>
    [...loop.header.params.keys()].filter((index) => loop.header.params[index] !== counter);
  const uses = [...outer.loop.blocks].flatMap(usesIn);
  const passesRound = (index: number): boolean => {
    const param = flow.entriesOf(inner.loop)[0].edge.args[index];
    const position = outer.loop.header.params.indexOf(param);
    return (
      position >= 0 &&
      uses.indexOf(param) === uses.lastIndexOf(param) &&
      backEdgeOf(outer.loop).args[position] === backEdgeOf(inner.loop).args[index]
    );
  };
  const outside = flow.order.filter((block) => !outer.loop.blocks.has(block)).flatMap(usesIn);
  const escapes = outside.some(
    (node) => !flow.isInvariant(node, outer.loop) && flow.blockOf.get(node) !== inner.loop.header,
  );
  return !escapes && carried(outer).length === carried(inner).length && carried(inner).every(passesRound);
}

function canFlatten(flow: Flow, outer: Level, inner: Level): boolean {
  const body = inner.loop.header;
  const data = new Set(dataNodes(body));
  const isPosition = (node: Node): boolean =>
    node === inner.counter || (!flow.isInvariant(node, outer.loop) && !data.has(node) && !body.params.includes(node));
  const valuesOf = (node: Node): Node[] => node.args.slice(isAccess(node) ? 1 : 0);
  const carried = backEdgeOf(inner.loop).args.filter((_, index) => body.params[index] !== inner.counter);
  const outside = flow.order.filter((block) => !outer.loop.blocks.has(block)).flatMap(usesIn);
  if ([...[...data].flatMap(valuesOf), ...carried, ...outside].some(isPosition)) return false;
  return (
    outer.trips * inner.trips <= MAX_TRIPS &&
    body.nodes.filter(isAccess).every(({ args: [index] }) => {
      const { terms } = linearForm(index);
      const others = [...terms.keys()].filter((term) => term !== outer.counter && term !== inner.counter);
      return (
        !others.some(isPosition) && (terms.get(outer.counter) ?? 0) === inner.trips * (terms.get(inner.counter) ?? 0)
      );
    })
  );
}

/** No two iterations share a cell that either writes, and nothing else depends on their order. */
function canInterchange(flow: Flow, outer: Level, inner: Level): boolean {
  const body = inner.loop.header;
  if (body.params.length > 1 || body.nodes.some(({ lane }) => lane !== undefined)) return false;
  return [...accessesByObject([body]).values()].filter(hasStore).every((accesses) => {
    const owners: Map<number, number> = new Map();
    return footprintOf(flow, outer.loop, accesses)?.every(
      ({ cell, iteration }) => (owners.get(cell) ?? owners.set(cell, iteration).get(cell)) === iteration,
    );
  });
}

function interchange(outer: Level, inner: Level): void {
  const body = inner.loop.header;
  const swapped: Map<Node, Node> = new Map([
    [outer.counter, inner.counter],
    [inner.counter, outer.counter],
  ]);
  const sunk = outer.loop.header.nodes.map((node) => {
    const copy = { ...node };
    swapped.set(node, copy);
    return copy;
  });
  body.nodes.unshift(...sunk);
  for (const node of body.nodes) node.args = node.args.map((arg) => swapped.get(arg) ?? arg);
  setTrips(outer, inner.trips);
  setTrips(inner, outer.trips);
}

export function reshapeNests(graph: Graph): boolean {
  const flow = shapeLoops(graph);
  let changed = false;
  for (const loop of flow.loops.filter(({ blocks }) => blocks.size === 1)) {
    const [outer, inner] = [levelOf(flow, loop.parent), levelOf(flow, loop)];
    if (!outer || !inner || !isPerfect(flow, outer, inner)) continue;
    if (canFlatten(flow, outer, inner)) {
      setTrips(inner, outer.trips * inner.trips);
      setTrips(outer, 1);
    } else if (inner.trips < Math.min(outer.trips, LONG_ENOUGH + 1) && canInterchange(flow, outer, inner))
      interchange(outer, inner);
    else continue;
    changed = true;
  }
  return changed;
}
