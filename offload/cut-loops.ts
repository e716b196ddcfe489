// Makes a loop run for one piece, and hands on what it carries from one iteration to the next.
//   for (n = 0; n < 12000; n++) sum += x[n];   =>   sum = first ? carried : 0; for (c = 0; c < count; c++) sum += x[c];
import { Flow, type Loop } from "../cdfg/analysis/flow.js";
import type { Polynomial } from "../cdfg/analysis/polynomials.js";
import { type Emitter, emitInto, integer, jump, mapUses, splitBlock, splitEdge } from "../cdfg/edit.js";
import type { Evolution } from "../cdfg/extents/evolution.js";
import { type Block, constant, type Edge, type MemoryObject, type Node } from "../cdfg/graph.js";
import { required } from "../support/errors.js";
import { upTo } from "../support/lists.js";
import { lengthOf } from "./patterns.js";
import { addVariable, inputOf, partialName, type Rewriter } from "./piece-values.js";
import { type Cut, type CutLoop, loopsOf } from "./pieces.js";
import type { Gathering } from "./reductions.js";

/** Where the loop starts and ends, in the graph as it is being changed. */
interface Ends {
  /** Its nodes run before the loop, and `entry` leads from it to the header. */
  before: Block;
  entry: Edge;
  after: Block;
  inside: Set<Block>;
}

function storeInto(block: Block, object: MemoryObject, cell: Node, value: Node): void {
  block.nodes.push({ op: "store", type: object.cellTypes[0], args: [cell, value], object });
}

/** The block then goes where it went if `condition` is not zero, and else to `otherwise`. */
function leaveUnless(block: Block, condition: Node, otherwise: Block): void {
  const onward = required(block.exit.kind === "jump" ? block.exit.edge : undefined, "edge");
  block.exit = { kind: "branch", condition, ifTrue: onward, ifFalse: { to: otherwise, args: [] } };
}

/** It analyses the loop when it is made, which must be before the graph changes. */
export class LoopCutter {
  private readonly own: CutLoop;
  private readonly passes: Polynomial;
  private readonly carried: Node[];
  /** Of the counters of this loop and those around it. */
  private readonly steps: Map<Node, Polynomial | undefined>;
  /** If this loop carries something: those around it, with their iterations in a piece. */
  private readonly around: [Loop, number][];

  constructor(
    private readonly evolution: Evolution,
    private readonly rewriter: Rewriter,
    private readonly cut: Cut,
    private readonly axis: number,
    private readonly loop: Loop,
  ) {
    this.own = cut.axes[axis];
    this.passes = evolution.tripsOf(loop)?.passes ?? this.own.iterations;
    this.carried = loop.header.params.filter((param) => cut.carried.includes(param));
    const nest = evolution.flow.loopsAround(loop.header);
    this.steps = new Map(
      nest.flatMap((one) =>
        one.header.params.map((param) => [param, evolution.inductionOf(param, one)?.step] as const),
      ),
    );
    const countOf = (outer: Loop): number =>
      cut.axes.find((one) => loopsOf(one).includes(outer))?.count ?? lengthOf(evolution, outer) ?? 1;
    this.around = this.own.resumes ? nest.filter((one) => one !== loop).map((outer) => [outer, countOf(outer)]) : [];
  }

  /** Cutting a loop changes edges, so the counters of all loops come first. */
  addCounters(): void {
    for (const loop of [this.loop, ...this.around.map(([outer]) => outer)]) this.rewriter.counterOf(loop);
  }

  apply(): void {
    const { cut, own } = this;
    const ends = this.limit();
    if (cut.gatherings) this.gather(ends, cut.gatherings);
    else this.carry(ends);
    if (cut.hasEpilogue && !cut.gatherings) leaveUnless(ends.after, this.told("isLast"), this.done());
    if (own.resumes && this.around.length > 0) this.resume(ends, own.resumes.earlier);
  }

  private told(piece: "first" | "count" | "isLast"): Node {
    return this.rewriter.input(piece, this.axis);
  }

  /** A block that ends the kernel, behind all that the region does after the loop. */
  private done(): Block {
    const end = required(new Flow(this.evolution.graph).end, "end");
    return splitBlock(this.evolution.graph, end, end.nodes.length);
  }

  /** Gives the loop the length of a piece, and starts its counters where that starts. */
  private limit(): Ends {
    const { evolution, rewriter, loop, own } = this;
    const [{ graph }, { header }] = [evolution, loop];
    if (header.exit.kind !== "branch") throw new Error("the loop that is cut has no test in its header");
    // Cutting another loop may have put blocks into this one, or before it.
    const present = new Flow(graph);
    const current = required(present.loopOf.get(header), "loop");
    const { ifTrue, ifFalse } = header.exit;
    const [stay, leave] = current.blocks.has(ifTrue.to) ? [ifTrue, ifFalse] : [ifFalse, ifTrue];
    const before = splitEdge(graph, present.entriesOf(current)[0].edge);
    const entry = required(before.exit.kind === "jump" ? before.exit.edge : undefined, "edge");
    const ends = { before, entry, after: splitEdge(graph, leave), inside: current.blocks };
    const emit = emitInto(before.nodes);
    const [first, passes, counter] = [
      this.told("first"),
      rewriter.passesOf(this.passes, emit),
      rewriter.counterOf(loop),
    ];
    const most = own.last === "full" ? integer(own.count) : this.told("count");
    // A loop whose length varies with those around it may end inside a block, or before it.
    const count = evolution.isKnownToHost(this.passes)
      ? most
      : emit("max", "i32", emit("min", "i32", emit("sub", "i32", passes, first), most), integer(0));
    header.exit = {
      kind: "branch",
      condition: emitInto(header.nodes)("lt", "u1", counter, count),
      ifTrue: stay,
      ifFalse: leave,
    };
    const skipped = emit("mul", "i32", this.told("isLast"), integer(own.resumes?.overlap ?? 0));
    entry.args[header.params.indexOf(counter)] = skipped;
    for (const [index, param] of header.params.entries()) {
      const [step, start] = [this.carried.includes(param) ? undefined : this.steps.get(param), entry.args[index]];
      if (!step) continue;
      const after = (done: Node): Node =>
        emit("add", param.type, start, emit("mul", "i32", done, rewriter.valueOf(step, emit)));
      entry.args[index] = after(emit("add", "i32", first, skipped));
      // What follows the loop sees the value that the whole loop would leave.
      this.replaceAfter(ends, param, after(passes));
    }
    return ends;
  }

  private replaceAfter({ inside }: Ends, param: Node, final: Node): void {
    for (const block of this.evolution.graph.blocks.filter((one) => !inside.has(one)))
      mapUses(block, (node) => (node === param ? final : node));
  }

  /** Each piece goes on where the one before it on its tile has stopped, in each iteration of the loops around. */
  private carry({ before, entry, after }: Ends): void {
    const { evolution, rewriter, around } = this;
    const emit = emitInto(before.nodes);
    const cells = around.reduce((product, [, count]) => product * count, 1);
    const cell = around.reduce(
      (outer, [loop, count]) => emit("add", "i32", emit("mul", "i32", outer, integer(count)), rewriter.counterOf(loop)),
      integer(0),
    );
    for (const param of this.carried) {
      const index = this.loop.header.params.indexOf(param);
      // The host does not convert it, so a float must be state, which has one format before and after a call.
      const role = param.type === "real" ? "static" : "pointee";
      const object = addVariable(evolution.graph, `(carried ${index})`, param.type, role, cells);
      const left: Node = { op: "load", type: param.type, args: [cell], object };
      before.nodes.push(left);
      entry.args[index] = emit("select", param.type, this.told("first"), left, entry.args[index]);
      storeInto(after, object, cell, param);
    }
  }

  /** What comes before the loop is stored by its first stretch, and what comes after it is left to its last. */
  private resume({ after }: Ends, earlier: Node[]): void {
    const { graph } = this.evolution;
    const flow = new Flow(graph);
    const parent = required(flow.loopOf.get(after), "loop around a sum");
    const latch: Block = { params: [], nodes: [], exit: jump(parent.header) };
    const emit = emitInto(latch.nodes);
    const next = parent.header.params.map((param) => {
      const step = this.steps.get(param);
      return emit("add", param.type, param, step ? this.rewriter.valueOf(step, emit) : integer(1));
    });
    latch.exit = jump(parent.header, next);
    for (const { from, edge } of flow.incoming(parent.header))
      if (parent.blocks.has(from)) Object.assign(edge, { to: latch, args: [] });
    graph.blocks.push(latch);
    leaveUnless(after, this.told("isLast"), latch);
    for (const store of earlier) {
      const block = required(
        graph.blocks.find(({ nodes }) => nodes.includes(store)),
        "block of a store",
      );
      const rest = splitBlock(graph, block, block.nodes.indexOf(store) + 1);
      splitBlock(graph, block, block.nodes.length - 1);
      leaveUnless(block, emitInto(block.nodes)("eq", "u1", this.told("first"), integer(0)), rest);
    }
  }

  /** Each tile gathers its own pieces. A last piece without iterations joins their parts, and goes on after the loop. */
  private gather(ends: Ends, gatherings: Gathering[]): void {
    const { before, entry, after } = ends;
    const [{ graph }, { count }, tiles] = [this.evolution, this.own, required(this.cut.tiles, "tiles")];
    const [emit, first] = [emitInto(before.nodes), this.told("first")];
    const hasRun = (pieces: number): Node => emit("lt", "u1", integer(pieces * count), first);
    const joining: Block = { params: [], nodes: [], exit: after.exit };
    graph.blocks.push(joining);
    after.exit = jump(joining);
    const parts = this.carried.map((param, at) => {
      const [{ type }, op, index] = [param, gatherings[at], this.loop.header.params.indexOf(param)];
      const [own, all] = [1, tiles].map((cells) =>
        addVariable(graph, partialName(at, cells > 1), type, "pointee", cells),
      );
      const start = entry.args[index];
      // It does no harm to take the first value into a minimum or a mask more than once.
      const neutral = op === "add" || op === "xor" ? constant(0n, type) : start;
      const fresh = emit("select", type, first, neutral, start);
      entry.args[index] = emit("select", type, hasRun(tiles - 1), inputOf(own), fresh);
      const join: Emitter = emitInto(joining.nodes);
      const values = upTo(tiles, (tile) => join("select", type, hasRun(tile), inputOf(all, tile), neutral));
      this.replaceAfter(
        ends,
        param,
        values.reduce((a, b) => join(op, type, a, b)),
      );
      return { own, param };
    });
    for (const { own, param } of parts) storeInto(after, own, integer(0), param);
    before.exit = { kind: "branch", condition: this.told("isLast"), ifTrue: { to: joining, args: [] }, ifFalse: entry };
    after.exit = jump(this.done());
  }
}
