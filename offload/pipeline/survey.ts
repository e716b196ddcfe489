// A first look at a frame: the cells that it uses of each variable of the program.
import type { SourcePlace } from "../../cdfg/diagnostics.js";
import { copyGraph } from "../../cdfg/edit.js";
import type { Graph, MemoryObject } from "../../cdfg/graph.js";
import { externalName, markOrigins } from "../../cdfg/objects.js";
import { entryOf } from "../../support/lists.js";
import { footprintsOf } from "./footprints.js";
import { stepsOf } from "./steps.js";

/** A loop with more iterations is better kept whole. */
const MOST_OPENED = 8;

export interface Reach {
  low: number;
  high: number;
  /** The cells whose values at the frame's start matter, and those that may change. */
  needed: Set<number>;
  written: Set<number>;
}

export interface Survey {
  /** By the variable's name. */
  survey: Map<string, Reach>;
  /** The short outer loops that update state, with how often their headers run. */
  shortLoops: Map<SourcePlace, number>;
}

function reachOf(survey: Survey["survey"], name: string): Reach {
  return entryOf(survey, name, () => ({ low: Infinity, high: -Infinity, needed: new Set(), written: new Set() }));
}

export function addNeeded(survey: Survey["survey"], name: string, cell: number): void {
  const own = reachOf(survey, name);
  [own.low, own.high] = [Math.min(own.low, cell), Math.max(own.high, cell)];
  own.needed.add(cell);
}

export function surveyOf(
  source: Graph,
  isBounded: (object: MemoryObject) => boolean,
  isFed: (name: string) => boolean,
): Survey {
  const graph = copyGraph(source);
  markOrigins(graph);
  const { survey, shortLoops }: Survey = { survey: new Map(), shortLoops: new Map() };
  for (const { uses, runs } of footprintsOf(graph, stepsOf(graph), isBounded).footprints) {
    const [{ at }, tests] = [...runs].find(([block]) => block.at) ?? [{ at: undefined }, 0];
    for (const [object, { touches, needed, written }] of [...uses].filter(([{ external }]) => external)) {
      const name = externalName(object);
      const own = reachOf(survey, name);
      for (const { low, high } of touches) [own.low, own.high] = [Math.min(own.low, low), Math.max(own.high, high)];
      const old = [...needed].filter((cell) => !own.written.has(cell));
      if (at && tests <= MOST_OPENED + 1 && !isFed(name) && old.some((cell) => written.has(cell)))
        shortLoops.set(at, tests);
      for (const cell of old) own.needed.add(cell);
      for (const cell of written) own.written.add(cell);
    }
  }
  return { survey, shortLoops };
}
