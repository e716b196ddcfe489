// Typical inputs for a kernel with floats, taken from the program's own calls, so that its formats suit its data.

import { type Dispatch, moves } from "../backend/host/dispatch.js";
import type { Bound } from "../backend/host/guards.js";
import type { Graph, MemoryObject, Value } from "../cdfg/graph.js";
import { externalName } from "../cdfg/objects.js";
import type { CellPlace } from "../cdfg/signature.js";
import type { TypicalCall } from "../cdfg/typical-call.js";
import { sumOf, upTo } from "../support/lists.js";
import type { Variable } from "../tile/binary.js";
import { cellTypes, nameOf } from "../tile/cells.js";
import { formulaValue, quantityValues } from "../tile/extents.js";
import { inputTypeOf } from "../tile/input-types.js";
import type { Operand } from "./candidate.js";
import type { Reader } from "./profile.js";

/** Reading more cells than this would take longer than choosing the formats. Later calls are not looked at. */
const MOST_CELLS = 2_000_000;

/** Formats have room for more than was seen, so a call may be this much louder than the loudest of the profile. */
const HEADROOM = 1.25;

const MOST_SINGLE_BOUNDS = 48;

type Piece = Record<"first" | "count" | "isLast", number>;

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

  /** The greatest size that the variable has had at the start of a call. */
  peakOf(name: string): number {
    return [...this.kept].find(([object]) => object !== "first" && externalName(object) === name)?.[1].peak ?? 0;
  }

  /** `read` sees the memory at the start of a call. */
  add(read: Reader): void {
    const { quantities, conditions, capacities, fixed, placeOf, pieces } = this.dispatch;
    const numberAt = (operand: number, cell: number): number => Number(read(operand, placeOf(operand, cell)));
    const values = quantityValues(quantities, numberAt);
    const isTaken =
      fixed.every(({ operand, cell, value }) => numberAt(operand, cell) === value) &&
      [...conditions, ...capacities.map(({ formula }) => formula)].every((one) => formulaValue(one, values) >= 0);
    const all = (pieces?.axes ?? []).reduce(
      (outer: Piece[][], { iterations, count, last }) => {
        const total = formulaValue(iterations, values);
        const firsts = upTo(Math.ceil(total / count), (at) =>
          Math.min(at * count, last === "full" ? total - count : total),
        );
        return outer.flatMap((start) =>
          firsts.map((first) => [...start, { first, count: Math.min(count, total - first), isLast: 1 }]),
        );
      },
      [[]],
    );
    for (const piece of isTaken ? all : []) if (this.cells < MOST_CELLS) this.keep(this.callAt(read, values, piece));
  }

  private callAt(read: Reader, values: number[], piece: Piece[]): TypicalCall {
    const { sources, places } = this.dispatch;
    const cells = new Map<MemoryObject, Value[]>();
    for (const [at, object] of this.graph.objects.filter(({ external }) => external).entries()) {
      const source = sources[at];
      if (source && "piece" in source) cells.set(object, [BigInt(piece[source.axis][source.piece])]);
      if (!source || "piece" in source || object.external?.role === "return") continue;
      const { operand, slice } = source;
      const further = slice?.grows ? slice.strides[0] * (piece[0].count - 1) : 0;
      const loaded = slice
        ? slice.cells * Math.max(0, ...slice.loaded.map((end) => formulaValue(end, values) + further))
        : object.length;
      const skipped = slice
        ? 8 *
          slice.bytes *
          (formulaValue(slice.first, values) +
            sumOf(piece.entries(), ([axis, { first }]) => slice.strides[axis] * first))
        : 0;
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
      const peak = values.reduce((most: number, value) => Math.max(most, Math.abs(Number(value))), 0);
      if (peak > (this.kept.get(object)?.peak ?? 0)) this.kept.set(object, { call, peak });
    }
  }
}

/**
 * How large the inputs of a kernel with floats may be. A float must fit its format. Where the formats come from
 * `typical` calls, they suit only inputs like those, and that goes for integers too.
 */
export function boundsFor(
  variables: Variable[],
  dispatch: Dispatch,
  operands: Operand[],
  typical?: TypicalCalls,
): Bound[] {
  return variables.flatMap((variable, at) => {
    const source = dispatch.sources[at];
    if (!source || !("operand" in source) || variable.loads.length === 0 || source.slice?.loaded.length === 0)
      return [];
    const { operand, slice } = source;
    const seen = typical ? HEADROOM * typical.peakOf(nameOf(variable)) : Infinity;
    const held = cellTypes(inputTypeOf(variable)).map(
      (type) => 2 ** (type.bits - 1 - (type.kind === "fixed" ? type.fraction : 0)),
    );
    const boundAt = (place: CellPlace | undefined, step: number, most: number): Bound[] => {
      const matters = place?.kind === "real" || (place?.kind !== "pointer" && seen < most);
      return place && matters ? [{ operand, place, step, most: Math.min(seen, most) }] : [];
    };
    // The elements of a short array, such as the sections of a filter, may each have formats of their own.
    const isFixed =
      !moves(slice) &&
      [slice?.first ?? [], ...(slice?.loaded ?? [])].flat().every(({ factors }) => factors.length === 0);
    if (!slice || (isFixed && held.length <= MOST_SINGLE_BOUNDS)) {
      const skipped = slice ? 8 * slice.bytes * formulaValue(slice.first, []) : 0;
      const places = dispatch.places[at] ?? [];
      return places.flatMap((place, cell) => boundAt(place && { ...place, bit: place.bit + skipped }, 0, held[cell]));
    }
    return operands[operand].places.slice(0, slice.cells).flatMap((place, field) => {
      const least = held.reduce(
        (most, own, cell) => (cell % slice.cells === field ? Math.min(most, own) : most),
        Infinity,
      );
      return boundAt(place, slice.bytes, least);
    });
  });
}
