// What counts and subscripts come to in a typical call. These are estimates: nothing that must be right may use them.
import { sumOf, upTo } from "../../support/lists.js";
import { evaluate } from "../evaluate.js";
import { hasEffect, type Node } from "../graph.js";
import { wrap } from "../types.js";
import { argumentOf } from "./call-values.js";
import { counterOf } from "./counted.js";
import type { Flow, Loop } from "./flow.js";
import { linearForm } from "./linear.js";

/** No count or subscript has more operations than this. */
const MOST_NODES = 200;
/** A count above this has wrapped round from below zero. */
const MOST_TRIPS = 2 ** 24;
/** A value that doubles or halves has left its 32 bits by then. */
const MOST_STAGES = 32;

/** A place in a call: its arguments, and the iteration of each loop. Either may be unknown. */
export interface Moment {
  argument: (input: Node) => number | undefined;
  iteration: (loop: Loop) => number | undefined;
}

export function likelyArgument(input: Node): number | undefined {
  const { root, cell = 0 } = argumentOf(input) ?? {};
  const value = root?.likely?.[cell];
  return value === undefined ? undefined : Number(value);
}

/** A parameter after so many iterations that each shift, multiply or divide it by a constant. Any other stays as it is. */
function scaled(first: bigint, param: Node, next: Node, iterations: number): bigint {
  const { op, type, args } = next.op === "convert" ? next.args[0] : next;
  if (!["shl", "shr", "mul", "div"].includes(op) || args[0] !== param || typeof args[1].value !== "bigint")
    return first;
  let value = first;
  for (let done = 1; done <= Math.min(iterations, MOST_STAGES); done++)
    value = BigInt(evaluate(op, type, [value, args[1].value]));
  return value;
}

export function valueAt(flow: Flow, value: Node, { argument, iteration }: Moment): number | undefined {
  const known: Map<Node, bigint | undefined> = new Map();
  const whole = (number: number | undefined, { type }: Node): bigint | undefined =>
    number === undefined ? undefined : wrap(BigInt(Math.floor(number)), type);
  const ofParameter = (param: Node): bigint | undefined => {
    const block = flow.blockOf.get(param);
    const loop = block && flow.loopOf.get(block);
    if (loop && counterOf(flow, loop) === param) return whole(iteration(loop), param);
    const sources = flow.sourcesOf(param);
    // Where a guard skips a loop, the way through the loop comes last.
    if (!loop || loop.header !== block) return sources.length > 0 ? compute(sources[sources.length - 1]) : undefined;
    const [first, next] = [compute(sources[0]), sources[sources.length - 1]];
    const { constant, terms } = linearForm(next);
    if (first === undefined) return undefined;
    if (terms.get(param) !== 1) return scaled(first, param, next, iteration(loop) ?? 0);
    terms.delete(param);
    const step = sumOf(terms, ([term, scale]) => scale * Number(compute(term) ?? 0)) + constant;
    return whole(Number(first) + (step && step * (iteration(loop) ?? 0)), param);
  };
  const computeAnew = (node: Node): bigint | undefined => {
    if (node.type === "real" || node.op === "load" || hasEffect(node) || known.size > MOST_NODES) return undefined;
    if (node.op === "const") return BigInt(node.value ?? 0);
    if (node.op === "input") return whole(argument(node), node);
    if (node.op === "param") return ofParameter(node);
    const args = node.args.map(compute);
    return args.every((arg) => arg !== undefined) ? BigInt(evaluate(node.op, node.type, args)) : undefined;
  };
  const compute = (node: Node): bigint | undefined => {
    // A value that depends on itself is unknown.
    if (!known.has(node)) known.set(node, undefined).set(node, computeAnew(node));
    return known.get(node);
  };
  const result = compute(value);
  return result === undefined ? undefined : Number(result);
}

/** How often a loop runs, going by how the two sides of its test approach each other. 0 if its guard skips it. */
export function tripsAt(flow: Flow, loop: Loop, moment: Moment): number | undefined {
  const { exit } = loop.latches[0];
  if (exit.kind !== "branch" || loop.latches.length > 1) return undefined;
  const { condition, ifTrue } = exit;
  const valueIn = (own: number, node: Node): number =>
    valueAt(flow, node, { ...moment, iteration: (each) => (each === loop ? own : moment.iteration(each)) }) ?? NaN;
  const [a, b] = ["lt", "le", "ne", "eq"].includes(condition.op) ? condition.args : [condition];
  const [first, second, third] = [0, 1, 2].map((own) => (b ? valueIn(own, b) : 0) - valueIn(own, a));
  if (Number.isNaN(first)) return undefined;
  const staysIfTrue = ifTrue.to === loop.header;
  if (first - second !== second - third) {
    const last = upTo(MOST_STAGES, (own) => own).find((own) => Boolean(valueIn(own, condition)) !== staysIfTrue);
    return last === undefined ? undefined : last + 1;
  }
  const steps = first === 0 ? 0 : first / (first - second);
  const trips = 1 + (condition.op === (staysIfTrue ? "le" : "lt") ? Math.floor(steps) + 1 : Math.ceil(steps));
  if (!Number.isFinite(trips)) return undefined;
  return trips < 0 || trips > MOST_TRIPS ? 0 : trips;
}
