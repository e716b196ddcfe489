// Hoists what every run of an inner loop computes alike, though not every iteration: it goes into a table in front of the nest.
//   for (p...) for (o < 32) y[p][o] = x[p] & ((1 << s[o]) - 1);   =>   for (o < 32) t[o] = (1 << s[o]) - 1;  for (p...) for (o < 32) y[p][o] = x[p] & t[o];

import { sumOf } from "../../../support/lists.js";
import { coneOf } from "../../analysis/cones.js";
import { type Flow, type Loop, nodesIn } from "../../analysis/flow.js";
import { likelyTrips } from "../../analysis/frequencies.js";
import { emitInto, exitUses, mapUses } from "../../edit.js";
import { type Graph, hasEffect, type Node } from "../../graph.js";
import { isAccess, storedBy } from "../../objects.js";
import { wordsIn } from "../../types.js";
import type { StyleOf } from "../options.js";
import { emitLoad, emitStore, insertLoop, temporaryArray } from "./build.js";
import { type Level, levelOf } from "./nests.js";
import { shapeLoops } from "./shape-loops.js";
import { dataNodes, operationCost, workOf } from "./work.js";

/** With fewer runs than this, the loop in front and its place in the configuration cost more than they save. */
const LEAST_RUNS = 8;
/** The least saving, in ALUs and as a share of the loop's work. */
const [LEAST_WORK, LEAST_SHARE] = [4, 0.15];

/** The nodes that follow from the counter and from what `nest` leaves alone. */
function repeatedIn(flow: Flow, { loop, counter }: Level, nest: Loop): Set<Node> {
  const stored = storedBy(nodesIn(nest.blocks));
  const repeated = new Set<Node>();
  const isAtHand = (node: Node): boolean => node === counter || repeated.has(node) || flow.isInvariant(node, nest);
  for (const node of loop.header.nodes) {
    const mayTrap = node.op === "div" || node.op === "rem";
    if (!hasEffect(node) && !mayTrap && !stored.has(node.object) && node.args.every(isAtHand)) repeated.add(node);
  }
  return repeated;
}

function repeatedCone(values: Node[], repeated: Set<Node>): Set<Node> {
  return coneOf(values, ({ args }) => args.filter((arg) => repeated.has(arg)));
}

/** The repeated values that the rest of the loop uses, and that take more work than a table's words do. */
function worthKeeping({ loop: { header } }: Level, repeated: Set<Node>): { values: Node[]; work: number } {
  const data = new Set(dataNodes(header));
  const control = new Set(exitUses(header));
  const wanted = header.nodes
    .filter((node) => !repeated.has(node))
    .flatMap((node) => node.args.slice(isAccess(node) ? 1 : 0));
  const workFor = (values: Node[]): number =>
    sumOf(
      [...repeatedCone(values, repeated)].filter((node) => data.has(node)),
      operationCost,
    );
  const readsMemory = (value: Node): boolean => [...repeatedCone([value], repeated)].some(isAccess);
  const values = [...new Set(wanted)].filter(
    (value) =>
      repeated.has(value) && !control.has(value) && readsMemory(value) && workFor([value]) > 0.3 * wordsIn(value.type),
  );
  return { values, work: workFor(values) };
}

function tabulate(graph: Graph, flow: Flow, level: Level, nest: Loop, values: Node[], repeated: Set<Node>): void {
  const { header } = level.loop;
  const cone = repeatedCone(values, repeated);
  const tables = values.map(({ type, name }) => temporaryArray(graph, name ?? "row", type, level.trips, header.at));
  insertLoop(graph, flow.entriesOf(nest)[0].edge, level.trips, header.at, (emit, counter) => {
    const copies = new Map([[level.counter, counter]]);
    for (const node of header.nodes.filter((each) => cone.has(each))) {
      const args = node.args.map((arg) => copies.get(arg) ?? arg);
      // The nest may never reach the loop, and then its subscripts need not be valid.
      copies.set(
        node,
        Object.assign(emit(node.op, node.type, ...args), { ...node, args, speculative: isAccess(node) || undefined }),
      );
    }
    for (const [index, value] of values.entries()) emitStore(emit, tables[index], counter, copies.get(value) ?? value);
  });
  const head: Node[] = [];
  const loads = new Map(
    values.map((value, index) => [value, emitLoad(emitInto(head, header.at), tables[index], level.counter)]),
  );
  mapUses(header, (node) => loads.get(node) ?? node);
  header.nodes.unshift(...head);
}

/** Changes one loop; call it until it returns false. */
export function hoistRows(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  return flow.loops.some((loop) => {
    const level = loop.blocks.size === 1 && styleOf(loop).spendMemory ? levelOf(flow, loop) : undefined;
    const around = flow.loopsAround(loop.header).slice(1);
    return around.toReversed().some((nest) => {
      const runs = around
        .slice(0, around.indexOf(nest) + 1)
        .reduce((product, each) => product * likelyTrips(flow, each), 1);
      if (!level || runs < LEAST_RUNS) return false;
      const repeated = repeatedIn(flow, level, nest);
      const { values, work } = worthKeeping(level, repeated);
      if (work < Math.max(LEAST_WORK, LEAST_SHARE * workOf(loop.header))) return false;
      tabulate(graph, flow, level, nest, values, repeated);
      return true;
    });
  });
}
