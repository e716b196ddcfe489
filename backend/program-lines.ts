// Flattens the segments into one list of lines, and works out what is live at each: which registers may be overwritten
// harmlessly, which AGUs must hold their address, and where a configuration cannot start.

import type { Allocation, BlockAllocation } from "../allocation/types.js";
import type { Flow } from "../cdfg/analysis/flow.js";
import type { LoopCounter } from "../cdfg/analysis/loop-counters.js";
import type { WordProgram } from "../cdfg/words/program.js";
import type { Location } from "../tile/binary.js";
import { FILE_COUNT } from "../tile/locations.js";
import { FILES_PER_PP, MEMORY_COUNT, type TileParameters } from "../tile/parameters.js";
import { memorySource } from "../tile/sources.js";
import { resolveWalks } from "./agu-steps.js";
import { emptyLine, HOLD, isEmpty, mapTargets, type ProgramLine, sourcesOf, targetsOf } from "./lines.js";
import type { Segment } from "./segment.js";
import { loopSegments, segmentsOf } from "./segments.js";

/** Beside the files, one word of bits for the AGUs and one for the loop counters. */
const [AGUS, COUNTERS] = [FILE_COUNT, FILE_COUNT + 1];

function flatten(program: WordProgram, segments: Segment[]): ProgramLine[] {
  const skip = (start: Segment): Segment => {
    let segment = start;
    for (
      const seen: Set<Segment> = new Set();
      segment.lines.length === 0 && segment.control.kind === "next";
      segment = segment.control.to.to
    ) {
      // An endless loop that does nothing still needs a line.
      if (seen.has(segment)) return Object.assign(segment, { lines: [emptyLine()] });
      seen.add(segment);
    }
    return segment;
  };
  for (const segment of segments)
    if (skip(segment) === segment && segment.lines.length === 0) segment.lines.push(emptyLine());
  const linesOf = new Map(
    segments.map((segment) => {
      const { block, isPass, share } = segment;
      const frequency = (program.frequencies.get(block) ?? 1) * share;
      return [
        segment,
        segment.lines.map(
          (line): ProgramLine => ({
            ...line,
            block,
            frequency,
            isOverlapped: isPass,
            control: { kind: "done" },
            live: [],
            isTied: false,
          }),
        ),
      ];
    }),
  );
  const firstOf = (segment: Segment): ProgramLine => (linesOf.get(skip(segment)) ?? [])[0];
  for (const [segment, lines] of linesOf) {
    for (const [index, line] of lines.entries())
      line.control =
        index + 1 < lines.length
          ? { kind: "next", to: lines[index + 1] }
          : mapTargets(segment.control, ({ to }) => firstOf(to));
  }
  const start = firstOf(segments[0]);
  return [start, ...[...linesOf.values()].flat().filter((line) => line !== start)];
}

export function predecessorsOf(lines: ProgramLine[]): Map<ProgramLine, ProgramLine[]> {
  const predecessors: Map<ProgramLine, ProgramLine[]> = new Map(lines.map((line) => [line, []]));
  for (const line of lines) for (const target of targetsOf(line.control)) predecessors.get(target)?.push(line);
  return predecessors;
}

/** A line that is only there for its instruction gives that to the line before it, if that has none. */
function foldInstructions(flow: Flow, lines: ProgramLine[]): ProgramLine[] {
  const predecessors = predecessorsOf(lines);
  const gone: Set<ProgramLine> = new Set();
  for (const line of lines.slice(1)) {
    const [before, ...others] = predecessors.get(line) ?? [];
    if (
      !isEmpty(line) ||
      line.control.kind === "status" ||
      others.length > 0 ||
      before?.control.kind !== "next" ||
      gone.has(before) ||
      // This would tie a nest to the pipeline before it, so that no configuration could end between them.
      (before.isOverlapped && line.control.kind === "load" && !flow.loopOf.has(line.block)) ||
      before === line
    )
      continue;
    before.control = line.control;
    gone.add(line);
  }
  return lines.filter((line) => !gone.has(line));
}

function counterBits({ counter, paired }: LoopCounter): number {
  return (paired ? 3 : 1) << counter;
}

/** Sets the line's `live`, and returns what is live before it. */
function liveBefore(line: ProgramLine, after: number[]): number[] {
  line.live = after.map((bits, file) =>
    line.reads[file] === undefined ? bits : bits | (1 << (line.reads[file] ?? 0)),
  );
  const before = line.live.map((bits, file) =>
    line.writes[file] ? bits & ~(1 << (line.writes[file]?.index ?? 0)) : bits,
  );
  for (const [memory, use] of line.memories.entries()) {
    if (use)
      before[AGUS] = use.control.kind === "relative" ? before[AGUS] | (1 << memory) : before[AGUS] & ~(1 << memory);
  }
  if (line.control.kind === "count") before[COUNTERS] |= counterBits(line.control.counter);
  if (line.control.kind === "load") before[COUNTERS] &= ~counterBits(line.control.counter);
  return before;
}

/** `results` has, by file, a bit for each register that is needed after the last line. */
function findLiveness(lines: ProgramLine[], results: number[]): void {
  const nothing: number[] = Array(COUNTERS + 1).fill(0);
  const atEnd = nothing.map((_, unit) => results[unit] ?? 0);
  const predecessors = predecessorsOf(lines);
  const before: Map<ProgramLine, number[]> = new Map();
  const pending = new Set(lines.toReversed());
  for (const line of pending) {
    pending.delete(line);
    const after = targetsOf(line.control).reduce(
      (bits, target) => bits.map((own, unit) => own | (before.get(target)?.[unit] ?? 0)),
      line.control.kind === "done" ? atEnd : nothing,
    );
    const [old, now] = [before.get(line), liveBefore(line, after)];
    before.set(line, now);
    if (!old || now.some((bits, unit) => bits !== old[unit]))
      for (const predecessor of predecessors.get(line) ?? []) pending.add(predecessor);
  }
  for (const line of lines) {
    const needsAddress = (earlier: ProgramLine): boolean =>
      earlier.memories.some(
        (use, memory) => use && use.control.kind !== "absolute" && sourcesOf(line).includes(memorySource(memory)),
      );
    const earlier = predecessors.get(line) ?? [];
    line.after = earlier.length === 1 && line !== lines[0] ? earlier[0] : undefined;
    line.isTied =
      Boolean(before.get(line)?.[AGUS] || before.get(line)?.[COUNTERS]) ||
      earlier.some(
        (other) => needsAddress(other) || (other.isOverlapped && line.isOverlapped && other.block === line.block),
      );
  }
}

function linesOfSegments(program: WordProgram, segments: Segment[], results: number[]): ProgramLine[] {
  resolveWalks(program, segments);
  const lines = foldInstructions(program.flow, flatten(program, segments));
  findLiveness(lines, results);
  // An AGU whose address is still needed must hold it through the lines that do not use its memory.
  for (const line of lines.filter((candidate) => !isEmpty(candidate))) {
    for (let memory = 0; memory < MEMORY_COUNT; memory++) {
      if (line.live[AGUS] & (1 << memory)) line.memories[memory] ??= { control: HOLD };
    }
  }
  return lines;
}

function registerBits(locations: Iterable<Location>): number[] {
  const bits: number[] = Array(FILE_COUNT).fill(0);
  for (const at of locations) if (at.kind === "register") bits[FILES_PER_PP * at.pp + at.file] |= 1 << at.index;
  return bits;
}

export function programLines(allocation: Allocation, tile: TileParameters): ProgramLine[] {
  return linesOfSegments(allocation.program, segmentsOf(allocation, tile), registerBits(allocation.results.values()));
}

/** The lines of one pipelined loop, as if it were the whole program. Any register that it does not write may be live. */
export function loopLines(program: WordProgram, loop: BlockAllocation, tile: TileParameters): ProgramLine[] {
  const unwritten: number[] = Array(FILE_COUNT).fill(-1);
  for (const action of loop.actions) if (action.kind === "write") unwritten[action.file] &= ~(1 << action.index);
  const results = registerBits(loop.exit.map(({ at }) => at)).map((bits, file) => bits | unwritten[file]);
  const used = new Set(loop.actions.flatMap((action) => (action.kind === "memory" ? action.memory : [])));
  const walks = program.walks.filter(({ memory }) => used.has(memory));
  return linesOfSegments({ ...program, walks }, loopSegments(program, loop, tile), results);
}
