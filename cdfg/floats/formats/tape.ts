// Runs a prepared graph in real floating point, and records every real that it computes and how that depends on earlier
// ones. Ranges, saturations and the effect of rounding are all read off this record.
import { required } from "../../../support/errors.js";
import { entryOf } from "../../../support/lists.js";
import { CompileError } from "../../diagnostics.js";
import { type Block, edgesOf, type MemoryObject, type Node, type Value } from "../../graph.js";
import { interpret } from "../../interpreter.js";
import { objectOf } from "../../objects.js";
import type { Holder } from "./holders.js";
import type { RealProgram, Site } from "./program.js";
import { slopesOf } from "./slopes.js";

/** The inputs of one call. What it leaves out keeps what the call before left there. */
export interface Call {
  cells: Map<MemoryObject, Value[]>;
  lanes: Map<number, Value[]>;
}

/** One real at one moment. A load makes no new one: it finds the one that was stored. */
export interface Sample {
  site: Site;
  value: number;
  /** By operand. A constant, an integer and the arm that a select passes over have none. */
  sources: (Sample | undefined)[];
  /** By operand, the derivative of the value. */
  slopes: number[];
  /** Something depends on it. An arm of a branch that became a select is computed even when it is not wanted. */
  isUsed: boolean;
  /** Working space for the derivative of an output by this real. */
  adjoint: number;
}

export interface Tape {
  samples: Sample[];
  /** What the caller sees, by variable or lane. Reals that become integers count as one more output. */
  outputs: Map<MemoryObject | Holder | "integers", Sample[]>;
  /** What the calls gave each input, in order. */
  given: Map<Holder, Sample[]>;
  /** The operands of comparisons. */
  compared: Sample[];
  runs: Map<Block, number>;
  steps: number;
  /** False if the limit of steps cut the record short. */
  isWhole: boolean;
}

const NONE: never[] = [];
/** So many samples take about 20 MB. */
const STRETCH = 100_000;

class Recorder {
  readonly tape: Tape = {
    samples: [],
    outputs: new Map(),
    given: new Map(),
    compared: [],
    runs: new Map(),
    steps: 0,
    isWhole: true,
  };
  private readonly program: RealProgram;
  private readonly current: Map<Node, Sample | undefined> = new Map();
  private readonly memory: Map<MemoryObject, (Sample | undefined)[]> = new Map();
  private readonly written: Map<MemoryObject, Set<number>> = new Map();
  /** The reals on the edge that was taken last. */
  private arriving: (Sample | undefined)[] = [];

  constructor(program: RealProgram) {
    this.program = program;
  }

  startCall({ cells }: Call, contents: Call["cells"]): void {
    for (const [object, values] of cells)
      for (const [cell, value] of values.entries()) if (typeof value === "number") this.give(object, cell, value);
    for (const { op, object, cell = 0 } of this.program.holders.of.keys()) {
      if (op !== "input" || !object || this.cellsOf(object)[cell]) continue;
      this.give(object, cell, Number(contents.get(object)?.[cell] ?? object.initial?.[cell] ?? 0));
    }
    for (const node of this.program.holders.of.keys())
      if (node.op === "input") this.current.set(node, this.cellsOf(objectOf(node))[node.cell ?? 0]);
  }

  endCall(): void {
    for (const [object, cells] of this.written) {
      const role = object.external?.role;
      const samples = [...cells].flatMap((cell) => this.cellsOf(object)[cell] ?? []);
      if (role && role !== "static" && role !== "value") for (const sample of samples) this.output(object, sample);
    }
    this.written.clear();
    for (const object of this.memory.keys()) if (!object.external && !object.initial) this.memory.delete(object);
  }

  readonly afterBlock = (block: Block, read: (node: Node) => Value): void => {
    const { holders } = this.program;
    this.tape.runs.set(block, (this.tape.runs.get(block) ?? 0) + 1);
    for (const [index, param] of block.params.entries()) {
      const holder = holders.of.get(param);
      if (holder) this.current.set(param, this.hold(holder, Number(read(param)), this.arriving[index]));
    }
    for (const node of block.nodes) {
      const holder = holders.of.get(node);
      if (holder) this.access(node, holder, read);
      else if (node.type === "real") this.compute(node, read);
      else if (node.args[0]?.type === "real") this.decide(node);
    }
    const { exit } = block;
    const edge = edgesOf(block)[exit.kind === "branch" && !read(exit.condition) ? 1 : 0];
    this.arriving = edge ? edge.args.map((arg) => this.current.get(arg)) : NONE;
  };

  private cellsOf(object: MemoryObject): (Sample | undefined)[] {
    return entryOf(this.memory, object, (): Sample[] => []);
  }

  private record(site: Site, value: number, sources: Sample["sources"], slopes: number[], isUsed: boolean): Sample {
    const sample = { site, value, sources, slopes, isUsed, adjoint: 0 };
    this.tape.samples.push(sample);
    return sample;
  }

  private hold(holder: Holder, value: number, source?: Sample): Sample {
    return this.record(holder, value, source ? [source] : NONE, source ? [1] : NONE, true);
  }

  private give(object: MemoryObject, cell: number, value: number): void {
    const holder = this.program.holders.ofCells.get(object)?.[cell];
    if (holder) this.cellsOf(object)[cell] = this.receive(holder, value);
  }

  private receive(holder: Holder, value: number): Sample {
    const sample = this.hold(holder, value);
    entryOf(this.tape.given, holder, (): Sample[] => []).push(sample);
    return sample;
  }

  private output(key: MemoryObject | Holder | "integers", sample: Sample): void {
    entryOf(this.tape.outputs, key, (): Sample[] => []).push(sample);
  }

  private access(node: Node, holder: Holder, read: (node: Node) => Value): void {
    const { op, args, object } = node;
    const kept = args[args.length - 1];
    if (op === "laneRead") this.current.set(node, this.receive(holder, Number(read(node))));
    if (op === "laneWrite") this.output(holder, this.hold(holder, Number(read(kept)), this.current.get(kept)));
    if (!object) return;
    const [cells, cell] = [this.cellsOf(object), Number(read(args[0]))];
    const isInside = cell >= 0 && cell < object.length;
    if (op === "load") {
      if (isInside) cells[cell] ??= this.hold(holder, Number(read(node)));
      this.current.set(node, cells[cell]);
    } else if (isInside) {
      cells[cell] = this.hold(holder, Number(read(kept)), this.current.get(kept));
      entryOf(this.written, object, (): Set<number> => new Set()).add(cell);
    }
  }

  private compute(node: Node, read: (node: Node) => Value): void {
    const value = Number(read(node));
    const operands = node.args.map((arg) => Number(read(arg)));
    const slopes = slopesOf(node.op, operands, value);
    const isPassedOver = (index: number): boolean => node.op === "select" && slopes[index] === 0;
    const sources = node.args.map((arg, index) => (isPassedOver(index) ? undefined : this.current.get(arg)));
    this.current.set(node, this.record(node, value, sources, slopes, false));
  }

  private decide({ op, args }: Node): void {
    for (const sample of args.flatMap((arg) => this.current.get(arg) ?? [])) {
      sample.isUsed = true;
      if (op === "convert") this.output("integers", sample);
      else this.tape.compared.push(sample);
    }
  }
}

function markUsed(samples: Sample[]): void {
  for (const { isUsed, sources } of samples.toReversed())
    if (isUsed) for (const source of sources) if (source) source.isUsed = true;
}

/** Records the calls in turn, for at most `stepLimit` steps in all. They name the objects of the program's graph. */
export function recordTape(program: RealProgram, calls: Iterable<Call>, stepLimit: number): Tape {
  const recorder = new Recorder(program);
  runCalls(program, recorder, calls, stepLimit, recorder.afterBlock);
  markUsed(recorder.tape.samples);
  return recorder.tape;
}

/** Shows `visit` the samples of a run that may be too long to keep. They are recorded and forgotten in stretches. */
export function scanSamples(
  program: RealProgram,
  calls: Iterable<Call>,
  stepLimit: number,
  visit: (sample: Sample) => void,
): void {
  const recorder = new Recorder(program);
  const { samples, outputs, given, compared } = recorder.tape;
  function flush(): void {
    markUsed(samples);
    for (const sample of samples) visit(sample);
    for (const sample of samples) sample.sources = NONE;
    for (const list of [samples, compared, ...outputs.values(), ...given.values()]) list.length = 0;
  }
  runCalls(program, recorder, calls, stepLimit, (block, read) => {
    recorder.afterBlock(block, read);
    if (samples.length > STRETCH) flush();
  });
  flush();
}

function runCalls(
  program: RealProgram,
  recorder: Recorder,
  calls: Iterable<Call>,
  stepLimit: number,
  afterBlock: Recorder["afterBlock"],
): void {
  const { tape } = recorder;
  const contents: Call["cells"] = new Map();
  for (const call of calls) {
    for (const [object, values] of call.cells)
      contents.set(object, Object.assign([...(contents.get(object) ?? [])], values));
    recorder.startCall(call, contents);
    try {
      const run = interpret(program.graph, contents, {
        lanes: call.lanes,
        stepLimit: stepLimit - tape.steps,
        afterBlock,
      });
      tape.steps += run.steps;
      for (const [object, values] of run.cells)
        if (object.external && object.external.role !== "value") contents.set(object, required(values, "cells"));
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      Object.assign(tape, { steps: stepLimit, isWhole: false });
    }
    recorder.endCall();
    if (!tape.isWhole) break;
  }
}
