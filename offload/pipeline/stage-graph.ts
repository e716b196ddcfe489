// Builds the kernel of a stage: its steps and its lanes, in a loop over as many frames as the host says.
//   for (frame < frames) { for (i) x[i] = read(1);  STEPS, with write(1, y[n]) after each y[n] = ...; }
import { MOST_FRAMES } from "../../backend/host/pipeline.js";
import { copyBlocks, type Emitter, emitInto, integer, jump, mapUses } from "../../cdfg/edit.js";
import {
  type Block,
  cellType,
  type External,
  type FixedFormat,
  type Graph,
  type MemoryObject,
  type Node,
} from "../../cdfg/graph.js";
import { objectOf } from "../../cdfg/objects.js";
import { branch, closeLoop, emitLoad, emitStore, openLoop, temporaryArray } from "../../cdfg/passes/loops/build.js";
import { fromFloat, leadingZeros, toFloat } from "../../cdfg/streams/ieee.js";
import { readCell, writeCell } from "../../cdfg/streams/to-lanes.js";
import { required } from "../../support/errors.js";
import { entryOf } from "../../support/lists.js";
import { cellCount } from "../../tile/cells.js";
import type { Dataflow, Task } from "./dataflow.js";
import type { CellRun, Parcel } from "./layout.js";
import { type Passage, passagesBefore, passagesWithin, type Stage } from "./stage.js";
import { blockOf } from "./steps.js";

/** No C variable can have this name. */
export const FRAMES = "(frames)";
const LIKELY_FRAMES = 64;
/** So many cells are moved without a loop. */
const WRITTEN_OUT = 4;

/** A loop moves a whole struct at a time, so that each of its members can still get a memory of its own. */
function cellsAtATime({ dataType }: MemoryObject, { stride, count }: CellRun): number {
  let element = dataType;
  while (element?.kind === "array") element = element.element;
  const cells = element ? cellCount(element) : 1;
  return stride === 1 && count % cells === 0 && cells <= WRITTEN_OUT ? cells : 1;
}

class StageBuilder {
  readonly graph: Graph;
  private block: Block = blockOf();
  private readonly objects = new Map<MemoryObject, MemoryObject>();
  private readonly zeros = new Map<number, MemoryObject>();
  private readonly turn: MemoryObject;

  constructor(
    private readonly flow: Dataflow,
    private readonly stage: Stage,
  ) {
    const word = { kind: "integer", bits: 16, signed: true } as const;
    const lanes = stage.passages.flatMap(({ lanes, direction }) =>
      lanes.map((lane) => ({ lane, direction, type: word, carriesArray: true as const })),
    );
    this.graph = { ...flow.graph, blocks: [this.block], objects: [], lanes };
    this.turn = temporaryArray(this.graph, "turn", "u16", 1, flow.graph.at);
  }

  build(): Graph {
    const { graph, stage, flow, turn } = this;
    const external: External = { path: [FRAMES], type: { kind: "integer", bits: 16, signed: false }, role: "value" };
    const frames = Object.assign(temporaryArray(graph, FRAMES, "u16", 1, graph.at), { external });
    const turns = Math.max(1, ...stage.passages.map(({ lanes }) => lanes.length));
    emitStore(this.emit, turn, integer(0), integer(0));
    const header = this.loop(emitLoad(this.emit, frames, integer(0)), MOST_FRAMES, () => {
      for (let step = stage.first; step <= stage.end; step++) {
        for (const passage of passagesBefore(stage, step)) this.addPassage(passage);
        if (step < stage.end) this.addTask(flow.tasks[step], passagesWithin(stage, step));
      }
      const next = this.emit("add", "u16", emitLoad(this.emit, turn, integer(0)), integer(1));
      if (turns > 1)
        emitStore(
          this.emit,
          turn,
          integer(0),
          this.emit("select", "u16", this.emit("eq", "u1", next, integer(turns)), integer(0), next),
        );
    });
    Object.assign(header, { likelyTrips: LIKELY_FRAMES, repeatsKernel: true });
    return graph;
  }

  private get emit(): Emitter {
    return emitInto(this.block.nodes, this.graph.at);
  }

  private newBlock(): Block {
    return this.graph.blocks[this.graph.blocks.push(blockOf()) - 1];
  }

  /** Only what the host loads or fetches is part of the kernel's interface. */
  private own(object: MemoryObject): MemoryObject {
    return entryOf(this.objects, object, () => {
      const { loaded, kept } = this.flow;
      const has = (bySteps: Dataflow["loaded"]): boolean =>
        bySteps.slice(this.stage.first, this.stage.end).some((cells) => cells.has(object));
      const external =
        object.external && (has(loaded) || has(kept)) ? { ...object.external, role: "pointee" as const } : undefined;
      const copy = {
        ...object,
        origin: undefined,
        external,
        initial: object.external && !external ? undefined : object.initial,
      };
      this.graph.objects.push(copy);
      return copy;
    });
  }

  private loop(trips: Node, most: number, body: (counter: Node) => void): Block {
    const loop = openLoop(this.graph, most, this.graph.at);
    this.block.exit = jump(loop.header, [integer(0)]);
    this.block = loop.header;
    body(loop.counter);
    const after = this.newBlock();
    closeLoop(loop, this.block, trips, [], { to: after, args: [] });
    this.block = after;
    return loop.header;
  }

  private read(emit: Emitter, lane: number, object: MemoryObject, { cell, format }: CellRun): Node {
    const type = cellType(object, cell);
    if (!format) return readCell(emit, lane, type);
    const extra = format.bits - 16;
    const word = fromFloat(emit, readCell(emit, lane, "i16"), readCell(emit, lane, "i16"), format.fraction - extra);
    return extra > 0 ? emit("shl", type, word, integer(extra)) : word;
  }

  private write(emit: Emitter, lane: number, value: Node, object: MemoryObject, { cell, format }: CellRun): void {
    if (format) this.writeFloat(emit, lane, value, format);
    else writeCell(emit, lane, value, cellType(object, cell));
  }

  private writeFloat(emit: Emitter, lane: number, value: Node, format: FixedFormat): void {
    const [extra, { objects }] = [format.bits - 16, this.graph];
    const fraction = format.fraction - extra;
    const zeros = entryOf(this.zeros, fraction, () => objects[objects.push(leadingZeros(fraction)) - 1]);
    const top = emit("convert", "i16", emit("shr", "i32", value, integer(extra)));
    for (const word of toFloat(emit, top, fraction, zeros)) writeCell(emit, lane, word, "i16");
  }

  private moveRun({ direction }: Passage, lane: number, object: MemoryObject, run: CellRun): void {
    const type = cellType(object, run.cell);
    const move = (index: Node): void => {
      const { emit } = this;
      if (direction === "in") Object.assign(emit("store", type, index, this.read(emit, lane, object, run)), { object });
      else this.write(emit, lane, Object.assign(emit("load", type, index), { object }), object, run);
    };
    const width = run.count <= WRITTEN_OUT && !run.format ? run.count : cellsAtATime(object, run);
    const moveFrom = (counter: Node): void => {
      const start = this.emit("mul", "i32", counter, integer(width * run.stride));
      for (let at = 0; at < width; at++) move(this.emit("add", "i32", start, integer(run.cell + at * run.stride)));
    };
    if (width === run.count) moveFrom(integer(0));
    else this.loop(integer(run.count / width), run.count / width, moveFrom);
  }

  private addPassage(passage: Passage): void {
    const after = this.newBlock();
    for (const [turn, lane] of passage.lanes.entries()) {
      const [taken, other] = [this.newBlock(), turn < passage.lanes.length - 1 ? this.newBlock() : undefined];
      const isTurn = this.emit("eq", "u1", emitLoad(this.emit, this.turn, integer(0)), integer(turn));
      this.block.exit = other ? branch(isTurn, { to: taken, args: [] }, { to: other, args: [] }) : jump(taken);
      this.block = taken;
      for (const { object, runs } of passage.parcels)
        for (const run of runs) this.moveRun(passage, lane, this.own(object), run);
      this.block.exit = jump(after);
      this.block = other ?? after;
    }
  }

  private addTask(task: Task, passages: Passage[]): void {
    const { blocks, nodes } = copyBlocks(task.blocks);
    const copies = [...blocks.values()];
    for (const node of nodes.values()) if (node.object) node.object = this.own(node.object);
    const words = new Map<Node, Node>();
    for (const { direction, lanes, parcels, accesses } of passages)
      for (const [block, original] of accesses ?? []) {
        const own = original.map((node) => required(nodes.get(node), "copied access"));
        const target = required(blocks.get(block), "copied block");
        if (direction === "in") this.readAt(target, own, lanes[0], parcels[0], words);
        else this.writeAfter(target, own, lanes[0], parcels[0]);
      }
    for (const block of copies) mapUses(block, (node) => words.get(node) ?? node);
    this.graph.blocks.push(...copies);
    this.block.exit = jump(copies[0]);
    this.block = this.newBlock();
    copies[copies.length - 1].exit = jump(this.block);
  }

  /** Each load becomes a store of the lane's word, for whatever else uses the cell. */
  private readAt(block: Block, loads: Node[], lane: number, { runs }: Parcel, words: Map<Node, Node>): void {
    const added: Node[] = [];
    for (const load of loads) words.set(load, this.read(emitInto(added, load.at), lane, objectOf(load), runs[0]));
    const first = block.nodes.findIndex((node) => loads.includes(node));
    const stored = (node: Node): Node =>
      loads.includes(node)
        ? { ...node, op: "store", speculative: undefined, args: [node.args[0], required(words.get(node), "word")] }
        : node;
    block.nodes = block.nodes.map(stored).toSpliced(first, 0, ...added);
  }

  private writeAfter(block: Block, stores: Node[], lane: number, { runs }: Parcel): void {
    const added: Node[] = [];
    for (const store of stores) this.write(emitInto(added, store.at), lane, store.args[1], objectOf(store), runs[0]);
    block.nodes.splice(block.nodes.findLastIndex((node) => stores.includes(node)) + 1, 0, ...added);
  }
}

export function stageGraph(flow: Dataflow, stage: Stage): Graph {
  return new StageBuilder(flow, stage).build();
}
