// Gives unsized pointers their lengths from the data of a run. A pointer that the input gives is as long as its
// input. Any other is as long as the source turns out to use, when it is interpreted with room to spare.

import { CompileError, type Diagnostic, type SourceFile } from "../cdfg/diagnostics.js";
import { translate, type UnsizedPointer } from "../frontend/index.js";
import { cellCount, nameOf } from "../tile/cells.js";
import { trapReached } from "../tile/traps.js";
import type { Compilation } from "./compilation.js";
import { type CompileOptions, compileSources } from "./compile.js";
import type { Contents, Interface } from "./data/interface.js";
import { makeUp } from "./data/made-up.js";
import { recordFixed } from "./fix.js";
import { interfaceOf, runSource } from "./reference.js";

const SPARE_ROOM = 1 << 14;
const PROBE_STEPS = 20_000_000;
/** With made-up inputs, counts shrink until the data fits well within the default tile. */
const MADE_UP_COUNTS = [64, 16, 4, 1];
const MADE_UP_CELLS = 2048;

export interface RunData {
  lengthOf(pointer: UnsizedPointer): number | undefined;
  /** Absent when the inputs will be made up. */
  inputsFor?(kernel: Interface): Contents;
}

async function measure(
  sources: SourceFile[],
  options: CompileOptions,
  data: RunData,
  open: UnsizedPointer[],
): Promise<Record<string, number> | undefined> {
  const sizes = { ...options.sizes, ...Object.fromEntries(open.map(({ name }) => [name, SPARE_ROOM])) };
  const { graph } = await translate(sources, { ...options, sizes });
  const kernel = recordFixed(interfaceOf(graph), options);
  for (const count of data.inputsFor ? [0] : MADE_UP_COUNTS) {
    const inputs = data.inputsFor?.(kernel) ?? makeUp(kernel, 1, { count, elementLimit: count }, 0.25);
    const run = runSource(graph, kernel, inputs, PROBE_STEPS);
    if (!run || (!data.inputsFor && trapReached(run.outputs.cells))) continue;
    const used = new Map([...run.extents].map(([{ external }, extent]) => [external && nameOf(external), extent]));
    const cells = open.map(({ name }) => Math.max(1, used.get(name) ?? 0));
    if (!data.inputsFor && (cells.some((extent) => extent > MADE_UP_CELLS) || run.problems.length > 0)) continue;
    return Object.fromEntries(open.map(({ name, element }, i) => [name, Math.ceil(cells[i] / cellCount(element))]));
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
