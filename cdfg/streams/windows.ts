// Finds the arrays that a kernel goes through in order. Each iteration of a loop then uses a window of cells, which
// moves on by the same stride every time, also from one run of the loop to the next:
//   for (r < 8) for (c < 16) y[16 * r + c] = x[16 * r + c] + x[16 * r + c + 2];      x: width 3, stride 1
import { upTo } from "../../support/lists.js";
import { counterOf, exactTripsOf, runsEveryIteration } from "../analysis/counted.js";
import { exitsOf, type Flow, type Loop } from "../analysis/flow.js";
import { boundsOf, type LinearForm, linearForm } from "../analysis/linear.js";
import type { Block, Edge, MemoryObject, Node } from "../graph.js";
import { type Access, hasStore } from "../objects.js";

/** A wider window is no cheaper than the whole array in a memory. */
const WIDEST = 256;

export interface Window {
  object: MemoryObject;
  /** The loop that moves it, and the way into the outermost one around that. */
  loop: Loop;
  entry: Edge;
  /** The cell at which it starts in the first iteration. */
  first: number;
  stride: number;
  width: number;
  /** The iterations in a call, if every call has the same. */
  iterations: number | undefined;
  /** In each iteration, the accesses lie from the start of one block to the end of the other. */
  opens: Block;
  closes: Block;
  /** Where each access falls within the window. */
  offsets: Map<Node, LinearForm>;
  /** Whether what the cells held before matters, and whether they change. */
  isRead: boolean;
  isWritten: boolean;
}

interface Motion {
  stride: number;
  /** The counters of the loop and of those around it. */
  counters: Node[];
  iterations: number | undefined;
}

/** How a subscript moves with `loop`, if the loops around only carry that on. */
function motionOf(flow: Flow, loop: Loop, { terms }: LinearForm): Motion | undefined {
  const loops = flow.loopsAround(loop.header);
  const counters = loops.map((each) => counterOf(flow, each));
  if (!counters.every((counter) => counter !== undefined)) return undefined;
  const stride = terms.get(counters[0]) ?? 0;
  let iterations = 1;
  for (const [level, inner] of loops.entries()) {
    if (stride === 0 || terms.get(counters[level]) !== stride * iterations) return undefined;
    const trips = exactTripsOf(flow, inner);
    if (!inner.parent) {
      const isCertain = trips !== undefined && flow.end !== undefined && flow.dominates(inner.header, flow.end);
      return { stride, counters, iterations: isCertain ? iterations * trips : undefined };
    }
    if (trips === undefined || !runsEveryIteration(flow, inner.header, inner.parent)) return undefined;
    iterations *= trips;
  }
  return undefined;
}

/** The closest blocks around the accesses that every iteration runs once, unless the loop can be left between them. */
function spanOf(flow: Flow, loop: Loop, accesses: Access[]): Pick<Window, "opens" | "closes"> | undefined {
  const spine = flow
    .blocksIn(loop)
    .filter((block) => flow.loopOf.get(block) === loop && runsEveryIteration(flow, block, loop));
  const opens = spine.findLast((one) => accesses.every(({ block }) => flow.dominates(one, block)));
  const closes = spine.find((one) => accesses.every(({ block }) => block === one || !flow.dominates(one, block)));
  if (!opens || !closes) return undefined;
  const isBetween = (block: Block): boolean => flow.dominates(opens, block) && !flow.dominates(closes, block);
  return exitsOf(loop).some(({ from }) => isBetween(from)) ? undefined : { opens, closes };
}

/** The cells of the window that an access is sure to reach, once its block has run. */
function cellsReached(flow: Flow, loop: Loop, block: Block, { constant, terms }: LinearForm): number[] {
  let cells = [constant];
  let inner = block;
  for (const each of terms.size > 0 ? flow.loopsAround(block) : []) {
    if (each === loop) break;
    const [counter, trips] = [counterOf(flow, each), exactTripsOf(flow, each)];
    if (!counter || trips === undefined || !runsEveryIteration(flow, inner, each)) return [];
    const step = terms.get(counter);
    if (step) cells = [...new Set(cells.flatMap((cell) => upTo(trips, (trip) => cell + trip * step)))];
    inner = each.header;
  }
  return cells;
}

type Shape = Pick<Window, "loop" | "opens" | "closes" | "offsets">;

/** The cells that some of `accesses` reach on every way through an iteration. */
function sureCells(flow: Flow, { loop, opens, closes, offsets }: Shape, accesses: Access[]): Set<number> {
  const after = new Map<Block, Set<number>>();
  for (const block of flow.blocksIn(loop).filter((each) => flow.dominates(opens, each))) {
    // Going round an inner loop can only add cells, so the edges that lead back need no look.
    const [one = new Set<number>(), ...others] = flow.incoming(block).flatMap(({ from }) => after.get(from) ?? []);
    const cells = new Set([...one].filter((cell) => others.every((other) => other.has(cell))));
    for (const { node } of accesses.filter((access) => access.block === block)) {
      const offset = offsets.get(node);
      for (const cell of offset ? cellsReached(flow, loop, block, offset) : []) cells.add(cell);
    }
    after.set(block, cells);
  }
  return after.get(closes) ?? new Set();
}

function isOverwritten(flow: Flow, shape: Shape, accesses: Access[], width: number): boolean {
  const stores = accesses.filter(({ node }) => node.op === "store");
  const fixedCell = ({ node }: Access): number => {
    const offset = shape.offsets.get(node);
    return offset?.terms.size === 0 ? offset.constant : Number.NaN;
  };
  const precedes = (store: Access, load: Access): boolean =>
    store.block === load.block
      ? load.block.nodes.indexOf(store.node) < load.block.nodes.indexOf(load.node)
      : flow.dominates(store.block, load.block);
  const readsBack = (load: Access): boolean =>
    stores.some((store) => fixedCell(store) === fixedCell(load) && precedes(store, load));
  return (
    sureCells(flow, shape, stores).size === width && accesses.filter(({ node }) => node.op === "load").every(readsBack)
  );
}

/** Each subscript less its motion. What is left may only have the counters of inner loops around the access. */
function offsetsOf(flow: Flow, accesses: Access[], { counters }: Motion): Map<Node, LinearForm> | undefined {
  const forms = accesses.map(({ node }) => linearForm(node.args[0]));
  const offsets = new Map<Node, LinearForm>();
  for (const [at, { node, block }] of accesses.entries()) {
    if (counters.some((counter) => forms[at].terms.get(counter) !== forms[0].terms.get(counter))) return undefined;
    const terms = new Map([...forms[at].terms].filter(([term]) => !counters.includes(term)));
    const around = flow.loopsAround(block).map((each) => counterOf(flow, each));
    if (![...terms.keys()].every((term) => around.includes(term))) return undefined;
    offsets.set(node, { ...forms[at], terms });
  }
  return offsets;
}

function windowIn(flow: Flow, loop: Loop, object: MemoryObject, accesses: Access[]): Window | undefined {
  const motion = motionOf(flow, loop, linearForm(accesses[0].node.args[0]));
  const offsets = motion && offsetsOf(flow, accesses, motion);
  const span = offsets && spanOf(flow, loop, accesses);
  if (!motion || !offsets || !span) return undefined;
  const { stride, iterations } = motion;
  const bounds = [...offsets.values()].map(boundsOf);
  const first = Math.min(...bounds.map(({ low }) => low));
  const width = Math.max(...bounds.map(({ high }) => high)) - first + 1;
  const isWritten = hasStore(accesses);
  // A lane has no gaps but those that the host's stride leaves, and takes each cell once.
  const isGapless = width === 1 || (stride > 0 && (isWritten ? width === stride : width >= stride));
  if (!isGapless || width > WIDEST) return undefined;
  for (const offset of offsets.values()) offset.constant -= first;
  const shape = { loop, ...span, offsets };
  // Otherwise the lane would go further than the C does, and so perhaps past the end of the caller's array.
  if (!sureCells(flow, shape, accesses).has(width - 1)) return undefined;
  const [{ edge: entry }] = flow.entriesOf(flow.loopsAround(loop.header).at(-1) ?? loop);
  const isRead = !isOverwritten(flow, shape, accesses, width);
  return { ...shape, object, entry, first, stride, width, iterations, isRead, isWritten };
}

/** The loops must have their counters. The narrowest window is found first. */
export function windowOn(flow: Flow, object: MemoryObject, accesses: Access[]): Window | undefined {
  if (accesses.length === 0 || accesses.some(({ node }) => node.speculative)) return undefined;
  for (const loop of flow.loopsAround(accesses[0].block)) {
    const window = windowIn(flow, loop, object, accesses);
    if (window) return window;
  }
  return undefined;
}
