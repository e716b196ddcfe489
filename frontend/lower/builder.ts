// Appends nodes and blocks to the graph. Constants are folded at once, because C needs them for sizes and labels.
import { evaluate } from "../../cdfg/evaluate.js";
import { type Block, constant, type Edge, type Node, type Operation, type ValueType } from "../../cdfg/graph.js";
import { maxOf, minOf } from "../../cdfg/types.js";
import { type Lowering, spend, type Target, within } from "./context.js";

/** Loops of our own making with at most this many trips are written out. */
const MOST_WRITTEN_OUT = 4;

export function int(value: number): Node {
  return constant(BigInt(value), "i32");
}

export function zero(type: ValueType): Node {
  return constant(type === "real" ? 0 : 0n, type);
}

/** Stands for a value in code that never runs. */
export function unknown(type: ValueType): Node {
  return { op: "param", type, args: [] };
}

export function constantIn(node: Node): number | undefined {
  return node.op === "const" ? Number(node.value) : undefined;
}

function fits(from: ValueType, to: ValueType): boolean {
  if (from === "real" || to === "real") return from === to;
  return minOf(from) >= minOf(to) && maxOf(from) <= maxOf(to);
}

export function append(context: Lowering, node: Node): Node {
  spend(context);
  node.at = context.at;
  context.block.nodes.push(node);
  return node;
}

/** The operand that `op` passes on unchanged, or that decides its result. */
function trivialResult(op: Operation, [a, b]: Node[]): Node | undefined {
  if (op === "convert") return a;
  if (op === "add") return a.value === 0n ? b : b.value === 0n ? a : undefined;
  if (op === "mul") return a.value === 1n || b.value === 0n ? b : b.value === 1n || a.value === 0n ? a : undefined;
  if (op === "div") return b.value === 1n ? a : undefined;
  return (op === "sub" || op === "shl" || op === "shr") && b.value === 0n ? a : undefined;
}

export function emit(context: Lowering, op: Operation, type: ValueType, ...args: Node[]): Node {
  if (args.every((arg) => arg.op === "const")) {
    const values = args.map((arg) => arg.value ?? 0n);
    return { op: "const", type, args: [], value: evaluate(op, type, values), at: context.at };
  }
  const trivial = trivialResult(op, args);
  return trivial && fits(trivial.type, type) ? trivial : append(context, { op, type, args });
}

export function newBlock(): Block {
  return { params: [], nodes: [], exit: { kind: "return" } };
}

export function newTarget(): Target {
  return { block: newBlock(), edges: [] };
}

function edgeTo(target: Target, args: Node[] = []): Edge {
  const edge = { to: target.block, args };
  target.edges.push(edge);
  return edge;
}

/** What follows is not reached from here. */
export function leave(context: Lowering): void {
  context.block = newBlock();
  context.live = false;
}

export function jump(context: Lowering, target: Target, args: Node[] = []): void {
  if (context.live) context.block.exit = { kind: "jump", edge: edgeTo(target, args) };
  leave(context);
}

export function branch(context: Lowering, condition: Node, ifTrue: Target, ifFalse: Target): void {
  if (condition.op === "const") jump(context, condition.value ? ifTrue : ifFalse);
  else if (context.live)
    context.block.exit = { kind: "branch", condition, ifTrue: edgeTo(ifTrue), ifFalse: edgeTo(ifFalse) };
  leave(context);
}

/** Goes on in `target`, falling into it from the current block. */
export function enter(context: Lowering, target: Target): void {
  jump(context, target);
  context.block = target.block;
  context.live = target.edges.length > 0;
}

/** Enters `target`, and returns the values that its edges bring. Only those that differ become parameters. */
export function merge(context: Lowering, target: Target, types: readonly ValueType[]): Node[] {
  enter(context, target);
  const incoming = target.edges.map((edge) => edge.args.splice(0));
  return types.map((type, i) => {
    const first = incoming[0]?.[i] ?? unknown(type);
    const isSame = (node: Node): boolean => node === first || (node.op === "const" && node.value === first.value);
    if (incoming.every((args) => isSame(args[i]))) return first;
    const param: Node = { op: "param", type, args: [], at: context.at };
    target.block.params.push(param);
    for (const [j, edge] of target.edges.entries()) edge.args.push(incoming[j][i]);
    return param;
  });
}

/** Runs `work` in a block that is not part of the graph: `live` to find a constant, or not to find only a type. */
export function aside<Result>(context: Lowering, live: boolean, work: () => Result): Result {
  return within(context, { block: newBlock(), live, isAside: true }, work);
}

/** Emits `body` for each index from 0 up to `count`. */
export function forEachIndex(context: Lowering, count: Node, body: (index: Node) => void): void {
  const trips = constantIn(count);
  if (trips !== undefined && (trips <= MOST_WRITTEN_OUT || context.filling)) {
    for (let i = 0; i < trips; i++) body(int(i));
    return;
  }
  const [header, inside, after] = [newTarget(), newTarget(), newTarget()];
  const index: Node = { op: "param", type: "i32", args: [], at: context.at };
  header.block.params.push(index);
  header.block.at = context.at;
  jump(context, header, [int(0)]);
  enter(context, header);
  branch(context, emit(context, "lt", "u1", index, count), inside, after);
  enter(context, inside);
  body(index);
  jump(context, header, [emit(context, "add", "i32", index, int(1))]);
  enter(context, after);
}
