// Runs a graph without its inputs, to find the values that are the same in every call.
// A loop whose tests are known runs pass by pass, with the memory that it fills. Where a test depends on the inputs,
// both ways run, and what they disagree on is forgotten where they meet. So this finds what folding constants cannot:
//
//   for (n = 64, i = 0; n > 1; n /= 4) factors[i++] = 4;   p = factors[2];       p is 4
import { Flow, type Loop } from "./analysis/flow.js";
import { usesIn } from "./edit.js";
import { evaluate } from "./evaluate.js";
import { type Block, type Edge, edgesOf, type Graph, type MemoryObject, type Node, type Value } from "./graph.js";
import { accessesByObject, hasCell, hasStore, initialCell, isAccess, objectOf } from "./objects.js";

/** About a second's work. After that, each loop only runs until what it changes has been forgotten. */
const STEP_BUDGET = 4_000_000;
/** A loop that walks through an array of the tile has ended by then. */
const MOST_PASSES = 16_384;

export interface KnownValues {
  reached: Set<Block>;
  /** For each node that ran: its value if that was always the same, and else undefined. */
  values: Map<Node, Value | undefined>;
  /** One more than the highest cell that is accessed, or Infinity if a subscript depends on the inputs. */
  extents: Map<MemoryObject, number>;
}

/** The known cells of an object. */
export type KnownCells = Map<number, Value>;

/** What is known at one point. Whatever is missing is unknown. */
interface State {
  values: Map<Node, Value>;
  memory: Map<MemoryObject, KnownCells>;
  /** The objects whose cells no other state shares, so that a store need not copy them. */
  owned: Set<MemoryObject>;
}

interface LoopRun {
  passes: number;
  /** In this pass, a known test has kept the loop going. */
  isCounted: boolean;
  /** The state at the start of the last pass, once the loop is no longer followed pass by pass. */
  widened?: State;
}

function agreeing<Key>(a: Map<Key, Value>, b: Map<Key, Value>): Map<Key, Value> {
  return new Map([...a].filter(([key, value]) => b.get(key) === value));
}

function sizeOf({ values, memory }: State): number {
  return [...memory.values()].reduce((sum, cells) => sum + cells.size, values.size);
}

class Execution implements KnownValues {
  readonly reached: Set<Block> = new Set();
  readonly values: Map<Node, Value | undefined> = new Map();
  readonly extents: Map<MemoryObject, number> = new Map();
  private readonly flow: Flow;
  private readonly tables: Set<MemoryObject>;
  /** The values that are used outside their own block, which are the only ones that a state needs. */
  private readonly lasting: Set<Node> = new Set();
  private readonly waiting: Map<Block, State> = new Map();
  private readonly loops: Map<Block, LoopRun> = new Map();
  private steps: number = 0;

  constructor(flow: Flow, tables: Set<MemoryObject>) {
    this.flow = flow;
    this.tables = tables;
    for (const block of flow.order)
      for (const node of usesIn(block)) if (flow.blockOf.get(node) !== block) this.lasting.add(node);
  }

  /** The earliest block goes first, so the ways into a block meet before it runs, and a loop ends before what follows. */
  run(first: State): void {
    this.waiting.set(this.flow.order[0], first);
    while (this.waiting.size > 0) {
      const [block, state] = [...this.waiting].reduce((a, b) =>
        this.flow.positionOf(a[0]) < this.flow.positionOf(b[0]) ? a : b,
      );
      this.waiting.delete(block);
      this.runBlock(block, state);
    }
  }

  private runBlock(block: Block, state: State): void {
    const local = new Map<Node, Value | undefined>();
    const read = (node: Node): Value | undefined => node.value ?? local.get(node) ?? state.values.get(node);
    this.reached.add(block);
    this.steps += block.nodes.length + 1;
    for (const param of block.params) this.record(param, read(param));
    for (const node of block.nodes) {
      const value = this.compute(node, node.args.map(read), state);
      this.record(node, value);
      local.set(node, value);
      if (value !== undefined && this.lasting.has(node)) state.values.set(node, value);
      else state.values.delete(node);
    }
    const { exit } = block;
    const condition = exit.kind === "branch" ? read(exit.condition) : undefined;
    const all = edgesOf(block);
    const taken = condition === undefined ? all : [all[condition ? 0 : 1]];
    if (condition !== undefined) this.noteTest(block, all[condition ? 1 : 0]);
    const ways = taken.map((edge, i) => ({ edge, args: edge.args.map(read), state: i > 0 ? this.fork(state) : state }));
    for (const way of ways) this.follow(block, way.edge, way.args, way.state);
  }

  private record(node: Node, value: Value | undefined): void {
    const isSame = !this.values.has(node) || this.values.get(node) === value;
    this.values.set(node, isSame ? value : undefined);
  }

  private compute(node: Node, args: (Value | undefined)[], state: State): Value | undefined {
    if (isAccess(node)) return this.access(node, args, state);
    if (node.lane !== undefined || args.includes(undefined)) return undefined;
    return evaluate(node.op, node.type, args as Value[]);
  }

  private access(node: Node, [index, stored]: (Value | undefined)[], { memory, owned }: State): Value | undefined {
    const [object, cell] = [objectOf(node), index === undefined ? Infinity : Number(index)];
    this.extents.set(object, Math.max(this.extents.get(object) ?? 0, cell + 1));
    if (node.op === "load")
      return this.tables.has(object) && hasCell(object, cell)
        ? initialCell(object, cell)
        : memory.get(object)?.get(cell);
    if (index === undefined) memory.delete(object);
    if (index === undefined || (stored === undefined && !memory.get(object)?.has(cell))) return undefined;
    const cells = (owned.has(object) && memory.get(object)) || new Map(memory.get(object));
    this.steps += owned.has(object) ? 0 : cells.size;
    owned.add(object);
    memory.set(object, cells);
    if (stored === undefined) cells.delete(cell);
    else cells.set(cell, stored);
    return undefined;
  }

  private noteTest(block: Block, notTaken: Edge): void {
    for (let loop: Loop | undefined = this.flow.loopOf.get(block); loop; loop = loop.parent) {
      const run = this.loops.get(loop.header);
      if (run && !loop.blocks.has(notTaken.to)) run.isCounted = true;
    }
  }

  private fork(state: State): State {
    this.steps += (state.values.size + state.memory.size) / 4;
    state.owned.clear();
    return { values: new Map(state.values), memory: new Map(state.memory), owned: new Set() };
  }

  private join(a: State, b: State): State {
    const memory = new Map<MemoryObject, KnownCells>();
    for (const [object, mine] of a.memory) {
      const theirs = b.memory.get(object);
      if (theirs) memory.set(object, mine === theirs ? mine : agreeing(mine, theirs));
      this.steps += theirs && mine !== theirs ? mine.size : 0;
    }
    return { values: agreeing(a.values, b.values), memory, owned: new Set() };
  }

  /** The state with which a loop runs again. Undefined if that has been covered by the pass before. */
  private again(header: Block, state: State): State | undefined {
    const run = this.loops.get(header) ?? { passes: 0, isCounted: false };
    this.loops.set(header, run);
    const { widened, isCounted } = run;
    run.isCounted = false;
    if (!widened && isCounted && ++run.passes < MOST_PASSES && this.steps < STEP_BUDGET) return state;
    run.widened = widened ? this.join(widened, state) : state;
    return widened && sizeOf(run.widened) === sizeOf(widened) ? undefined : this.fork(run.widened);
  }

  private follow(from: Block, { to }: Edge, args: (Value | undefined)[], state: State): void {
    for (const [i, param] of to.params.entries()) {
      const value = args[i];
      if (value === undefined) state.values.delete(param);
      else state.values.set(param, value);
    }
    const isBack = this.flow.positionOf(to) <= this.flow.positionOf(from);
    const isEntry = !isBack && this.flow.loopOf.get(to)?.header === to;
    if (isEntry && this.steps < STEP_BUDGET) this.loops.set(to, { passes: 0, isCounted: false });
    const next = isBack ? this.again(to, state) : state;
    const other = this.waiting.get(to);
    if (next) this.waiting.set(to, other ? this.join(other, next) : next);
  }
}

/** Takes a graph as the frontend makes it. `given` has the inputs that are the same in every call. */
export function findKnownValues(graph: Graph, given: Map<MemoryObject, KnownCells> = new Map()): KnownValues {
  const flow = new Flow(graph);
  const [tables, memory] = [new Set<MemoryObject>(), new Map(given)];
  for (const [object, accesses] of accessesByObject(flow.order)) {
    const isPrivate = !object.external && object.initial !== undefined;
    if (!hasStore(accesses) && (isPrivate || object.external?.role === "static")) tables.add(object);
    else if (isPrivate)
      memory.set(
        object,
        new Map(Array.from({ length: object.length }, (_, cell) => [cell, initialCell(object, cell)])),
      );
  }
  const execution = new Execution(flow, tables);
  execution.run({ values: new Map(), memory, owned: new Set() });
  return execution;
}
