// Makes one loop of a nest whose rows follow each other without a gap. It is filled once, and may be widened as a whole.
//   for (r < rows) for (c < cols) y[cols*r + c] = ...   =>   for (i < rows * cols) y[i] = ...
import { AffineForms } from "../../analysis/affine.js";
import { backEdgeOf } from "../../analysis/counted.js";
import type { Flow } from "../../analysis/flow.js";
import { areEqual, inWords, numberIn, type Polynomial, times, ZERO } from "../../analysis/polynomials.js";
import { emitInto, integer } from "../../edit.js";
import type { Node } from "../../graph.js";
import { isAccess, objectOf } from "../../objects.js";
import type { CountedLoop } from "./build.js";
import { MAX_TRIPS, setTrips } from "./nests.js";
import { preheaderOf } from "./shape-loops.js";
import { dataNodes } from "./work.js";

/** Subscripts are compared modulo 2^16, which tells the cells of a shorter array apart. */
const LONGEST_ARRAY = 2 ** 15;

/** The most iterations that the flat loop can have, or Infinity if the two loops do not make one. */
function mostFlatTrips(flow: Flow, outer: CountedLoop, inner: CountedLoop): number {
  const body = inner.loop.header;
  const data = new Set(dataNodes(body));
  const isPosition = (node: Node): boolean =>
    node === inner.counter || (!flow.isInvariant(node, outer.loop) && !data.has(node) && !body.params.includes(node));
  const valuesOf = (node: Node): Node[] => node.args.slice(isAccess(node) ? 1 : 0);
  const carried = backEdgeOf(inner.loop).args.filter((_, index) => body.params[index] !== inner.counter);
  if ([...[...data].flatMap(valuesOf), ...carried, ...flow.resultsOf(outer.loop)].some(isPosition)) return Infinity;
  const forms = new AffineForms((node) => (flow.isInvariant(node, outer.loop) ? node : undefined));
  const row = flow.isInvariant(inner.trips, outer.loop) ? forms.polynomialOf(inner.trips) : undefined;
  let most = ((outer.counter.limit ?? 0) + 1) * ((inner.counter.limit ?? 0) + 1);
  for (const access of body.nodes.filter(isAccess)) {
    const { strides } = forms.of(access.args[0]);
    const [across, along] = [outer, inner].map(({ counter }): Polynomial => strides.get(counter) ?? ZERO);
    const others = [...strides.keys()].filter((term) => term !== outer.counter && term !== inner.counter);
    const { length } = objectOf(access);
    if (!row || others.some(isPosition) || length > LONGEST_ARRAY || !areEqual(across, inWords(times(along, row))))
      return Infinity;
    const step = Math.abs(numberIn(along) ?? 0);
    if (step > 0 && others.length === 0 && !access.speculative) most = Math.min(most, Math.ceil(length / step));
  }
  return row ? most : Infinity;
}

/** The nest must be perfect. */
export function flatten(flow: Flow, outer: CountedLoop, inner: CountedLoop): boolean {
  const most = mostFlatTrips(flow, outer, inner);
  if (most > MAX_TRIPS) return false;
  const emit = emitInto(preheaderOf(flow, outer.loop).nodes, outer.loop.header.at);
  const trips = emit("mul", "u16", outer.trips, inner.trips);
  const count = Number(outer.trips.value) * Number(inner.trips.value);
  setTrips(inner, trips, Number.isNaN(count) ? most : count);
  setTrips(outer, integer(1));
  return true;
}
