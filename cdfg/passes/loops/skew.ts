// Skews a nest that scatters its terms over an array, so that each run of the inner loop gathers all terms of one cell.
// The sum can then stay in a register, and is padded or trimmed like any other.
//   for (i < n) for (k < m) y[i + k] += a[i] * b[k];   =>   for (j < n + m - 1) for (k < m) if (0 <= j - k < n) y[j] += a[j - k] * b[k];
import type { Flow } from "../../analysis/flow.js";
import { likelyTrips } from "../../analysis/frequencies.js";
import { distanceBetween, linearForm } from "../../analysis/linear.js";
import { emitInto, integer } from "../../edit.js";
import { hasEffect, type Node } from "../../graph.js";
import { bitsOf } from "../../types.js";
import type { CountedLoop } from "./build.js";
import { interchange, MAX_TRIPS, setTrips, withCounters } from "./nests.js";
import { addsToCell } from "./reductions.js";
import { preheaderOf } from "./shape-loops.js";

/** Loops that are about as long keep their order. */
const LONGER = 1.5;
/** The skewed nest also runs over its empty corners, which may make it this many times as long in a typical call. */
const MOST_GROWTH = 3;

/** The body's one effect, if that adds to a cell which moves by one with each of the two counters. */
function scatteringStore(flow: Flow, outer: CountedLoop, inner: CountedLoop): Node | undefined {
  const { nodes, params } = inner.loop.header;
  const [store, ...others] = nodes.filter(hasEffect);
  if (store?.op !== "store" || others.length > 0 || params.length > 1 || !addsToCell(store)) return undefined;
  const cell = linearForm(store.args[0]);
  const movesByOne = [outer, inner].every(({ counter }) => Math.abs(cell.terms.get(counter) ?? 0) === 1);
  const isFixed = (term: Node): boolean =>
    term === outer.counter || term === inner.counter || flow.isInvariant(term, outer.loop);
  const [old, ...more] = nodes.filter(({ op, object }) => op === "load" && object === store.object);
  const isUpdate = old !== undefined && more.length === 0 && distanceBetween(linearForm(old.args[0]), cell) === 0;
  return movesByOne && isUpdate && [...cell.terms.keys()].every(isFixed) && onlyAdds(nodes, old, store)
    ? store
    : undefined;
}

/** For a store that adds to its cell: the old value is used once, and is not subtracted. Its terms may then come in any order. */
function onlyAdds(nodes: Node[], old: Node, store: Node): boolean {
  const chain = [old];
  for (const node of nodes) if (node.args.some((arg) => chain.includes(arg))) chain.push(node);
  const keepsSum = (node: Node, index: number): boolean => {
    const term = node.args[["add", "qadd"].includes(node.op) && node.args[1] === chain[index] ? 0 : 1];
    return !chain.includes(term) && bitsOf(node.type) >= bitsOf(old.type);
  };
  return chain.at(-1) === store && !chain.includes(store.args[0]) && chain.slice(1, -1).every(keepsSum);
}

/** The nest must be perfect. It takes two steps if the outer loop is the shorter one, which then goes inside first. */
export function skew(flow: Flow, outer: CountedLoop, inner: CountedLoop): boolean {
  const isRectangle = flow.isInvariant(inner.trips, outer.loop) && flow.resultsOf(outer.loop).length === 0;
  const store = isRectangle && scatteringStore(flow, outer, inner);
  const most = (outer.counter.limit ?? MAX_TRIPS) + (inner.counter.limit ?? MAX_TRIPS) + 1;
  if (!store || most > MAX_TRIPS) return false;
  const isTurned = (outer.counter.limit ?? 0) * LONGER < (inner.counter.limit ?? 0);
  const [rows, columns] = (isTurned ? [inner, outer] : [outer, inner]).map(({ loop }) => likelyTrips(flow, loop));
  if (rows + columns - 1 > MOST_GROWTH * rows) return false;
  if (isTurned) {
    interchange(outer, inner);
    return true;
  }
  const body = inner.loop.header;
  const { terms } = linearForm(store.args[0]);
  const head: Node[] = [];
  const emit = emitInto(head, body.at);
  const back =
    terms.get(outer.counter) === terms.get(inner.counter)
      ? inner.counter
      : emit("sub", "i32", emit("sub", "i32", inner.trips, integer(1)), inner.counter);
  const row = emit("sub", "i32", outer.counter, back);
  const isInside = emit("and", "u1", emit("le", "u1", integer(0), row), emit("lt", "u1", row, outer.trips));
  const nodes = withCounters([...outer.loop.header.nodes, ...body.nodes], new Map([[outer.counter, row]]));
  const [old, update] = nodes.filter(({ object }) => object === store.object);
  for (const node of nodes) if (node.op === "load" && node !== old) node.speculative = true;
  const kept = emitInto([], store.at)("select", update.type, isInside, update.args[1], old);
  update.args[1] = kept;
  body.nodes = [...head, ...nodes.toSpliced(nodes.indexOf(update), 0, kept)];
  const before = emitInto(preheaderOf(flow, outer.loop).nodes, body.at);
  setTrips(outer, before("add", "u16", before("add", "u16", outer.trips, inner.trips), integer(-1)), most);
  setTrips(inner, inner.trips, (inner.counter.limit ?? 0) + 1);
  return true;
}
