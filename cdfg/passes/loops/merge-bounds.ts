// Gives a loop that tests one value against two bounds a single test, from which its count can be worked out.
//   for (k = 0; k < 16 && k <= n; k++)   =>   for (k = 0; k <= min(15, n); k++)

import type { Flow, Loop } from "../../analysis/flow.js";
import { type Emitter, emitInto, integer, jump, sameValue } from "../../edit.js";
import type { Graph, Node } from "../../graph.js";
import { hasEffect } from "../../graph.js";
import { isAccess } from "../../objects.js";
import { shapeLoops } from "./shape-loops.js";

/** A test of a parameter: `bound` is the last value that passes, or with `isStrict` the first that fails. */
interface Bound {
  value: Node;
  bound: Node;
  isUpper: boolean;
  isStrict: boolean;
}

function boundOf(flow: Flow, loop: Loop, { op, args }: Node): Bound | undefined {
  if (op !== "lt" && op !== "le") return undefined;
  const isUpper = loop.header.params.includes(args[0]);
  const [value, bound] = isUpper ? args : args.toReversed();
  const isPlain = loop.header.params.includes(value) && flow.isInvariant(bound, loop);
  return isPlain && args.every(({ type }) => type === "i32")
    ? { value, bound, isUpper, isStrict: op === "lt" }
    : undefined;
}

/** The same test with the other strictness. Only a constant is sure not to overflow when it moves by one. */
function flipped(test: Bound): Bound | undefined {
  const { bound, isUpper, isStrict } = test;
  const moved = Number(bound.value) + (isUpper === isStrict ? -1 : 1);
  return bound.op === "const" && moved === (moved | 0)
    ? { ...test, bound: integer(moved), isStrict: !isStrict }
    : undefined;
}

function emitBoth(emit: Emitter, first: Bound, second: Bound): Node | undefined {
  if (first.value !== second.value || first.isUpper !== second.isUpper) return undefined;
  const isAlike = first.isStrict === second.isStrict;
  const [a, b] = isAlike
    ? [first, second]
    : first.bound.op === "const"
      ? [flipped(first), second]
      : [first, flipped(second)];
  if (!a || !b) return undefined;
  const bound = emit(a.isUpper ? "min" : "max", "i32", a.bound, b.bound);
  return emit(a.isStrict ? "lt" : "le", "u1", ...(a.isUpper ? [a.value, bound] : [bound, a.value]));
}

function tryMerging(flow: Flow, loop: Loop): boolean {
  const { exit, nodes } = loop.header;
  if (exit.kind !== "branch" || loop.blocks.has(exit.ifFalse.to)) return false;
  const next = exit.ifTrue.to;
  const later = next.exit;
  if (later.kind !== "branch" || next === loop.header) return false;
  // Each way out may have a block of its own, in front of the one where they meet.
  const [a, b] = [exit.ifFalse, later.ifFalse].map((edge) =>
    edge.to.nodes.length + edge.to.params.length === 0 && edge.to.exit.kind === "jump" ? edge.to.exit.edge : edge,
  );
  const leaveAlike = a.to === b.to && a.args.every((arg, index) => sameValue(arg, b.args[index]));
  const [first, second] = [exit.condition, later.condition].map((condition) => boundOf(flow, loop, condition));
  if (!leaveAlike || !first || !second || next.nodes.some((node) => hasEffect(node) || isAccess(node))) return false;
  const both = emitBoth(emitInto(nodes, exit.condition.at), first, second);
  if (!both) return false;
  exit.condition = both;
  next.exit = jump(later.ifTrue.to, later.ifTrue.args);
  return true;
}

/** Changes one loop; call it until it returns false. */
export function mergeBounds(graph: Graph): boolean {
  const flow = shapeLoops(graph);
  return flow.loops.some((loop) => tryMerging(flow, loop));
}
