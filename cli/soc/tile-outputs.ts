// What a host program's last call has left on a tile, as the kernel's outputs.
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { contentsAsData } from "../../driver/data/inputs.js";
import type { Chip } from "../../sim/soc/chip.js";
import type { Cells } from "../../sim/tile/run-types.js";
import { groupBy } from "../../support/lists.js";
import type { DataObject } from "../../support/scalars.js";
import type { Binary, Variable, Window } from "../../tile/binary.js";
import { cellTypes, cellWithWord, initialCells, nameOf } from "../../tile/cells.js";
import { type PlacedWord, placedWords } from "../../tile/locations.js";
import { windowAt } from "../../tile/windows.js";

/** The cells of which `placed` has every word. The others are holes. */
function cellsIn(variable: Variable, placed: PlacedWord[], words: ArrayLike<number>): bigint[] {
  const types = cellTypes(variable.type);
  const cells: bigint[] = [];
  for (const [cell, own] of groupBy(placed, ({ cell }) => cell)) {
    if (new Set(own.map(({ word }) => word)).size < Math.ceil(types[cell].bits / 16)) continue;
    cells[cell] = own.reduce(
      (value, { word, address }) => cellWithWord(value, types[cell], word, words[address] & 0xffff),
      0n,
    );
  }
  return cells;
}

/** Only the host knows a window's bounds, but what it has fetched shows them. A cell that the tile lacks is null. */
export function outputsOnTile(binary: Binary, chip: Chip, tile: number, notes: Diagnostic[]): DataObject {
  const windowOf = ({ address }: PlacedWord): Window | undefined => windowAt(binary, "results", address);
  const cells: Cells = new Map();
  for (const variable of binary.variables.filter(
    ({ output, results, pointers }) => output && (results.length > 0 || pointers),
  )) {
    const placed = placedWords(binary.parameters, variable.results).filter(
      (word) => !windowOf(word) || chip.wasRetrieved(tile, word.address),
    );
    if (placed.some((word) => windowOf(word)?.folded)) {
      const message = `the outputs lack '${nameOf(variable)}': it wraps round in the tile's memories, so only the program knows which cells they hold`;
      notes.push({ severity: "note", message });
      continue;
    }
    const [own, initial] = [cellsIn(variable, placed, chip.tileWords(tile)), initialCells(variable)];
    // A part of a pointer that the kernel never changes has no place on the tile.
    for (const { cell } of variable.pointers ?? []) for (const at of [cell, cell + 1]) own[at] ??= initial[at];
    cells.set(variable, own);
  }
  return contentsAsData(binary, { cells, lanes: new Map() }, "out");
}
