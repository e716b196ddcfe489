// Interval analysis of the reals: what each can be at most, for any inputs in their ranges. Feedback usually makes a
// bound infinite. A value with a finite bound needs no headroom beyond it.
import { entryOf } from "../../../support/lists.js";
import type { Node } from "../../graph.js";
import type { Holder } from "./holders.js";
import { assignments, type RealProgram, type Site, siteOf } from "./program.js";

export type Interval = [low: number, high: number];

export const ANYTHING: Interval = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
/** A constant this large, such as FLT_MAX at the start of a search for the least value, only stands for "very large". */
export const SENTINEL = 1e9;
/** A holder that has grown this often lies on a cycle that is not going to settle. */
const ROUNDS_BEFORE_WIDENING = 12;
/** Integers are followed back through so many of these operations, in search of the reals that they come from. */
const INTEGER_DEPTH = 4;
const INTEGER_IMAGES: Node["op"][] = ["convert", "add", "sub", "mul", "min", "max", "abs", "select"];

export function around(values: number[]): Interval {
  if (values.some(Number.isNaN)) return ANYTHING;
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

export function peakOf([low, high]: Interval): number {
  return Math.max(-low, high);
}

function times([a, b]: Interval, [c, d]: Interval): Interval {
  return around([a * c, a * d, b * c, b * d].map((product) => product || 0));
}

function sizes(interval: Interval): Interval {
  return [Math.max(0, interval[0], -interval[1]), peakOf(interval)];
}

const RISING = ["atan", "tanh", "exp", "floor", "ceil", "round"] as const;
const RISING_FROM_ZERO = ["sqrt", "log", "log2", "log10"] as const;

/** Whether `whole` is `value` rounded or cut to a whole number, so that the two are at most 1 apart. */
function isWholePartOf(whole: Node, value: Node): boolean {
  const rounded = whole.op === "convert" ? whole.args[0] : whole;
  const rounds =
    ["floor", "ceil", "round"].includes(rounded.op) || (rounded.op === "convert" && rounded.type !== "real");
  return (
    rounds &&
    (rounded.args[0] === value ||
      (rounded.op === "convert" && rounded.args[0].type === "real" && isWholePartOf(rounded.args[0], value)))
  );
}

/** The interval of a real operation's result. */
export function imageOf({ op, args }: Node, [a, b, c]: Interval[]): Interval {
  const rising = RISING.find((name) => name === op);
  if (rising) return [Math[rising](a[0]), Math[rising](a[1])];
  const fromZero = RISING_FROM_ZERO.find((name) => name === op);
  if (fromZero) return around(a.map((end) => Math[fromZero](Math.max(0, end))));
  switch (op) {
    case "convert":
      return a;
    case "add":
      return around([a[0] + b[0], a[1] + b[1]]);
    case "sub":
      if (isWholePartOf(args[1], args[0])) return [-1, 1];
      return around([a[0] - b[1], a[1] - b[0]]);
    case "mul":
      return args[0] === args[1] ? times(sizes(a), sizes(a)) : times(a, b);
    case "div":
      return b[0] > 0 || b[1] < 0 ? times(a, [1 / b[1], 1 / b[0]]) : ANYTHING;
    case "min":
    case "max":
      return [Math[op](a[0], b[0]), Math[op](a[1], b[1])];
    case "select":
      return around([...b, ...c]);
    case "abs":
      return sizes(a);
    case "hypot":
      return [0, Math.hypot(peakOf(a), peakOf(b))];
    case "fmod":
      return [a[0] < 0 ? -peakOf(b) : 0, peakOf(b)];
    case "pow":
      return a[0] >= 0 ? around(a.flatMap((base) => b.map((power) => base ** power))) : ANYTHING;
    case "sin":
    case "cos":
      return [-1, 1];
    default:
      return op === "atan2" ? [-Math.PI, Math.PI] : ANYTHING;
  }
}

/** The interval of an operand, given those of the sites. */
export function intervalOf(program: RealProgram, node: Node, ofSite: (site: Site) => Interval | undefined): Interval {
  if (node.op === "const") return [Number(node.value), Number(node.value)];
  if (node.type === "real") return ofSite(siteOf(program, node)) ?? [0, 0];
  return integerInterval(program, node, ofSite, INTEGER_DEPTH);
}

/** An integer that was cut from a real, as in `t - (int)t`, is no larger than that real, whatever its type allows. */
function integerInterval(
  program: RealProgram,
  node: Node,
  ofSite: (site: Site) => Interval | undefined,
  depth: number,
): Interval {
  const { low, high } = program.ranges.of(node);
  const ofType: Interval = [Number(low), Number(high)];
  if (depth === 0 || !INTEGER_IMAGES.includes(node.op)) return ofType;
  const operands = node.args.map((arg) =>
    arg.type === "real" ? intervalOf(program, arg, ofSite) : integerInterval(program, arg, ofSite, depth - 1),
  );
  const image = around(imageOf(node, operands).map(Math.trunc));
  return image[0] >= ofType[0] && image[1] <= ofType[1] ? image : ofType;
}

/** What a holder's cells start with. */
export function initialInterval({ object, cells }: Holder): Interval {
  const values = object?.initial ? cells.map((cell) => Number(object.initial?.[cell] ?? 0)) : [];
  return around([0, ...values.filter((value) => Math.abs(value) < SENTINEL)]);
}

/** What is put into each holder, apart from constants that only stand for "very large". */
export function incomingValues(program: RealProgram): Map<Holder, Node[]> {
  const incoming: Map<Holder, Node[]> = new Map();
  for (const [value, holder] of assignments(program))
    if (!(Math.abs(Number(value.value)) >= SENTINEL)) entryOf(incoming, holder, (): Node[] => []).push(value);
  return incoming;
}

function plus(a: Interval, b: Interval): Interval {
  return around([a[0] + b[0], a[1] + b[1]]);
}

/** The search for a holder's old value in the expression of its next one goes this many operations deep. */
const FEEDBACK_DEPTH = 6;

class BoundAnalysis {
  readonly bounds: Map<Site, Interval>;
  private readonly program: RealProgram;
  private readonly given: Map<Site, Interval>;
  private readonly incoming: Map<Holder, Node[]>;
  /** Each value that is a filter's next state, with that state. It gets the state's bound, which is tighter than its own. */
  private readonly settling: Map<Node, Holder> = new Map();

  constructor(program: RealProgram, given: Map<Site, Interval>, stated: Set<Site>) {
    this.program = program;
    this.given = given;
    this.bounds = new Map(given);
    this.incoming = incomingValues(program);
    const holders = program.holders.all.filter((holder) => !stated.has(holder) || holder.isInput);
    const growths: Map<Holder, number> = new Map();
    for (let changed = true, round = 0; changed || round < 2; round++) {
      changed = holders.filter((holder) => this.grow(holder, growths)).length > 0 || round === 0;
      for (const node of program.values.filter((value) => !stated.has(value))) {
        const [image, state] = [imageOf(node, node.args.map(this.of)), this.settling.get(node)];
        const [low, high] = (round > 0 && state && this.bounds.get(state)) || ANYTHING;
        this.bounds.set(node, around([Math.max(image[0], low), Math.min(image[1], high)]));
      }
    }
  }

  private readonly of = (node: Node): Interval => intervalOf(this.program, node, (site) => this.bounds.get(site));

  private grow(holder: Holder, growths: Map<Holder, number>): boolean {
    const old = this.bounds.get(holder);
    const now = around([...this.held(holder), ...(old ?? [])]);
    if (old && now[0] === old[0] && now[1] === old[1]) return false;
    const count = (growths.get(holder) ?? 0) + 1;
    const widened = around(now.map((end, side) => (old && end !== old[side] ? ANYTHING[side] : end)));
    this.bounds.set(holder, count > ROUNDS_BEFORE_WIDENING ? widened : now);
    growths.set(holder, count);
    return true;
  }

  /** The value as `gain` times one value of the holder, plus the rest. */
  private feedback(node: Node, holder: Holder, depth: number = 0): { gain: number; rest: Interval } {
    const isOwn = this.program.holders.of.get(node) === holder && holder.cells.length <= 1;
    const [a, b] = node.args;
    const isLinear = node.op === "add" || node.op === "sub" || (node.op === "mul" && b.op === "const");
    if (isOwn || !isLinear || depth === FEEDBACK_DEPTH)
      return { gain: Number(isOwn), rest: isOwn ? [0, 0] : this.of(node) };
    const left = this.feedback(a, holder, depth + 1);
    if (node.op === "mul") return { gain: left.gain * Number(b.value), rest: times(left.rest, this.of(b)) };
    const [right, sign] = [this.feedback(b, holder, depth + 1), node.op === "add" ? 1 : -1];
    return { gain: left.gain + sign * right.gain, rest: plus(left.rest, times(right.rest, [sign, sign])) };
  }

  private held(holder: Holder): Interval {
    const accumulator = holder.param && this.program.accumulators.get(holder.param);
    const ends = holder.param ? [] : [...initialInterval(holder), ...(this.given.get(holder) ?? [])];
    let growth: Interval = [0, 0];
    for (const value of this.incoming.get(holder) ?? []) {
      const { gain, rest } = this.feedback(value, holder);
      if (gain === 1 && accumulator?.back.args.includes(value)) growth = times(rest, [0, accumulator.trips]);
      else if (gain > 0 && gain < 1) {
        // A one-pole filter stays between where it starts and where it settles.
        ends.push(...times(rest, [1 / (1 - gain), 1 / (1 - gain)]));
        this.settling.set(value, holder);
      } else ends.push(...this.of(value));
    }
    return plus(around(ends.length > 0 ? ends : [0]), growth);
  }
}

/** `given` has the inputs, and any other site whose range the user has stated. */
export function boundsOf(program: RealProgram, given: Map<Site, Interval>, stated: Set<Site>): Map<Site, Interval> {
  return new BoundAnalysis(program, given, stated).bounds;
}
