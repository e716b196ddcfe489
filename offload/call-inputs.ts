// What a kernel is given in a call of its dispatcher, read from the host's memory: once, or for each piece.
import type { Axis, Source } from "../backend/host/dispatch.js";
import type { Places } from "../backend/host/variable-plans.js";
import type { Graph, MemoryObject, Value } from "../cdfg/graph.js";
import { interpret } from "../cdfg/interpreter.js";
import { initialCell } from "../cdfg/objects.js";
import type { TypicalCall } from "../cdfg/typical-call.js";
import { sumOf, upTo } from "../support/lists.js";
import { formulaValue } from "../tile/extents.js";
import type { Reader } from "./profile.js";

type Piece = Record<"first" | "count" | "isLast", number>;

/** An object of the kernel, and where the dispatcher finds its cells. */
export interface Input {
  object: MemoryObject;
  source: Source;
  places: Places;
}

/** Each has an entry for each axis. `quantities` are the values that the formulas use. */
function* piecesOf([axis, ...inner]: Axis[], quantities: number[]): Generator<Piece[]> {
  if (!axis) return yield [];
  const [total, { count, last }] = [formulaValue(axis.iterations, quantities), axis];
  for (let done = 0; done < total; done += count) {
    const first = last === "full" ? Math.min(done, total - count) : done;
    for (const rest of piecesOf(inner, quantities))
      yield [{ first, count: Math.min(count, total - first), isLast: 1 }, ...rest];
  }
}

function cellsOf(
  { object, source, places }: Input,
  read: Reader,
  quantities: number[],
  piece: Piece[],
): Value[] | undefined {
  if (source && "piece" in source) return [BigInt(piece[source.axis][source.piece])];
  if (!source || "reduction" in source || object.external?.role === "return") return undefined;
  const { operand, slice } = source;
  const further = slice?.grows ? slice.strides[0] * (piece[0].count - 1) : 0;
  const ends = slice?.loaded.map((end) => slice.cells * (formulaValue(end, quantities) + further)) ?? [object.length];
  const moved = sumOf(piece.entries(), ([axis, { first }]) => (slice?.strides[axis] ?? 0) * first);
  const [loaded, skipped] = [
    Math.max(0, ...ends),
    slice ? 8 * slice.bytes * (formulaValue(slice.first, quantities) + moved) : 0,
  ];
  return upTo(object.length, (cell): Value => {
    const place = places?.[cell];
    if (!place || place.kind === "pointer") return 0n;
    const value = cell < loaded ? read(operand, { ...place, bit: place.bit + skipped }) : Number.NaN;
    return Number.isFinite(Number(value)) ? value : place.kind === "real" ? 0 : 0n;
  });
}

/** `read` sees the memory at the start of the call. */
export function* callsOf(inputs: Input[], axes: Axis[], read: Reader, quantities: number[]): Generator<TypicalCall> {
  for (const piece of piecesOf(axes, quantities)) {
    const cells = inputs.flatMap((input) => {
      const values = cellsOf(input, read, quantities, piece);
      return values ? [[input.object, values] as const] : [];
    });
    yield { cells: new Map(cells), lanes: new Map() };
  }
}

/** Gives each piece what the one before has left in the variables that only the tile has. */
export function* inTurn(graph: Graph, inputs: Input[], pieces: Iterable<TypicalCall>): Generator<TypicalCall> {
  const own = inputs.filter(({ source }) => !source).map(({ object }) => object);
  let left: [MemoryObject, Value[]][] = own.map((object) => [
    object,
    upTo(object.length, (cell) => initialCell(object, cell)),
  ]);
  for (const { cells, lanes } of pieces) {
    const call = { cells: new Map([...cells, ...left]), lanes };
    yield call;
    const run = own.length > 0 ? interpret(graph, call.cells) : undefined;
    left = left.map(([object, values]) => [object, run?.cells.get(object) ?? values]);
  }
}
