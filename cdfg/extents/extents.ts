// Finds how much of each array a call uses, and records it in a binary, so that the host moves no more than that.

import { entryOf, groupBy, sumOf } from "../../support/lists.js";
import type { Binary, Formula, Quantity } from "../../tile/binary.js";
import { nameOf } from "../../tile/cells.js";
import { type Ends, formulaValue, quantityValues } from "../../tile/extents.js";
import { constantOf, extremes, factorsOf, numberIn, type Polynomial, symbolOf } from "../analysis/polynomials.js";
import { usesIn } from "../edit.js";
import type { Graph, MemoryObject } from "../graph.js";
import { type Access, accessesByObject, cellOf, externalName } from "../objects.js";
import type { TypicalCall } from "../typical-call.js";
import { Evolution } from "./evolution.js";
import { isOverwritten, promoted, windowOf } from "./footprint.js";
import { type SureReach, sureReaches } from "./reaches.js";

/** Working out an end takes the host about as long as sending this many words. */
const SMALLEST_ARRAY = 9;
/** Larger kernels are unrolled code, which takes long to analyse and has no lengths left to find. */
const MOST_NODES = 5000;

/** Turns polynomials into formulas, and gathers the quantities that these use. */
export class FormulaWriter {
  readonly quantities: Quantity[] = [];
  private readonly numbers = new Map<number, number>();

  constructor(
    private readonly evolution: Evolution,
    private readonly variableOf: (object: MemoryObject) => number,
  ) {}

  /** The host must know all its symbols. */
  formulaOf(polynomial: Polynomial): Formula {
    return [...polynomial].map(([product, scale]) => ({
      scale,
      factors: factorsOf(product).map((symbol) => entryOf(this.numbers, symbol, () => this.addQuantity(symbol))),
    }));
  }

  private addQuantity(symbol: number): number {
    const unknown = this.evolution.symbols[symbol];
    if (unknown.kind === "input")
      return this.quantities.push({ kind: "cell", variable: this.variableOf(unknown.object), cell: unknown.cell }) - 1;
    if (unknown.kind !== "quotient") throw new Error(`the host does not know a symbol of the kind ${unknown.kind}`);
    const dividend = this.formulaOf(unknown.dividend);
    return this.quantities.push({ kind: "quotient", dividend, divisor: unknown.divisor }) - 1;
  }
}

/** The cells that promotion has turned into inputs, by object. They are read without a load. */
export function inputCells({ blocks }: Graph): Map<MemoryObject | undefined, number[]> {
  const inputs = blocks.flatMap(usesIn).filter(({ op }) => op === "input");
  const groups = [...groupBy(inputs, ({ object }) => object)];
  return new Map(groups.map(([object, nodes]) => [object, [...new Set(nodes.map(({ cell = 0 }) => cell))]]));
}

function isUpdated(accesses: Access[], cell: number): boolean {
  return accesses.some(({ node }) => node.op === "store" && cellOf(node) === cell);
}

function endsOf(
  evolution: Evolution,
  object: MemoryObject,
  accesses: Access[],
  inputs: number[],
): Record<keyof Ends, Polynomial[]> | undefined {
  const whole = [constantOf(object.length)];
  const stores = accesses.filter(({ node }) => node.op === "store");
  const used = windowOf(evolution, accesses)?.ends ?? whole;
  const fetched = windowOf(evolution, stores)?.ends ?? whole;
  // A cell that is fetched but perhaps not written must have been sent. `used` includes those.
  const kept = isOverwritten(evolution, accesses, used) ? [] : used;
  const loaded = extremes([...kept, ...inputs.map((cell) => constantOf(cell + 1))], 1);
  const isState = object.external?.role === "global" && stores.length > 0 && loaded.length > 0;
  // State can stay on the tile only if it is moved whole, and that gains more than a fixed part left out.
  if (isState && [...loaded, ...fetched].every((end) => numberIn(end) !== undefined)) return undefined;
  const isWhole = (ends: Polynomial[]): boolean => ends.some((end) => (numberIn(end) ?? 0) >= object.length);
  return isWhole(loaded) && (stores.length === 0 || isWhole(fetched)) ? undefined : { loaded, fetched };
}

/** The ends of what a call loads and fetches, for each array that it need not move whole. */
export interface Extents {
  evolution: Evolution;
  /** By the array's name. */
  ends: Map<string, Record<keyof Ends, Polynomial[]>>;
  reaches: Map<string, SureReach[]>;
}

export function extentsOf(source: Graph): Extents | undefined {
  const isArray = ({ external, length }: MemoryObject): boolean =>
    external?.role === "pointee" || (external?.role === "global" && length >= SMALLEST_ARRAY);
  if (!source.objects.some(isArray) || sumOf(source.blocks, ({ nodes }) => nodes.length) > MOST_NODES) return undefined;
  const graph = promoted(source);
  const [accesses, inputs] = [accessesByObject(graph.blocks), inputCells(graph)];
  // A number that the kernel updates, such as its place in a ring, is state, which the host need not know.
  const evolution = new Evolution(graph, (object, cell) => !isUpdated(accesses.get(object) ?? [], cell));
  if (evolution.flow.irreducible || !evolution.flow.end) return undefined;
  const ends: Extents["ends"] = new Map();
  const reaches: Extents["reaches"] = new Map();
  for (const object of graph.objects.filter(isArray)) {
    if (object.external?.role === "pointee" && !object.external.pointers)
      reaches.set(externalName(object), sureReaches(evolution, accesses.get(object) ?? []));
    if (object.length < SMALLEST_ARRAY) continue;
    const own = endsOf(evolution, object, accesses.get(object) ?? [], inputs.get(object) ?? []);
    if (own) ends.set(externalName(object), own);
  }
  return { evolution, ends, reaches };
}

/** `extents` are those of the graph that the binary was compiled from. */
export function recordExtents(binary: Binary, extents: Extents | undefined): void {
  if (!extents) return;
  const names = binary.variables.map(nameOf);
  const writer = new FormulaWriter(extents.evolution, (object) => names.indexOf(externalName(object)));
  for (const [name, ends] of [...extents.ends].filter(([name]) => names.includes(name))) {
    const [loaded, fetched] = [ends.loaded, ends.fetched].map((list) => list.map((end) => writer.formulaOf(end)));
    binary.variables[names.indexOf(name)].extent = { loaded, fetched };
  }
  const reaches = names.flatMap((name, variable) =>
    (extents.reaches.get(name) ?? []).map(({ conditions, end }) => ({
      variable,
      conditions: conditions.map((condition) => writer.formulaOf(condition)),
      end: writer.formulaOf(end),
    })),
  );
  if (reaches.length > 0) binary.reaches = reaches;
  else if (!binary.variables.some(({ extent }) => extent)) return;
  const assumed = conditionsOf(extents.evolution, writer);
  if (assumed.length > 0) binary.assumed = assumed;
  if (writer.quantities.length > 0) binary.quantities = writer.quantities;
}

/** The ends in a typical call, by name. One that depends on a number which the call does not give is infinite. */
export function typicalEnds(extents: Extents | undefined, call: TypicalCall | undefined): Map<string, Ends> {
  if (!extents) return new Map();
  const given = [...(call?.cells ?? [])];
  const names = given.map(([object]) => externalName(object));
  const writer = new FormulaWriter(extents.evolution, (object) => names.indexOf(externalName(object)));
  const largestOf = (ends: Polynomial[]): number => {
    const formulas = ends.map((end) => writer.formulaOf(end));
    const values = quantityValues(writer.quantities, (variable, cell) => Number(given[variable]?.[1][cell]));
    const largest = Math.max(0, ...formulas.map((formula) => formulaValue(formula, values)));
    return Number.isNaN(largest) ? Infinity : largest;
  };
  return new Map(
    [...extents.ends].map(([name, { loaded, fetched }]) => [
      name,
      { loaded: largestOf(loaded), fetched: largestOf(fetched) },
    ]),
  );
}

/** What the host must check, besides that every quantity is a small natural number. */
export function conditionsOf(evolution: Evolution, writer: FormulaWriter): Formula[] {
  for (const symbol of evolution.reliedOn) writer.formulaOf(symbolOf(symbol));
  return extremes(evolution.assumed, -1).map((polynomial) => writer.formulaOf(polynomial));
}
