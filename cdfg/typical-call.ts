// Typical inputs of a kernel, from which the compiler learns trip counts and the sizes of reals.
import type { MemoryObject, Value } from "./graph.js";

/** The inputs of one call. Floats are real numbers, not rounded to any format. What is not given is left out. */
export interface TypicalCall {
  cells: Map<MemoryObject, Value[]>;
  lanes: Map<number, Value[]>;
}
