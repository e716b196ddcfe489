// Seeded inputs for a kernel that was given none. They shrink until the kernel runs cleanly on them.

import { upTo } from "../../support/lists.js";
import { seededRandom } from "../../support/random.js";
import { rangeOf } from "../../support/scalars.js";
import type { DataType, ScalarType, Variable } from "../../tile/binary.js";
import { initialCells, scalarsOf } from "../../tile/cells.js";
import { inputTypeOf } from "../../tile/input-types.js";
import { type Contents, type Interface, lanesOf } from "./interface.js";

export { seededRandom };

export const DEFAULT_SEED = 1;
const LANE_WORDS = 256;
const MAX_LANE_WORDS = 2 ** 20;
const SMALLEST_AMPLITUDE = 2 ** -10;

/** `faulty`: a subscript left its array, an unwritten value was read, or the kernel ran on and on.
 * `starves`: a kernel that can finish needed more words from a lane. */
export type Trial = "clean" | "saturates" | "faulty" | "starves";

interface Recipe {
  /** Integers in arrays stay below this, and are not negative, when it is set: they may be subscripts. */
  elementLimit?: number;
  /** Every integer outside an array takes this value when it is set: it may be a count. */
  count?: number;
  laneWords?: number;
  /** Also gives values to parameters that are written before they are read, such as a filter's state. */
  fillsState?: boolean;
}

function lengthsIn(type: DataType): number[] {
  if (type.kind === "array") return [type.length, ...lengthsIn(type.element)];
  return type.kind === "struct" ? type.fields.flatMap((field) => lengthsIn(field.type)) : [];
}

/** From the most interesting inputs to the most harmless. */
function recipesFor({ variables }: Interface): Recipe[] {
  const lengths = [...new Set(variables.flatMap(({ type }) => lengthsIn(type)))].sort((a, b) => b - a);
  const shortest = lengths.at(-1) ?? 8;
  const smaller = [shortest - 1, shortest >> 1, 8, 4, 2, 1].filter((count) => count > 0 && count < shortest);
  const counts = [...new Set([...lengths.slice(0, 6), shortest, ...smaller.sort((a, b) => b - a)])];
  const recipes: Recipe[] = [
    {},
    ...counts.map((count) => ({ count })),
    ...counts.map((count) => ({ count, elementLimit: Math.min(count, shortest) })),
    { count: 0, elementLimit: 1 },
  ];
  return variables.some(mayBeState) ? recipes.flatMap((recipe) => [recipe, { ...recipe, fillsState: true }]) : recipes;
}

/** The C may read it before writing it, even where the binary does not. */
function mayBeState({ input, persistent, loads, output }: Variable): boolean {
  return input === "optional" && !persistent && (loads.length > 0 || !output);
}

/**
 * An optional parameter is written first. A global keeps its initialiser, and a scalar one that the kernel updates is
 * state that starts at 0.
 */
function needsValues(variable: Variable): boolean {
  if (variable.input !== "optional") return variable.input === "required";
  const isState = variable.output && variable.type.kind === "integer";
  const { initial, fixed } = variable;
  const isInitialised = fixed
    ? initial.some((value, cell) => value !== 0n && !fixed.includes(cell))
    : initial.length > 0;
  return variable.persistent && !isState && !isInitialised;
}

export function makeUp(
  kernel: Interface,
  seed: number,
  { count, elementLimit, laneWords = LANE_WORDS, fillsState }: Recipe,
  amplitude: number,
): Contents {
  const random = seededRandom(seed);
  function sample(type: ScalarType, inArray: boolean): bigint {
    if (type.kind === "fixed")
      return BigInt(Math.round((2 * random() - 1) * amplitude * 2 ** Math.min(type.fraction, type.bits - 1)));
    const top = Math.min(Number(rangeOf(type)[1]), 8191);
    if (!inArray) return BigInt(Math.min(top, count ?? Math.ceil(random() * top)));
    if (elementLimit !== undefined) return BigInt(Math.floor(random() * Math.min(elementLimit, top + 1)));
    return BigInt(Math.round((type.signed ? 2 * random() - 1 : random()) * top));
  }
  const cells = new Map<Variable, bigint[]>();
  for (const variable of kernel.variables) {
    const isMadeUp = needsValues(variable) || (fillsState && mayBeState(variable));
    if (!isMadeUp && !variable.fixed) continue;
    const values = initialCells(variable);
    const open = isMadeUp ? scalarsOf(inputTypeOf(variable)).filter(({ cell }) => !variable.fixed?.includes(cell)) : [];
    for (const { cell, type, suffix } of open) values[cell] = sample(type, suffix.includes("["));
    cells.set(variable, values);
  }
  const words = (type: ScalarType): bigint[] => upTo(laneWords, () => sample(type, true));
  return { cells, lanes: new Map(lanesOf(kernel, "in").map(({ lane, type }) => [lane, words(type)])) };
}

/** When no inputs are clean, the last ones tried are returned, and the run reports what is wrong. */
export function makeUpInputs(kernel: Interface, seed: number, tryOut: (inputs: Contents) => Trial): Contents {
  const recipes = recipesFor(kernel);
  const hasChoice =
    kernel.variables.some((one) => needsValues(one) || mayBeState(one)) || lanesOf(kernel, "in").length > 0;
  if (!hasChoice) return makeUp(kernel, seed, {}, 0);
  for (const recipe of recipes.map((each) => ({ ...each, laneWords: LANE_WORDS }))) {
    for (let amplitude = 0.5; ; amplitude /= 2) {
      let inputs = makeUp(kernel, seed, recipe, amplitude);
      let trial = tryOut(inputs);
      while (trial === "starves" && recipe.laneWords < MAX_LANE_WORDS) {
        recipe.laneWords *= 4;
        inputs = makeUp(kernel, seed, recipe, amplitude);
        trial = tryOut(inputs);
      }
      if (trial === "faulty" || trial === "starves") break;
      if (trial === "clean") return inputs;
      // If the smallest inputs saturate too, they are not the cause.
      if (amplitude <= SMALLEST_AMPLITUDE) return makeUp(kernel, seed, recipe, 0.25);
    }
  }
  return makeUp(kernel, seed, { count: 1 }, 0.25);
}
