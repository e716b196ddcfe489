// The values that a kernel needs to run one piece of a call: what the dispatcher tells it, and its loops' own counters.
import type { PartialResult, PieceInput } from "../backend/host/dispatch.js";
import type { Loop } from "../cdfg/analysis/flow.js";
import { factorsOf, type Polynomial } from "../cdfg/analysis/polynomials.js";
import { type Emitter, emitInto, integer, parameter } from "../cdfg/edit.js";
import type { Evolution } from "../cdfg/extents/evolution.js";
import type { External, Graph, MemoryObject, Node, ValueType } from "../cdfg/graph.js";
import { bitsOf, minOf } from "../cdfg/types.js";
import { entryOf } from "../support/lists.js";
import type { DataType, ScalarType } from "../tile/binary.js";
import { paceOf } from "./patterns.js";

/** What the dispatcher tells a piece has a name that no C variable can have. */
function pieceInputName({ piece, axis }: PieceInput): string {
  return `(${piece} ${axis})`;
}

/** Of one tile's part of a reduction, or of the array with all parts. */
export function partialName(reduction: number, isAll: boolean): string {
  return `(${isAll ? "parts" : "part"} ${reduction})`;
}

/** Undefined for a variable that only the tile has. */
export function sourceNamed(name: string): PieceInput | PartialResult | undefined {
  const [, word, number] = /^\((\w+) (\d+)\)$/.exec(name) ?? [];
  if (word === "part" || word === "parts") return { reduction: Number(number), isAll: word === "parts" };
  const piece = (["first", "count", "isLast"] as const).find((one) => one === word);
  return piece && { piece, axis: Number(number) };
}

const PIECE_TYPES = { first: "i32", count: "u16", isLast: "u1" } as const;

export class Rewriter {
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

/** Gives the kernel a further number in its interface, or an array of them. */
export function addVariable(
  graph: Graph,
  name: string,
  cellType: ValueType,
  role: External["role"],
  length: number = 1,
): MemoryObject {
  const element =
    cellType === "real"
      ? graph.format
      : ({ kind: "integer", bits: bitsOf(cellType), signed: minOf(cellType) < 0n } as ScalarType);
  const type: DataType = length > 1 ? { kind: "array", element, length } : element;
  const object: MemoryObject = { name, length, cellTypes: [cellType], external: { path: [name], type, role } };
  graph.objects.push(object);
  return object;
}

export function inputOf(object: MemoryObject, cell: number = 0): Node {
  return { op: "input", type: object.cellTypes[cell % object.cellTypes.length], args: [], object, cell };
}
