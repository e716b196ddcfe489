// Cuts the graph of one frame into a row of steps that share nothing but memory, so that any stretch of them can be a
// kernel. A step is an outermost loop or branch, or a single access between those.
//   a = f(g); loop { .. a .. } -> s; loop { .. a, s .. }   =>   { a = f(g); loop; t = s }  { a = f(g); s = t; loop }
import { exitsOf, Flow } from "../../cdfg/analysis/flow.js";
import { emitInto, integer, jump, mapUses, splitEdge } from "../../cdfg/edit.js";
import { type Block, cellType, constant, edgesOf, type Graph, type MemoryObject, type Node } from "../../cdfg/graph.js";
import { accessesByObject, cellOf, hasStore, isAccess, objectOf } from "../../cdfg/objects.js";
import { emitLoad, emitStore, temporaryArray } from "../../cdfg/passes/loops/build.js";
import { required } from "../../support/errors.js";
import { entryOf } from "../../support/lists.js";

/** It is entered at the first of its blocks, and left from the last. */
export interface Step {
  blocks: Block[];
  hasLoop: boolean;
}

export function blockOf(nodes: Node[] = []): Block {
  return { params: [], nodes, exit: { kind: "return" } };
}

export function lastBlock({ blocks }: Step): Block {
  return blocks[blocks.length - 1];
}

function single(node: Node): Step {
  return { blocks: [blockOf([node])], hasLoop: false };
}

/** Makes the steps the graph's code, in their order. */
function link(graph: Graph, steps: Step[]): void {
  const [entry, end] = [blockOf(), blockOf()];
  const next = (at: number): Block => steps[at]?.blocks[0] ?? end;
  entry.exit = jump(next(0));
  for (const [at, step] of steps.entries()) lastBlock(step).exit = jump(next(at + 1));
  graph.blocks = [entry, ...steps.flatMap(({ blocks }) => blocks), end];
}

/** What lies between two blocks that every frame passes once. */
function stepBetween(flow: Flow, from: Block, to: Block): Step {
  const [entry, exit] = [blockOf(), blockOf()];
  [entry.exit, exit.params] = [from.exit, to.params];
  const between = flow.order.slice(flow.positionOf(from) + 1, flow.positionOf(to));
  for (const edge of [entry, ...between].flatMap(edgesOf)) if (edge.to === to) edge.to = exit;
  return { blocks: [entry, ...between, exit], hasLoop: between.some((block) => flow.loopOf.has(block)) };
}

/** A local that a pass has given initial values needs them in every frame. */
function initialisingSteps(graph: Graph): Step[] {
  return [...accessesByObject(graph.blocks)].flatMap(([object, accesses]) => {
    const { initial, external } = object;
    if (!initial || external || !hasStore(accesses)) return [];
    object.initial = undefined;
    return initial.map((value, cell) => {
      const type = cellType(object, cell);
      return single({ op: "store", type, args: [integer(cell), constant(value, type)], object });
    });
  });
}

class Separation {
  private readonly homes = new Map<Node, Step>();
  private readonly temporaries = new Map<Node, MemoryObject>();
  /** The cells that the frame changes are read before it does so. */
  private readonly firstReads = new Map<string, Node>();
  readonly leading: Step[] = [];
  private readonly stores: Node[];

  constructor(
    private readonly graph: Graph,
    steps: Step[],
  ) {
    const nodesOf = ({ blocks }: Step): Node[] => blocks.flatMap(({ params, nodes }) => [...params, ...nodes]);
    for (const step of steps) for (const node of nodesOf(step)) this.homes.set(node, step);
    this.stores = [...this.homes.keys()].filter(({ op }) => op === "store");
  }

  /** Gives the step its own copy of each value that it takes from outside. */
  separate(step: Step): void {
    const [added, copies] = [[] as Node[], new Map<Node, Node>()];
    const local = (node: Node): Node => {
      if (node.op === "const" || this.homes.get(node) === step) return node;
      return entryOf(copies, node, () => {
        const source = node.op === "input" ? this.loadFor(node) : node;
        if (this.homes.has(source)) return emitLoad(emitInto(added, node.at), this.temporaryFor(source), integer(0));
        const copy = { ...source, args: source.args.map(local) };
        added.push(copy);
        return copy;
      });
    };
    for (const block of step.blocks) mapUses(block, local);
    step.blocks[0].nodes.unshift(...added);
  }

  private loadFor(input: Node): Node {
    const [object, cell] = [objectOf(input), input.cell ?? 0];
    const load: Node = { op: "load", type: input.type, args: [integer(cell)], object, at: input.at };
    const mayChange = (store: Node): boolean => store.object === object && [Number.NaN, cell].includes(cellOf(store));
    if (!this.stores.some(mayChange)) return load;
    return entryOf(this.firstReads, `${this.graph.objects.indexOf(object)} ${cell}`, () => {
      this.homes.set(load, this.leading[this.leading.push(single(load)) - 1]);
      return load;
    });
  }

  private temporaryFor(node: Node): MemoryObject {
    return entryOf(this.temporaries, node, () => {
      const object = temporaryArray(this.graph, node.name ?? node.object?.name ?? "a value", node.type, 1, node.at);
      emitStore(emitInto(lastBlock(required(this.homes.get(node), "step")).nodes, node.at), object, integer(0), node);
      return object;
    });
  }
}

/** Changes the graph, which must have an end and no irreducible loop. */
export function stepsOf(graph: Graph): Step[] {
  const outermost = new Flow(graph).loops.filter(({ parent }) => !parent);
  for (const { edge } of outermost.flatMap(exitsOf)) splitEdge(graph, edge);
  const flow = new Flow(graph);
  const end = required(flow.end, "end");
  const spine = flow.order.filter((block) => !flow.loopOf.has(block) && flow.dominates(block, end));
  const steps = [
    ...initialisingSteps(graph),
    ...spine.flatMap((block, at) => {
      const next = spine[at + 1];
      const isDirect = !next || (block.exit.kind === "jump" && block.exit.edge.to === next && next.params.length === 0);
      return [...block.nodes.filter(isAccess).map(single), ...(isDirect ? [] : [stepBetween(flow, block, next)])];
    }),
  ];
  const separation = new Separation(graph, steps);
  for (const step of steps) separation.separate(step);
  const all = [...separation.leading, ...steps];
  link(graph, all);
  return all;
}
