// Splits a program that overflows the tile into parts that the CCU loads in turn. Each part is the longest run of lines
// that fits, but it ends before a loop rather than inside it.

import type { Flow, Loop } from "../cdfg/analysis/flow.js";
import type { TileParameters } from "../tile/parameters.js";
import { isEmpty, type ProgramLine, targetsOf } from "./lines.js";
import { predecessorsOf } from "./program-lines.js";
import { type Entrance, entranceOf, replayOf, sequence } from "./sequencer.js";
import { findSubroutines, linesSaved, type Subroutine } from "./subroutines.js";
import { buildTables, sharedTables, type Tables } from "./tables.js";
import type { Usage } from "./usage.js";

export interface Part extends Tables {
  lines: ProgramLine[];
  entrances: Entrance[];
  /** None unless the lines would be too many. */
  subroutines: Subroutine[];
}

/** Lines that cannot be cut apart, yet do not fit one configuration. */
export interface OversizedRun {
  lines: ProgramLine[];
  measure: () => Usage;
}

export function sameEntrance(a: Entrance, b: Entrance): boolean {
  return a.target === b.target && a.replayed === b.replayed;
}

/** The first guess at the length of a part: the height of the decoders. */
const TYPICAL_PART = 32;
/** Packing tables takes time in the square of the lines, so more than this are not tried, unless the sequencer holds them. */
const MAX_PACKED_LINES = 2000;

export class Splitter {
  private readonly lines: ProgramLine[];
  private readonly tile: TileParameters;
  private readonly flow: Flow;
  private readonly positions: Map<ProgramLine, number>;
  private readonly predecessors: Map<ProgramLine, ProgramLine[]>;
  /** The positions at which a part may start, and the end of the program. */
  private readonly cuts: number[];

  constructor(lines: ProgramLine[], flow: Flow, tile: TileParameters) {
    this.lines = lines;
    this.tile = tile;
    this.flow = flow;
    this.positions = new Map(lines.map((line, position) => [line, position]));
    this.predecessors = predecessorsOf(lines);
    // No cut may separate a line from one whose counter, address or pipeline it goes on with.
    const isForbidden: boolean[] = [];
    for (const [position, line] of lines.entries()) {
      for (const target of targetsOf(line.control).filter(({ isTied }) => isTied)) {
        const other = this.positions.get(target) ?? 0;
        for (let cut = Math.min(position, other) + 1; cut <= Math.max(position, other); cut++) isForbidden[cut] = true;
      }
    }
    this.cuts = [...Array(lines.length + 1).keys()].filter((cut) => !isForbidden[cut]);
  }

  /** Lines `start` up to `end` as one part. Unless it is only for measuring, undefined if they do not fit. */
  partOf(start: number, end: number, isMeasuring: boolean = false): Part | undefined {
    if (end - start >= Math.max(MAX_PACKED_LINES, this.tile.IM_SEQ_HEIGHT)) return undefined;
    const lines = this.lines.slice(start, end);
    const entrances: Entrance[] = start === 0 ? [{ target: lines[0], replayed: undefined }] : [];
    const isOutside = (line: ProgramLine): boolean =>
      (this.positions.get(line) ?? 0) < start || (this.positions.get(line) ?? 0) >= end;
    for (const entrance of lines.flatMap((line) =>
      (this.predecessors.get(line) ?? []).filter(isOutside).map((from) => entranceOf(from, line)),
    )) {
      if (!entrances.some((known) => sameEntrance(known, entrance))) entrances.push(entrance);
    }
    const replays = entrances.flatMap(({ replayed }) => (replayed ? [replayOf(replayed)] : []));
    const tables = buildTables(
      [...lines, ...new Set(replays)].filter((line) => !isEmpty(line)),
      this.tile,
      !isMeasuring,
    );
    const part = tables && this.withProgram({ ...tables, lines, entrances });
    return part && (isMeasuring || this.hasLinesFor(part)) ? part : undefined;
  }

  split(): { parts: Part[]; oversized: OversizedRun[] } {
    const whole = this.lines.length < this.tile.IM_SEQ_HEIGHT ? this.partOf(0, this.lines.length) : undefined;
    const [parts, oversized]: [Part[], OversizedRun[]] = [whole ? [whole] : [], []];
    for (let first = whole ? Infinity : 0; first < this.cuts.length - 1; ) {
      const [last, part] = this.longestPart(first);
      if (part) parts.push(part);
      else oversized.push(this.oversizedRun(this.cuts[first], this.cuts[last]));
      first = last;
    }
    return { parts: oversized.length === 0 ? this.withSharedTables(parts) : parts, oversized };
  }

  /** What a loop would need of a configuration if it had one to itself. */
  usageOf({ blocks }: Loop): Usage {
    const first = this.lines.findIndex(({ block }) => blocks.has(block));
    return first < 0 ? {} : this.measure(first, this.lines.findLastIndex(({ block }) => blocks.has(block)) + 1);
  }

  measure(start: number, end: number): Usage {
    return this.partOf(start, end, true)?.usage ?? { IM_SEQ_HEIGHT: end - start + 2 };
  }

  private hasLinesFor({ usage }: Part): boolean {
    return (usage.IM_SEQ_HEIGHT ?? 0) <= this.tile.IM_SEQ_HEIGHT;
  }

  /** Counts the lines of the sequencer program, as if every jump out of the part needed a signal of its own. */
  private withProgram(part: Omit<Part, "subroutines">): Part {
    let exits = 0;
    const steps = sequence(part, part.entrances[0] ?? { target: part.lines[0] }, () => exits++);
    const subroutines =
      steps.length > this.tile.IM_SEQ_HEIGHT
        ? findSubroutines(steps, ({ line }) => line && part.selections.get(line))
        : [];
    return { ...part, subroutines, usage: { ...part.usage, IM_SEQ_HEIGHT: steps.length - linesSaved(subroutines) } };
  }

  /** In shared tables, lines that selected the same entries may no longer. A part that is then too long keeps its own. */
  private withSharedTables(parts: Part[]): Part[] {
    return sharedTables(parts, this.tile).map((tables, index) => {
      const part = this.withProgram({ ...parts[index], ...tables });
      return this.hasLinesFor(part) ? part : parts[index];
    });
  }

  private oversizedRun(start: number, end: number): OversizedRun {
    return { lines: this.lines.slice(start, end), measure: () => this.measure(start, end) };
  }

  /** From cut number `first` to the cut that it returns. */
  private longestPart(first: number): [number, Part | undefined] {
    const { cuts } = this;
    let [fits, fails] = [first, cuts.length];
    let best: Part | undefined;
    for (let guess = cuts.findLastIndex((cut) => cut <= cuts[first] + TYPICAL_PART); fails - fits > 1; ) {
      const last = Math.min(fails - 1, Math.max(fits + 1, guess));
      const part = this.partOf(cuts[first], cuts[last]);
      if (part) [fits, best] = [last, part];
      else fails = last;
      guess = fails === cuts.length ? first + Math.ceil(1.5 * (fits - first)) : (fits + fails) >> 1;
    }
    if (!best) return [first + 1, undefined];
    const colder = this.cutBeforeLoop(first, fits);
    const shorter = colder === undefined ? undefined : this.partOf(cuts[first], cuts[colder]);
    return shorter && colder !== undefined ? [colder, shorter] : [fits, best];
  }

  /** The last cut before the outermost loop that starts after cut `first` and that cut `last` would divide. */
  private cutBeforeLoop(first: number, last: number): number | undefined {
    const { cuts, lines } = this;
    const loops = cuts[last] < lines.length ? this.flow.loopsAround(lines[cuts[last]].block) : [];
    for (const { blocks } of loops.toReversed()) {
      const start = lines.findIndex(({ block }) => blocks.has(block));
      const cut = cuts.findLastIndex((position) => position <= start);
      if (cut > first && cut < last) return cut;
    }
    return undefined;
  }
}
