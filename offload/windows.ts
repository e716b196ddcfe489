// The part of each array that a tile gets for a whole call: its window.

import {
  constantOf,
  dividedExactly,
  extremes,
  minus,
  type Polynomial,
  plus,
  symbolsIn,
  times,
} from "../cdfg/analysis/polynomials.js";
import { FormulaWriter, inputCells } from "../cdfg/extents/extents.js";
import { isOverwritten, subscriptOf, type Window, windowOf } from "../cdfg/extents/footprint.js";
import type { MemoryObject } from "../cdfg/graph.js";
import { type Access, accessesByObject } from "../cdfg/objects.js";
import { formulaValue, quantityValues } from "../tile/extents.js";
import { operandIndex, originOf } from "./arguments.js";
import type { Box } from "./boxes.js";
import { type Operand, objectIn, type Row } from "./candidate.js";
import { refuse } from "./refusal.js";
import type { Specialised } from "./specialise.js";

/** A pointer whose subscripts depend on data is measured if their type allows more cells than this. */
const LARGEST_GUESS = 32;

/** In elements. `first` counts from the start of the operand's object, and the others from `first`. */
export interface ArrayWindow {
  operand: Operand;
  object: MemoryObject;
  row: Row;
  first: Polynomial;
  /** The greatest of each list counts. */
  used: Polynomial[];
  loaded: Polynomial[];
  fetched: Polynomial[];
  /** The room that the tile has for it. */
  capacity: number;
  /** For the dispatcher to check that they are not negative. */
  conditions: Polynomial[];
  /** How far it moves with each iteration of a loop that is cut into pieces. The ends are then those of one iteration. */
  stride?: number;
  /** In a grid, the window is this box instead, which moves so far with an iteration of each loop that is cut. */
  box?: Box;
  strides?: number[];
}

/** The most cells that any call uses of a pointer whose subscripts depend on data. If these are bounded, it need not tell. */
export type Measure = (operand: Operand, isBounded: boolean) => number | undefined;

export class Windows {
  /** The arrays whose subscripts depend on data, and are taken to begin at their address. */
  readonly guessed = new Set<MemoryObject>();
  private readonly accesses: Map<MemoryObject, Access[]>;
  private readonly inputs: Map<MemoryObject | undefined, number[]>;

  constructor(
    readonly kernel: Specialised,
    private readonly measure: Measure,
  ) {
    this.accesses = accessesByObject(kernel.evolution.graph.blocks);
    this.inputs = inputCells(kernel.evolution.graph);
  }

  accessesTo(object: MemoryObject): Access[] {
    return this.accesses.get(object) ?? [];
  }

  hasInputs(object: MemoryObject): boolean {
    return this.inputs.has(object);
  }

  isUsed(operand: Operand): boolean {
    const object = objectIn(this.kernel.evolution.graph, operand);
    return this.accesses.has(object) || this.hasInputs(object);
  }

  /** Its value in each call of the profile. */
  valuesOf(polynomial: Polynomial): number[] {
    const { evolution, candidate, calls } = this.kernel;
    const writer = new FormulaWriter(evolution, (object) => operandIndex(candidate, object));
    const formula = writer.formulaOf(polynomial);
    return calls.map((call) => formulaValue(formula, quantityValues(writer.quantities, call)));
  }

  greatest(polynomials: Polynomial[]): number {
    return Math.max(0, ...polynomials.flatMap((one) => this.valuesOf(one)));
  }

  /** For each array among the operands. */
  all(): ArrayWindow[] {
    const { candidate, evolution } = this.kernel;
    return candidate.operands.flatMap((operand) => {
      const object = objectIn(evolution.graph, operand);
      return operand.row && this.isUsed(operand) ? [this.windowFor(operand, object, operand.row)] : [];
    });
  }

  private windowFor(operand: Operand, object: MemoryObject, row: Row): ArrayWindow {
    const { evolution } = this.kernel;
    const accesses = this.accessesTo(object);
    const cells = this.cellsUsed(operand, object, row);
    const firsts = cells.firsts.map((one) => inElements(one, row, Math.floor));
    const least = Math.min(...firsts.flatMap((one) => this.valuesOf(one)));
    const isMovable = firsts.length === 1 && !this.hasInputs(object) && windowOf(evolution, accesses) !== undefined;
    const first = isMovable ? firsts[0] : constantOf(least);
    const endsOf = ({ ends }: Window): Polynomial[] => ends.map((end) => minus(inElements(end, row, Math.ceil), first));
    const used = endsOf(cells);
    const stores = accesses.filter(({ node }) => node.op === "store");
    const written = windowOf(evolution, stores);
    const isWithin = written && this.greatest(endsOf(written)) <= this.greatest(used);
    const inCells = (polynomial: Polynomial): Polynomial => times(polynomial, row.cells);
    const needsOld =
      this.hasInputs(object) || !isOverwritten(evolution, accesses, used.map(inCells), { origin: inCells(first) });
    const capacity = Math.max(1, this.greatest(used));
    const conditions = [
      ...firsts.map((one) => minus(one, first)),
      ...used.map((end) => minus(constantOf(capacity), end)),
    ];
    const fetched = isWithin ? endsOf(written) : used;
    // The window of the stores may have other formulas than that of all accesses, and must have been sent too.
    const loaded = needsOld ? extremes([...used, ...fetched], 1) : [];
    return { operand, object, row, first, used, loaded, fetched: needsOld ? fetched : used, capacity, conditions };
  }

  /** A global's subscripts stay within it, as C demands. Of what a pointer points to, only the calls can tell the size. */
  private cellsUsed(operand: Operand, object: MemoryObject, row: Row): Window {
    const { evolution } = this.kernel;
    const accesses = this.accessesTo(object);
    const origin = originOf(operand);
    const inputs = (this.inputs.get(object) ?? []).map(constantOf);
    const span = (cells: number): Window => {
      this.guessed.add(operand.object);
      return { firsts: [constantOf(origin)], ends: [constantOf(origin + cells)] };
    };
    const found = windowOf(evolution, accesses);
    const window = found && {
      firsts: extremes([...found.firsts, ...inputs], -1),
      ends: extremes([...found.ends, ...inputs.map((cell) => plus(cell, 1))], 1),
    };
    const isRegular = window && [...window.firsts, ...window.ends].every((one) => elementsIn(one, row));
    if (!isRegular) return span((origin > 0 ? this.measure(operand, false) : undefined) ?? object.length);
    const [least, most] = [Math.min(...window.firsts.flatMap((one) => this.valuesOf(one))), this.greatest(window.ends)];
    const isGuess = accesses.some((access) =>
      symbolsIn(subscriptOf(evolution, access)).some((one) => evolution.symbols[one].kind === "opaque"),
    );
    const measured = origin > 0 && isGuess && most - least > LARGEST_GUESS ? this.measure(operand, true) : undefined;
    if (origin > 0) return measured === undefined || origin + measured >= most ? window : span(measured);
    const clamped = (list: Polynomial[], isOutside: boolean, limit: number): Polynomial[] =>
      isOutside ? [constantOf(limit)] : list;
    return {
      firsts: clamped(window.firsts, least < 0, 0),
      ends: clamped(window.ends, most > object.length, object.length),
    };
  }
}

/** The part that varies, in elements, if it is a whole number of those. */
function elementsIn(cells: Polynomial, row: Row): Polynomial | undefined {
  return dividedExactly(plus(cells, -(cells.get("") ?? 0)), row.cells);
}

export function inElements(cells: Polynomial, row: Row, round: (value: number) => number): Polynomial {
  const varying = elementsIn(cells, row) ?? refuse("its subscripts do not follow the elements of an array");
  return plus(varying, round((cells.get("") ?? 0) / row.cells));
}
