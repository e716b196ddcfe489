// Interval analysis of the reals: what each can be at most, for any inputs in their ranges. Feedback usually makes a
// bound infinite, but where one is finite it needs no headroom.
import { entryOf } from "../../support/lists.js";
import type { Node } from "../graph.js";
import type { Holder } from "./holders.js";
import { assignments, type RealProgram, type Site, siteOf } from "./program.js";
import { operandOf } from "./sums.js";

export type Interval = [low: number, high: number];

export const ANYTHING: Interval = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
/** A constant this large, such as FLT_MAX at the start of a search for the least value, only stands for "very large". */
export const SENTINEL = 1e9;
/** A holder that has grown this often lies on a cycle that is not going to settle. */
const ROUNDS_BEFORE_WIDENING = 12;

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
  const { low, high } = program.ranges.of(node);
  return [Number(low), Number(high)];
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

/** `given` has the inputs, and any other site whose range the user has stated. */
export function boundsOf(program: RealProgram, given: Map<Site, Interval>, stated: Set<Site>): Map<Site, Interval> {
  const { holders, values, accumulators, sums } = program;
  const bounds = new Map(given);
  const of = (node: Node): Interval => intervalOf(program, node, (site) => bounds.get(site));
  const incoming = incomingValues(program);

  function held(holder: Holder): Interval {
    const [param, sources] = [holder.param, incoming.get(holder) ?? []];
    const accumulator = param && accumulators.get(param);
    const next = accumulator && sources.find((value) => accumulator.back.args.includes(value));
    const starts = sources.filter((value) => value !== next).flatMap(of);
    const start = around(
      param && starts.length > 0 ? starts : [...starts, ...initialInterval(holder), ...(given.get(holder) ?? [])],
    );
    const steps = ((next && sums.get(next)?.terms) ?? [])
      .filter(({ factors }) => factors.length !== 1 || operandOf(factors[0]) !== param)
      .map(({ weight, factors }) => {
        const [a, b] = factors.map(operandOf);
        return (a && a === b ? [sizes(of(a)), sizes(of(a))] : factors.map((use) => of(operandOf(use)))).reduce(times, [
          weight,
          weight,
        ]);
      });
    const step = steps.reduce((a, b): Interval => [a[0] + b[0], a[1] + b[1]], [0, 0]);
    const growth = times(step, [0, accumulator?.trips ?? 0]);
    return around([start[0] + growth[0], start[1] + growth[1]]);
  }

  const growths: Map<Holder, number> = new Map();
  for (let changed = true, round = 0; changed || round < 2; round++) {
    changed = false;
    for (const holder of holders.all.filter((each) => !stated.has(each) || each.isInput)) {
      const old = bounds.get(holder);
      const now = around([...held(holder), ...(old ?? [])]);
      if (old && now[0] === old[0] && now[1] === old[1]) continue;
      const count = (growths.get(holder) ?? 0) + 1;
      const widened = around(now.map((end, side) => (old && end !== old[side] ? ANYTHING[side] : end)));
      bounds.set(holder, count > ROUNDS_BEFORE_WIDENING ? widened : now);
      growths.set(holder, count);
      changed = true;
    }
    for (const node of values) if (!stated.has(node)) bounds.set(node, imageOf(node, node.args.map(of)));
  }
  return bounds;
}
