// Runs a graph: the reference for what a kernel means. Each node becomes a closure over numbered slots first.
import { required } from "../support/errors.js";
import { upTo } from "../support/lists.js";
import { grouped } from "../support/wording.js";
import { reachableBlocks } from "./block-order.js";
import { type Diagnostic, reject, type SourcePlace } from "./diagnostics.js";
import { evaluate } from "./evaluate.js";
import { formatHolds, type Holder, passingHolders, unboundedReals } from "./floats/reals.js";
import { type Block, cellType, type Edge, type Graph, type MemoryObject, type Node, type Value } from "./graph.js";
import { maxOf, minOf, wrap } from "./types.js";

export interface InterpreterOptions {
  /** The words that arrive on each input lane. Reading past the last one ends the run. */
  lanes?: Map<number, Iterable<Value>>;
  /** Takes the words of the output lanes, which are then not kept. */
  onLaneWrite?: (lane: number, value: Value) => void;
  /** How many nodes and jumps may run before the kernel counts as endless. */
  stepLimit?: number;
  /** Report reads of never-written cells and subscripts out of bounds. */
  check?: boolean;
  /** Called each time that a block has run to its end. */
  afterBlock?: (block: Block, read: (node: Node) => Value) => void;
}

export interface Interpretation {
  /** What each object holds at the end. */
  cells: Map<MemoryObject, Value[]>;
  /** The words written to each output lane. */
  lanes: Map<number, Value[]>;
  /** One more than the highest cell that was loaded or stored, even past the object's end. */
  extents: Map<MemoryObject, number>;
  /** What `check` found, once for each place. */
  problems: Diagnostic[];
  /** Where reals left the graph's format, how often, and how far. */
  saturations: { at?: SourcePlace; count: number; peak: number }[];
  /** The run ended because an input lane ran dry, not by returning. */
  ranDry: boolean;
  steps: number;
}

const DEFAULT_STEP_LIMIT = 200_000_000;

interface Memory {
  /** A cell that was never written is undefined. */
  cells: (Value | undefined)[];
  extent: number;
}

/** Returns true to end the run. */
type Step = () => unknown;

interface CompiledBlock {
  block: Block;
  steps: Step[];
  leave: () => CompiledBlock | undefined;
}

interface Machine {
  graph: Graph;
  options: InterpreterOptions;
  values: Value[];
  slots: Map<Node, number>;
  memories: Map<MemoryObject, Memory>;
  laneInputs: Map<number, Iterator<Value>>;
  laneOutputs: Map<number, Value[]>;
  unbounded: Set<Holder>;
  passing: Set<Holder>;
  problems: Map<SourcePlace | Node, Diagnostic>;
  saturations: Map<SourcePlace | undefined, { count: number; peak: number }>;
}

function zeroAt(object: MemoryObject, cell: number): Value {
  return cellType(object, cell) === "real" ? 0 : 0n;
}

function createMemory(object: MemoryObject, given: Value[] = []): Memory {
  const role = object.external?.role;
  const initialised = object.initial !== undefined || role === "global" || role === "static";
  const cells = upTo(
    object.length,
    (cell) => given[cell] ?? object.initial?.[cell] ?? (initialised ? zeroAt(object, cell) : undefined),
  );
  return { cells, extent: 0 };
}

function memoryOf(machine: Machine, object: MemoryObject): Memory {
  let memory = machine.memories.get(object);
  if (!memory) {
    memory = createMemory(object);
    machine.memories.set(object, memory);
  }
  return memory;
}

/** Slots are made before the run, so an `input` node sees what its cell held at the start. */
function slotOf(machine: Machine, node: Node): number {
  let slot = machine.slots.get(node);
  if (slot === undefined) {
    const input = node.op === "input" && node.object ? memoryOf(machine, node.object).cells[node.cell ?? 0] : undefined;
    slot = machine.values.push(node.value ?? input ?? (node.type === "real" ? 0 : 0n)) - 1;
    machine.slots.set(node, slot);
  }
  return slot;
}

function reportAccess(machine: Machine, node: Node, object: MemoryObject, cell: number): void {
  const key = node.at ?? node;
  if (!machine.options.check || machine.problems.has(key)) return;
  const verb = node.op === "load" ? "reads" : "writes";
  const what = object.length > 1 || cell !== 0 ? `cell ${cell} of '${object.name}'` : `'${object.name}'`;
  const inBounds = cell >= 0 && cell < object.length;
  const fault = inBounds ? "which was never written" : `which has cells 0 to ${object.length - 1}`;
  machine.problems.set(key, { severity: "error", message: `this ${verb} ${what}, ${fault}`, at: node.at });
}

function compileAccess(machine: Machine, node: Node): Step {
  const { values } = machine;
  const object = required(node.object, "object of an access");
  const memory = memoryOf(machine, object);
  const [index, stored] = node.args.map((arg) => slotOf(machine, arg));
  const result = slotOf(machine, node);
  const zero = node.type === "real" ? 0 : 0n;
  return () => {
    const cell = Number(values[index]);
    if (cell >= memory.extent) memory.extent = cell + 1;
    if (stored === undefined) {
      const value = memory.cells[cell];
      if (value === undefined && !node.speculative) reportAccess(machine, node, object, cell);
      values[result] = value ?? zero;
    } else if (cell >= 0 && cell < object.length) memory.cells[cell] = values[stored];
    else reportAccess(machine, node, object, cell);
  };
}

function compileLane(machine: Machine, node: Node): Step {
  const { values, laneOutputs } = machine;
  const lane = required(node.lane, "lane");
  if (node.op === "laneWrite") {
    const words = laneOutputs.get(lane) ?? [];
    laneOutputs.set(lane, words);
    const word = slotOf(machine, node.args[0]);
    const { onLaneWrite } = machine.options;
    return onLaneWrite ? () => onLaneWrite(lane, values[word]) : () => words.push(values[word]);
  }
  const words = machine.laneInputs.get(lane);
  const result = slotOf(machine, node);
  return () => {
    const next = words?.next();
    if (next && !next.done) values[result] = next.value;
    return !next || next.done;
  };
}

function compileOperation(machine: Machine, node: Node): Step {
  const { values } = machine;
  const { op, type } = node;
  const args = node.args.map((arg) => slotOf(machine, arg));
  const [a, b] = args;
  const result = slotOf(machine, node);
  if (type === "real" || (op !== "add" && op !== "mul"))
    return () => {
      values[result] = evaluate(op, type, args.length === 2 ? [values[a], values[b]] : args.map((arg) => values[arg]));
    };
  // Most of a run is integer sums and products that do not wrap.
  const integers = values as bigint[];
  const [min, max] = [minOf(type), maxOf(type)];
  return () => {
    const value = op === "add" ? integers[a] + integers[b] : integers[a] * integers[b];
    integers[result] = value >= min && value <= max ? value : wrap(value, type);
  };
}

function watchSaturation(machine: Machine, node: Node, at: SourcePlace | undefined): Step {
  const { values, saturations, graph } = machine;
  const slot = slotOf(machine, node);
  return () => {
    if (formatHolds(graph.format, Number(values[slot]))) return;
    const { count, peak } = saturations.get(at) ?? { count: 0, peak: 0 };
    saturations.set(at, { count: count + 1, peak: Math.max(peak, Math.abs(Number(values[slot])) || 0) });
  };
}

function compileNode(machine: Machine, node: Node): Step[] {
  const kept = node.op === "store" || node.op === "laneWrite" ? node.args[node.args.length - 1] : undefined;
  const isPassing = node.object !== undefined && machine.passing.has(node.object);
  const watches = kept && !isPassing && machine.unbounded.has(kept) ? [watchSaturation(machine, kept, node.at)] : [];
  if (node.op === "load" || node.op === "store") return [...watches, compileAccess(machine, node)];
  if (node.op === "laneRead" || node.op === "laneWrite") return [...watches, compileLane(machine, node)];
  const saturates = node.type === "real" && node.op !== "select" && !machine.unbounded.has(node);
  return [compileOperation(machine, node), ...(saturates ? [watchSaturation(machine, node, node.at)] : [])];
}

function compileEdge(machine: Machine, edge: Edge, blocks: Map<Block, CompiledBlock>): () => CompiledBlock {
  const { values } = machine;
  const target = required(blocks.get(edge.to), "target of an edge");
  if (edge.args.length === 0) return () => target;
  const from = edge.args.map((arg) => slotOf(machine, arg));
  const to = edge.to.params.map((param) => slotOf(machine, param));
  const unbounded = edge.args.filter((arg, i) => machine.unbounded.has(arg) && !machine.passing.has(edge.to.params[i]));
  const watches = unbounded.map((arg) => watchSaturation(machine, arg, arg.at));
  const moving: Value[] = [];
  return () => {
    for (const watch of watches) watch();
    for (let i = 0; i < from.length; i++) moving[i] = values[from[i]];
    for (let i = 0; i < to.length; i++) values[to[i]] = moving[i];
    return target;
  };
}

function compileBlocks(machine: Machine, order: Block[]): CompiledBlock {
  const blocks = new Map<Block, CompiledBlock>();
  for (const block of order) {
    blocks.set(block, {
      block,
      steps: block.nodes.flatMap((node) => compileNode(machine, node)),
      leave: () => undefined,
    });
  }
  for (const [{ exit }, compiled] of blocks) {
    if (exit.kind === "jump") compiled.leave = compileEdge(machine, exit.edge, blocks);
    if (exit.kind !== "branch") continue;
    const condition = slotOf(machine, exit.condition);
    const [ifTrue, ifFalse] = [exit.ifTrue, exit.ifFalse].map((edge) => compileEdge(machine, edge, blocks));
    compiled.leave = () => (machine.values[condition] ? ifTrue() : ifFalse());
  }
  return required(blocks.get(order[0]), "entry block");
}

function run(entry: CompiledBlock, machine: Machine): { steps: number; ranDry: boolean } {
  const { graph, options } = machine;
  const read = (node: Node): Value => machine.values[slotOf(machine, node)];
  const { stepLimit: limit = DEFAULT_STEP_LIMIT, afterBlock } = options;
  let steps = 0;
  let loop = graph.at;
  for (let current: CompiledBlock | undefined = entry; current; current = current.leave()) {
    loop = current.block.at ?? loop;
    steps += current.steps.length + 1;
    if (steps > limit) reject(`the kernel is still running here after ${grouped(limit)} steps`, loop);
    for (const step of current.steps) if (step() === true) return { steps, ranDry: true };
    afterBlock?.(current.block, read);
  }
  return { steps, ranDry: false };
}

/** `inputs` replaces the first cells of objects. A load that is out of bounds or finds nothing written gives 0. */
export function interpret(
  graph: Graph,
  inputs: Map<MemoryObject, Value[]>,
  options: InterpreterOptions = {},
): Interpretation {
  const order = reachableBlocks(graph.blocks[0]);
  const passing = passingHolders(order);
  const machine: Machine = {
    graph,
    options,
    values: [],
    slots: new Map(),
    memories: new Map(graph.objects.map((object) => [object, createMemory(object, inputs.get(object))])),
    laneInputs: new Map([...(options.lanes ?? [])].map(([lane, words]) => [lane, words[Symbol.iterator]()])),
    laneOutputs: new Map(),
    unbounded: unboundedReals(order, graph.format, passing),
    passing,
    problems: new Map(),
    saturations: new Map(),
  };
  const ending = run(compileBlocks(machine, order), machine);
  const memories = [...machine.memories];
  return {
    cells: new Map(
      memories.map(([object, { cells }]) => [object, cells.map((value, i) => value ?? zeroAt(object, i))]),
    ),
    lanes: machine.laneOutputs,
    extents: new Map(memories.map(([object, { extent }]) => [object, extent])),
    problems: [...machine.problems.values()],
    saturations: [...machine.saturations].map(([at, figures]) => ({ at, ...figures })),
    ...ending,
  };
}
