// The words that one call moves between the host and the tile: no more of an array than the call uses, and nothing
// that the call before has left in place.

import type { Binary, Variable } from "./binary.js";
import { endsOf } from "./extents.js";
import { dataAddress, type PlacedWord, placedWords } from "./locations.js";
import type { Residency } from "./residency.js";
import { stepsOfCall } from "./set-by-call.js";
import { isMoved, type Way } from "./windows.js";

export interface Traffic {
  constants: { address: number; value: number }[];
  loads: Map<Variable, PlacedWord[]>;
  results: Map<Variable, PlacedWord[]>;
}

/**
 * An array is whole unless `cells`, the values that the call starts with, has all that its length depends on.
 * Without `resident`, it is a first call.
 */
export function trafficOf(binary: Binary, cells?: Map<Variable, bigint[]>, resident?: Residency): Traffic {
  const { parameters, variables } = binary;
  const ends = cells && endsOf(binary, cells);
  const constants = binary.constants.flatMap(({ at, words }) => {
    const first = dataAddress(parameters, at);
    return words.map((word, i) => ({ address: first + i, value: word & 0xffff }));
  });
  const knowsSteps =
    cells && binary.steps?.every((step) => step.kind !== "cell" || cells.has(variables[step.variable]));
  const steps = knowsSteps ? stepsOfCall(binary, cells) : undefined;
  function wordsOf(variable: Variable, which: Way): [Variable, PlacedWord[]] {
    const end = ends?.get(variable)?.[which === "loads" ? "loaded" : "fetched"] ?? Number.POSITIVE_INFINITY;
    const staying = resident?.state.includes(variable) ? resident[which === "loads" ? "kept" : "unfetched"] : undefined;
    const words = placedWords(parameters, variable[which]).filter(
      (word) => !steps || isMoved(binary, steps, which, word),
    );
    return [variable, words.filter(({ cell, address }) => cell < end && !staying?.has(address))];
  }
  const returned = variables.filter(({ output, persistent }) => output || persistent);
  return {
    constants: constants.filter(({ address }) => !resident?.kept.has(address)),
    loads: new Map(variables.map((variable) => wordsOf(variable, "loads"))),
    results: new Map(returned.map((variable) => wordsOf(variable, "results"))),
  };
}
