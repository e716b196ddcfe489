// Typical inputs for a kernel with floats, taken from the program's own calls, so that its formats suit its data.
import type { Dispatch } from "../backend/host/dispatcher.js";
import type { Graph, MemoryObject, Value } from "../cdfg/graph.js";
import type { TypicalCall } from "../cdfg/typical-call.js";
import { upTo } from "../support/lists.js";
import { formulaValue, quantityValues } from "../tile/extents.js";
import type { Reader } from "./profile.js";

/** Reading more cells than this would take longer than choosing the formats. Later calls are not looked at. */
const MOST_CELLS = 2_000_000;

/** Keeps the first call or piece, and for each variable the one in which it is loudest. */
export class TypicalCalls {
  private readonly kept = new Map<MemoryObject | "first", { call: TypicalCall; peak: number }>();
  private cells = 0;

  /** `dispatch` is for the graph's external objects, in order. */
  constructor(
    private readonly graph: Graph,
    private readonly dispatch: Dispatch,
  ) {}

  get calls(): TypicalCall[] {
    return [...new Set([...this.kept.values()].map(({ call }) => call))];
  }

  /** `read` sees the memory at the start of a call. */
  add(read: Reader): void {
    const { quantities, conditions, fixed, placeOf, pieces } = this.dispatch;
    const numberAt = (operand: number, cell: number): number => Number(read(operand, placeOf(operand, cell)));
    const values = quantityValues(quantities, numberAt);
    const isTaken =
      fixed.every(({ operand, cell, value }) => numberAt(operand, cell) === value) &&
      conditions.every((one) => formulaValue(one, values) >= 0);
    const [total, count] = pieces ? [formulaValue(pieces.iterations, values), pieces.count] : [1, 1];
    for (let done = 0; isTaken && done < total && this.cells < MOST_CELLS; done += count) {
      const first = pieces?.last === "full" ? Math.min(done, total - count) : done;
      this.keep(this.callAt(read, values, { first, count: Math.min(count, total - first), isLast: 1 }));
    }
  }

  private callAt(read: Reader, values: number[], piece: Record<"first" | "count" | "isLast", number>): TypicalCall {
    const { sources, places } = this.dispatch;
    const cells = new Map<MemoryObject, Value[]>();
    for (const [at, object] of this.graph.objects.filter(({ external }) => external).entries()) {
      const source = sources[at];
      if (source && "piece" in source) cells.set(object, [BigInt(piece[source.piece])]);
      if (!source || "piece" in source || object.external?.role === "return") continue;
      const { operand, slice } = source;
      const further = (slice?.stride ?? 0) * (piece.count - 1);
      const loaded = slice
        ? slice.cells * Math.max(0, ...slice.loaded.map((end) => formulaValue(end, values) + further))
        : object.length;
      const skipped = slice ? 8 * slice.bytes * (formulaValue(slice.first, values) + slice.stride * piece.first) : 0;
      const cellValue = (cell: number): Value => {
        const place = places[at]?.[cell];
        if (!place || place.kind === "pointer") return 0n;
        const value = cell < loaded ? read(operand, { ...place, bit: place.bit + skipped }) : Number.NaN;
        return Number.isFinite(Number(value)) ? value : place.kind === "real" ? 0 : 0n;
      };
      cells.set(object, upTo(object.length, cellValue));
      this.cells += object.length;
    }
    return { cells, lanes: new Map() };
  }

  private keep(call: TypicalCall): void {
    if (!this.kept.has("first")) this.kept.set("first", { call, peak: 0 });
    for (const [object, values] of call.cells) {
      const peak = values.reduce(
        (most: number, value) => (typeof value === "number" ? Math.max(most, Math.abs(value)) : most),
        0,
      );
      if (peak > (this.kept.get(object)?.peak ?? 0)) this.kept.set(object, { call, peak });
    }
  }
}
