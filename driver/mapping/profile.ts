// How often each block of an optimised graph runs: counted on typical inputs where there are any, counted on no inputs
// where those cannot change it, and else estimated.

import { rootCells } from "../../backend/interface.js";
import { coneOf } from "../../cdfg/analysis/cones.js";
import { exactTripsOf } from "../../cdfg/analysis/counted.js";
import type { Flow } from "../../cdfg/analysis/flow.js";
import type { Frequencies } from "../../cdfg/analysis/frequencies.js";
import { estimateFrequencies } from "../../cdfg/analysis/frequencies.js";
import { CompileError } from "../../cdfg/diagnostics.js";
import type { Block, Graph, MemoryObject, Node, Value } from "../../cdfg/graph.js";
import { cellType } from "../../cdfg/graph.js";
import { interpret } from "../../cdfg/interpreter.js";
import { wrap } from "../../cdfg/types.js";
import type { TypicalCall } from "../../cdfg/typical-call.js";
import { nameOf } from "../../tile/cells.js";

/** About a tenth of a second. A longer call is left to the estimate. */
const MAX_STEPS = 1_000_000;
/** What never ran on the typical inputs may still run on others, so it keeps this share of its estimate. */
const UNSEEN_SHARE = 0.001;

/** The cells of the graph's objects, which are parts and single words of the source's. */
function inputsOf(graph: Graph, { cells }: TypicalCall): Map<MemoryObject, Value[]> {
  const given = new Map([...cells].map(([{ external }, values]) => [external && nameOf(external), values]));
  const inputs: Map<MemoryObject, Value[]> = new Map();
  for (const object of graph.objects) {
    const { origin } = object;
    const values = origin?.root.external && given.get(nameOf(origin.root.external));
    if (!origin || !values) continue;
    const own: Value[] = [];
    for (const [cell, theirs] of rootCells(object, origin)) {
      if (values[theirs] !== undefined)
        own[cell] = wrap(asInteger(values[theirs], graph) >> BigInt(16 * origin.word), cellType(object, cell));
    }
    inputs.set(object, own);
  }
  return inputs;
}

function asInteger(value: Value, { format }: Graph): bigint {
  return typeof value === "bigint" ? value : BigInt(Math.round(value * 2 ** format.fraction));
}

/** Whether every branch follows from constants, and some branch is more than the test of a loop of known length. */
function isWorthCounting(flow: Flow): boolean {
  const isPlain = (block: Block): boolean =>
    flow.loops.some((loop) => loop.latches[0] === block && exactTripsOf(flow, loop));
  const branches = flow.order.flatMap((block) =>
    block.exit.kind === "branch" && !isPlain(block) ? block.exit.condition : [],
  );
  const isData = ({ op, object }: Node): boolean =>
    op === "input" || op === "laneRead" || (op === "load" && !object?.initial);
  return (
    ![...coneOf(branches, (node) => flow.sourcesOf(node))].some(isData) && branches.length > 0 && flow.end !== undefined
  );
}

export function frequenciesOf(graph: Graph, flow: Flow, typical: TypicalCall[]): Frequencies {
  const estimates = estimateFrequencies(flow);
  const calls =
    typical.length > 0 ? typical.slice(0, 1) : isWorthCounting(flow) ? [{ cells: new Map(), lanes: new Map() }] : [];
  // Without inputs no branch depends on the lanes' words, but the count must not end at the first read.
  const lanesOf = (call: TypicalCall): Map<number, Iterable<Value>> =>
    typical.length > 0 ? laneWordsOf(call, graph) : new Map(graph.lanes.map(({ lane }) => [lane, zeros()]));
  const counts: Frequencies = new Map();
  const afterBlock = (block: Block): unknown => counts.set(block, (counts.get(block) ?? 0) + 1);
  try {
    for (const call of calls)
      interpret(graph, inputsOf(graph, call), { lanes: lanesOf(call), stepLimit: MAX_STEPS, afterBlock });
  } catch (error) {
    if (error instanceof CompileError) return estimates;
    throw error;
  }
  if (counts.size === 0) return estimates;
  return new Map(
    flow.order.map((block) => [block, counts.get(block) ?? UNSEEN_SHARE * Math.min(1, estimates.get(block) ?? 1)]),
  );
}

function* zeros(): Generator<Value> {
  for (;;) yield 0n;
}

function laneWordsOf({ lanes }: TypicalCall, graph: Graph): Map<number, Value[]> {
  return new Map([...lanes].map(([lane, words]) => [lane, words.map((word) => asInteger(word, graph))]));
}
