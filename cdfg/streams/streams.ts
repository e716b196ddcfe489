// Which of a kernel's arrays can travel on lanes, and the graph in which some of them do.
import { required } from "../../support/errors.js";
import { type Course, WIDEST_STRIDE, wordsPerCell } from "../../tile/array-streams.js";
import type { DataType, ScalarType } from "../../tile/binary.js";
import { cellTypes, holdsPointers } from "../../tile/cells.js";
import type { Ends } from "../../tile/extents.js";
import { LANE_COUNT } from "../../tile/parameters.js";
import { Flow } from "../analysis/flow.js";
import { copyGraph, removeNodes, replaceUses } from "../edit.js";
import { forgetOrigins } from "../floats/formats/prepare.js";
import type { Graph, MemoryObject } from "../graph.js";
import { type Access, accessesByObject, cellOf, externalName, hasCell, hasStore, markOrigins } from "../objects.js";
import { countLoops } from "../passes/loops/counters.js";
import { mergeBounds } from "../passes/loops/merge-bounds.js";
import { rotateLoops } from "../passes/loops/rotate-loops.js";
import { foldRanges } from "../passes/scalar/fold-ranges.js";
import { promote } from "../passes/scalar/promote.js";
import { simplify } from "../passes/scalar/simplify.js";
import { copyAtEdges } from "./edge-loops.js";
import { LONGEST_WRITTEN_OUT } from "./insertion.js";
import { courseOf, type Lanes, moveToLanes } from "./to-lanes.js";
import { type Window, windowOn } from "./windows.js";

/** Lane 0 carries the messages. */
export const ARRAY_LANES = LANE_COUNT - 1;
/** These give the loops their counters, while the arrays still bound those. */
const PREPARING = [promote, mergeBounds, rotateLoops, countLoops, foldRanges];
const MOST_ROUNDS = 200;
/** A conversion takes the exponents of normal floats. */
const MOST_FRACTION_BITS = 64;

export interface Stream extends Course {
  /** What the host has the cells in. */
  type: ScalarType;
}

/** One way to put an array on lanes. */
export interface Offer {
  name: string;
  /** The kernel's own loop uses the lanes, or else loops at its edges do. */
  isInOrder: boolean;
  streams: Stream[];
  /** The kernel's first use of it is a read. */
  isRequired: boolean;
}

export interface ArrayFacts {
  /** The cells that every call loads and fetches; undefined if that depends on the call. */
  fixedEnds(object: MemoryObject): Ends | undefined;
  /** Whether DMA would load several copies of the array with this name. */
  isCopied(name: string): boolean;
  /** By name, where the caller fills an array in other formats than its results have. */
  inputTypes?: Map<string, DataType>;
}

/** A copy for the functions below. Undefined for a kernel that has lanes of its own, or no end. */
export function prepareForStreams(source: Graph): Graph | undefined {
  if (source.lanes.length > 0) return undefined;
  const graph = copyGraph(source);
  markOrigins(graph);
  simplify(graph);
  for (let round = 0; round < MOST_ROUNDS && PREPARING.some((pass) => pass(graph)); round++) simplify(graph);
  simplify(graph);
  forgetOrigins(graph);
  const { irreducible, end } = new Flow(graph);
  return irreducible || !end ? undefined : graph;
}

/** The one type of all its cells, if a lane can carry that. */
function laneTypeOf(type: DataType): ScalarType | undefined {
  const [first, ...others] = new Map(cellTypes(type).map((cell) => [JSON.stringify(cell), cell])).values();
  if (others.length > 0 || holdsPointers(type)) return undefined;
  return first.kind === "integer" || (first.bits === 16 && first.fraction <= MOST_FRACTION_BITS) ? first : undefined;
}

/** A table or a kernel's state is better left on the tile. */
function isSignal({ external, initial, cellTypes: types }: MemoryObject): boolean {
  const isTheCallers = external?.role === "pointee" || (external?.role === "global" && !initial?.length);
  return isTheCallers && !external.pointers && types.every((type) => type === types[0]);
}

/** A fixed cell of an array that never changes, as in `best = x[0]`, is loaded beforehand and is no part of the order. */
function isPreloaded(object: MemoryObject, accesses: Access[], { node }: Access): boolean {
  return hasCell(object, cellOf(node)) && !hasStore(accesses);
}

function orderedWindow(flow: Flow, object: MemoryObject, accesses: Access[]): Window | undefined {
  return windowOn(
    flow,
    object,
    accesses.filter((access) => !isPreloaded(object, accesses, access)),
  );
}

function coursesInOrder(window: Window | undefined): (Course | undefined)[] {
  // A window that moves by loops of its own overlaps no computing, so it would only replace the DMA's loading.
  if (!window || (window.width > 1 && window.stride > LONGEST_WRITTEN_OUT)) return [undefined];
  return [...(window.isRead ? [courseOf(window, "in")] : []), ...(window.isWritten ? [courseOf(window, "out")] : [])];
}

function coursesAtEdges(ends: Ends | undefined, accesses: Access[]): (Course | undefined)[] {
  if (!ends) return [undefined];
  const whole = (direction: Course["direction"], count: number): Course[] =>
    count > 0 ? [{ direction, cell: 0, stride: 1, count, least: count }] : [];
  return [...whole("in", ends.loaded), ...whole("out", hasStore(accesses) ? ends.fetched : 0)];
}

export function offersOf(graph: Graph, { fixedEnds, isCopied, inputTypes }: ArrayFacts): Offer[] {
  const flow = new Flow(graph);
  return [...accessesByObject(flow.order)].flatMap(([object, accesses]) => {
    if (!object.external || !isSignal(object)) return [];
    const name = externalName(object);
    const types = {
      in: laneTypeOf(inputTypes?.get(name) ?? object.external.type),
      out: laneTypeOf(object.external.type),
    };
    const [{ node, block }] = accesses;
    const isCertain = !hasStore(accesses) || (flow.end !== undefined && flow.dominates(block, flow.end));
    const isRequired = object.external.role === "pointee" && node.op === "load" && isCertain;
    function offer(isInOrder: boolean, courses: (Course | undefined)[]): Offer[] {
      const streams = courses.map((course) => {
        const type = course && types[course.direction];
        // One descriptor steps through the words of an array, so it cannot skip cells of several words.
        return type && (wordsPerCell(type) > 1 ? course.stride === 1 : Math.abs(course.stride) <= WIDEST_STRIDE)
          ? { ...course, type }
          : undefined;
      });
      return streams.length > 0 && streams.every((stream) => stream !== undefined)
        ? [{ name, isInOrder, streams, isRequired }]
        : [];
    }
    const gainsAtEdges = types.out?.kind === "fixed" || (isCopied(name) && !hasStore(accesses));
    return [
      ...offer(true, coursesInOrder(orderedWindow(flow, object, accesses))),
      ...(gainsAtEdges ? offer(false, coursesAtEdges(fixedEnds(object), accesses)) : []),
    ];
  });
}

function preload(graph: Graph, object: MemoryObject, accesses: Access[]): void {
  const loads = accesses.filter((access) => isPreloaded(object, accesses, access)).map(({ node }) => node);
  removeNodes(graph, new Set(loads));
  replaceUses(graph, new Map(loads.map((load) => [load, { ...load, op: "input", args: [], cell: cellOf(load) }])));
}

/** The offers must be for different arrays, and fit the lanes. Returns the new graph, and the lane of each stream. */
export function withStreams(prepared: Graph, offers: Offer[]): { graph: Graph; lanes: Map<Stream, number> } {
  const graph = copyGraph(prepared);
  const lanes = new Map<Stream, number>();
  for (const { name, isInOrder, streams } of offers) {
    const own: Lanes = {};
    for (const stream of streams) {
      const { direction, type } = stream;
      const lane = 1 + graph.lanes.filter((use) => use.direction === direction).length;
      const word: ScalarType = type.kind === "fixed" ? type : { kind: "integer", bits: 16, signed: true };
      graph.lanes = [...graph.lanes, { lane, direction, type: word, carriesArray: true }];
      lanes.set(stream, lane);
      own[direction] = lane;
    }
    const flow = new Flow(graph);
    const object = required(
      graph.objects.find((one) => externalName(one) === name),
      "streamed array",
    );
    const accesses = accessesByObject(flow.order).get(object) ?? [];
    const countOf = (direction: Course["direction"]): number =>
      streams.find((one) => one.direction === direction)?.count ?? 0;
    if (isInOrder) {
      const window = required(orderedWindow(flow, object, accesses), "window");
      preload(graph, object, accesses);
      moveToLanes(graph, window, own);
    } else copyAtEdges(graph, object, accesses, { loaded: countOf("in"), fetched: countOf("out") }, own);
  }
  return { graph, lanes };
}
