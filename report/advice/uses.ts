// What the values of the translated graph end up being used for. It only chooses what to try, so it may be rough:
// it follows a value through every variable that it is assigned to, without regard to the order of the statements.
import { Flow } from "../../cdfg/analysis/flow.js";
import { type Block, edgesOf, type Graph, type Node } from "../../cdfg/graph.js";
import { accessesByObject, cellOf, objectOf } from "../../cdfg/objects.js";
import { entryOf } from "../../support/lists.js";

/** `trips` decides when a loop ends, `choice` is another condition in a loop, and `data` is stored or sent. */
export type Use = "trips" | "choice" | "subscript" | "divisor" | "shift" | "data";

export class Uses {
  private readonly direct: Map<Node, Use[]> = new Map();
  /** The nodes that each one's value flows on into. */
  private readonly successors: Map<Node, Node[]> = new Map();
  /** For each store to a known cell, the loads of that cell. */
  private readonly readers: Map<Node, Node[]> = new Map();

  constructor(graph: Graph) {
    const flow = new Flow(graph);
    for (const accesses of accessesByObject(flow.order).values()) this.matchAccesses(accesses.map(({ node }) => node));
    for (const block of flow.order) {
      for (const node of block.nodes) for (const position of node.args.keys()) this.addOperand(node, position);
      this.addExit(block, flow);
    }
  }

  of(values: Node[]): Set<Use> {
    const reached = new Set(values);
    for (const node of reached)
      for (const next of this.successors.get(node) ?? this.readers.get(node) ?? []) reached.add(next);
    return new Set([...reached].flatMap((node) => this.direct.get(node) ?? []));
  }

  private matchAccesses(accesses: Node[]): void {
    const loadsByCell: Map<number, Node[]> = new Map();
    for (const node of accesses.filter(({ args }) => args[0].op === "const")) {
      const loads = entryOf(loadsByCell, cellOf(node), (): Node[] => []);
      if (node.op === "load") loads.push(node);
      else this.readers.set(node, loads);
    }
  }

  private note(value: Node, use: Use): void {
    entryOf(this.direct, value, (): Use[] => []).push(use);
  }

  private link(value: Node, next: Node): void {
    entryOf(this.successors, value, (): Node[] => []).push(next);
  }

  private addOperand(user: Node, position: number): void {
    const { op, args } = user;
    const value = args[position];
    if ((op === "load" || op === "store") && position === 0) this.note(value, "subscript");
    else if ((op === "div" || op === "rem") && position === 1) this.note(value, "divisor");
    else if ((op === "shl" || op === "shr") && position === 1) this.note(value, "shift");
    else this.link(value, user);
    if (op === "laneWrite" || (op === "store" && position === 1 && !isScalarVariable(user))) this.note(value, "data");
  }

  private addExit(block: Block, flow: Flow): void {
    const [edges, loop] = [edgesOf(block), flow.loopOf.get(block)];
    for (const { to, args } of edges) for (const [index, arg] of args.entries()) this.link(arg, to.params[index]);
    if (loop && block.exit.kind === "branch")
      this.note(block.exit.condition, edges.every(({ to }) => loop.blocks.has(to)) ? "choice" : "trips");
  }
}

/** The store assigns a scalar that the caller never sees. */
function isScalarVariable(store: Node): boolean {
  return store.args[0].op === "const" && (objectOf(store).external?.role ?? "value") === "value";
}
