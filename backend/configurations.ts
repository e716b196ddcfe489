// Makes the configurations of the binary: one for each way into each part. Those of one part differ in a single line,
// so going from one to another costs a word or two.
import type { Allocation, BlockAllocation } from "../allocation/types.js";
import { sourceLineOf } from "../cdfg/diagnostics.js";
import type { WordProgram } from "../cdfg/words/program.js";
import type { DebugInfo, SourceLine } from "../tile/binary.js";
import type { Configuration } from "../tile/configuration.js";
import { FILE_COUNT } from "../tile/locations.js";
import type { TileParameters } from "../tile/parameters.js";
import { isEmpty, type ProgramLine, targetsOf } from "./lines.js";
import { passLines } from "./pipeline-segments.js";
import { programLines } from "./program-lines.js";
import { entranceOf, type Step, sequence } from "./sequencer.js";
import { type Knot, type Part, Splitter, sameEntrance } from "./split.js";
import { buildTables, type LiveLine } from "./tables.js";
import type { Usage } from "./usage.js";

export interface Encoding {
  lines: ProgramLine[];
  parts: Part[];
  /** While there are any, the parts do not make a program. */
  knots: Knot[];
  /** It needs several configurations, but is short enough that another mapping might need one. */
  isNearMiss: boolean;
  /** An estimate of the cycles that a call takes, and how many of those go to loading configurations. */
  cycles: number;
  reloadCycles: number;
  /** What the whole program would need of one configuration. */
  measure: () => Usage;
}

export interface Assembly extends Pick<DebugInfo, "sourceLines" | "lineSources"> {
  configurations: Configuration[];
  /** By configuration and sequencer line. */
  steps: Step[][];
}

const FROZEN = { alu: 0, mem: 0, reg: 0, lint: 0, gint: 0 };
/** Roughly what loading a configuration costs. */
const FLITS_PER_LINE = 20;
/** Measuring takes time in the square of the length. */
const MAX_MEASURED_LINES = 1000;

export function encode(allocation: Allocation, tile: TileParameters): Encoding {
  const lines = programLines(allocation, tile);
  const splitter = new Splitter(lines, allocation.program.flow, tile);
  const { parts, knots } = splitter.split();
  const partOf = new Map(parts.flatMap((part) => part.lines.map((line) => [line, part])));
  let reloadCycles = 0;
  for (const line of lines) {
    for (const target of targetsOf(line.control).filter((other) => partOf.get(other) !== partOf.get(line))) {
      reloadCycles +=
        Math.min(line.frequency, target.frequency) * FLITS_PER_LINE * (partOf.get(target)?.lines.length ?? 0);
    }
  }
  // Once untied, an oversized loop is loaded anew on every iteration.
  for (const knot of knots) {
    const hottest = Math.max(1, ...knot.oversized.map((header) => allocation.program.frequencies.get(header) ?? 1));
    reloadCycles += hottest * FLITS_PER_LINE * knot.lines.length;
  }
  const measure = (): Usage =>
    lines.length > MAX_MEASURED_LINES
      ? { IM_SEQ_HEIGHT: lines.length + 2 }
      : (splitter.partOf(0, lines.length, true) as Part).usage;
  return {
    lines,
    parts,
    knots,
    isNearMiss: parts.length + knots.length > 1 && lines.length <= 2 * tile.DEC_REG_HEIGHT,
    reloadCycles,
    cycles: lines.reduce((sum, { frequency }) => sum + frequency, reloadCycles),
    measure,
  };
}

/** Whether a pipelined loop's kernel could be encoded by itself. */
export function kernelFits(program: WordProgram, allocation: BlockAllocation, tile: TileParameters): boolean {
  const { pipelining } = allocation;
  if (!pipelining) return false;
  const { interval, stages, firstCommittedStage } = pipelining;
  const tail = stages - 1 - firstCommittedStage;
  if (interval * (stages + (allocation.test ? (tail * (tail + 1)) / 2 : tail)) + 4 > tile.IM_SEQ_HEIGHT) return false;
  const { lines } = passLines(program, allocation, pipelining, [0, stages - 1], false);
  const live: number[] = Array(FILE_COUNT).fill(-1);
  const kernel = lines.filter((line) => !isEmpty(line)).map((line): LiveLine => ({ ...line, live }));
  for (const [row, line] of kernel.entries()) line.after = kernel[row - 1];
  return buildTables(kernel, tile, true) !== undefined;
}

export function assemble({ parts }: Encoding): Assembly {
  const ways = parts.flatMap((part) => part.entrances.map((entrance) => ({ part, entrance })));
  const successorOf = (from: ProgramLine, to: ProgramLine): number =>
    ways.findIndex(({ entrance }) => entrance.target === to && sameEntrance(entrance, entranceOf(from, to)));
  const steps = ways.map(({ part, entrance }) =>
    sequence(part.lines, entrance, part.entrances.length === 1, successorOf),
  );
  const configurations = ways.map(({ part }, index) => ({
    ...part.tables,
    lines: steps[index].map(({ instruction, line }) => ({
      instruction,
      freeze: !line,
      ...((line && part.selections.get(line)) ?? FROZEN),
    })),
  }));
  const numbers: Map<string, number> = new Map();
  const sourceLines: SourceLine[] = [];
  const sourcesOf = ({ line }: Step): number[] => {
    const found = (line?.places ?? []).map((at) => {
      // Only the file's own name, so that the binary does not depend on where it was built.
      const file = at.file.name.replace(/^.*[\\/]/, "");
      const key = `${file}:${at.line}`;
      if (!numbers.has(key))
        numbers.set(key, sourceLines.push({ file, line: at.line, text: sourceLineOf(at).trim().slice(0, 200) }) - 1);
      return numbers.get(key) ?? 0;
    });
    return [...new Set(found)].sort((a, b) => sourceLines[a].line - sourceLines[b].line);
  };
  return { configurations, steps, lineSources: steps.map((list) => list.map(sourcesOf)), sourceLines };
}
