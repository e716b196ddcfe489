// Turns a candidate's graph into that of the kernel which the tiles run: each array shrinks to its window, and a loop
// that is cut runs for one piece.
//   for (n = 0; n < 12000; n++) y[n] = n * x[n + 5];   =>   for (c = 0; c < count; c++) y[c] = (first + c) * x[c];
import type { PieceInput } from "../backend/host/dispatch.js";
import { Flow, type Loop } from "../cdfg/analysis/flow.js";
import { factorsOf, minus, numberIn, type Polynomial, times } from "../cdfg/analysis/polynomials.js";
import { type Emitter, emitInto, integer, mapUses, parameter, splitBlock, splitEdge } from "../cdfg/edit.js";
import type { Evolution } from "../cdfg/extents/evolution.js";
import { promoteScalars, subscriptOf } from "../cdfg/extents/footprint.js";
import type { Block, External, Graph, MemoryObject, Node, ValueType } from "../cdfg/graph.js";
import { markOrigins } from "../cdfg/objects.js";
import { bitsOf, minOf } from "../cdfg/types.js";
import { required } from "../support/errors.js";
import { entryOf, upTo } from "../support/lists.js";
import type { DataType, ScalarType } from "../tile/binary.js";
import { objectIn } from "./candidate.js";
import { paceOf } from "./patterns.js";
import { type Cut, loopsOf } from "./pieces.js";
import type { ArrayWindow, Windows } from "./windows.js";

/** What the dispatcher tells a piece has a name that no C variable can have. */
function pieceInputName({ piece, axis }: PieceInput): string {
  return `(${piece} ${axis})`;
}

export function pieceInputNamed(name: string): PieceInput | undefined {
  const [, word, axis] = /^\((\w+) (\d+)\)$/.exec(name) ?? [];
  const piece = (["first", "count", "isLast"] as const).find((one) => one === word);
  return piece && { piece, axis: Number(axis) };
}

const PIECE_TYPES = { first: "i32", count: "u16", isLast: "u1" } as const;

class Rewriter {
  private readonly counters = new Map<Loop, Node>();

  constructor(
    private readonly evolution: Evolution,
    private readonly axes: Loop[][],
  ) {}

  /** What the dispatcher tells a piece. */
  input(piece: PieceInput["piece"], axis: number): Node {
    const [{ graph }, name] = [this.evolution, pieceInputName({ piece, axis })];
    return inputOf(
      graph.objects.find((object) => object.name === name) ?? addVariable(graph, name, PIECE_TYPES[piece], "value"),
    );
  }

  /** How often a loop would run uncut, which may depend on where the piece starts on the axes around it. */
  passesOf(passes: Polynomial, emit: Emitter): Node {
    return this.axes.reduce(
      (sum, loops, axis) => {
        const pace = paceOf(this.evolution, passes, loops);
        return pace === 0 ? sum : emit("add", "i32", sum, emit("mul", "i32", this.input("first", axis), integer(pace)));
      },
      this.valueOf(passes, emit),
    );
  }

  /** A new parameter of the loop's header that counts its iterations from 0. */
  counterOf(loop: Loop): Node {
    return entryOf(this.counters, loop, () => {
      const counter = parameter("i32");
      loop.header.params.push(counter);
      for (const { from, edge } of this.evolution.flow.incoming(loop.header))
        edge.args.push(loop.blocks.has(from) ? emitInto(from.nodes)("add", "i32", counter, integer(1)) : integer(0));
      return counter;
    });
  }

  valueOf(polynomial: Polynomial, emit: Emitter): Node {
    const terms = [...polynomial].map(([product, scale]) =>
      factorsOf(product).reduce(
        (term, symbol) => emit("mul", "i32", this.symbolValue(symbol, emit), term),
        integer(scale),
      ),
    );
    return terms.reduce((sum, term) => emit("add", "i32", sum, term), integer(0));
  }

  private symbolValue(symbol: number, emit: Emitter): Node {
    const unknown = this.evolution.symbols[symbol];
    if (unknown.kind === "counter") return this.counterOf(unknown.loop);
    if (unknown.kind === "input") return inputOf(unknown.object, unknown.cell);
    if (unknown.kind === "quotient")
      return emit("div", "u32", emit("convert", "u32", this.valueOf(unknown.dividend, emit)), integer(unknown.divisor));
    return emit("sub", "i32", unknown.node, integer(unknown.kind === "opaque" ? unknown.low : 0));
  }
}

/** Gives the kernel a further integer in its interface. */
function addVariable(graph: Graph, name: string, type: ValueType, role: External["role"]): MemoryObject {
  const scalar = { kind: "integer", bits: bitsOf(type), signed: minOf(type) < 0n } as ScalarType;
  const object: MemoryObject = { name, length: 1, cellTypes: [type], external: { path: [name], type: scalar, role } };
  graph.objects.push(object);
  return object;
}

function inputOf(object: MemoryObject, cell: number = 0): Node {
  return { op: "input", type: object.cellTypes[cell % object.cellTypes.length], args: [], object, cell };
}

/** Returns what rewrites the subscripts. All of them must have been analysed before the graph changes. */
function rebasing(windows: Windows, window: ArrayWindow, rewriter: Rewriter): () => void {
  const { evolution } = windows.kernel;
  const { object, row, stride, capacity, box } = window;
  const first = times(window.first, row.cells);
  const shift = stride ? undefined : numberIn(first);
  // Only a box or a window that moves with the pieces is indexed by the piece's own counter. Any other keeps its subscripts.
  const accesses =
    box?.subscripts() ??
    windows.accessesTo(object).map((access) => ({
      access,
      own: stride ? minus(subscriptOf(evolution, access), first) : undefined,
      firsts: [],
    }));
  return () => {
    if (!evolution.graph.objects.includes(object)) evolution.graph.objects.push(object);
    for (const { access, own, firsts } of accesses) {
      const [{ node, block }, added] = [access, [] as Node[]];
      const emit = emitInto(added, node.at);
      node.args[0] = own
        ? rewriter.valueOf(own, emit)
        : emit("sub", "i32", node.args[0], rewriter.valueOf(first, emit));
      for (const [axis, scale] of firsts.entries())
        if (scale !== 0)
          node.args[0] = emit(
            "add",
            "i32",
            node.args[0],
            emit("mul", "i32", rewriter.input("first", axis), integer(scale)),
          );
      node.object = object;
      block.nodes.splice(block.nodes.indexOf(node), 0, ...added);
    }
    const moved = (node: Node): Node =>
      node.op === "input" && node.object === object ? inputOf(object, (node.cell ?? 0) - (shift ?? 0)) : node;
    for (const block of evolution.graph.blocks) mapUses(block, moved);
    const type: DataType = { kind: "array", element: row.element, length: capacity };
    const cellTypes = upTo(row.cells, (cell) => object.cellTypes[cell % object.cellTypes.length]);
    const external = { ...required(object.external, "interface"), type, role: "pointee" as const };
    Object.assign(object, { length: capacity * row.cells, cellTypes, external, dataType: type, initial: undefined });
  };
}

function storeInto(block: Block, object: MemoryObject, value: Node): void {
  block.nodes.push({ op: "store", type: object.cellTypes[0], args: [integer(0), value], object });
}

/** Returns what makes the loop run for one piece. */
function cutting(evolution: Evolution, cut: Cut, axis: number, loop: Loop, rewriter: Rewriter): () => void {
  const { graph, flow } = evolution;
  const [{ carried }, { last, count: length, iterations }] = [cut, cut.axes[axis]];
  const { header } = loop;
  const whole = evolution.tripsOf(loop)?.passes ?? iterations;
  const steps = header.params.map((param) =>
    carried.includes(param) ? undefined : evolution.inductionOf(param, loop)?.step,
  );
  return () => {
    if (header.exit.kind !== "branch") throw new Error("the loop that is cut has no test in its header");
    const [stay, leave] = loop.blocks.has(header.exit.ifTrue.to)
      ? [header.exit.ifTrue, header.exit.ifFalse]
      : [header.exit.ifFalse, header.exit.ifTrue];
    const exit = splitEdge(graph, leave);
    // Cutting another loop may have put blocks into this one, or before it.
    const present = new Flow(graph);
    const own = required(present.loopOf.get(header), "loop");
    const [[{ from, edge: entry }], inside] = [present.entriesOf(own), own.blocks];
    const emit = emitInto(from.nodes);
    const [first, passes] = [rewriter.input("first", axis), rewriter.passesOf(whole, emit)];
    const most = last === "full" ? integer(length) : rewriter.input("count", axis);
    // A loop whose length varies with those around it may end inside a block, or before it.
    const count = evolution.isKnownToHost(whole)
      ? most
      : emit("max", "i32", emit("min", "i32", emit("sub", "i32", passes, first), most), integer(0));
    const condition = emitInto(header.nodes)("lt", "u1", rewriter.counterOf(loop), count);
    header.exit = { kind: "branch", condition, ifTrue: stay, ifFalse: leave };
    for (const [index, step] of steps.entries()) {
      const [param, start] = [header.params[index], entry.args[index]];
      if (step) {
        const after = (done: Node): Node =>
          emit("add", param.type, start, emit("mul", "i32", done, rewriter.valueOf(step, emit)));
        entry.args[index] = after(first);
        // What follows the loop sees the value that the whole loop would leave.
        const final = after(passes);
        for (const block of graph.blocks.filter((one) => !inside.has(one)))
          mapUses(block, (node) => (node === param ? final : node));
      } else {
        const carry = addVariable(graph, `(carried ${index})`, param.type, "pointee");
        entry.args[index] = emit("select", param.type, first, inputOf(carry), start);
        storeInto(exit, carry, param);
      }
    }
    if (!cut.hasEpilogue) return;
    const end = required(flow.end, "end");
    const done = splitBlock(graph, end, end.nodes.length);
    const onward = required(exit.exit.kind === "jump" ? exit.exit.edge : undefined, "edge");
    exit.exit = {
      kind: "branch",
      condition: rewriter.input("isLast", axis),
      ifTrue: onward,
      ifFalse: { to: done, args: [] },
    };
  };
}

/** Changes the graph that `windows` has analysed. */
export function kernelGraph(windows: Windows, planned: ArrayWindow[], cut: Cut | undefined): Graph {
  const { evolution, candidate } = windows.kernel;
  const { graph } = evolution;
  const rewriter = new Rewriter(evolution, cut?.axes.map(loopsOf) ?? []);
  const unused = new Set(candidate.operands.filter((one) => !windows.isUsed(one)).map((one) => objectIn(graph, one)));
  const changes = [
    ...planned.map((window) => rebasing(windows, window, rewriter)),
    ...(cut?.axes.flatMap((one, axis) => loopsOf(one).map((loop) => cutting(evolution, cut, axis, loop, rewriter))) ??
      []),
  ];
  // Cutting a loop changes edges, so the counters come first.
  for (const loop of cut?.axes.flatMap(loopsOf) ?? []) rewriter.counterOf(loop);
  for (const change of changes) change();
  markOrigins(graph);
  promoteScalars(graph);
  for (const object of graph.objects) object.origin = undefined;
  graph.objects = graph.objects.filter((object) => !unused.has(object));
  return graph;
}
