// Loads and stores in a variable that has a view. The access is cut into pieces that each lie within one cell.
//
//   ((uint8_t *)pcm)[i]       becomes     pcm[i >> 1] >> 8 * (i & 1)
//   ((uint32_t *)pcm)[i]      becomes     (uint16_t)pcm[2 * i] | pcm[2 * i + 1] << 16
import { constant, type Node, type ValueType } from "../../cdfg/graph.js";
import { wrap } from "../../cdfg/types.js";
import { required } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import type { View } from "../lessons.js";
import { append, branch, constantIn, emit, enter, int, jump, merge, newTarget, zero } from "../lower/builder.js";
import type { Lowering, Variable } from "../lower/context.js";
import { trap } from "../lower/error-paths.js";
import { bytesOf, type CType, cellsOf, innermost, valueTypeOf } from "../types/c-types.js";
import { type Run, runsOf } from "../types/runs.js";
import type { FloatWords } from "./float-words.js";
import { refuseView } from "./views.js";

/** What one access needs to know of its variable. */
interface Viewed extends View {
  context: Lowering;
  variable: Variable;
  /** The runs that the access may touch. */
  runs: Run[];
}

/** `bytes` of the variable, from `index`. */
interface Piece {
  index: Node;
  bytes: number;
  type: ValueType;
}

function endOf({ byte, count, scalar }: Run): number {
  return byte + count * bytesOf(scalar);
}

function unsignedType(bytes: number): ValueType {
  return `u${8 * bytes}` as ValueType;
}

function cellAccess({ context, variable }: Viewed, run: Run, cell: Node, value?: Node): Node {
  const type = valueTypeOf(run.scalar);
  const args = value ? [cell, value.type === type ? value : emit(context, "convert", type, value)] : [cell];
  return append(context, { op: value ? "store" : "load", type, args, object: variable.object });
}

/** Loads a piece that lies `offset` units into `run`, or stores `value` there. The run's element starts at `first`. */
function inRun(viewed: Viewed, run: Run, first: Node, offset: Node, piece: Piece, value?: Node): Node {
  const { context, variable, unit } = viewed;
  const size = bytesOf(run.scalar);
  const position = emit(context, "shr", "i32", offset, int(Math.log2(size / unit)));
  const cell = emit(context, "add", "i32", emit(context, "add", "i32", first, int(run.cell)), position);
  if (piece.bytes === size) return cellAccess(viewed, run, cell, value);
  const word = unsignedType(size);
  const shift = emit(context, "mul", "i32", emit(context, "and", "i32", offset, int(size / unit - 1)), int(8 * unit));
  const old = cellAccess(viewed, run, cell);
  if (!value) return emit(context, "shr", word, old, shift);
  // The rest of the cell may never have been written, and the C does not read it.
  old.speculative = true;
  if (!variable.object.external) variable.object.initial ??= [];
  const mask = emit(context, "shl", word, constant(wrap(-1n, piece.type), word), shift);
  const kept = emit(context, "and", word, old, emit(context, "xor", word, mask, constant(wrap(-1n, word), word)));
  return cellAccess(viewed, run, cell, emit(context, "or", word, kept, emit(context, "shl", word, value, shift)));
}

/** Padding reads as 0 and keeps nothing. Returns what a load gives. */
function accessPiece(viewed: Viewed, piece: Piece, value?: Node): Node {
  const { context, variable, unit, runs } = viewed;
  const element = innermost(variable.type);
  const result = (node: Node): Node =>
    value || node.type === piece.type ? node : emit(context, "convert", piece.type, node);
  if (runs[0]?.byte === 0 && endOf(runs[0]) === bytesOf(element))
    return result(inRun(viewed, runs[0], int(0), piece.index, piece, value));
  // What a parameter points to may still turn out to be an array.
  const isSingle = variable.type.kind !== "array" && variable.object.external?.role !== "pointee";
  const units = int(bytesOf(element) / unit);
  const number = isSingle ? int(0) : emit(context, "div", "i32", piece.index, units);
  const inside = emit(context, "sub", "i32", piece.index, emit(context, "mul", "i32", number, units));
  const first = emit(context, "mul", "i32", number, int(cellsOf(element)));
  const end = newTarget();
  for (const run of runs) {
    const [here, further] = [newTarget(), newTarget()];
    const offset = emit(context, "sub", "i32", inside, int(run.byte / unit));
    const length = int((endOf(run) - run.byte) / unit);
    branch(context, emit(context, "lt", "u1", emit(context, "convert", "u32", offset), length), here, further);
    enter(context, here);
    const isAlike = (run.scalar.kind === "real") === (piece.type === "real") && bytesOf(run.scalar) >= piece.bytes;
    if (!isAlike) trap(context, "mixes the bits of floats and integers");
    else if (context.live) {
      const done = result(inRun(viewed, run, first, offset, piece, value));
      jump(context, end, value ? [] : [done]);
    }
    enter(context, further);
  }
  jump(context, end, value ? [] : [zero(piece.type)]);
  return merge(context, end, value ? [] : [piece.type])[0];
}

function runsTouched({ type }: Variable, unit: number, index: Node, bytes: number): Run[] {
  const runs = required(runsOf(type), "runs of a variable with a view");
  const start = ((constantIn(index) ?? Number.NaN) * unit) % bytesOf(innermost(type));
  const isInOneElement = start + bytes <= bytesOf(innermost(type));
  return isInOneElement ? runs.filter((run) => run.byte < start + bytes && endOf(run) > start) : runs;
}

/** The bytes of a piece of an integer: those of the smallest cell, unless it may lie across two. */
function pieceSize({ runs, isUnaligned, unit }: Viewed, index: Node, bytes: number): number {
  const size = Math.min(bytes, ...runs.map(({ scalar }) => bytesOf(scalar)));
  const start = (constantIn(index) ?? Number.NaN) * unit;
  return isUnaligned && !(runs.length === 1 && runs[0].byte === 0 && start === 0) ? 1 : size;
}

function piecesOf({ context, unit }: Viewed, index: Node, bytes: number, size: number, type: ValueType): Piece[] {
  return upTo(bytes / size, (i) => ({
    index: emit(context, "add", "i32", index, int((i * size) / unit)),
    bytes: size,
    type,
  }));
}

/** An integer that holds whole floats stands for them, until `followFloatWords` has seen where it goes. */
function moveFloats(viewed: Viewed, node: Node, pieces: Piece[], words: FloatWords): Node {
  const { context } = viewed;
  if (node.op === "load") {
    const packed = append(context, {
      op: "convert",
      type: node.type,
      args: pieces.map((piece) => accessPiece(viewed, piece)),
    });
    words.packed.add(packed);
    return packed;
  }
  for (const [part, piece] of pieces.entries()) {
    const real = append(context, { op: "convert", type: "real", args: [node.args[1]] });
    words.unpacked.set(real, { part, bytes: piece.bytes });
    accessPiece(viewed, piece, real);
  }
  return node;
}

function accessInteger(viewed: Viewed, node: Node, bytes: number): Node {
  const { context } = viewed;
  const [index, stored] = node.args;
  const size = pieceSize(viewed, index, bytes);
  const [whole, type] = [unsignedType(bytes), unsignedType(size)];
  const parts = piecesOf(viewed, index, bytes, size, type).map((piece, i) => {
    const shift = int(8 * size * i);
    if (!stored) return emit(context, "shl", whole, accessPiece(viewed, piece), shift);
    return accessPiece(viewed, piece, emit(context, "convert", type, emit(context, "shr", whole, stored, shift)));
  });
  return stored
    ? node
    : emit(
        context,
        "convert",
        node.type,
        parts.reduce((low, high) => emit(context, "or", whole, low, high)),
      );
}

/** Appends the load or store `node`, of a C value of `type`, and returns the value that it loads. */
export function accessView(context: Lowering, variable: Variable, node: Node, type: CType, words: FloatWords): Node {
  const view = required(variable.view, "view");
  const [[index, stored], bytes] = [node.args, bytesOf(type)];
  const viewed: Viewed = { ...view, context, variable, runs: runsTouched(variable, view.unit, index, bytes) };
  const realSizes = viewed.runs.flatMap(({ scalar }) => (scalar.kind === "real" ? [bytesOf(scalar)] : []));
  if (type.kind === "real" && realSizes.includes(bytes))
    return accessPiece(viewed, { index, bytes, type: "real" }, stored);
  if (type.kind === "integer" && realSizes.length < Math.max(1, viewed.runs.length))
    return accessInteger(viewed, node, bytes);
  if (type.kind === "integer" && bytes % realSizes[0] === 0)
    return moveFloats(viewed, node, piecesOf(viewed, index, bytes, realSizes[0], "real"), words);
  refuseView(context, variable, type, node.at);
  return zero(node.type);
}
