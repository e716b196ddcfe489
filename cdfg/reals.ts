// Which reals live in the fixed-point format. The interpreter and the fixed-point pass share the answer.
import { type Block, edgesOf, type FixedFormat, hasEffect, type MemoryObject, type Node } from "./graph.js";
import { isSigned, maxOf } from "./types.js";

/** The format holds -limit up to, but not including, +limit. */
export function limitOf(format: FixedFormat): number {
  return 2 ** (format.bits - 1 - format.fraction);
}

/** The limit itself counts as held: it saturates by one step, as 1.0 does in Q15. */
export function formatHolds(format: FixedFormat, value: number): boolean {
  return Math.abs(value) <= limitOf(format);
}

/** Advice for a value outside a format of `bits` bits. */
export function formatThatHolds(value: number, bits: number): string {
  let whole = 1;
  while (whole <= 32 && !(value >= -(2 ** (whole - 1)) && value < 2 ** (whole - 1))) whole++;
  if (whole > 32) return "no fixed-point format holds it; scale the data";
  return `compile with --float q${whole}.${(whole < bits ? bits : 32) - whole}, or scale the data`;
}

/** The largest magnitude that `node` can have, given those of its real operands. */
function magnitudeOf({ op, args }: Node, [a, b = 0]: number[]): number {
  if (op === "add" || op === "sub") return a + b;
  if (op === "mul") return a * b;
  if (op === "div") return args[1].op === "const" ? a / b : Infinity;
  return op === "floor" || op === "ceil" || op === "round" ? a + 1 : Math.max(a, b);
}

/** Something that holds a value for a while: a scalar local or a block parameter. */
export type Holder = MemoryObject | Node;

/**
 * The locals and block parameters that carry nothing round a loop. The passes turn them into plain values before the
 * fixed-point pass runs, so a real does not saturate by passing through one. `blocks` is in reverse postorder.
 */
export function passingHolders(blocks: Block[]): Set<Holder> {
  const passing = new Set<Holder>();
  const loopsAtFirstUse = new Map<MemoryObject, number>();
  let loops = 0;
  for (const { at, params, nodes } of blocks) {
    if (at) loops++;
    else for (const param of params) passing.add(param);
    for (const { op, object } of nodes) {
      if (object?.length !== 1 || object.external) continue;
      if (!loopsAtFirstUse.has(object) && op === "store") passing.add(object);
      if ((loopsAtFirstUse.get(object) ?? loops) !== loops) passing.delete(object);
      if (!loopsAtFirstUse.has(object)) loopsAtFirstUse.set(object, loops);
    }
  }
  return passing;
}

/** The largest magnitude of each unbounded real, and of each holder that has been given one. */
type Magnitudes = Map<Holder, number>;

function magnitudeIn(magnitudes: Magnitudes, node: Node, format: FixedFormat): number {
  if (node.op === "const") return Math.abs(Number(node.value));
  if (node.type === "real") return magnitudes.get(node) ?? limitOf(format);
  return Number(maxOf(node.type) + (isSigned(node.type) ? 1n : 0n));
}

/** The largest magnitude of an operation's result, if that is unbounded. */
function unboundedResult(magnitudes: Magnitudes, node: Node, format: FixedFormat): number | undefined {
  const { op, args } = node;
  const operands = op === "select" ? args.slice(1) : args;
  const sizes = operands.map((arg) => magnitudeIn(magnitudes, arg, format));
  const isFactor = (arg: Node, i: number): boolean =>
    arg.op === "const" && (op === "mul" ? sizes[i] > 1 : op === "div" && i === 1 && sizes[i] < 1);
  const isWhole = op === "floor" || op === "ceil" || op === "round" || (op === "convert" && args[0].type !== "real");
  const isExact = operands.some((arg, i) => magnitudes.has(arg) || isFactor(arg, i));
  const bound = magnitudeOf(node, sizes);
  return isWhole || (isExact && !formatHolds(format, bound)) ? bound : undefined;
}

/**
 * The reals that keep their full range until they are stored: converted integers, products with a constant greater than
 * 1, and what is computed from them, until it is sure to be inside the format again. So `(short)(x * 32768.0f)`
 * and `s / 32768.0f` do not saturate on the way. `blocks` is in reverse postorder.
 */
export function unboundedReals(blocks: Block[], format: FixedFormat, passing: Set<Holder> = new Set()): Set<Holder> {
  const magnitudes: Magnitudes = new Map();
  const give = (holder: Holder | undefined, value: Node): void => {
    if (!holder || !passing.has(holder) || value.type !== "real") return;
    const size = Math.max(magnitudes.get(holder) ?? 0, magnitudeIn(magnitudes, value, format));
    if (magnitudes.has(value) || !formatHolds(format, size)) magnitudes.set(holder, size);
  };
  for (const block of blocks) {
    for (const node of block.nodes) {
      if (node.op === "store") give(node.object, node.args[1]);
      if (node.type !== "real" || hasEffect(node)) continue;
      const bound = node.object ? magnitudes.get(node.object) : unboundedResult(magnitudes, node, format);
      if (bound !== undefined) magnitudes.set(node, bound);
    }
    for (const { to, args } of edgesOf(block)) for (const [i, arg] of args.entries()) give(to.params[i], arg);
  }
  return new Set(magnitudes.keys());
}
