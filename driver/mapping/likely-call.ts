// Guesses the sizes of a call, for a kernel that has no typical input: its arrays are about as long as it needs them.
//   y[64], h[24], x[216]; y[i] += h[k] * x[i * step + k] for i < n, k < taps   =>   n = 64, taps = 24, step = 3
import { argumentOf } from "../../cdfg/analysis/call-values.js";
import { coneOf } from "../../cdfg/analysis/cones.js";
import { runsEveryIteration } from "../../cdfg/analysis/counted.js";
import { exitsOf, Flow, type Loop } from "../../cdfg/analysis/flow.js";
import { type Moment, tripsAt, valueAt } from "../../cdfg/analysis/likely-values.js";
import { promoted } from "../../cdfg/extents/footprint.js";
import type { Graph, MemoryObject, Node, Value } from "../../cdfg/graph.js";
import { type Access, accessesByObject, objectOf } from "../../cdfg/objects.js";
import { countLoops } from "../../cdfg/passes/loops/counters.js";
import { rotateLoops } from "../../cdfg/passes/loops/rotate-loops.js";
import { shapeLoops } from "../../cdfg/passes/loops/shape-loops.js";
import { simplify } from "../../cdfg/passes/scalar/simplify.js";
import type { TypicalCall } from "../../cdfg/typical-call.js";
import { required } from "../../support/errors.js";
import { entryOf, sumOf } from "../../support/lists.js";

/** The accesses that are looked at, of each array. More would seldom tell anything new. */
const MOST_ACCESSES = 8;
/** What a size is while it has not been guessed: enough for its loop to run, and to show its stride. */
const SMALL_SIZE = 2;
/** Sizes that share an array are taken to be alike, unless one has room to be this much larger, as n is than log2(n). */
const FAR_LARGER = 3;

/** By the node of each input. */
type Sizes = Map<Node, number>;

/** An access whose last cell follows from `sizes`. */
interface Reach {
  access: Access;
  sizes: Set<Node>;
  /** No test in its loop may skip it. */
  isCertain: boolean;
}

/** The last cell that an access touches: when its loops end, or when one of them begins. -1 if it does not run. */
function lastCell(flow: Flow, { node, block }: Access, argument: Moment["argument"]): number {
  const loops = flow.loopsAround(block);
  const cells = [undefined, ...loops].map((beginning) => {
    const iterations: Map<Loop, number> = new Map();
    const iteration = (loop: Loop): number => {
      // Two loops' tests may depend on each other, so one that is being worked out is at its beginning meanwhile.
      if (!iterations.has(loop) && loop !== beginning) {
        iterations.set(loop, 0);
        iterations.set(loop, (tripsAt(flow, loop, moment) ?? 1) - 1);
      }
      return iterations.get(loop) ?? 0;
    };
    const moment: Moment = { argument, iteration };
    const cell = valueAt(flow, node.args[0], moment) ?? -1;
    return [...iterations.values()].includes(-1) ? -1 : cell;
  });
  return Math.max(...cells);
}

function fits(flow: Flow, { access }: Reach, sizes: Sizes): boolean {
  return lastCell(flow, access, (input) => sizes.get(input) ?? SMALL_SIZE) < objectOf(access.node).length;
}

/** The iterations of all loops together, each at its first entry. */
function allTrips(flow: Flow, sizes: Sizes): number {
  const moment: Moment = { argument: (input) => sizes.get(input) ?? SMALL_SIZE, iteration: () => 0 };
  return sumOf(flow.loops, (loop) => tripsAt(flow, loop, moment) ?? 0);
}

function reachesIn(flow: Flow): Reach[] {
  const isCertain = ({ block }: Access): boolean =>
    runsEveryIteration(flow, block, required(flow.loopOf.get(block), "loop"));
  const inLoops = flow.order.filter((block) => flow.loopOf.has(block));
  const accesses = [...accessesByObject(inLoops).values()].flatMap((own) => own.slice(-MOST_ACCESSES));
  return accesses.flatMap((access) => {
    const sizes: Set<Node> = new Set();
    const last = lastCell(flow, access, (input) => sizes.add(input) && SMALL_SIZE);
    return sizes.size > 0 && last < objectOf(access.node).length
      ? [{ access, sizes, isCertain: isCertain(access) }]
      : [];
  });
}

/** Raises the `open` sizes together. An array that is full stops all those that it depends on, and the rest go on. */
function grow(flow: Flow, reaches: Reach[], sizes: Sizes, open: Node[]): void {
  const affected = reaches.filter((reach) => open.some((size) => reach.sizes.has(size)));
  const fullAt = (value: number): Reach[] => {
    const tried = new Map([...sizes, ...open.map((size) => [size, value] as const)]);
    return affected.filter((reach) => !fits(flow, reach, tried));
  };
  const longest = Math.max(0, ...affected.map(({ access }) => objectOf(access.node).length));
  // Upwards, as a size that is far too large may wrap and seem to fit.
  let [low, high] = [SMALL_SIZE, 2 * SMALL_SIZE];
  for (; fullAt(high).length === 0; high *= 2) {
    if (high > longest) return;
    low = high;
  }
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    [low, high] = fullAt(middle).length === 0 ? [middle, high] : [low, middle];
  }
  const stopped = fullAt(high).flatMap((reach) => open.filter((size) => reach.sizes.has(size)));
  for (const size of stopped) sizes.set(size, low);
  grow(
    flow,
    reaches,
    sizes,
    open.filter((size) => !sizes.has(size)),
  );
}

/** Whether some loop's test may depend on an argument. */
function mayCountArguments(flow: Flow): boolean {
  const tests = flow.loops
    .flatMap(exitsOf)
    .flatMap(({ from: { exit } }) => (exit.kind === "branch" ? exit.condition : []));
  return [...coneOf(tests, (node) => flow.sourcesOf(node))].some(({ op }) => op === "input");
}

/** It gives only sizes, and only those that some array bounds. */
export function likelyCall(source: Graph): TypicalCall {
  const call: TypicalCall = { cells: new Map(), lanes: new Map() };
  const graph = promoted(source);
  if (!mayCountArguments(new Flow(graph))) return call;
  while (rotateLoops(graph) || countLoops(graph)) simplify(graph);
  const flow = shapeLoops(graph);
  const all = reachesIn(flow);
  const reaches = all.filter(({ isCertain }) => isCertain);
  const sizes: Sizes = new Map();
  // A size that has an array to itself is the surest, so it fills that before the others take their part.
  // An access under a test may be one that the test keeps in its array, so it only tells what nothing else does.
  const alone = reaches.filter((reach) => reach.sizes.size === 1);
  for (const some of [alone, reaches, all]) {
    const open = new Set(some.flatMap((reach) => [...reach.sizes]).filter((size) => !sizes.has(size)));
    grow(flow, some === all ? all : reaches, sizes, [...open]);
  }
  for (const [input, together] of sizes) {
    const alone = new Map([...sizes].filter(([other]) => other !== input));
    grow(flow, reaches, alone, [input]);
    const size = (alone.get(input) ?? 0) > FAR_LARGER * together ? (alone.get(input) ?? 0) : together;
    sizes.set(input, size);
  }
  for (const input of sizes.keys()) {
    // A loop that starts from an argument is longest where that is 0. A count that wraps from 0 leaves its arrays.
    const fromZero = new Map(sizes).set(input, 0);
    if (allTrips(flow, fromZero) > allTrips(flow, sizes) && reaches.every((reach) => fits(flow, reach, fromZero)))
      sizes.set(input, 0);
    const { root, cell = 0 } = argumentOf(input) ?? {};
    if (root) entryOf<MemoryObject, Value[]>(call.cells, root, () => [])[cell] = BigInt(sizes.get(input) ?? 0);
  }
  return call;
}
