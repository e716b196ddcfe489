// Runs the word graph on the cells of a call. That is what the tile must give bit for bit, also for floats.
import type { Allocation } from "../allocation/types.js";
import { type Interface, rootCells } from "../backend/interface.js";
import type { Block, MemoryObject, Value } from "../cdfg/graph.js";
import { interpret } from "../cdfg/interpreter.js";
import { isFetchedInPart, objectOf } from "../cdfg/objects.js";
import type { Cells } from "../sim/tile/run-types.js";
import { cellTypes, cellWithWord, initialCells, wordOfCell } from "../tile/cells.js";
import type { Contents } from "./data/interface.js";

export function interpretWords(
  allocation: Allocation,
  { roots, lanes }: Interface,
  inputs: Cells,
  laneInputs: Map<number, bigint[]>,
  afterBlock?: (block: Block) => void,
): Contents {
  const { graph } = allocation.program;
  const cells: Cells = new Map(
    [...roots.values()].map((variable) => [variable, [...(inputs.get(variable) ?? initialCells(variable))]]),
  );
  const parts = graph.objects.flatMap((object) => {
    const variable = object.origin && roots.get(object.origin.root);
    if (!variable || !object.origin) return [];
    return [{ object, origin: object.origin, values: cells.get(variable) ?? [], types: cellTypes(variable.type) }];
  });
  const given: Map<MemoryObject, Value[]> = new Map();
  for (const { object, origin, values, types } of parts) {
    const words: Value[] = Array(object.length).fill(0n);
    for (const [own, cell] of rootCells(object, origin))
      words[own] = BigInt.asIntN(16, BigInt(wordOfCell(values[cell] ?? 0n, types[cell], origin.word)));
    given.set(object, words);
  }
  const signedLanes = new Map(
    [...laneInputs].map(([lane, words]) => [lane, words.map((word) => BigInt.asIntN(16, word))]),
  );
  const run = interpret(graph, given, { lanes: signedLanes, stepLimit: Infinity, afterBlock });
  for (const { object, origin, values, types } of parts.filter((part) => part.origin.result)) {
    const stored = new Set(
      [...allocation.results.keys()]
        .filter((store) => objectOf(store) === object)
        .map(({ args }) => Number(args[0].value)),
    );
    for (const [own, cell] of rootCells(object, origin).filter(
      ([index]) => allocation.arrays.has(object) || stored.has(index),
    )) {
      // Several copies give back a part each, and a copy that has changed a cell has its right value.
      if (isFetchedInPart(origin) && run.cells.get(object)?.[own] === given.get(object)?.[own]) continue;
      values[cell] = cellWithWord(
        values[cell] ?? 0n,
        types[cell],
        origin.word,
        Number(run.cells.get(object)?.[own] ?? 0) & 0xffff,
      );
    }
  }
  const isUnsigned = (lane: number): boolean =>
    lanes.some(
      (use) => use.lane === lane && use.direction === "out" && use.type.kind === "integer" && !use.type.signed,
    );
  return {
    cells,
    lanes: new Map(
      [...run.lanes].map(([lane, words]) => [
        lane,
        words.map((word) => (isUnsigned(lane) ? BigInt.asUintN(16, BigInt(word)) : BigInt(word))),
      ]),
    ),
  };
}
