// Runs code without loops on names instead of numbers. Two pieces of code that give the same names do the same: sums
// may be written in any order, and accesses to different cells may change places.
import { entryOf } from "../../support/lists.js";
import { type Block, type Edge, edgesOf, type MemoryObject, type Node, type ValueType } from "../graph.js";
import { objectOf } from "../objects.js";
import { bitsOf, wrap } from "../types.js";
import type { Flow } from "./flow.js";
import { rangeOfType, within } from "./intervals.js";

/** `constant + sum of scale * atom`, wrapped into `type`. A real is always a single atom. */
export interface Term {
  type: ValueType;
  constant: bigint;
  scales: Map<number, bigint>;
}

/** Numbers whatever cannot be taken apart. Runs that are to be compared share one of these. */
export class Atoms {
  private readonly numbers = new Map<unknown, number>();
  private readonly types: ValueType[] = [];

  numberOf(key: unknown, type: ValueType = "i32"): number {
    return entryOf(this.numbers, key, () => this.types.push(type) - 1);
  }

  termFor(key: unknown, type: ValueType): Term {
    return { type, constant: 0n, scales: new Map([[this.numberOf(key, type), 1n]]) };
  }

  /** A constant, or an atom that its type holds, is the same in any type. */
  isExact({ type, constant, scales }: Term): boolean {
    const [[atom, scale] = []] = scales;
    if (atom === undefined || type === "real") return true;
    return (
      scales.size === 1 && scale === 1n && constant === 0n && within(rangeOfType(this.types[atom]), rangeOfType(type))
    );
  }

  nameOf(term: Term): string {
    return `${this.isExact(term) ? "" : term.type} ${term.constant} ${[...term.scales].sort(([a], [b]) => a - b)}`;
  }

  /** The sum of the terms times their factors, in `type`. A term that wraps sooner than that stays whole. */
  sum(type: ValueType, ...parts: [Term, bigint][]): Term {
    const scales = new Map<number, bigint>();
    let constant = 0n;
    for (const [part, factor] of parts) {
      const isOpen = bitsOf(part.type) >= bitsOf(type) || this.isExact(part);
      const term = isOpen ? part : this.termFor(this.nameOf(part), part.type);
      constant += factor * term.constant;
      for (const [atom, scale] of term.scales)
        scales.set(atom, BigInt.asIntN(Math.max(2, bitsOf(type)), (scales.get(atom) ?? 0n) + factor * scale));
    }
    return { type, constant: wrap(constant, type), scales: new Map([...scales].filter(([, scale]) => scale !== 0n)) };
  }
}

export function constantTerm(constant: bigint): Term {
  return { type: "i64", constant, scales: new Map() };
}

export class SymbolicRun {
  readonly values = new Map<Node, Term>();
  /** By object, in order. The lanes share the key `undefined`, as their order matters among them all. */
  private readonly effects = new Map<MemoryObject | undefined, { index?: Term; name: string }[]>();

  constructor(private readonly atoms: Atoms) {}

  /** A node that has not been run is taken to come from outside. */
  valueOf(node: Node): Term {
    if (typeof node.value === "bigint") return constantTerm(node.value);
    const key = node.op === "input" ? `${this.atoms.numberOf(node.object)}[${node.cell}]` : (node.value ?? node);
    return this.values.get(node) ?? this.atoms.termFor(key, node.type);
  }

  /** Everything that was stored or passed through a lane. */
  get outcome(): string {
    const lists = [...this.effects].map(
      ([object, list]) => `${this.atoms.numberOf(object)}: ${list.map(({ name }) => name).sort()}`,
    );
    return lists.sort().join("\n");
  }

  /** Runs `blocks`, which must be in order and hold no loop. The first one's parameters must have their values. */
  run(flow: Flow, blocks: Block[], isTaken: (edge: Edge) => boolean): void {
    const { atoms } = this;
    const guards = new Map<Block | Edge, string>([[blocks[0], ""]]);
    for (const block of blocks) {
      if (block !== blocks[0]) this.enter(flow, block, guards);
      const guard = guards.get(block) ?? "";
      for (const node of block.nodes) this.values.set(node, this.evaluate(node, guard));
      const edges = edgesOf(block).filter(isTaken);
      const test = block.exit.kind === "branch" && edges.length > 1 && atoms.nameOf(this.valueOf(block.exit.condition));
      for (const [side, edge] of edges.entries())
        guards.set(edge, test ? `${atoms.numberOf(`${guard} ${side} ${test}`)}` : guard);
    }
  }

  private enter(flow: Flow, block: Block, guards: Map<Block | Edge, string>): void {
    const edges = flow.incoming(block).map(({ edge }) => edge);
    const ways = edges.map((edge) => guards.get(edge) ?? "");
    const isCertain = flow.loopOf.get(block)?.latches.every((latch) => flow.dominates(block, latch));
    guards.set(block, isCertain ? "" : ways.toSorted().join("|"));
    for (const [index, param] of block.params.entries()) {
      const arms = edges.map((edge, way) => `${ways[way]}? ${this.atoms.nameOf(this.valueOf(edge.args[index]))}`);
      this.values.set(
        param,
        edges.length === 1 ? this.valueOf(edges[0].args[index]) : this.atoms.termFor(arms.sort().join(), param.type),
      );
    }
  }

  private evaluate(node: Node, guard: string): Term {
    const { atoms } = this;
    const { op, type } = node;
    const args = node.args.map((arg) => this.valueOf(arg));
    const [a, b] = args;
    if (node.object || node.lane !== undefined) return this.access(node, args, guard);
    if (type !== "real" && args.every((arg) => arg.type !== "real")) {
      const isByConstant = b?.scales.size === 0;
      if (op === "convert") return atoms.sum(type, [a, 1n]);
      if (op === "add" || op === "sub") return atoms.sum(type, [a, 1n], [b, op === "add" ? 1n : -1n]);
      if (op === "mul" && isByConstant) return atoms.sum(type, [a, b.constant]);
      if (op === "shl" && isByConstant && b.constant >= 0n && b.constant < 32n)
        return atoms.sum(type, [a, 1n << b.constant]);
      if (op === "mul") return this.product(type, a, b);
    }
    return atoms.termFor(`${op} ${type} ${args.map((arg) => atoms.nameOf(arg))}`, type);
  }

  /** Multiplied out, so that `(k + 1) * pitch` is `k * pitch + pitch`. */
  private product(type: ValueType, ...factors: Term[]): Term {
    const { atoms } = this;
    const [a, b] = factors.map((factor) => atoms.sum(type, [factor, 1n]));
    const pairs = [...a.scales].flatMap(([x, p]) =>
      [...b.scales].map(([y, q]): [Term, bigint] => [atoms.termFor(`${type} ${[x, y].sort().join("*")}`, type), p * q]),
    );
    return atoms.sum(type, [a, b.constant], [{ ...b, constant: 0n }, a.constant], ...pairs);
  }

  /** An access is named with the earlier stores that may have touched its cell. */
  private access(node: Node, args: Term[], guard: string): Term {
    const { atoms } = this;
    const earlier = entryOf(this.effects, node.object, () => []);
    const index = node.object && atoms.sum("i32", [args[0], 1n]);
    const isApart = (other: Term | undefined): boolean => {
      const gap = index && other && atoms.sum("i32", [index, 1n], [other, -1n]);
      return gap !== undefined && gap.scales.size === 0 && gap.constant !== 0n;
    };
    const before = earlier.filter((store) => !isApart(store.index)).map(({ name }) => name);
    const place = index ? `${atoms.numberOf(objectOf(node))}[${atoms.nameOf(index)}]` : node.lane;
    const operands = args.slice(index ? 1 : 0).map((arg) => atoms.nameOf(arg));
    const name = `${node.op} ${node.type} ${place} ${operands} after ${before.sort()} ${node.op === "load" ? "" : guard}`;
    if (node.op !== "load") earlier.push({ index, name: `${atoms.numberOf(name, node.type)}` });
    else if (earlier.length === 0) this.effects.delete(node.object);
    return atoms.termFor(name, node.type);
  }
}
