// Finds the cells that each step of a frame reads and writes, by running the frame on everything but its data. Loop
// counters are then known and samples are not. What follows from that holds for all inputs.
import { Flow } from "../../cdfg/analysis/flow.js";
import { Ranges } from "../../cdfg/analysis/ranges.js";
import { evaluate } from "../../cdfg/evaluate.js";
import {
  type Block,
  type Edge,
  edgesOf,
  type Graph,
  type MemoryObject,
  type Node,
  type Value,
} from "../../cdfg/graph.js";
import { initialCell, isAccess, objectOf } from "../../cdfg/objects.js";
import { entryOf } from "../../support/lists.js";
import { refuse } from "../refusal.js";
import { lastBlock, type Step } from "./steps.js";

/** A frame of more operations takes the tiles so long that a pipeline has little to add to loops that are cut. */
const MOST_OPERATIONS = 3_000_000;
/** No tile holds more of an array. */
const WIDEST_REACH = 10_240;
/** Rough shares of a cycle of the tile. */
const CYCLES = { product: 0.12, quotient: 3, access: 0.03, other: 0.12 };
/** How often a loop is taken to run if the data decides that. */
const UNKNOWN_TRIPS = 4;

/** One run of a load or a store. */
export interface Touch {
  node: Node;
  block: Block;
  /** It reaches one of the cells from `low` up to `high`. */
  low: number;
  high: number;
  /** `always`: this node runs, on one cell. `somehow`: the cell is written, but perhaps by another node. */
  certainty: "always" | "somehow" | "perhaps";
}

export interface Use {
  touches: Touch[];
  /** The cells whose earlier value matters, and those that may change. */
  needed: Set<number>;
  written: Set<number>;
}

export interface Footprint {
  uses: Map<MemoryObject, Use>;
  /** A first guess at its cycles on a tile. */
  cycles: number;
  /** How often each of its blocks runs. */
  runs: Map<Block, number>;
}

function cyclesOf({ op, args }: Node): number {
  if (op === "mul" || op === "qmul") return args[1].op === "const" ? CYCLES.other : CYCLES.product;
  if (op === "div" || op === "rem") return args[1].op === "const" ? CYCLES.product : CYCLES.quotient;
  return op === "load" || op === "store" ? CYCLES.access : CYCLES.other;
}

function usesOf(touches: Touch[]): Footprint["uses"] {
  const [uses, filled] = [new Map<MemoryObject, Use>(), new Map<MemoryObject, Set<number>>()];
  const spread = new Set<Node>();
  for (const touch of touches) {
    const { node, low, high, certainty } = touch;
    const use = entryOf(uses, objectOf(node), (): Use => ({ touches: [], needed: new Set(), written: new Set() }));
    const own = entryOf(filled, objectOf(node), () => new Set<number>());
    use.touches.push(touch);
    if (low < high && spread.size === spread.add(node).size) continue;
    for (let cell = low; cell <= high; cell++) {
      if (node.op === "store") use.written.add(cell);
      // A store that may not happen leaves the old value.
      if (node.op === "store" && certainty !== "perhaps") own.add(cell);
      else if (!own.has(cell)) use.needed.add(cell);
    }
  }
  return uses;
}

class Rehearsal {
  private readonly flow: Flow;
  private readonly ranges: Ranges;
  private readonly values = new Map<Node, Value | undefined>();
  /** Of the local variables of one cell. */
  readonly scalars = new Map<MemoryObject, Value | undefined>();
  private readonly detours = new Map<Block, { blocks: Block[]; join: Block }>();
  private readonly written: Set<MemoryObject | undefined>;
  private operations = 0;
  private touches: Touch[] = [];
  private cycles = 0;
  private runs = new Map<Block, number>();

  constructor(
    graph: Graph,
    private readonly isBounded: (object: MemoryObject) => boolean,
  ) {
    this.flow = new Flow(graph);
    this.ranges = new Ranges(graph);
    this.written = new Set(
      graph.blocks.flatMap(({ nodes }) => nodes.map((node) => (node.op === "store" ? node.object : undefined))),
    );
  }

  run(step: Step): Footprint {
    [this.touches, this.cycles, this.runs] = [[], 0, new Map()];
    let [block] = step.blocks;
    for (this.execute(block, true); block !== lastBlock(step); this.execute(block, true)) {
      const { exit } = block;
      if (exit.kind === "return") throw new Error("a step returns before its end");
      const condition = exit.kind === "branch" ? this.valueOf(exit.condition) : true;
      if (condition === undefined) block = this.takeAllWays(step, block);
      else block = this.follow([exit.kind === "jump" ? exit.edge : condition ? exit.ifTrue : exit.ifFalse]);
    }
    return { uses: usesOf(this.touches), cycles: this.cycles, runs: this.runs };
  }

  private valueOf(node: Node): Value | undefined {
    return node.op === "const" ? node.value : this.values.get(node);
  }

  /** A parameter is known if all the edges agree on it. */
  private follow(edges: Edge[]): Block {
    const [{ to, args }] = edges;
    const values = args.map((arg, at) => {
      const value = this.valueOf(arg);
      return edges.every((edge) => this.valueOf(edge.args[at]) === value) ? value : undefined;
    });
    for (const [at, param] of to.params.entries()) this.values.set(param, values[at]);
    return to;
  }

  private execute(block: Block, isCertain: boolean): void {
    this.operations += block.nodes.length + 1;
    if (this.operations > MOST_OPERATIONS) refuse("a frame is too long to be followed cell by cell");
    this.runs.set(block, (this.runs.get(block) ?? 0) + 1);
    for (const node of block.nodes) {
      const args = node.args.map((arg) => this.valueOf(arg));
      if (isAccess(node)) this.access(node, block, args, isCertain);
      else this.values.set(node, args.includes(undefined) ? undefined : evaluate(node.op, node.type, args as Value[]));
      // What no data has a part in is left to the counters and the AGUs.
      if (this.values.get(node) === undefined) this.cycles += cyclesOf(node);
    }
  }

  private access(node: Node, block: Block, [index, stored]: (Value | undefined)[], isCertain: boolean): void {
    const object = objectOf(node);
    const range = index === undefined ? this.ranges.at(node.args[0], block) : { low: index, high: index };
    let [low, high] = [Number(range.low), Number(range.high)];
    if (this.isBounded(object)) [low, high] = [Math.max(0, low), Math.min(object.length - 1, high)];
    if (high - low >= WIDEST_REACH) refuse(`the cells that it uses of '${object.name}' depend on data`, node.at);
    const isExact = isCertain && index !== undefined;
    if (low <= high) this.touches.push({ node, block, low, high, certainty: isExact ? "always" : "perhaps" });
    const isTable = !object.external && object.initial && !this.written.has(object) && index !== undefined;
    if (node.op === "load")
      this.values.set(node, isTable ? initialCell(object, low) : isExact ? this.scalars.get(object) : undefined);
    else if (!object.external && object.length === 1) this.scalars.set(object, isExact ? stored : undefined);
  }

  /** The blocks that may run after a branch, up to the first that runs in any case. */
  private detourFrom(step: Step, branch: Block): { blocks: Block[]; join: Block } {
    const end = lastBlock(step);
    const reachedBefore = (join: Block): Set<Block> => {
      const reached = new Set(edgesOf(branch).map(({ to }) => to));
      for (const block of reached)
        if (block !== join && block !== end) for (const { to } of edgesOf(block)) reached.add(to);
      return reached;
    };
    const [{ join, reached }] = step.blocks
      .map((one) => ({ join: one, reached: reachedBefore(one) }))
      .filter((one) => one.join !== branch && (one.join === end || !one.reached.has(end)))
      .sort((a, b) => a.reached.size - b.reached.size);
    return { blocks: this.flow.order.filter((block) => block !== join && reached.has(block)), join };
  }

  /** The data decides a branch. Each block of its ways runs once, with whatever differs between their runs unknown. */
  private takeAllWays(step: Step, branch: Block): Block {
    const { blocks, join } = entryOf(this.detours, branch, () => this.detourFrom(step, branch));
    const [first, cycles] = [this.touches.length, this.cycles];
    for (const block of blocks) for (const node of [...block.params, ...block.nodes]) this.values.delete(node);
    for (const block of blocks) this.execute(block, false);
    if (blocks.includes(branch)) this.cycles += (this.cycles - cycles) * (UNKNOWN_TRIPS - 1);
    const touches = this.touches.splice(first);
    const filling = touches.filter((touch) => this.isFilled(touch, touches, branch, join));
    this.touches.push(
      ...touches.filter(({ node }) => node.op === "load"),
      ...filling.map((touch): Touch => ({ ...touch, certainty: "somehow" })),
    );
    this.touches.push(...touches.filter((touch) => touch.node.op === "store" && !filling.includes(touch)));
    return this.follow([branch, ...blocks].flatMap(edgesOf).filter(({ to }) => to === join));
  }

  /** Whether every way from the branch to the join stores the cell of `touch`. */
  private isFilled({ node, low, high }: Touch, touches: Touch[], branch: Block, join: Block): boolean {
    if (node.op !== "store" || low < high) return false;
    const same = touches.filter(
      (one) => one.node.op === "store" && one.node.object === node.object && one.low === low && one.high === low,
    );
    const reached = new Set(edgesOf(branch).map(({ to }) => to));
    for (const block of reached)
      if (block !== join && !same.some((one) => one.block === block))
        for (const { to } of edgesOf(block)) reached.add(to);
    return !reached.has(join);
  }
}

export interface Footprints {
  footprints: Footprint[];
  /** The variables of one cell that end with a value that no data has a part in. */
  known: Map<MemoryObject, Value | undefined>;
}

/** The graph must be the linked steps. Subscripts stay within the objects that `isBounded` accepts. */
export function footprintsOf(graph: Graph, steps: Step[], isBounded: (object: MemoryObject) => boolean): Footprints {
  const rehearsal = new Rehearsal(graph, isBounded);
  return { footprints: steps.map((step) => rehearsal.run(step)), known: rehearsal.scalars };
}
