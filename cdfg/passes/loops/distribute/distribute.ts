// Loop distribution: turns a loop that is too large for one configuration into several that run one after another, so
// that each is loaded once. A value that crosses from one to another gets an array with a cell for each iteration.
//   for (i < n) { t = f(x[i]); y[i] = g(t); }   =>   for (i < n) u[i] = f(x[i]);  for (i < n) y[i] = g(u[i]);

import { required } from "../../../../support/errors.js";
import { sumOf } from "../../../../support/lists.js";
import { backEdgeOf, counterOf, lastExitOf, tripNodeOf } from "../../../analysis/counted.js";
import type { Loop } from "../../../analysis/flow.js";
import { type Flow, nodesIn } from "../../../analysis/flow.js";
import { rangeOfType, within } from "../../../analysis/intervals.js";
import { emitForm } from "../../../analysis/linear.js";
import { Ranges } from "../../../analysis/ranges.js";
import type { SourcePlace } from "../../../diagnostics.js";
import type { Copy } from "../../../edit.js";
import { copyBlocks, emitInto, jump, mapUses, zeroOf } from "../../../edit.js";
import type { Block, Graph, MemoryObject, Node, ValueType } from "../../../graph.js";
import { hasEffect } from "../../../graph.js";
import type { Moves } from "../../../objects.js";
import { accessesByObject, moveAccesses } from "../../../objects.js";
import { wordsIn } from "../../../types.js";
import { simplify } from "../../scalar/simplify.js";
import { emitLoad, emitStore, temporaryArray } from "../build.js";
import { shapeLoops } from "../shape-loops.js";
import { countToLimit, mayEndEarly, withLeaving } from "./early-exits.js";
import { partition } from "./partition.js";
import type { Statement } from "./statements.js";
import { linkStatements, privateArrays, statementsOf } from "./statements.js";
import { stripMine } from "./strips.js";

/** Into how many pieces the loop at each place should be cut. The loops around it are cut along with it. */
export type Distribution = Map<SourcePlace | undefined, number>;

/** Parts may be this much larger than equal shares, which leaves a choice of where to cut. */
const SLACK = 1.2;
/** The memories that arrays may fill. The rest is left for copies, gaps and scalars. */
const USABLE_MEMORIES = 7;
/** Up to a whole strip is computed in vain when a loop ends early. */
const LONGEST_SPECULATED_STRIP = 256;
/** Shorter strips reload almost as often as the whole loop would. */
const SHORTEST_STRIP = 4;

interface Plan {
  counter: Node;
  trips: Node;
  parts: Statement[][];
  /** The values that another part uses, each with the type of its array. */
  crossing: Map<Node, ValueType>;
  /** The private arrays that several parts use, of which each iteration needs its own. */
  expanded: MemoryObject[];
}

function narrowestType(ranges: Ranges, node: Node): ValueType {
  return (
    (["i16", "u16", "i32", "u32"] as const).find((type) => within(ranges.of(node), rangeOfType(type))) ?? node.type
  );
}

/** Puts linked statements into parts, so that none needs one of a later part. */
export type Partitioner = (statements: Statement[], wordsOf: (node: Node) => number) => Statement[][];

/** Each part repeats the loop's step and test, so those must belong to no statement. */
function countsAlone(loop: Loop, counter: Node, statements: Statement[]): boolean {
  const { exit } = loop.latches[0];
  const step = backEdgeOf(loop).args[loop.header.params.indexOf(counter)];
  const control = exit.kind === "branch" ? [step, exit.condition] : [step];
  return !statements.some(({ defines }) => control.some((node) => defines.includes(node)));
}

function planFor(graph: Graph, flow: Flow, loop: Loop, partitioner: Partitioner): Plan | undefined {
  const [counter, trips] = [counterOf(flow, loop), tripNodeOf(flow, loop)];
  // Words on lanes must keep their order with everything else.
  const onlyStores = nodesIn(loop.blocks).every((node) => !hasEffect(node) || node.op === "store");
  if (!counter || !trips || !onlyStores || flow.irreducible) return undefined;
  const [statements, privates, ranges] = [
    statementsOf(flow, loop, counter),
    privateArrays(graph, flow, loop),
    new Ranges(graph),
  ];
  if (!countsAlone(loop, counter, statements)) return undefined;
  linkStatements(flow, loop, statements, privates);
  const parts = partitioner(mayEndEarly(loop) ? withLeaving(flow, loop, statements) : statements, (node) =>
    wordsIn(narrowestType(ranges, node)),
  );
  const partOf = new Map(parts.flatMap((part) => part.flatMap(({ defines }) => defines.map((node) => [node, part]))));
  const crossing = parts.flatMap((part) =>
    part.flatMap(({ uses }) => uses).filter((node) => (partOf.get(node) ?? part) !== part),
  );
  const usersOf = (object: MemoryObject): Statement[][] =>
    parts.filter((part) => part.some(({ accesses }) => accesses.some((node) => node.object === object)));
  if (parts.length < 2) return undefined;
  return {
    counter,
    trips,
    parts,
    crossing: new Map(crossing.map((node) => [node, narrowestType(ranges, node)])),
    expanded: [...privates].filter((object) => usersOf(object).length > 1),
  };
}

/** The most crossing words of one iteration that must be kept while any one part runs. */
function mostAlive({ parts, crossing }: Plan): number {
  const lives = [...crossing].map(([node, type]) => ({
    words: wordsIn(type),
    first: parts.findIndex((part) => part.some(({ defines }) => defines.includes(node))),
    last: parts.findLastIndex((part) => part.some(({ uses }) => uses.includes(node))),
  }));
  return Math.max(
    ...parts.map((_, part) => sumOf(lives, ({ words, first, last }) => (first <= part && part <= last ? words : 0))),
  );
}

/** For how many iterations the memories can hold what crosses between the parts. */
function iterationsThatFit(graph: Graph, { expanded }: Plan, crossingWords: number, memoryWords: number): number {
  const sizeOf = ({ length, cellTypes }: MemoryObject): number => length * wordsIn(cellTypes[0]);
  const perIteration = crossingWords + sumOf(expanded, sizeOf);
  if (perIteration === 0) return Infinity;
  const free = USABLE_MEMORIES * memoryWords - sumOf(accessesByObject(graph.blocks).keys(), sizeOf);
  const longest = Math.max(1, ...expanded.map(({ length }) => length));
  return Math.floor(Math.min(free / perIteration, memoryWords / longest));
}

function expandArrays(graph: Graph, { counter, expanded }: Plan): void {
  const moves: Moves = new Map();
  const accesses = accessesByObject(graph.blocks);
  for (const old of expanded) {
    const object = temporaryArray(graph, old.name, old.cellTypes[0], old.length * ((counter.limit ?? 0) + 1), old.at);
    for (const { node } of accesses.get(old) ?? [])
      moves.set(node, {
        object,
        index: (emit) =>
          emitForm(
            emit,
            new Map([
              [node.args[0], 1],
              [counter, old.length],
            ]),
            0,
          ),
      });
  }
  moveAccesses(graph, moves);
}

/**
 * Leaves only one part's statements in a copy of the loop, and connects it to the arrays of the crossing values.
 * Returns what stands for each of the loop's values in the copy.
 */
function keepPart(
  loop: Loop,
  plan: Plan,
  part: Statement[],
  copy: Copy,
  arrays: Map<Node, MemoryObject>,
): (node: Node) => Node {
  const blockOf = (block: Block): Block => required(copy.blocks.get(block), "copied block");
  const nodeOf = (node: Node): Node => copy.nodes.get(node) ?? node;
  const others = plan.parts.filter((other) => other !== part).flat();
  // A foreign value that is not fetched has only foreign users, so any constant can stand for it.
  const foreign = new Map(others.flatMap(({ defines }) => defines).map((node) => [nodeOf(node), zeroOf(node.type)]));
  for (const { region } of others)
    if (region)
      blockOf(region.before).exit = jump(
        blockOf(region.after),
        region.after.params.map(({ type }) => zeroOf(type)),
      );
  const fetches: Node[] = [];
  const used = new Set(part.flatMap(({ uses }) => uses));
  for (const [node, array] of arrays) {
    if (!foreign.has(nodeOf(node)))
      emitStore(emitInto(blockOf(loop.latches[0]).nodes, node.at), array, nodeOf(plan.counter), nodeOf(node));
    else if (used.has(node))
      foreign.set(nodeOf(node), emitLoad(emitInto(fetches, node.at), array, nodeOf(plan.counter)));
  }
  for (const block of copy.blocks.values()) {
    block.nodes = block.nodes.filter((node) => !foreign.has(node));
    mapUses(block, (node) => foreign.get(node) ?? node);
  }
  if (mayEndEarly(loop) && part !== plan.parts.at(-1))
    for (const node of copy.nodes.values()) if (node.op === "load") node.speculative = true;
  blockOf(loop.header).nodes.unshift(...fetches);
  return (node) => foreign.get(nodeOf(node)) ?? nodeOf(node);
}

function split(graph: Graph, flow: Flow, loop: Loop, plan: Plan): void {
  expandArrays(graph, plan);
  const length = (plan.counter.limit ?? 0) + 1;
  const arrays = new Map(
    [...plan.crossing].map(([node, type]) => [
      node,
      temporaryArray(graph, node.name ?? "value", type, length, node.at),
    ]),
  );
  const owned = new Set(plan.parts.flat().flatMap(({ defines }) => defines));
  const { args: first } = flow.entriesOf(loop)[0].edge;
  const results: Map<Node, Node> = new Map();
  const outside = graph.blocks.filter((block) => !loop.blocks.has(block));
  let { edge } = flow.entriesOf(loop)[0];
  for (const part of plan.parts) {
    const copy = copyBlocks(flow.blocksIn(loop));
    const blocks = [...copy.blocks.values()];
    const twinOf = keepPart(loop, plan, part, copy, arrays);
    // Values that all parts compute are taken from the last, and so are all values if only that one may end early.
    const shared = [...copy.nodes.keys()].filter((node) => mayEndEarly(loop) || !owned.has(node));
    for (const node of [...shared, ...part.flatMap(({ defines }) => defines)]) results.set(node, twinOf(node));
    Object.assign(edge, { to: blocks[0], args: [...first] });
    edge = lastExitOf(required(copy.blocks.get(loop.latches[0]), "copied latch"));
    graph.blocks.push(...blocks);
  }
  for (const block of outside) mapUses(block, (node) => results.get(node) ?? node);
  simplify(graph);
}

/** Cuts the loop with this header, in strips if memory is short. */
export function distributeLoop(graph: Graph, header: Block, partitioner: Partitioner, memoryWords: number): boolean {
  const flow = shapeLoops(graph);
  const loop = flow.loops.find((each) => each.header === header);
  const plan = loop && planFor(graph, flow, loop, partitioner);
  if (!loop || !plan) return false;
  // The layout gives a dead array's words to another only between outermost loops, which the parts of strips are not.
  const most = mayEndEarly(loop) ? LONGEST_SPECULATED_STRIP : Infinity;
  const longest = Math.min(most, iterationsThatFit(graph, plan, sumOf(plan.crossing.values(), wordsIn), memoryWords));
  const whole = loop.parent ? longest : Math.min(most, iterationsThatFit(graph, plan, mostAlive(plan), memoryWords));
  if ((plan.counter.limit ?? 0) < whole) split(graph, flow, loop, plan);
  else if (longest < SHORTEST_STRIP) return false;
  else {
    stripMine(graph, flow, loop, plan.counter, plan.trips, longest);
    distributeLoop(graph, header, partitioner, memoryWords);
  }
  return true;
}

export function distributeLoops(graph: Graph, distribution: Distribution, memoryWords: number): boolean {
  const before = shapeLoops(graph);
  let changed = false;
  for (const loop of before.loops)
    if (distribution.has(loop.header.at)) changed = countToLimit(graph, before, loop) || changed;
  const flow = shapeLoops(graph);
  const limits: Map<Loop, number> = new Map();
  for (const loop of flow.loops) {
    const [pieces, counter] = [distribution.get(loop.header.at), counterOf(flow, loop)];
    if (!pieces || !counter) continue;
    const mostWork = (SLACK * sumOf(statementsOf(flow, loop, counter), ({ work }) => work)) / pieces;
    for (const around of flow.loopsAround(loop.header))
      limits.set(around, Math.min(limits.get(around) ?? Infinity, mostWork));
  }
  // Inner loops go first, so that the loop around one finds its parts.
  for (const loop of flow.loops.toReversed().filter((each) => limits.has(each))) {
    const partitioner: Partitioner = (statements, wordsOf) => partition(statements, limits.get(loop) ?? 0, wordsOf);
    changed = distributeLoop(graph, loop.header, partitioner, memoryWords) || changed;
  }
  return changed;
}
