// Unwinds a circular buffer of any length into a history of its samples. The buffer has its C layout again when the
// loop ends.
//   for (n...) { d[at] = x[n]; use d[(at - k + 24) % 24]; if (++at == 24) at = 0; }   =>   for (n...) { h[24 + n] = x[n]; use h[24 + n - k]; }

import { required } from "../../../support/errors.js";
import { sumOf } from "../../../support/lists.js";
import { coneOf } from "../../analysis/cones.js";
import { Congruences } from "../../analysis/congruences.js";
import { runsEveryIteration } from "../../analysis/counted.js";
import { cellForm } from "../../analysis/dependence.js";
import type { Flow, Loop } from "../../analysis/flow.js";
import { estimateFrequencies } from "../../analysis/frequencies.js";
import type { LinearForm } from "../../analysis/linear.js";
import { addForm, linearForm, subtractForms } from "../../analysis/linear.js";
import { Ranges } from "../../analysis/ranges.js";
import type { SourcePlace } from "../../diagnostics.js";
import type { Emitter } from "../../edit.js";
import { emitInto, integer, parameter, splitEdge } from "../../edit.js";
import type { Edge, Graph, MemoryObject, Node } from "../../graph.js";
import { edgesOf } from "../../graph.js";
import type { Access } from "../../objects.js";
import { accessesByObject, hasLoad, hasStore, moveAccesses } from "../../objects.js";
import { closeLoop, emitLoad, emitStore, openLoop, versionLoop } from "../loops/build.js";
import { preheaderOf, shapeLoops } from "../loops/shape-loops.js";
import type { StyleOf } from "../options.js";
import type { History, SampleLoop } from "./history.js";
import { historyFor, sampleLoopOf } from "./history.js";

/** Copying the line in and out takes a cycle a cell each way, and a wrapped subscript costs about half a cycle. */
const LEAST_ACCESSES_PER_CELL = 4;

interface Circle {
  store: Access;
  /** 1 if the store goes up through the buffer, and -1 if it goes down. */
  direction: number;
  /** By load: how many samples before the current iteration's it reads. */
  ages: Map<Node, LinearForm>;
}

/** An AGU can follow the subscript as it is, as it can a masked one. */
function isWalk(flow: Flow, loop: Loop, { args }: Node): boolean {
  return [...cellForm(args[0]).terms.keys()].every((term) => term.limit !== undefined || flow.isInvariant(term, loop));
}

/** Adds a multiple of the length to an age so that all its values lie from `youngest` on within one turn, if one does. */
function withinOneTurn({ constant, terms }: LinearForm, length: number, youngest: number): LinearForm | undefined {
  const reach = (pick: (a: number, b: number) => number): number =>
    sumOf(terms, ([{ limit = Infinity }, scale]) => pick(0, scale * limit));
  const shifted = constant + length * Math.ceil((youngest - constant - reach(Math.min)) / length);
  return shifted + reach(Math.max) < youngest + length ? { constant: shifted, terms, wraps: false } : undefined;
}

/** It is arithmetic on what the loop carries, so `firstValueOf` can work it out. */
function isKnownOnEntry(flow: Flow, loop: Loop, root: Node): boolean {
  const isGiven = (node: Node): boolean => flow.isInvariant(node, loop) || loop.header.params.includes(node);
  const cone = coneOf([root], (node) => (isGiven(node) ? [] : node.args));
  return [...cone].every((node) => isGiven(node) || (node.args.length > 0 && node.op !== "load"));
}

function findCircle(
  flow: Flow,
  { loop, counter }: SampleLoop,
  accesses: Access[],
  congruences: Congruences,
  length: number,
): Circle | undefined {
  // Further stores could be followed like loads, but such an array is seldom a delay line and worth a history.
  const [store, ...otherStores] = accesses.filter(({ node }) => node.op === "store");
  if (
    !store ||
    otherStores.length > 0 ||
    flow.loopOf.get(store.block) !== loop ||
    !runsEveryIteration(flow, store.block, loop)
  )
    return undefined;
  const written = congruences.formOf(store.node.args[0]);
  const direction = written?.terms.get(counter) ?? 0;
  if (!written || Math.abs(direction) !== 1 || !isKnownOnEntry(flow, loop, store.node.args[0])) return undefined;
  const ages: Circle["ages"] = new Map();
  for (const access of accesses.filter((each) => each !== store)) {
    const [read, age] = [congruences.formOf(access.node.args[0]), { constant: 0, terms: new Map(), wraps: false }];
    if (!read) return undefined;
    addForm(age, subtractForms(written, read), direction);
    // Before the store, the cell that it is about to overwrite still has the oldest sample.
    const exact = withinOneTurn(
      congruences.reduced(age),
      length,
      accesses.indexOf(access) < accesses.indexOf(store) ? 1 : 0,
    );
    if (!exact) return undefined;
    ages.set(access.node, exact);
  }
  return { store, direction, ages };
}

/** The value that a node has in the first iteration, computed in front of the loop. */
function firstValueOf(flow: Flow, loop: Loop, node: Node): Node {
  if (flow.isInvariant(node, loop)) return node;
  if (node.op === "param") return flow.entriesOf(loop)[0].edge.args[loop.header.params.indexOf(node)];
  return emitInto(preheaderOf(flow, loop).nodes, node.at)(
    node.op,
    node.type,
    ...node.args.map((arg) => firstValueOf(flow, loop, arg)),
  );
}

/** Puts a loop on an edge that visits every cell of the line once, from `first` on in steps of `step`. */
function insertTurn(
  graph: Graph,
  edge: Edge,
  line: MemoryObject,
  first: Node,
  step: number,
  at: SourcePlace | undefined,
  body: (emit: Emitter, count: Node, cell: Node) => void,
): void {
  const cell = parameter("u16");
  const loop = openLoop(graph, line.length, at, [cell]);
  const { emit } = loop;
  body(emit, loop.counter, cell);
  const [last, restart] = step > 0 ? [line.length - 1, 0] : [0, line.length - 1];
  const next = emit(
    "select",
    "u16",
    emit("eq", "u1", cell, integer(last)),
    integer(restart),
    emit("add", "u16", cell, integer(step)),
  );
  closeLoop(loop, loop.header, integer(line.length), [next], { ...edge });
  loop.header.keepRolled = true;
  const before = splitEdge(graph, Object.assign(edge, { to: loop.header, args: [integer(0), first] }));
  edgesOf(before)[0].args[1] = emitInto(before.nodes, at)("convert", "u16", first);
}

function unwind(
  graph: Graph,
  flow: Flow,
  { loop, counter, exit }: SampleLoop,
  line: MemoryObject,
  circle: Circle,
  history: History,
): void {
  const { store, direction, ages } = circle;
  const { object, subscript } = history;
  const [{ at }, [newest]] = [loop.header, store.node.args];
  const oldest = firstValueOf(flow, loop, newest);
  const positionOf = (emit: Emitter, age: LinearForm): Node => {
    const { terms, constant } = subtractForms(linearForm(counter), age);
    return subscript(emit, terms, line.length + constant);
  };
  const all: Circle["ages"] = new Map([...ages, [store.node, linearForm(integer(0))]]);
  moveAccesses(
    graph,
    new Map([...all].map(([node, age]) => [node, { object, index: (emit) => positionOf(emit, age) }])),
  );
  insertTurn(graph, flow.entriesOf(loop)[0].edge, line, oldest, direction, at, (emit, count, cell) =>
    emitStore(emit, object, subscript(emit, new Map([[count, 1]]), 0), emitLoad(emit, line, cell)),
  );
  if (exit)
    insertTurn(graph, exit, line, newest, -direction, at, (emit, count, cell) =>
      emitStore(emit, line, cell, emitLoad(emit, object, positionOf(emit, linearForm(count)))),
    );
}

/** A start from outside that lies off the ring takes the loop as it was written. */
function checkAssumptions(graph: Graph, flow: Flow, loop: Loop, assumptions: Map<Node, bigint>): void {
  versionLoop(graph, flow, loop, (emit) =>
    [...assumptions]
      .flatMap(([node, bound]) => [emit("le", "u1", integer(0), node), emit("lt", "u1", node, integer(bound))])
      .reduce((a, b) => emit("and", "u1", a, b)),
  );
}

/** A subscript that the first iteration uses lies in its array, in a correct program. */
function dropCertain(flow: Flow, loop: Loop, accesses: Access[], assumptions: Map<Node, bigint>): void {
  for (const { node, block } of accesses) {
    const index = loop.header.params.indexOf(node.args[0]);
    if (index >= 0 && !node.speculative && runsEveryIteration(flow, block, loop))
      assumptions.delete(flow.entriesOf(loop)[0].edge.args[index]);
  }
}

/** Changes one line; call it until it returns false. */
export function unwindCircularLines(graph: Graph, styleOf: StyleOf, memoryWords: number): boolean {
  const flow = shapeLoops(graph);
  let ranges: Ranges | undefined;
  for (const loop of flow.loops.toReversed()) {
    const samples = styleOf(loop).restructure ? sampleLoopOf(flow, loop) : undefined;
    for (const [line, accesses] of samples ? accessesByObject(flow.blocksIn(loop)) : []) {
      if (!samples || line.cellTypes.length > 1 || !hasStore(accesses) || !hasLoad(accesses)) continue;
      if (accesses.every(({ node }) => isWalk(flow, loop, node))) continue;
      const frequencies = estimateFrequencies(flow);
      const uses =
        sumOf(accesses, ({ block }) => frequencies.get(block) ?? 0) / (frequencies.get(preheaderOf(flow, loop)) || 1);
      if (samples.exit && uses < LEAST_ACCESSES_PER_CELL * line.length) continue;
      ranges ??= new Ranges(graph, false);
      const congruences = new Congruences(ranges, flow, loop, line.length);
      const circle = findCircle(flow, samples, accesses, congruences, line.length);
      const history =
        circle && historyFor(graph, line, line.length + 1, line.length + (samples.counter.limit ?? 0) + 1, memoryWords);
      if (!circle || !history) continue;
      dropCertain(flow, loop, accesses, congruences.assumptions);
      if (congruences.assumptions.size > 0) checkAssumptions(graph, flow, loop, congruences.assumptions);
      const now = shapeLoops(graph);
      unwind(
        graph,
        now,
        required(sampleLoopOf(now, required(now.loopOf.get(loop.header), "loop")), "loop"),
        line,
        circle,
        history,
      );
      return true;
    }
  }
  return false;
}
