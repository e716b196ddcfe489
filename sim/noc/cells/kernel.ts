// Sequential simulation of cells that are joined by combinational wires (Wolkotte et al., Westmijze, Roodenburg).
// A cell reads its old state and its input wires, drives its output wires, and leaves a record of writes. It may be
// evaluated again when an input changes; the new record replaces the old one, and only the last lands, at the clock tick.
import { type CellWiring, staticSchedule, wireReaders } from "./schedule.js";

export interface CellSystem {
  readonly cells: readonly CellWiring[];
  readonly wires: number;
  /** Words of registers and memories in all, and the most that one evaluation writes. */
  readonly stateWords: number;
  readonly maxWrites: number;
  /** An order to go round until nothing changes, in place of the static schedule. */
  readonly roundRobin?: readonly number[];
}

export interface Kernel {
  readonly wires: Int32Array;
  /** The old state. Cells must change it only through `write`. */
  readonly state: Int32Array;
  /** Sets a wire, from a cell or from outside. */
  drive(wire: number, value: number): void;
  /** Adds to the record of the cell being evaluated. */
  write(address: number, value: number): void;
  /** Evaluates dirty cells until the wires are stable. `evaluate` must have no other effect than `drive` and `write`. */
  settle(evaluate: (cell: number) => void): void;
  /** Applies the records, and calls `ticked` for each cell that was evaluated. Cells whose state changed turn dirty. */
  tick(ticked: (cell: number) => void): void;
}

export function createKernel(system: CellSystem): Kernel {
  const cells = system.cells.length;
  const order = Int32Array.from(system.roundRobin ?? staticSchedule(system.cells, system.wires));
  // Without a loop, each round settles at least one more wire.
  const maxRounds = system.roundRobin ? system.wires + 1 : 1;
  const readers = wireReaders(system.cells, system.wires);
  const wires = new Int32Array(system.wires);
  const state = new Int32Array(system.stateWords);
  const recordWords = 2 * system.maxWrites;
  const records = new Int32Array(cells * recordWords);
  /** By cell: where its record ends, or -1 if it has not been evaluated in this cycle. */
  const recordEnds = new Int32Array(cells).fill(-1);
  const evaluated = new Int32Array(cells);
  const dirty = new Uint8Array(cells).fill(1);
  const counts = { dirty: cells, evaluated: 0, recordEnd: 0 };

  function markDirty(cell: number): void {
    counts.dirty += 1 - dirty[cell];
    dirty[cell] = 1;
  }

  function drive(wire: number, value: number): void {
    if (wires[wire] === value) return;
    wires[wire] = value;
    if (readers[wire] >= 0) markDirty(readers[wire]);
  }

  function write(address: number, value: number): void {
    records[counts.recordEnd++] = address;
    records[counts.recordEnd++] = value;
  }

  function settle(evaluate: (cell: number) => void): void {
    for (let round = 0; counts.dirty > 0; round++) {
      if (round === maxRounds) throw new Error("the wires do not settle: a combinational path is undeclared or loops");
      for (let at = 0; at < order.length && counts.dirty > 0; at++) {
        const cell = order[at];
        if (dirty[cell] === 0) continue;
        dirty[cell] = 0;
        counts.dirty--;
        if (recordEnds[cell] < 0) evaluated[counts.evaluated++] = cell;
        counts.recordEnd = cell * recordWords;
        evaluate(cell);
        recordEnds[cell] = counts.recordEnd;
      }
    }
  }

  function tick(ticked: (cell: number) => void): void {
    for (let index = 0; index < counts.evaluated; index++) {
      const cell = evaluated[index];
      for (let at = cell * recordWords; at < recordEnds[cell]; at += 2) {
        if (state[records[at]] !== records[at + 1]) markDirty(cell);
        state[records[at]] = records[at + 1];
      }
      recordEnds[cell] = -1;
      ticked(cell);
    }
    counts.evaluated = 0;
  }

  return { wires, state, drive, write, settle, tick };
}
