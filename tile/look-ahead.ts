// The thesis' look-ahead: which ALU results of a line can be used by whatever runs next.
import { successorsOf } from "./control-flow.js";
import { type Program, sourcesOf } from "./instruction.js";
import { PP_COUNT } from "./parameters.js";

/** In a set of results, bit i is `TileState.outputs[i]` and this is the bit of PP 0's status. */
export const FIRST_STATUS_BIT = 2 * PP_COUNT;

/** Returns a function from a line to the set of results that are needed after it. */
export function lookAhead(program: Program): (line: number) => number {
  const successors = successorsOf(program.lines);
  return (line) => {
    let needed = 0;
    const reached = new Set(successors[line]);
    for (const next of reached) {
      const { instruction: control } = program.lines[next];
      if ("condition" in control && control.condition.kind === "status")
        needed |= 1 << (FIRST_STATUS_BIT + control.condition.pp);
      const instruction = program.instruction(next);
      // A frozen line holds the results for the lines after it.
      if (!instruction) for (const later of successors[next]) reached.add(later);
      else for (const { kind, index } of sourcesOf(instruction)) if (kind === "output") needed |= 1 << index;
    }
    return needed;
  };
}
