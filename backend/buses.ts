// Assigns the global buses anew, for lines that were allocated within different budgets and share a configuration after
// all. A source keeps to one bus where it can, and sources that feed the same registers at different times share one.

import { upTo } from "../support/lists.js";
import { FILE_COUNT } from "../tile/locations.js";
import { BUS_COUNT, MEMORY_COUNT } from "../tile/parameters.js";
import { FIRST_LANE_SOURCE, isLocal, ppOfFile, ppOfMemory, type Source } from "../tile/sources.js";
import type { Line } from "./lines.js";

/** By bus: its source in one line. */
export type Routes = (Source | undefined)[];

interface Traffic {
  source: Source;
  lines: Set<Line>;
  sinks: Set<number>;
}

/** Each word on a bus in this line, with the number of the file, memory or lane that takes it. */
function crossings({ writes, memories, lanesIn, lanesOut }: Line): [Source, number][] {
  const found: [Source, number][] = [];
  const add = (source: Source | undefined, pp: number, sink: number): void => {
    if (source !== undefined && !isLocal(source, pp)) found.push([source, sink]);
  };
  for (const [file, write] of writes.entries()) add(write?.source, ppOfFile(file), file);
  for (const [memory, use] of memories.entries()) add(use?.source, ppOfMemory(memory), FILE_COUNT + memory);
  for (const [lane, source] of lanesOut.entries()) add(source, -1, FILE_COUNT + MEMORY_COUNT + lane);
  for (const [lane, isRead] of lanesIn.entries()) if (isRead) add(FIRST_LANE_SOURCE + lane, -1, -1);
  return found;
}

/** `height` is how many sources a bus can choose from. */
export function assignBuses(lines: Line[], height: number): Routes[] {
  const traffic: Map<Source, Traffic> = new Map();
  for (const line of lines) {
    for (const [source, sink] of crossings(line)) {
      const known = traffic.get(source) ?? { source, lines: new Set(), sinks: new Set() };
      traffic.set(source, known);
      known.lines.add(line);
      known.sinks.add(sink);
    }
  }
  const carried = new Map(lines.map((line): [Line, (Source | undefined)[]] => [line, []]));
  const buses = upTo(BUS_COUNT, (number) => ({ number, entries: 0, sinks: new Set<number>() }));
  for (const { source, lines: used, sinks } of [...traffic.values()].sort((a, b) => b.lines.size - a.lines.size)) {
    for (let left = [...used]; left.length > 0; ) {
      const options = buses.map((bus) => {
        const free = left.filter((line) => carried.get(line)?.[bus.number] === undefined);
        const shared = [...sinks].filter((sink) => bus.sinks.has(sink)).length;
        const isFull = bus.entries >= height && source < FIRST_LANE_SOURCE;
        // A bus with an entry left wins, then the one that is free in most of the lines, then the one with the same sinks.
        return {
          bus,
          free,
          score:
            free.length === 0
              ? -Infinity
              : (100 * free.length) / left.length + 2 * shared - bus.entries - (isFull ? 1000 : 0),
        };
      });
      const { bus, free } = options.reduce((best, option) => (option.score > best.score ? option : best));
      for (const line of free) (carried.get(line) ?? [])[bus.number] = source;
      for (const sink of sinks) bus.sinks.add(sink);
      if (source < FIRST_LANE_SOURCE) bus.entries++;
      left = left.filter((line) => !free.includes(line));
    }
  }
  // A line that several configurations replay is listed once for each.
  return lines.map((line) => carried.get(line) ?? []);
}
