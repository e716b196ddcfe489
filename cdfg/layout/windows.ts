// Finds the cells of each copy of an input that a call really reads, where that depends on the call's arguments. DMA
// then loads only those, so that copies which serve different rows cost no more than the array does once.

import { groupBy } from "../../support/lists.js";
import type { Affine } from "../analysis/affine.js";
import { CallValues } from "../analysis/call-values.js";
import { counterOf, runsEveryIteration, tripNodeOf } from "../analysis/counted.js";
import { exitsOf, type Flow } from "../analysis/flow.js";
import { likelyArgument, valueAt } from "../analysis/likely-values.js";
import { constantOf, numberIn, type Polynomial, plus, textOf, times, ZERO } from "../analysis/polynomials.js";
import { emitInto, integer } from "../edit.js";
import type { Block, Graph, MemoryObject, Node } from "../graph.js";
import { type Access, accessesByObject, hasStore } from "../objects.js";

/** The cells from `first` up to before `end`. Both are values that the call knows, and belong to no block. */
export interface CopyWindow {
  first: Node;
  end: Node;
}

/** A subscript on the first iteration of all its loops, and how far each loop then moves it. */
interface Sweep {
  start: Polynomial;
  moves: Polynomial[];
  /** Tests that the call knows, and how they must fall for the access to run. */
  guards: [Node, boolean][];
}

function guardsOf(flow: Flow, calls: CallValues, block: Block): Sweep["guards"] {
  const guards: Sweep["guards"] = [];
  for (let below: Block | undefined = block; below; below = flow.immediateDominator(below)) {
    const [only, ...others] = flow.incoming(below);
    const exit = only && others.length === 0 ? only.from.exit : undefined;
    if (exit?.kind === "branch" && calls.knowsTest(exit.condition))
      guards.push([exit.condition, only.edge === exit.ifTrue]);
  }
  return guards;
}

/** The access must run for every value of its counters. All its subscripts then lie in the array, and so fit a word. */
function sweepOf(flow: Flow, calls: CallValues, { node, block }: Access): Omit<Sweep, "guards"> | undefined {
  const { offset, strides }: Affine = calls.forms.of(node.args[0]);
  const moves: Polynomial[] = [];
  let inner = block;
  for (const loop of flow.loopsAround(block)) {
    if (moves.length === strides.size) break;
    const [counter, trips] = [counterOf(flow, loop), tripNodeOf(flow, loop)];
    const [stride, count] = [counter && strides.get(counter), trips && calls.forms.polynomialOf(trips)];
    if (!runsEveryIteration(flow, inner, loop) || exitsOf(loop).length > 1 || (stride && !count)) return undefined;
    if (stride && count) moves.push(times(stride, plus(count, -1)));
    inner = loop.header;
  }
  return moves.length === strides.size && !node.speculative ? { start: offset, moves } : undefined;
}

function windowOver(sweeps: Sweep[], length: number, { forms }: CallValues): CopyWindow {
  const emit = emitInto([]);
  const word = (polynomial: Polynomial): Node => emit("convert", "i16", forms.emit(emit, polynomial));
  // Sweeps that differ only by a constant have one formula, which keeps the host's work small.
  const variablePart = (start: Polynomial): Polynomial => plus(start, -(start.get("") ?? 0));
  const tests = sweeps.flatMap(({ guards }) => guards.map(([test]) => test));
  const keyOf = ({ start, moves, guards }: Sweep): string =>
    [
      ...[variablePart(start), ...moves].map(textOf),
      ...guards.map(([test, holds]) => `${tests.indexOf(test)}${holds}`),
    ].join("|");
  const extreme = (op: "min" | "max"): Node => {
    const ends = [...groupBy(sweeps, keyOf).values()].map((group) => {
      const [{ start, moves, guards }, constants] = [group[0], group.map((sweep) => sweep.start.get("") ?? 0)];
      const fixed = moves
        .map((move) => Math[op](0, numberIn(move) ?? 0))
        .reduce((a, b) => a + b, Math[op](...constants));
      const open = moves.filter((move) => numberIn(move) === undefined);
      const base = word(plus(variablePart(start), fixed + Number(op === "max")));
      const end = open.reduce((sum, move) => emit("add", "i32", sum, emit(op, "i32", word(move), integer(0))), base);
      const none = integer(op === "min" ? length : 0);
      return guards.reduce(
        (own, [test, holds]) => emit("select", "i32", test, ...(holds ? [own, none] : [none, own])),
        end,
      );
    });
    return ends.reduce((a, b) => emit(op, "i32", a, b));
  };
  return { first: extreme("min"), end: extreme("max") };
}

/** Only for arrays with several copies. What a call uses of the array as a whole is known from its extent. */
export function copyWindows(graph: Graph, flow: Flow): Map<MemoryObject, CopyWindow> {
  const calls = new CallValues(graph);
  const inputs = [...accessesByObject(graph.blocks)].filter(([{ origin }, own]) => origin?.input && !hasStore(own));
  const windows = new Map<MemoryObject, CopyWindow>();
  for (const [object, accesses] of inputs) {
    if (!inputs.some(([other]) => other !== object && sharesCells(object, other))) continue;
    const whole = { start: ZERO, moves: [constantOf(object.length - 1)] };
    const sweeps = accesses.map((access) => ({
      ...(sweepOf(flow, calls, access) ?? whole),
      guards: guardsOf(flow, calls, access.block),
    }));
    // A test on the way to all accesses would only spare a call that does nothing.
    const common = sweeps[0].guards.filter(([test, holds]) =>
      sweeps.every(({ guards }) => guards.some((one) => one[0] === test && one[1] === holds)),
    );
    for (const sweep of sweeps) sweep.guards = sweep.guards.filter(([test]) => !common.some(([each]) => each === test));
    const isFixed = ({ start, moves }: Sweep): boolean => [start, ...moves].every((one) => numberIn(one) !== undefined);
    if (!sweeps.every(isFixed)) windows.set(object, windowOver(sweeps, object.length, calls));
  }
  return windows;
}

function sharesCells({ origin: a }: MemoryObject, { origin: b }: MemoryObject): boolean {
  return a !== undefined && a.root === b?.root && a.word === b.word && (a.cell - b.cell) % a.stride === 0;
}

/** The cells of each window in a typical call. An argument with no likely value may be a flag, but must not be a size. */
export function likelyWindows(
  flow: Flow,
  windows: Map<MemoryObject, CopyWindow>,
): Map<MemoryObject, [first: number, end: number]> {
  const likely = (bound: Node): number | undefined => {
    const [one, two] = [1, 2].map((unknown) =>
      valueAt(flow, bound, { argument: (input) => likelyArgument(input) ?? unknown, iteration: () => 0 }),
    );
    return one === two ? one : undefined;
  };
  return new Map(
    [...windows].map(([object, { first, end }]) => [object, [likely(first) ?? 0, likely(end) ?? object.length]]),
  );
}
