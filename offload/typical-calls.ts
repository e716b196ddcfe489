// Typical inputs for a kernel with floats, taken from the program's own calls, so that its formats suit its data.

import { type Dispatch, moves } from "../backend/host/dispatch.js";
import type { Bound } from "../backend/host/guards.js";
import type { Graph, MemoryObject } from "../cdfg/graph.js";
import { externalName } from "../cdfg/objects.js";
import type { CellPlace } from "../cdfg/signature.js";
import type { TypicalCall } from "../cdfg/typical-call.js";
import { sumOf } from "../support/lists.js";
import type { Variable } from "../tile/binary.js";
import { cellTypes, nameOf } from "../tile/cells.js";
import { formulaValue, quantityValues } from "../tile/extents.js";
import { inputTypeOf } from "../tile/input-types.js";
import { callsOf, inTurn } from "./call-inputs.js";
import type { Operand } from "./candidate.js";
import type { Reader } from "./profile.js";

/** Reading more cells than this would take longer than choosing the formats. Later calls are not looked at. */
const MOST_CELLS = 2_000_000;

/** Formats have room for more than was seen, so a call may be this much louder than the loudest of the profile. */
const HEADROOM = 1.25;

const MOST_SINGLE_BOUNDS = 48;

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
    const { quantities, conditions, capacities, fixed, placeOf, pieces, sources, places } = this.dispatch;
    const numberAt = (operand: number, cell: number): number => Number(read(operand, placeOf(operand, cell)));
    const values = quantityValues(quantities, numberAt);
    const isTaken =
      fixed.every(({ operand, cell, value }) => numberAt(operand, cell) === value) &&
      [...conditions, ...capacities.map(({ formula }) => formula)].every((one) => formulaValue(one, values) >= 0);
    const objects = this.graph.objects.filter(({ external }) => external);
    const inputs = objects.map((object, at) => ({ object, source: sources[at], places: places[at] }));
    if (!isTaken || this.cells >= MOST_CELLS) return;
    for (const call of inTurn(this.graph, inputs, callsOf(inputs, pieces?.axes ?? [], read, values))) {
      this.keep(call);
      this.cells += sumOf(call.cells.values(), ({ length }) => length);
      if (this.cells >= MOST_CELLS) return;
    }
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
