// Finds the stages in the life of an array that is changed in place, so that each can have a format of its own. A web
// is a set of stores with all the loads that can see their values. If no input decides where control goes or which
// cells are touched, one run shows the webs for all inputs.
import { entryOf } from "../../../support/lists.js";
import { type Flow, nodesIn } from "../../analysis/flow.js";
import { CompileError } from "../../diagnostics.js";
import { edgesOf, type Graph, type MemoryObject, type Node } from "../../graph.js";
import { interpret } from "../../interpreter.js";
import { type Access, hasLoad } from "../../objects.js";

/** An access, or what the array holds before or after a call. */
export type WebMember = Node | "start" | "end";

/** For each member, one that stands for its whole web. */
export type Webs = (member: WebMember) => WebMember;

/** The loops that must store to an array before it is worth a run to tell them apart. */
const LEAST_STAGES = 2;
/** A transform of a few thousand points takes this long. */
const MOST_STEPS = 3_000_000;

/** The values and objects that depend on the caller's data. */
function dataDependent(flow: Flow): Set<Node | MemoryObject | undefined> {
  const dependent: Set<Node | MemoryObject | undefined> = new Set();
  const depends = (node: Node): boolean => dependent.has(node) || node.op === "input";
  for (let size = -1; size !== dependent.size; ) {
    size = dependent.size;
    for (const node of nodesIn(flow.order)) {
      const { op, args, object } = node;
      const readsData = op === "laneRead" || (op === "load" && (object?.origin?.input || dependent.has(object)));
      if (readsData || args.some(depends)) dependent.add(op === "store" ? object : node);
    }
    for (const { to, args } of flow.order.flatMap(edgesOf))
      for (const [index, arg] of args.entries()) if (depends(arg)) dependent.add(to.params[index]);
  }
  return dependent;
}

class Partition {
  private readonly parents: Map<WebMember, WebMember> = new Map();

  readonly leaderOf: Webs = (member) => {
    let leader = member;
    for (let next = this.parents.get(leader); next; next = this.parents.get(leader)) leader = next;
    return leader;
  };

  join(a: WebMember, b: WebMember): void {
    const [first, second] = [this.leaderOf(a), this.leaderOf(b)];
    if (first !== second) this.parents.set(first, second);
  }
}

/** The webs of those arrays of reals that go through several stages in a fixed order. */
export function websOf(graph: Graph, flow: Flow, accesses: Map<MemoryObject, Access[]>): Map<MemoryObject, Webs> {
  const stagesOf = (own: Access[]): number =>
    new Set(own.filter(({ node }) => node.op === "store").map(({ block }) => flow.loopsAround(block).at(-1))).size;
  const staged = [...accesses].filter(
    ([{ cellTypes }, own]) =>
      cellTypes.every((type) => type === "real") && hasLoad(own) && stagesOf(own) >= LEAST_STAGES,
  );
  if (staged.length === 0 || !flow.end) return new Map();
  const dependent = dataDependent(flow);
  const isFixed = (node: Node): boolean => node.op !== "input" && !dependent.has(node);
  if (!flow.order.every(({ exit }) => exit.kind !== "branch" || isFixed(exit.condition))) return new Map();
  const arrays = staged.filter(([, own]) => own.every(({ node }) => isFixed(node.args[0])));
  const partitions = new Map(arrays.map(([object]) => [object, new Partition()]));
  const writers: Map<MemoryObject, Node[]> = new Map();
  const writersOf = (object: MemoryObject): Node[] => entryOf(writers, object, (): Node[] => []);
  try {
    interpret(graph, new Map(), {
      stepLimit: MOST_STEPS,
      afterBlock(block, read) {
        for (const node of block.nodes) {
          if (!node.object || !partitions.has(node.object)) continue;
          const cell = Number(read(node.args[0]));
          if (node.op === "store") writersOf(node.object)[cell] = node;
          else partitions.get(node.object)?.join(node, writersOf(node.object)[cell] ?? "start");
        }
      },
    });
  } catch (error) {
    if (error instanceof CompileError) return new Map();
    throw error;
  }
  for (const [object, partition] of partitions) {
    const role = object.external?.role;
    for (let cell = 0; role && cell < object.length; cell++) partition.join(writersOf(object)[cell] ?? "start", "end");
    // What the tile keeps for the next call is not converted in between.
    if (role !== "pointee") partition.join("start", "end");
  }
  return new Map([...partitions].map(([object, { leaderOf }]) => [object, leaderOf]));
}
