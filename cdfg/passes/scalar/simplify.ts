// Constant propagation and common subexpressions, in one sweep over the dominator tree, repeated while blocks merge.
//   a = add x, 0; b = mul a, y; c = mul y, x; d = sub b, c   =>   d = 0
import { entryOf } from "../../../support/lists.js";
import { Flow } from "../../analysis/flow.js";
import { type Emitter, mapExitUses, replaceUses } from "../../edit.js";
import { type Block, cellType, type Graph, hasEffect, type MemoryObject, type Node } from "../../graph.js";
import { accessesByObject, cellOf, hasCell, hasStore, initialValue, objectOf } from "../../objects.js";
import { isCommutative, reduce } from "./algebra.js";
import { cleanFlow } from "./clean-flow.js";
import { removeDeadCode } from "./dead-code.js";

class ValueNumbering {
  private readonly flow: Flow;
  private readonly written: Set<MemoryObject>;
  private readonly numbers: Map<Node | MemoryObject, number> = new Map();
  private readonly inputs: Map<string, Node> = new Map();
  private readonly computed: Map<string, { node: Node; block: Block }[]> = new Map();
  readonly replacements: Map<Node, Node> = new Map();

  constructor(graph: Graph) {
    this.flow = new Flow(graph);
    this.written = new Set(
      [...accessesByObject(graph.blocks)].filter(([, list]) => hasStore(list)).map(([object]) => object),
    );
  }

  sweep(): void {
    for (const block of this.flow.order) {
      const { nodes } = block;
      block.nodes = [];
      for (const node of nodes) {
        node.args = node.args.map((arg) => this.current(arg));
        const result = this.add(node, block);
        if (result !== node) this.replacements.set(node, result);
      }
      mapExitUses(block, (node) => this.current(node));
    }
  }

  private current(node: Node): Node {
    if (node.op !== "input") return this.replacements.get(node) ?? node;
    const key = `${this.numberOf(objectOf(node))}:${node.cell}`;
    return entryOf(this.inputs, key, () => node);
  }

  private add(node: Node, block: Block): Node {
    if (!hasEffect(node) && !(node.op === "load" && this.written.has(objectOf(node)))) {
      const emit: Emitter = (op, type, ...args) => this.add({ op, type, args, at: node.at, name: node.name }, block);
      const known = (node.op === "load" ? this.fixedCell(node) : reduce(node, emit)) ?? this.earlier(node, block);
      if (known) return known;
    }
    block.nodes.push(node);
    return node;
  }

  private fixedCell(load: Node): Node | undefined {
    const [object, cell] = [objectOf(load), cellOf(load)];
    return hasCell(object, cell) && cellType(object, cell) === load.type
      ? this.current(initialValue(object, cell))
      : undefined;
  }

  private earlier(node: Node, block: Block): Node | undefined {
    const args = node.args.map((arg) => (arg.op === "const" ? `${typeof arg.value}${arg.value}` : this.numberOf(arg)));
    const key = `${node.op} ${node.type} ${node.object ? this.numberOf(node.object) : ""} ${isCommutative(node.op) ? args.sort() : args}`;
    const list = this.computed.get(key) ?? [];
    const match = list.findLast((other) => this.mayReuse(other.block, block, node));
    if (!match) this.computed.set(key, [...list.slice(-8), { node, block }]);
    return match?.node;
  }

  /** What merely happens to be computed in an inner loop too stays in its own block, as a loop's count and test must. */
  private mayReuse(earlier: Block, block: Block, { args }: Node): boolean {
    const loop = this.flow.loopOf.get(earlier);
    const isStray = loop && !loop.blocks.has(block) && args.every((arg) => this.flow.isInvariant(arg, loop));
    return !isStray && this.flow.dominates(earlier, block);
  }

  private numberOf(key: Node | MemoryObject): number {
    return entryOf(this.numbers, key, () => this.numbers.size);
  }
}

export function simplify(graph: Graph): void {
  cleanFlow(graph);
  do {
    const numbering = new ValueNumbering(graph);
    numbering.sweep();
    replaceUses(graph, numbering.replacements);
    removeDeadCode(graph);
  } while (cleanFlow(graph));
}
