// The cells that an access goes over in a call, in terms of what the call knows.
//   if (on) for (r < rows) for (c < cols) m[r * pitch + c]   =>   from 0: cols cells 1 apart, rows times pitch apart, if on
import { groupBy, sumOf } from "../../support/lists.js";
import { emitInto, integer } from "../edit.js";
import { type Block, type CellWindow, edgesOf, type Node } from "../graph.js";
import { type Access, objectOf } from "../objects.js";
import type { CallValues } from "./call-values.js";
import { counterOf, runsEveryIteration, tripNodeOf } from "./counted.js";
import { exitsOf, type Flow, type Loop } from "./flow.js";
import { likelyArgument, valueAt } from "./likely-values.js";
import { areEqual, numberIn, type Polynomial, plus, textOf, times } from "./polynomials.js";

/** A test that the call knows, and how it must fall. */
export type Guard = [test: Node, holds: boolean];

export interface Axis {
  loop?: Loop;
  stride: Polynomial;
  count: Polynomial;
}

export interface Sweep {
  /** The subscript on the first iteration of all its loops. */
  start: Polynomial;
  /** The loops that move it, from the innermost. */
  axes: Axis[];
  guards: Guard[];
}

/** What it emits belongs to no block, as only the host works it out. */
const emit = (op: Node["op"], type: Node["type"], ...args: Node[]): Node => emitInto([])(op, type, ...args);

function guardInto(flow: Flow, calls: CallValues, block: Block): Guard | undefined {
  const [only, ...others] = flow.incoming(block).filter(({ from }) => !flow.dominates(block, from));
  const exit = only && others.length === 0 ? only.from.exit : undefined;
  const isKnown = exit?.kind === "branch" && calls.knowsTest(exit.condition);
  return isKnown ? [exit.condition, only.edge === exit.ifTrue] : undefined;
}

function dominatorsOf(flow: Flow, block: Block): Block[] {
  const blocks = [block];
  for (let above = flow.immediateDominator(block); above; above = flow.immediateDominator(above)) blocks.push(above);
  return blocks;
}

/** All of these hold in a call that runs the block. */
export function guardsOf(flow: Flow, calls: CallValues, block: Block): Guard[] {
  return dominatorsOf(flow, block)
    .map((below) => guardInto(flow, calls, below))
    .filter((guard) => guard !== undefined);
}

export function hasGuard(guards: Guard[], [test, holds]: Guard): boolean {
  return guards.some((each) => each[0] === test && each[1] === holds);
}

function alwaysLeadsTo(flow: Flow, from: Block, to: Block): boolean {
  const passed = new Set([from]);
  for (const block of passed) for (const edge of edgesOf(block)) if (edge.to !== to) passed.add(edge.to);
  return flow.end !== undefined && !passed.has(flow.end);
}

/** Whether, conversely, every call in which its guards hold runs the block. */
export function hangsOnlyOnGuards(flow: Flow, calls: CallValues, block: Block): boolean {
  const blocks = dominatorsOf(flow, block);
  return blocks
    .slice(1)
    .every((above, index) => guardInto(flow, calls, blocks[index]) || alwaysLeadsTo(flow, above, blocks[index]));
}

/** A load that may leave its array is only of use if it gets there at times. With short moves it then still fits a word. */
function staysNear(flow: Flow, load: Node, axes: Axis[]): boolean {
  const reach = sumOf(
    axes,
    ({ loop, stride }) => Math.abs(numberIn(stride) ?? Infinity) * ((loop && counterOf(flow, loop)?.limit) ?? Infinity),
  );
  return 2 * reach + objectOf(load).length < 2 ** 15;
}

/** The access must run for every value of its counters. All its subscripts then lie in the array, and so fit a word. */
export function sweepOf(flow: Flow, calls: CallValues, { node, block }: Access): Sweep | undefined {
  const { offset, strides } = calls.forms.of(node.args[0]);
  const axes: Axis[] = [];
  let inner = block;
  for (const loop of flow.loopsAround(block)) {
    if (axes.length === strides.size) break;
    const [counter, trips] = [counterOf(flow, loop), tripNodeOf(flow, loop)];
    const [stride, count] = [counter && strides.get(counter), trips && calls.forms.polynomialOf(trips)];
    if (!runsEveryIteration(flow, inner, loop) || exitsOf(loop).length > 1 || (stride && !count)) return undefined;
    if (stride && count) axes.push({ loop, stride, count });
    inner = loop.header;
  }
  const isWhole = axes.length === strides.size && (!node.speculative || staysNear(flow, node, axes));
  return isWhole ? { start: offset, axes, guards: guardsOf(flow, calls, block) } : undefined;
}

/** An argument with no likely value may be a flag, but must not be a size. */
export function likelyValue(flow: Flow, value: Node): number | undefined {
  const [one, two] = [1, 2].map((unknown) =>
    valueAt(flow, value, { argument: (input) => likelyArgument(input) ?? unknown, iteration: () => 0 }),
  );
  return one === two ? one : undefined;
}

/** `value` where all guards hold, and else `otherwise`. */
export function guarded(guards: Guard[], value: Node, otherwise: Node): Node {
  const flags = guards.map(([test, holds]) => emit(holds ? "ne" : "eq", "u1", test, integer(0)));
  if (flags.length === 0) return value;
  return emit(
    "select",
    "i32",
    flags.reduce((a, b) => emit("and", "u1", a, b)),
    value,
    otherwise,
  );
}

function moveOf({ stride, count }: Axis): Polynomial {
  return times(stride, plus(count, -1));
}

function constantTerm({ start }: Sweep): number {
  return start.get("") ?? 0;
}

/** Makes one axis of two where the rows follow each other without a gap. */
function withRowsJoined(axes: Axis[]): Axis[] {
  for (const row of axes) {
    const next = axes.find((other) => other !== row && areEqual(other.stride, times(row.stride, row.count)));
    const others = axes.filter((other) => other !== row && other !== next);
    if (next) return withRowsJoined([{ ...row, count: times(row.count, next.count) }, ...others]);
  }
  return axes;
}

function hasUnitStride({ stride }: Axis): boolean {
  return Math.abs(numberIn(stride) ?? 0) === 1;
}

/** The least and the greatest cell of a sweep over neighbouring cells. */
export function endsOfRun({ start, axes }: Sweep): [Polynomial, Polynomial] | undefined {
  const [axis, ...others] = withRowsJoined(axes);
  if (!axis || others.length > 0 || !hasUnitStride(axis)) return undefined;
  const last = plus(start, moveOf(axis));
  return numberIn(axis.stride) === 1 ? [start, last] : [last, start];
}

/** Writes sweeps as windows. */
export class SweepWindows {
  constructor(
    private readonly flow: Flow,
    private readonly calls: CallValues,
  ) {}

  /** A window with all their cells, and perhaps others. The array has `length` cells. */
  over(sweeps: Sweep[], length: number): CellWindow {
    const groups = this.alike(sweeps);
    if (groups.length === 1) {
      const first = this.endOf(sweeps, "min");
      return { first, end: guarded(sweeps[0].guards, this.endOf(sweeps, "max"), first), rows: this.rowsOf(sweeps) };
    }
    const extreme = (op: "min" | "max"): Node =>
      groups
        .map((group) => guarded(group[0].guards, this.endOf(group, op), integer(op === "min" ? length : 0)))
        .reduce((a, b) => emit(op, "i32", a, b));
    return { first: extreme("min"), end: extreme("max") };
  }

  /** Whether the window over these has no other cells. */
  areExact(sweeps: Sweep[]): boolean {
    const [{ start, axes }] = sweeps;
    const isOne = this.alike(sweeps).length === 1 && sweeps.every((sweep) => areEqual(sweep.start, start));
    const [, ...row] = this.longestFirst(axes);
    return isOne && row.length <= 1 && row.every(hasUnitStride);
  }

  /** How far apart an axis is likely to put its cells. A stride that nothing tells of is taken to be a matrix's pitch. */
  likelyStride({ stride }: Axis): number {
    return Math.abs(likelyValue(this.flow, this.word(stride)) ?? Infinity);
  }

  /** How far it is likely to move them in all. */
  likelyMove(axis: Axis): number | undefined {
    const move = likelyValue(this.flow, this.word(moveOf(axis)));
    return move && Math.abs(move);
  }

  private word(polynomial: Polynomial): Node {
    return emit("convert", "i16", this.calls.forms.emit(emit, polynomial));
  }

  /** Sweeps that differ only by a constant have one formula, which keeps the host's work small. */
  private alike(sweeps: Sweep[]): Sweep[][] {
    const tests = sweeps.flatMap(({ guards }) => guards.map(([test]) => test));
    const keyOf = (sweep: Sweep): string =>
      [
        textOf(plus(sweep.start, -constantTerm(sweep))),
        ...sweep.axes.flatMap(({ stride, count }) => [stride, count].map(textOf)),
        ...sweep.guards.map(([test, holds]) => `${tests.indexOf(test)}${holds}`),
      ].join("|");
    return [...groupBy(sweeps, keyOf).values()];
  }

  /** The first cell of sweeps that are alike, or the one after their last. */
  private endOf(group: Sweep[], op: "min" | "max"): Node {
    const { start } = group[0];
    const axes = withRowsJoined(group[0].axes);
    const outermost = Math[op](...group.map(constantTerm)) + Number(op === "max");
    const base = axes
      .filter(({ stride }) => Math[op](0, numberIn(stride) ?? 0) !== 0)
      .reduce((sum, axis) => plus(sum, moveOf(axis)), plus(start, outermost - constantTerm(group[0])));
    return axes
      .filter(({ stride }) => numberIn(stride) === undefined)
      .reduce(
        (sum, axis) => emit("add", "i32", sum, emit(op, "i32", this.word(moveOf(axis)), integer(0))),
        this.word(base),
      );
  }

  /** How far an axis moves a subscript, either way. */
  private lengthOf(axis: Axis): Node {
    const sign = Math.sign(numberIn(axis.stride) ?? 0);
    return sign ? this.word(times(moveOf(axis), sign)) : emit("abs", "i32", this.word(moveOf(axis)));
  }

  private longestFirst(axes: Axis[]): Axis[] {
    const size = (axis: Axis): number => (hasUnitStride(axis) ? 0 : Math.min(this.likelyStride(axis), 2 ** 16));
    return withRowsJoined(axes).toSorted((a, b) => size(b) - size(a));
  }

  /** The axis with the longest stride steps from row to row, and the others make up a row. */
  private rowsOf(group: Sweep[]): CellWindow["rows"] {
    const [across, ...along] = this.longestFirst(group[0].axes);
    if (!across || hasUnitStride(across)) return undefined;
    const spread = Math.max(...group.map(constantTerm)) - Math.min(...group.map(constantTerm));
    const run = along.reduce((sum, axis) => emit("add", "i32", sum, this.lengthOf(axis)), integer(spread + 1));
    return { pitch: emit("abs", "i32", this.word(across.stride)), run };
  }
}
