// Finds which ALU results of a line can be used by whatever runs next. The simulator's thesis calls this look-ahead.
// The fast engine does not compute the other results, and listings and energy estimates leave them out.
import { successorsOf } from "./control-flow.js";
import { type Program, sourcesOf } from "./instruction.js";
import { OUTPUT_COUNT } from "./sources.js";

/** A set of results is an integer with a bit for each ALU output, and from here on a bit for each status. */
export const FIRST_STATUS_BIT = OUTPUT_COUNT;

export function hasOutput(results: number, output: number): boolean {
  return (results & (1 << output)) !== 0;
}

export function hasStatus(results: number, pp: number): boolean {
  return (results & (1 << (FIRST_STATUS_BIT + pp))) !== 0;
}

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
