// What the choice of formats knows about a prepared graph, whatever its inputs are.

import { entryOf } from "../../../support/lists.js";
import { coneOf } from "../../analysis/cones.js";
import { backEdgeOf, counterOf, tripsOf } from "../../analysis/counted.js";
import { Flow, nodesIn } from "../../analysis/flow.js";
import { Ranges } from "../../analysis/ranges.js";
import type { SourcePlace } from "../../diagnostics.js";
import { type Edge, edgesOf, type Graph, type Node } from "../../graph.js";
import { needsMaths } from "../maths/functions.js";
import { type Holder, type Holders, holdersOf } from "./holders.js";
import { isShift, operandOf, type Sum, sumsOf } from "./sums.js";

/** What has a range and an error of its own: a holder, or a real that is computed. */
export type Site = Holder | Node;

/** Where a real goes: into a holder, into a sum as a term with a weight that is a shift, or elsewhere. */
export type Destination = { holder: Holder } | { sum: Node; weight: number } | undefined;

/** A parameter that its loop only adds to, at most `trips` times. */
export interface Accumulator {
  trips: number;
  back: Edge;
}

export interface RealProgram {
  graph: Graph;
  flow: Flow;
  /** The ranges of the integers. */
  ranges: Ranges;
  holders: Holders;
  sums: Map<Node, Sum>;
  absorbed: Set<Node>;
  /** The reals that are computed, in the order of the program. */
  values: Node[];
  destinations: Map<Node, Destination[]>;
  accumulators: Map<Node, Accumulator>;
  /** The reals that come from integers and become one again. In `(int)(n / 10.0f)`, a tiny error would change the result. */
  decisive: Set<Node>;
}

export function isHolder(site: Site): site is Holder {
  return !("op" in site);
}

export function siteOf({ holders }: RealProgram, node: Node): Site {
  return holders.of.get(node) ?? node;
}

export function placeKey(at: SourcePlace | undefined): string {
  return at ? `${at.file.name}:${at.line}:${at.column}:${at.length}` : "";
}

/** Each real that is put into a holder, with that holder. */
export function assignments({ flow, holders }: Pick<RealProgram, "flow" | "holders">): [Node, Holder][] {
  return flow.order.flatMap((block) => {
    const writes = block.nodes.filter(({ op }) => op === "store" || op === "laneWrite");
    const pairs = [
      ...writes.map((node) => [node.args[node.args.length - 1], node]),
      ...edgesOf(block).flatMap(({ to, args }) => args.map((arg, index) => [arg, to.params[index]])),
    ];
    return pairs.flatMap(([value, target]): [Node, Holder][] => {
      const holder = holders.of.get(target);
      return holder ? [[value, holder]] : [];
    });
  });
}

function destinationsOf(
  program: Omit<RealProgram, "destinations" | "accumulators" | "decisive">,
): RealProgram["destinations"] {
  const destinations: RealProgram["destinations"] = new Map();
  const add = (value: Node, destination: Destination): unknown =>
    entryOf(destinations, value, (): Destination[] => []).push(destination);
  for (const [value, holder] of assignments(program)) add(value, { holder });
  for (const node of nodesIn(program.flow.order)) {
    if (program.absorbed.has(node) || program.holders.of.has(node)) continue;
    const terms = program.sums.get(node)?.terms;
    for (const arg of terms ? [] : node.args) add(arg, undefined);
    for (const { weight, factors } of terms ?? [])
      for (const use of factors)
        add(operandOf(use), factors.length === 1 && isShift(weight) ? { sum: node, weight } : undefined);
  }
  return destinations;
}

function accumulatorsOf(flow: Flow, sums: Map<Node, Sum>): Map<Node, Accumulator> {
  const accumulators: Map<Node, Accumulator> = new Map();
  for (const loop of flow.loops.filter((each) => each.latches.length === 1)) {
    const trips = tripsOf(flow, loop) ?? (counterOf(flow, loop)?.limit ?? Number.POSITIVE_INFINITY) + 1;
    const back = backEdgeOf(loop);
    for (const [index, param] of loop.header.params.entries()) {
      const terms = sums.get(back.args[index])?.terms ?? [];
      const own = terms.filter(({ factors }) => factors.length === 1 && operandOf(factors[0]) === param);
      if (own.length === 1 && own[0].weight === 1) accumulators.set(param, { trips, back });
    }
  }
  return accumulators;
}

function decisiveReals(nodes: Node[], values: Node[]): Set<Node> {
  const fromIntegers = new Set<Node>();
  // `sqrt(n)` itself is often a whole number, but what is further computed from a function's result seldom is.
  const isPlain = (arg: Node): boolean => fromIntegers.has(arg) && (arg.op === "div" || !needsMaths(arg));
  for (const node of values)
    if (node.args.every((arg) => arg.type !== "real" || arg.op === "const" || isPlain(arg))) fromIntegers.add(node);
  const rounds = ({ op, type }: Node): boolean =>
    (op === "convert" && type !== "real") || op === "floor" || op === "ceil";
  const decisive = new Set(nodes.filter(rounds).flatMap(({ args }) => args.filter((arg) => fromIntegers.has(arg))));
  for (const node of decisive) for (const arg of node.args) if (fromIntegers.has(arg)) decisive.add(arg);
  return decisive;
}

/** Whether fixed point can only come close to this real, however many bits it is given. */
export function isInexact(node: Node): boolean {
  const cone = coneOf([node], ({ type, args }) => (type === "real" ? args : []));
  const isRounded = (value: number): boolean => !isShift(value) && !Number.isInteger(value * 256);
  return [...cone].some((each) => needsMaths(each) || (typeof each.value === "number" && isRounded(each.value)));
}

/** `graph` has been through `prepareForFormats`, and must not change while the result is in use. */
export function realProgramOf(graph: Graph): RealProgram {
  const [flow, ranges] = [new Flow(graph), new Ranges(graph)];
  const holders = holdersOf(graph, flow, ranges);
  const nodes = nodesIn(flow.order);
  const values = nodes.filter((node) => node.type === "real" && !holders.of.has(node));
  const program = { graph, flow, ranges, holders, values, ...sumsOf(flow) };
  return {
    ...program,
    destinations: destinationsOf(program),
    accumulators: accumulatorsOf(flow, program.sums),
    decisive: decisiveReals(nodes, values),
  };
}
