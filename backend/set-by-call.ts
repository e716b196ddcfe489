// The part of a binary that says what a call sets: its settings, its windows, and the steps that lead to them.
import type { Allocation } from "../allocation/types.js";
import { emitInto } from "../cdfg/edit.js";
import type { MemoryObject } from "../cdfg/graph.js";
import type { Layout } from "../cdfg/layout/layout.js";
import type { CopyWindow } from "../cdfg/layout/windows.js";
import type { Binary, Variable } from "../tile/binary.js";
import { StepWriter } from "./call-steps.js";
import type { Assembly } from "./configurations.js";

/** `roots` are the binary's variables. One that a step reads must be given, if a caller can give it. */
export function setByCallOf(
  { program: { calls } }: Allocation,
  assembly: Assembly,
  { layout, windows: copies }: { layout: Layout; windows: Map<MemoryObject, CopyWindow> },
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
  const windows = [...layout].flatMap(([object, { memory, base }]) => {
    const window = copies.get(object);
    const { length } = object;
    return window ? [{ memory, base, length, first: writer.stepOf(window.first), end: writer.stepOf(window.end) }] : [];
  });
  const lists = Object.entries({ steps: writer.steps, settings, windows });
  return Object.fromEntries(lists.filter(([, list]) => list.length > 0));
}
