// The part of a binary that says what a call sets: its settings, its windows, and the steps that lead to them.
import type { Allocation } from "../allocation/types.js";
import { emitInto } from "../cdfg/edit.js";
import type { MemoryObject } from "../cdfg/graph.js";
import type { Region } from "../cdfg/layout/layout.js";
import { roomFor, windowOf } from "../cdfg/objects.js";
import type { Binary, Variable, Window } from "../tile/binary.js";
import { StepWriter } from "./call-steps.js";
import type { Assembly } from "./configurations.js";

function windowsOf(
  object: MemoryObject,
  { memory, base }: Pick<Region, "memory" | "base">,
  writer: StepWriter,
): Window[] {
  const [{ origin }, length] = [object, roomFor(object)];
  const ways = [...(origin?.input ? (["loaded"] as const) : []), ...(origin?.result ? (["fetched"] as const) : [])];
  return ways.flatMap((way): Window[] => {
    const { first, end, rows } = windowOf(object, way) ?? {};
    if (!first || !end) return [];
    const window: Window = { memory, base, length, first: writer.stepOf(first), end: writer.stepOf(end) };
    if (origin?.windows?.fold) window.folded = true;
    if (rows) window.rows = { pitch: writer.stepOf(rows.pitch), run: writer.stepOf(rows.run) };
    return [way === "fetched" ? { ...window, fetched: true } : window];
  });
}

/** `roots` are the binary's variables. One that a step reads must be given, if a caller can give it. */
export function setByCallOf(
  { program: { calls }, arrays }: Allocation,
  assembly: Assembly,
  roots: Map<MemoryObject, Variable>,
): Pick<Binary, "steps" | "settings" | "windows"> {
  const writer = new StepWriter(calls, (root) => {
    const variable = roots.get(root);
    if (variable?.input === "optional" && !variable.persistent) variable.input = "required";
    return [...roots.keys()].indexOf(root);
  });
  const settings = assembly.settings.map(({ value, ...setting }) => ({
    ...setting,
    step: writer.stepOf(calls.forms.emit(emitInto([]), value)),
  }));
  // An array whose words nothing demands has no place, and its addresses may hold something else.
  const windows = [...arrays].flatMap(([object, region]) => windowsOf(object, region, writer));
  const lists = Object.entries({ steps: writer.steps, settings, windows });
  return Object.fromEntries(lists.filter(([, list]) => list.length > 0));
}
