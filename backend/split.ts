// Splits a program that overflows the tile into parts that the CCU loads in turn. Each part is the longest run of lines
// that fits, but it ends before a loop rather than inside it.

import type { Flow, Loop } from "../cdfg/analysis/flow.js";
import type { Block } from "../cdfg/graph.js";
import type { TileParameters } from "../tile/parameters.js";
import { isEmpty, type ProgramLine, targetsOf } from "./lines.js";
import { predecessorsOf } from "./program-lines.js";
import { type Entrance, entranceOf, replayOf, sequence } from "./sequencer.js";
import { buildTables, type Tables } from "./tables.js";
import type { Usage } from "./usage.js";

export interface Part extends Tables {
  lines: ProgramLine[];
  entrances: Entrance[];
}

/** Lines that cannot be cut apart, yet do not fit one configuration. */
export interface Knot {
  lines: ProgramLine[];
  /** The headers of the loops among them that are too large even by themselves. */
  oversized: Block[];
  measure: () => Usage;
}

export function sameEntrance(a: Entrance, b: Entrance): boolean {
  return a.target === b.target && a.replayed === b.replayed;
}

/** The first guess at the length of a part. */
const TYPICAL_PART = 32;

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
    if (end - start >= this.tile.IM_SEQ_HEIGHT && !isMeasuring) return undefined;
    const lines = this.lines.slice(start, end);
    const entrances: Entrance[] = start === 0 ? [{ target: lines[0], replayed: undefined }] : [];
    const isOutside = (line: ProgramLine): boolean =>
      (this.positions.get(line) ?? 0) < start || (this.positions.get(line) ?? 0) >= end;
    for (const entrance of lines.flatMap((line) =>
      (this.predecessors.get(line) ?? []).filter(isOutside).map((from) => entranceOf(from, line)),
    )) {
      if (!entrances.some((known) => sameEntrance(known, entrance))) entrances.push(entrance);
    }
    // Counted as if every jump out of the part needed a signal of its own.
    let exits = 0;
    const { length } = sequence(lines, entrances[0] ?? { target: lines[0] }, entrances.length === 1, () => exits++);
    if (length > this.tile.IM_SEQ_HEIGHT && !isMeasuring) return undefined;
    const replays = entrances.flatMap(({ replayed }) => (replayed ? [replayOf(replayed)] : []));
    const tables = buildTables(
      [...lines, ...new Set(replays)].filter((line) => !isEmpty(line)),
      this.tile,
      !isMeasuring,
    );
    return tables && { ...tables, usage: { IM_SEQ_HEIGHT: length, ...tables.usage }, lines, entrances };
  }

  split(): { parts: Part[]; knots: Knot[] } {
    const whole = this.partOf(0, this.lines.length);
    const [parts, knots]: [Part[], Knot[]] = [whole ? [whole] : [], []];
    for (let first = whole ? Infinity : 0; first < this.cuts.length - 1; ) {
      const [last, part] = this.longestPart(first);
      if (part) parts.push(part);
      else knots.push(this.knotOf(this.cuts[first], this.cuts[last]));
      first = last;
    }
    return { parts, knots };
  }

  private knotOf(start: number, end: number): Knot {
    const lines = this.lines.slice(start, end);
    const isOversized = ({ blocks }: Loop): boolean => {
      const [first, last] = [
        lines.findIndex(({ block }) => blocks.has(block)),
        lines.findLastIndex(({ block }) => blocks.has(block)),
      ];
      return first >= 0 && !this.partOf(start + first, start + last + 1);
    };
    const oversized = this.flow.loops.filter(isOversized).map(({ header }) => header);
    return { lines, oversized, measure: () => (this.partOf(start, end, true) as Part).usage };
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
