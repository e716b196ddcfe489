// Emits word operations into a block, folding constants and sharing equal nodes on the way.
import { entryOf } from "../../support/lists.js";
import type { SourcePlace } from "../diagnostics.js";
import { fold } from "../evaluate.js";
import { type Block, constant, type Node, type ValueType } from "../graph.js";
import { type Comparison, meaningOf, type UnitOperation, type WordOperation } from "../word-operations.js";

/** Holds when the status bit of `test(args)` is set, or with `negated` when it is clear. */
export interface Condition {
  test: Comparison;
  args: Node[];
  negated: boolean;
}

const COMMUTATIVE: ReadonlySet<string> = new Set<WordOperation>([
  "fu.add",
  "fu.addsat",
  "fu.and",
  "fu.or",
  "fu.xor",
  "fu.min",
  "fu.max",
  "w.fixed.product",
  "w.integer.product",
  "w.wide.product.ss",
  "w.wide.product.uu",
]);

export function isCommutativeWord(op: string): boolean {
  return COMMUTATIVE.has(op);
}

function typeOf(op: WordOperation): ValueType {
  const kind = meaningOf(op)?.kind;
  if (kind === "test") return "u1";
  return kind === "w" || kind === "z" ? "i32" : "i16";
}

export class WordBuilder {
  /** Where emitted nodes come from. */
  at: SourcePlace | undefined;
  private nodes: Node[] = [];
  private shared: Map<string, Node> = new Map();
  private readonly constants: Map<bigint, Node> = new Map();
  private readonly numbers: Map<Node, number> = new Map();
  private readonly depths: Map<Node, number> = new Map();

  enter(block: Block, isLoop: boolean): void {
    this.nodes = block.nodes;
    this.shared = new Map();
    this.depths.clear();
    // What a loop carries is best used late, to keep its recurrence short.
    if (isLoop) for (const param of block.params) this.depths.set(param, 2);
  }

  append(node: Node): Node {
    this.nodes.push(node);
    return node;
  }

  /** Roughly how many operations precede a value in this block. */
  depthOf(node: Node): number {
    return this.depths.get(node) ?? 0;
  }

  isCarried(node: Node): boolean {
    return node.op === "param" && this.depths.has(node);
  }

  /** It was emitted into the current block. */
  isOwn(node: Node): boolean {
    return node.op !== "param" && this.depths.has(node);
  }

  word(value: number | bigint): Node {
    const wrapped = BigInt.asIntN(16, BigInt(value));
    return entryOf(this.constants, wrapped, () => constant(wrapped, "i16"));
  }

  emit(op: WordOperation, ...args: Node[]): Node {
    const type = typeOf(op);
    const known = type === "i16" ? fold(op, type, args) : undefined;
    if (known !== undefined) return this.word(known);
    const numbers = args.map((arg) => entryOf(this.numbers, arg, () => this.numbers.size));
    const key = `${op} ${COMMUTATIVE.has(op) ? numbers.sort() : numbers}`;
    const earlier = this.shared.get(key);
    if (earlier) return earlier;
    const node = this.append({ op, type, args, at: this.at });
    this.shared.set(key, node);
    this.depths.set(node, Math.max(...args.map((arg) => this.depthOf(arg))) + (type === "i16" ? 1 : 0));
    return node;
  }

  unit(op: UnitOperation, first: Node, second?: Node): Node {
    if (!second) return this.emit(`fu.${op}`, first);
    const [a, b] = first.op === "const" && COMMUTATIVE.has(`fu.${op}`) ? [second, first] : [first, second];
    const isShift = op === "shl" || op === "shr" || op === "sar";
    if (isShift && (a.value === 0n || (b.op === "const" && Number(b.value) % 16 === 0))) return a;
    if (op === "sar" && b.value === 15n && a.op === "fu.sar" && a.args[1] === b) return a;
    if (op === "shl" && b.value === 1n) return this.emit("fu.add", a, a);
    if (b.value === 0n && op !== "min" && op !== "max") return op === "and" ? b : a;
    if (b.value === -1n && (op === "and" || op === "or")) return op === "and" ? a : b;
    if (b.value === -1n && op === "xor") return this.emit("fu.not", a);
    if (a.value === 0n && (op === "sub" || op === "subsat")) return this.emit(op === "sub" ? "fu.neg" : "fu.negsat", b);
    if ((b.value === 1n || b.value === -1n) && (op === "add" || op === "sub"))
      return this.emit((b.value === 1n) === (op === "add") ? "fu.inc" : "fu.dec", a);
    return this.emit(`fu.${op}`, a, b);
  }

  choose({ test, args, negated }: Condition, ifTrue: Node, ifFalse: Node): Node {
    const [ifSet, ifClear] = negated ? [ifFalse, ifTrue] : [ifTrue, ifFalse];
    if (ifSet === ifClear || (test === "ltu" && args[1].value === 0n)) return ifClear;
    const isSet = fold(`test.${test}`, "u1", args);
    if (isSet !== undefined) return isSet ? ifSet : ifClear;
    return this.emit(`choose.${test}`, ...args, ifSet, ifClear);
  }
}
