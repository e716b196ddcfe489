// Static schedules for cells with combinational links, after Roodenburg. A change travels along a dependency path from
// cell to cell, so an order of evaluation settles every cycle if it holds each path as a subsequence.
import { upTo } from "../../../support/lists.js";
import { scramble } from "../traffic/random.js";

export interface CellWiring {
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
  /** Pairs of an input wire and an output wire that follows it within the cycle. */
  readonly combinational: readonly (readonly [number, number])[];
}

type Path = readonly number[];

/** Majority-Merge takes time in the square of the size, so larger systems get only the sweeps. */
const MAJORITY_MERGE_CELLS = 64;
const MAJORITY_MERGE_TRIES = 10;

/** The cell that reads each wire, or -1. */
export function wireReaders(cells: readonly CellWiring[], wires: number): Int32Array {
  const readers = new Int32Array(wires).fill(-1);
  for (const [cell, { inputs }] of cells.entries()) for (const wire of inputs) readers[wire] = cell;
  return readers;
}

function dependencyPaths(cells: readonly CellWiring[], wires: number): Path[] {
  const readers = wireReaders(cells, wires);
  const paths = new Map<string, Path>(cells.map((_, cell) => [`${cell}`, [cell]]));

  function follow(before: Path, wire: number): void {
    if (before.length > wires) throw new Error(`wire ${wire} is on a combinational loop`);
    const reader = readers[wire];
    const path = reader < 0 ? before : [...before, reader];
    const onward = reader < 0 ? [] : cells[reader].combinational.filter(([input]) => input === wire);
    if (onward.length === 0) paths.set(path.join(), path);
    for (const [, output] of onward) follow(path, output);
  }

  for (const [cell, { outputs }] of cells.entries()) for (const wire of outputs) follow([cell], wire);
  return [...paths.values()];
}

/** The unfinished paths, each under the cell that it needs next. */
function pathsByHead(paths: readonly Path[], cells: number): Path[][] {
  const heads = upTo(cells, (): Path[] => []);
  for (const path of paths) heads[path[0]].push(path);
  return heads;
}

function advance(heads: Path[][], cell: number): void {
  for (const path of heads[cell].splice(0)) if (path.length > 1) heads[path[1]].push(path.slice(1));
}

/** Always evaluates the cell that most paths need next. */
function majorityMerge(paths: readonly Path[], cells: number, seed: number): number[] {
  const heads = pathsByHead(paths, cells);
  const schedule: number[] = [];
  for (;;) {
    const most = Math.max(...heads.map((waiting) => waiting.length));
    if (most === 0) return schedule;
    const tied = [...heads.keys()].filter((cell) => heads[cell].length === most);
    const cell = tied[(scramble(seed * 65_536 + schedule.length) >>> 0) % tied.length];
    schedule.push(cell);
    advance(heads, cell);
  }
}

/** Groups of cells that do not depend on each other directly: on a mesh, the two colours of a chess board. */
function colourClasses(paths: readonly Path[], cells: number): number[][] {
  const neighbours = upTo(cells, () => new Set<number>());
  for (const path of paths) {
    for (let at = 1; at < path.length; at++) {
      neighbours[path[at]].add(path[at - 1]);
      neighbours[path[at - 1]].add(path[at]);
    }
  }
  const classes: Set<number>[] = [];
  for (const [cell, near] of neighbours.entries()) {
    const fitting = classes.find((members) => ![...near].some((other) => members.has(other)));
    if (fitting) fitting.add(cell);
    else classes.push(new Set([cell]));
  }
  return classes.map((members) => [...members]);
}

/** Goes round `order` again and again, leaving out the cells that no path needs yet. */
function sweep(paths: readonly Path[], order: readonly number[]): number[] {
  const heads = pathsByHead(paths, order.length);
  const schedule: number[] = [];
  while (heads.some((waiting) => waiting.length > 0)) {
    for (const cell of order) {
      if (heads[cell].length > 0) schedule.push(cell);
      advance(heads, cell);
    }
  }
  return schedule;
}

/** The shortest schedule is NP-complete to find, so this is the best of a few greedy ones. */
export function staticSchedule(cells: readonly CellWiring[], wires: number): number[] {
  const paths = dependencyPaths(cells, wires);
  const classes = colourClasses(paths, cells.length);
  const schedules = classes.map((_, first) =>
    sweep(paths, [...classes.slice(first), ...classes.slice(0, first)].flat()),
  );
  if (cells.length <= MAJORITY_MERGE_CELLS) {
    for (let seed = 0; seed < MAJORITY_MERGE_TRIES; seed++) schedules.push(majorityMerge(paths, cells.length, seed));
  }
  return schedules.reduce((best, schedule) => (schedule.length < best.length ? schedule : best));
}
