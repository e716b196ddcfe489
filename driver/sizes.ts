// Gives unsized pointers their lengths from the data of a run. A pointer that the input gives is as long as its
// input. Any other is as long as the source turns out to use, when it is interpreted with room to spare.

import { CompileError, type Diagnostic, type SourceFile } from "../cdfg/diagnostics.js";
import { cellType, type FixedFormat, type Graph, type MemoryObject } from "../cdfg/graph.js";
import { findKnownValues, type KnownCells } from "../cdfg/known-values.js";
import { accessesByObject, cellOf } from "../cdfg/objects.js";
import { translate, type UnsizedPointer } from "../frontend/index.js";
import { MontiumError } from "../support/errors.js";
import { cellCount, nameOf, scalarsOf } from "../tile/cells.js";
import { trapReached } from "../tile/traps.js";
import type { Compilation } from "./compilation.js";
import { type CompileOptions, compileSources } from "./compile.js";
import type { Contents, Interface } from "./data/interface.js";
import { makeUp } from "./data/made-up.js";
import { recordFixed } from "./fix.js";
import { interfaceOf, objectOf, runSource } from "./reference.js";

const SPARE_ROOM = 1 << 14;
const PROBE_STEPS = 20_000_000;
/** With made-up inputs, counts shrink until the data fits well within the default tile. */
const MADE_UP_COUNTS = [64, 16, 4, 1];
const MADE_UP_CELLS = 2048;

/** Until formats are chosen, any float may be an input. Only the subscripts that follow from it matter here. */
const ROOMY: FixedFormat = { kind: "fixed", bits: 16, fraction: 15, saturates: true };

export interface RunData {
  lengthOf(pointer: UnsizedPointer): number | undefined;
  /** Absent when the inputs will be made up. */
  inputsFor?(kernel: Interface): Contents;
  /** For a run of several calls: the names of the inputs that change from call to call. */
  streamed?: string[];
}

/** The cells that every call starts with the same integers in: they are given once, and the kernel never changes them. */
function steadyCells(graph: Graph, inputs: Contents, streamed: string[]): Map<MemoryObject, KnownCells> {
  const accesses = accessesByObject(graph.blocks);
  const steady = new Map<MemoryObject, KnownCells>();
  for (const [variable, values] of inputs.cells) {
    const object = objectOf(graph, variable);
    if (!object || streamed.includes(nameOf(variable))) continue;
    const stores = (accesses.get(object) ?? []).map(({ node }) => node).filter(({ op }) => op === "store");
    const mayChange = (cell: number): boolean =>
      stores.some((store) =>
        store.args[0].op === "const" ? cellOf(store) === cell : store.type === cellType(object, cell),
      );
    const cells = scalarsOf(variable.type).filter(({ cell, type }) => type.kind === "integer" && !mayChange(cell));
    steady.set(object, new Map(cells.map(({ cell }) => [cell, values[cell]])));
  }
  return steady;
}

/** One block says nothing about the next, so for several calls a size must hold whatever the data is. */
function boundedExtents(graph: Graph, inputs: Contents, streamed: string[]): Map<MemoryObject, number> {
  return findKnownValues(graph, steadyCells(graph, inputs, streamed)).extents;
}

function sizesFrom(extents: Map<MemoryObject, number>, open: UnsizedPointer[]): Record<string, number> {
  const used = new Map([...extents].map(([{ external }, extent]) => [external && nameOf(external), extent]));
  return Object.fromEntries(
    open.map(({ name, element }) => {
      const cells = Math.max(1, used.get(name) ?? 0);
      if (Number.isFinite(cells)) return [name, Math.ceil(cells / cellCount(element))];
      const message = `how much of '${name}' a call uses depends on the data, so one block does not tell its size`;
      throw new MontiumError(message, `say how many elements it can need with --size ${name}=N`);
    }),
  );
}

async function measure(
  sources: SourceFile[],
  options: CompileOptions,
  data: RunData,
  open: UnsizedPointer[],
): Promise<Record<string, number> | undefined> {
  const sizes = { ...options.sizes, ...Object.fromEntries(open.map(({ name }) => [name, SPARE_ROOM])) };
  const { graph } = await translate(sources, { ...options, sizes, format: options.format ?? ROOMY });
  const kernel = recordFixed(interfaceOf(graph), options);
  if (data.inputsFor && data.streamed)
    return sizesFrom(boundedExtents(graph, data.inputsFor(kernel), data.streamed), open);
  for (const count of data.inputsFor ? [0] : MADE_UP_COUNTS) {
    const inputs = data.inputsFor?.(kernel) ?? makeUp(kernel, 1, { count, elementLimit: count }, 0.25);
    const run = runSource(graph, kernel, inputs, PROBE_STEPS);
    if (!run) continue;
    const sizes = sizesFrom(run.extents, open);
    const isLarge = open.some(({ name, element }) => sizes[name] * cellCount(element) > MADE_UP_CELLS);
    if (data.inputsFor || !(isLarge || run.problems.length > 0 || trapReached(run.outputs.cells))) return sizes;
  }
  return undefined;
}

export async function compileForRun(
  sources: SourceFile[],
  options: CompileOptions,
  data: RunData,
): Promise<Compilation> {
  const open: UnsizedPointer[] = [];
  const known: Record<string, number> = { ...options.sizes };
  function sizeOf(pointer: UnsizedPointer): number | undefined {
    const length = data.lengthOf(pointer);
    if (length !== undefined) known[pointer.name] = length;
    else if (pointer.needsSize) open.push(pointer);
    return length;
  }
  try {
    return await compileSources(sources, { ...options, sizeOf });
  } catch (error) {
    if (!(error instanceof CompileError) || open.length === 0) throw error;
    const measured = await measure(sources, { ...options, sizes: known }, data, open);
    if (!measured) throw error;
    const compilation = await compileSources(sources, { ...options, sizes: { ...known, ...measured } });
    const flags = Object.entries(measured).map(([name, size]) => `--size ${name}=${size}`);
    const note: Diagnostic = {
      severity: "note",
      message: `going by what this run uses, the sizes are ${flags.join(" ")}`,
    };
    return { ...compilation, notes: [note, ...compilation.notes] };
  }
}
