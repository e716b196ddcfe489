// Decides how each cell of a kernel's variable travels. The DMA engine moves whole integers straight from and to the
// caller's memory. Reals and bit-fields pass through an array of the stub, "own", which also keeps the cells that host
// code cannot reach, such as static locals.
import type { CellPlace } from "../../cdfg/signature.js";
import type { Binary, Variable } from "../../tile/binary.js";
import { cellTypes, initialCells, nameOf } from "../../tile/cells.js";
import { inputTypeOf } from "../../tile/input-types.js";
import { placedWords } from "../../tile/locations.js";
import { type Cell, rawCell } from "./cell-access.js";
import type { Element } from "./runs.js";

/** The blocks of memory that a run of a variable can lie in. */
export const [CALLERS, OWN] = [0, 1];

/** By cell. Undefined for a variable or a cell that host code cannot reach. */
export type Places = (CellPlace | undefined)[] | undefined;

export interface Plan {
  variable: Variable;
  index: number;
  /** A call may move only its first cells. */
  isPartial: boolean;
  /** C expressions for CALLERS and OWN. */
  bases: [string, string];
  ownBytes: number;
  /** By cell: where the host has it, and where the DMA engine finds it. */
  cells: (Cell | undefined)[];
  elements: Element[];
  /** By cell: those that are copied to the own array before the load, and before and after the fetch. */
  beforeLoad: Map<number, Cell>;
  beforeFetch: Map<number, Cell>;
  afterFetch: Map<number, Cell>;
}

function wordsByCell(binary: Binary, variable: Variable, which: "loads" | "results"): Map<number, Set<number>> {
  const words = new Map<number, Set<number>>();
  for (const { cell, word } of placedWords(binary.parameters, variable[which]))
    words.set(cell, (words.get(cell) ?? new Set()).add(word));
  return words;
}

export function planOf(binary: Binary, index: number, places: Places, isPartial: boolean): Plan {
  const variable = binary.variables[index];
  const [types, givenTypes] = [cellTypes(variable.type), cellTypes(inputTypeOf(variable))];
  const [loaded, returned] = (["loads", "results"] as const).map((which) => wordsByCell(binary, variable, which));
  const plan: Plan = {
    ...{ variable, index, isPartial, cells: [], elements: [] },
    bases: [`montium_at[${index}]`, `montium_own${index}`],
    ownBytes: types.some(({ bits }) => bits > 32) ? 8 : 4,
    ...{ beforeLoad: new Map(), beforeFetch: new Map(), afterFetch: new Map() },
  };
  const isInput = variable.input !== "none";
  for (const [cell, type] of types.entries()) {
    const place = places?.[cell]?.kind === "pointer" ? undefined : places?.[cell];
    const theirs = place && { ...place, base: plan.bases[CALLERS], type };
    const bytes = Math.ceil(type.bits / 8);
    const words = returned.get(cell)?.size ?? 0;
    const lacksWords = words < Math.ceil(type.bits / 16);
    // The words of a pure output that the tile does not return have their initial value.
    const needsInitial = !isInput && lacksWords;
    const isPlain = place?.kind !== "real" && place?.width === 8 * bytes && place.bit % 8 === 0;
    const isDirect = place && isPlain && !needsInitial && !(type.bits === 1 && words > 0);
    const isSigned = type.kind === "fixed" || type.signed;
    plan.cells.push(theirs);
    plan.elements.push({
      bytes,
      isSigned,
      ...(isDirect ? { base: CALLERS, byte: place.bit / 8 } : { base: OWN, byte: cell * plan.ownBytes }),
    });
    if (!theirs || isDirect) continue;
    if (isInput && loaded.has(cell)) plan.beforeLoad.set(cell, { ...theirs, type: givenTypes[cell] });
    if (isInput && words > 0 && lacksWords) plan.beforeFetch.set(cell, theirs);
    if (words > 0 || needsInitial) plan.afterFetch.set(cell, theirs);
  }
  return plan;
}

export function isCopied({ beforeLoad, afterFetch }: Plan): boolean {
  return beforeLoad.size > 0 || afterFetch.size > 0;
}

/** Volatile, so that the C compiler does not narrow an access to it to a byte or a halfword. */
export function ownArray({ variable, bases, ownBytes }: Plan): string {
  const cells = initialCells(variable);
  const values = cells
    .slice(0, cells.findLastIndex((cell) => cell !== 0n) + 1)
    .map((cell) => `${BigInt.asUintN(8 * ownBytes, cell)}u`);
  const initialiser = values.length > 0 ? ` = {${values.join(", ")}}` : "";
  const name = nameOf(variable).replace(/\W/g, "_");
  return `static volatile uint${8 * ownBytes}_t ${bases[OWN]}[${cells.length}] MONTIUM_PRIVATE${initialiser}; /* ${name} */`;
}

/** A C expression for the raw value of a cell at the start of a call. */
export function cellText({ cells, bases }: Plan, cell: number): string {
  const theirs = cells[cell];
  return theirs ? rawCell(theirs) : `${bases[OWN]}[${cell}]`;
}
