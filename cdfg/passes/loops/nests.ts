// What the transformations of loop nests share.

import { entryOf } from "../../../support/lists.js";
import { backEdgeOf, counterOf, exactTripsOf } from "../../analysis/counted.js";
import { mayCarry } from "../../analysis/dependence.js";
import { type Flow, type Loop, nodesIn } from "../../analysis/flow.js";
import { footprintOf } from "../../analysis/footprint.js";
import { linearForm } from "../../analysis/linear.js";
import { countUses, emitInto, integer } from "../../edit.js";
import { type Block, hasEffect, type MemoryObject, type Node } from "../../graph.js";
import { accessesByObject, hasStore, isAccess } from "../../objects.js";

export interface Level {
  loop: Loop;
  counter: Node;
  trips: number;
}

/** Its count may also be one that only the run gives. */
type AnyLevel = Omit<Level, "trips"> & { trips: number | Node };

export const MAX_TRIPS = 0xffff;

export function levelOf(flow: Flow, loop: Loop | undefined): Level | undefined {
  const [counter, trips] = loop ? [counterOf(flow, loop), exactTripsOf(flow, loop)] : [];
  return loop && counter && trips && trips <= MAX_TRIPS ? { loop, counter, trips } : undefined;
}

/** `most` bounds a count that is not a constant. */
export function setTrips(
  { loop, counter }: Pick<Level, "loop" | "counter">,
  trips: Node,
  most: number = Number(trips.value),
): void {
  const [latch] = loop.latches;
  const emit = emitInto(latch.nodes, loop.header.at);
  const next = emit("add", counter.type, counter, integer(1));
  backEdgeOf(loop).args[loop.header.params.indexOf(counter)] = next;
  if (latch.exit.kind === "branch") latch.exit.condition = emit("ne", "u1", next, trips);
  counter.limit = most - 1;
}

/** An access whose subscript moves by a constant from one iteration to the next, so that an AGU can walk it. */
export function isAffineIn(flow: Flow, loop: Loop, { args }: Node): boolean {
  const counter = counterOf(flow, loop);
  return [...linearForm(args[0]).terms.keys()].every((term) => term === counter || flow.isInvariant(term, loop));
}

/** The outer loop only computes operands for the inner one, and passes the inner loop's values round. */
export function isPerfect(flow: Flow, outer: AnyLevel, inner: AnyLevel): boolean {
  const isWritten = ({ object }: Node): boolean =>
    inner.loop.header.nodes.some((node) => node.op === "store" && node.object === object);
  const staysOutside = (node: Node): boolean => hasEffect(node) || (isAccess(node) && isWritten(node));
  const own = flow.blocksIn(outer.loop).filter((block) => block !== inner.loop.header);
  if (own.length !== 2 || own[0].exit.kind !== "jump" || nodesIn(own).some(staysOutside)) return false;
  const carried = ({ loop, counter }: AnyLevel): number[] =>
    [...loop.header.params.keys()].filter((index) => loop.header.params[index] !== counter);
  const uses = countUses(outer.loop.blocks);
  const passesRound = (index: number): boolean => {
    const param = flow.entriesOf(inner.loop)[0].edge.args[index];
    const position = outer.loop.header.params.indexOf(param);
    return (
      position >= 0 &&
      uses.get(param) === 1 &&
      backEdgeOf(outer.loop).args[position] === backEdgeOf(inner.loop).args[index]
    );
  };
  const escapes = flow.resultsOf(outer.loop).some((node) => flow.blockOf.get(node) !== inner.loop.header);
  return !escapes && carried(outer).length === carried(inner).length && carried(inner).every(passesRound);
}

/** No two iterations of the nest share a cell that either writes, and nothing else in `body` depends on their order. */
export function areIndependent(flow: Flow, nest: Loop, body: Block): boolean {
  const leaves = flow.resultsOf(nest).length > 0;
  if (leaves || body.params.length > 1 || body.nodes.some(({ lane }) => lane !== undefined)) return false;
  return [...accessesByObject([body]).values()].filter(hasStore).every((accesses) => {
    const owners: Map<number, number> = new Map();
    return footprintOf(flow, nest, accesses)?.every(
      ({ cell, iteration }) => entryOf(owners, cell, () => iteration) === iteration,
    );
  });
}

/** No iteration of a loop needs anything of an earlier one, so the loop around `body` may change places with it. */
export function carriesNothing(flow: Flow, loop: Loop, body: Block): boolean {
  const hasOrder = body.params.length > 1 || body.nodes.some(({ lane }) => lane !== undefined);
  return !hasOrder && flow.resultsOf(loop).length === 0 && carriedArrays(flow, loop).length === 0;
}

/** The arrays in which some iteration of a loop may touch a cell that an earlier one did, while either writes it. */
export function carriedArrays(flow: Flow, loop: Loop): MemoryObject[] {
  const meets = (a: Node, b: Node): boolean => (a.op === "store" || b.op === "store") && mayCarry(flow, loop, a, b);
  return [...accessesByObject(loop.blocks)]
    .filter(([, own]) => hasStore(own) && own.some((a) => own.some((b) => meets(a.node, b.node))))
    .map(([object]) => object);
}

/** Copies of `nodes` in which the uses of counters are replaced. */
export function withCounters(nodes: Node[], counters: Map<Node, Node>): Node[] {
  const copies = new Map(counters);
  return nodes.map((node) => {
    const copy = { ...node, args: node.args.map((arg) => copies.get(arg) ?? arg) };
    copies.set(node, copy);
    return copy;
  });
}

/** Swaps the two loops of a perfect nest. */
export function interchange(outer: AnyLevel, inner: AnyLevel): void {
  const body = inner.loop.header;
  body.nodes = withCounters(
    [...outer.loop.header.nodes, ...body.nodes],
    new Map([
      [outer.counter, inner.counter],
      [inner.counter, outer.counter],
    ]),
  );
  const [first, second] = [inner, outer].map(({ trips, counter }): [Node, number] =>
    typeof trips === "number" ? [integer(trips), trips] : [trips, (counter.limit ?? MAX_TRIPS - 1) + 1],
  );
  setTrips(outer, ...first);
  setTrips(inner, ...second);
}
