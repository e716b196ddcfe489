// Makes the configurations of the binary: one for each way into each part. Those of one part differ in a single line,
// so going from one to another costs a word or two.

import type { Allocation, BlockAllocation } from "../allocation/types.js";
import type { Loop } from "../cdfg/analysis/flow.js";
import type { Polynomial } from "../cdfg/analysis/polynomials.js";
import { type SourcePlace, sourceLineOf } from "../cdfg/diagnostics.js";
import type { Block } from "../cdfg/graph.js";
import type { WordProgram } from "../cdfg/words/program.js";
import { entryOf, groupBy } from "../support/lists.js";
import type { DebugInfo, Setting, SourceLine } from "../tile/binary.js";
import type { Configuration } from "../tile/configuration.js";
import type { TileParameters } from "../tile/parameters.js";
import { NoRoomForStep } from "./agu-steps.js";
import { type ProgramLine, targetsOf } from "./lines.js";
import { loopLines, programLines } from "./program-lines.js";
import { entranceOf, type Step, sequence } from "./sequencer.js";
import { type OversizedRun, type Part, Splitter, sameEntrance } from "./split.js";
import { type PlacedStep, placeSteps } from "./subroutines.js";
import { FIRST_ENTRIES } from "./tables.js";
import type { Usage } from "./usage.js";

export interface Encoding {
  lines: ProgramLine[];
  parts: Part[];
  /** While there are any, the parts do not make a program. */
  oversized: OversizedRun[];
  /** What the whole program, or one loop, would need of one configuration. */
  measure: (loop?: Loop) => Usage;
}

/** A way from one configuration into another, and how often a call takes it. */
export interface Switch {
  from: number;
  to: number;
  /** The block that it leaves from. */
  block: Block;
  frequency: number;
}

export interface Assembly extends Pick<DebugInfo, "sourceLines" | "lineSources"> {
  configurations: Configuration[];
  /** By configuration, in the order of the program. */
  steps: PlacedStep[][];
  switches: Switch[];
  settings: (Omit<Setting, "step"> & { value: Polynomial })[];
}

export function encode(allocation: Allocation, tile: TileParameters): Encoding {
  const lines = programLines(allocation, tile);
  const splitter = new Splitter(lines, allocation.program.flow, tile);
  return {
    lines,
    ...splitter.split(),
    measure: (loop) => (loop ? splitter.usageOf(loop) : splitter.measure(0, lines.length)),
  };
}

/** Whether a pipelined loop could be encoded by itself. */
export function loopFits(program: WordProgram, loop: BlockAllocation, tile: TileParameters): boolean {
  // Unfolding a deep pipeline is slow, and its prologue alone shows that it is too long.
  if ((loop.pipelining?.interval ?? 0) * ((loop.pipelining?.stages ?? 1) - 1) > tile.IM_SEQ_HEIGHT) return false;
  try {
    const lines = loopLines(program, loop, tile);
    return new Splitter(lines, program.flow, tile).partOf(0, lines.length) !== undefined;
  } catch (error) {
    if (error instanceof NoRoomForStep) return false;
    throw error;
  }
}

/** The lines of a part that lead out of it, each with its target. */
function exitsOf({ lines }: Part): [ProgramLine, ProgramLine][] {
  const inside = new Set(lines);
  return lines.flatMap((line) =>
    targetsOf(line.control).flatMap((target): [ProgramLine, ProgramLine][] =>
      inside.has(target) ? [] : [[line, target]],
    ),
  );
}

/** How often a line goes on to one of its targets. A target that only this line leads to tells how often it does not. */
function frequencyOfWay(line: ProgramLine, target: ProgramLine): number {
  const other = targetsOf(line.control).find((each) => each !== target && each.after === line);
  return Math.min(Math.max(0, line.frequency - (other?.frequency ?? 0)), target.frequency);
}

/** `steps` has, by configuration and sequencer line, the steps that the line runs. */
function sourcesOf(steps: Step[][][]): Pick<DebugInfo, "sourceLines" | "lineSources"> {
  const numbers: Map<string, number> = new Map();
  const sourceLines: SourceLine[] = [];
  const numberOf = (at: SourcePlace): number => {
    // Only the file's own name, so that the binary does not depend on where it was built.
    const file = at.file.name.replace(/^.*[\\/]/, "");
    const add = (): number =>
      sourceLines.push({ file, line: at.line, text: sourceLineOf(at).trim().slice(0, 200) }) - 1;
    return entryOf(numbers, `${file}:${at.line}`, add);
  };
  const numbersOf = (sharers: Step[]): number[] => {
    const found = new Set(sharers.flatMap(({ line }) => line?.places ?? []).map(numberOf));
    return [...found].sort((a, b) => sourceLines[a].line - sourceLines[b].line);
  };
  return { lineSources: steps.map((lines) => lines.map(numbersOf)), sourceLines };
}

export function assemble({ parts }: Encoding): Assembly {
  const ways = parts.flatMap((part) => part.entrances.map((entrance) => ({ part, entrance })));
  const successorOf = (from: ProgramLine, to: ProgramLine): number =>
    ways.findIndex(({ entrance }) => entrance.target === to && sameEntrance(entrance, entranceOf(from, to)));
  const switches = parts.flatMap((part) =>
    exitsOf(part).map(
      ([line, target]): Switch => ({
        from: ways.findIndex((way) => way.part === part),
        to: successorOf(line, target),
        block: line.block,
        frequency: frequencyOfWay(line, target),
      }),
    ),
  );
  const steps = ways.map(({ part, entrance }) => placeSteps(sequence(part, entrance, successorOf), part.subroutines));
  const stepsByLine = steps.map((list) => [
    ...groupBy(
      list.toSorted((a, b) => a.address - b.address),
      ({ address }) => address,
    ).values(),
  ]);
  const settings = ways.flatMap(({ part }, configuration): Assembly["settings"] => [
    ...(part.tables.offsetsByCall ?? []).flatMap((offsets, memory) =>
      [...offsets].map(([index, value]) => ({ configuration, at: { kind: "offset" as const, memory, index }, value })),
    ),
    ...stepsByLine[configuration].flatMap(([{ countByCall: value }], line) =>
      value ? [{ configuration, at: { kind: "count" as const, line }, value }] : [],
    ),
  ]);
  const configurations = ways.map(
    (
      {
        part,
        part: {
          tables: { offsetsByCall: _set, ...tables },
        },
      },
      index,
    ) => ({
      ...tables,
      lines: stepsByLine[index].map(([{ instruction, line }]) => ({
        instruction,
        freeze: !line,
        ...((line && part.selections.get(line)) ?? FIRST_ENTRIES),
      })),
    }),
  );
  return { configurations, steps, switches, settings, ...sourcesOf(stepsByLine) };
}
