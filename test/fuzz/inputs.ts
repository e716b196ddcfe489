// The inputs of a generated kernel's calls.
import { type Contents, type Interface, lanesOf } from "../../driver/data/interface.js";
import { seededRandom } from "../../driver/data/made-up.js";
import { rangeOf } from "../../support/scalars.js";
import type { ScalarType, Variable } from "../../tile/binary.js";
import { initialCells, nameOf, scalarsOf } from "../../tile/cells.js";
import type { Kernel } from "./generate.js";
import { LANE_WORDS } from "./lanes.js";
import { CALLS } from "./state.js";

type Scalar = { type: ScalarType; suffix: string };

/** Mostly long, so that every part of a loop runs. Else the full length, or one of the shortest: negative, 0 or 1. */
function someLength(roll: number, min: bigint, max: bigint, wide: bigint): bigint {
  if (roll < 0.25) return max;
  if (roll < 0.65) return max - (wide % ((max - (min > 0n ? min : 0n)) / 2n + 1n));
  const short = [min, 0n, 1n, -1n, 2n, 3n][Math.floor((roll - 0.65) * 24)];
  return short !== undefined && short >= min && short <= max ? short : min + (wide % (max - min + 1n));
}

/** Values anywhere in the type, or within the kernel's limits, with a taste for the ends of the range. */
function values(kernel: Kernel, variable: string, scalars: Scalar[], call: number): bigint[] {
  // Each variable has a stream of its own, so that it keeps its values while others are shrunk away.
  const random = seededRandom(
    [...variable].reduce((hash, letter) => Math.imul(hash, 31) + letter.charCodeAt(0), kernel.seed + 7919 * call),
  );
  return scalars.map(({ type, suffix }) => {
    const name = variable + suffix in kernel.limits ? variable + suffix : variable;
    const limit = kernel.limits[name] ?? (type.kind === "fixed" ? 0.9 : undefined);
    const top =
      limit === undefined ? undefined : BigInt(Math.floor(limit * (type.kind === "fixed" ? 2 ** type.fraction : 1)));
    const [low, high] = rangeOf(type);
    const [min, max] = top === undefined ? [low, high] : [BigInt(kernel.shortest[name] ?? (low < 0n ? -top : 0n)), top];
    const wide = (BigInt(Math.floor(random() * 2 ** 32)) << 32n) | BigInt(Math.floor(random() * 2 ** 32));
    const isLength = name === "count" || name in kernel.shortest;
    if (isLength) return someLength(random(), min, max, wide);
    const special = [min, max, 0n, 1n, -1n, wide % 16n, wide % 300n, -(wide % 300n), wide % 70_000n][
      Math.floor(random() * 22)
    ];
    return special !== undefined && special >= min && special <= max ? special : min + (wide % (max - min + 1n));
  });
}

/** State is left as the call before left it. What has a limit is given anew, because the kernel may have passed that. */
function isGivenAgain({ limits, parameters, calls }: Kernel, variable: Variable): boolean {
  const name = nameOf(variable);
  const isConst = parameters.some((one) => one.name === name && one.text.startsWith("const "));
  // A case that says how often it is called has new data each time, so that its tests go both ways.
  return calls !== undefined || name in limits || isConst || !variable.output;
}

/** What the caller sets before each call. A kernel with lanes has one call. */
export function randomCalls(kernel: Kernel, shown: Interface): Contents[] {
  function cellsOf(variable: Variable, call: number): bigint[] {
    const [cells, scalars] = [initialCells(variable), scalarsOf(variable.type)];
    const given = values(kernel, nameOf(variable), scalars, call);
    for (const [i, { cell }] of scalars.entries()) cells[cell] = given[i];
    return cells;
  }
  const lanes = new Map(
    lanesOf(shown, "in").map(({ lane, type }) => [
      lane,
      values(kernel, `lane${lane}`, Array(LANE_WORDS).fill({ type, suffix: "" }), 0),
    ]),
  );
  return Array.from({ length: kernel.calls ?? (shown.lanes.length > 0 ? 1 : CALLS) }, (_, call) => {
    const variables = shown.variables.filter(
      (one) => (one.input !== "none" || nameOf(one) in kernel.limits) && (call === 0 || isGivenAgain(kernel, one)),
    );
    return { cells: new Map(variables.map((variable) => [variable, cellsOf(variable, call)])), lanes };
  });
}

export function toleranceOf({ toleranceLsb, toleranceUnits }: Kernel) {
  return (type: ScalarType) => (type.kind === "fixed" ? toleranceLsb / 2 ** type.fraction : toleranceUnits);
}
