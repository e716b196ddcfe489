// Checks that a binary fits its own design parameters, so that no simulator meets an index out of range.

import { locating, MontiumError } from "../support/errors.js";
import { sumOf } from "../support/lists.js";
import { counted } from "../support/wording.js";
import { checkStreams } from "./array-streams.js";
import type { Binary, DataType, Location, Placement, Pointer } from "./binary.js";
import { cellCount, cellTypes, nameOf } from "./cells.js";
import { type Configuration, START_INPUT } from "./configuration.js";
import { type ConfigurationWords, encodeConfiguration } from "./configuration-words.js";
import { checkExtents } from "./extents.js";
import { fixedCellsOf } from "./fixed-cells.js";
import { hasMatchingInput } from "./input-types.js";
import { locationName, roomAt } from "./locations.js";
import { designCode } from "./network-interface.js";
import { LANE_COUNT, type TileParameters } from "./parameters.js";
import { resolveParameters } from "./resolve-parameters.js";
import { callWordsOf, checkSetByCall } from "./set-by-call.js";

/** `SIG` names a successor in 15 bits. */
export const MAX_CONFIGURATIONS = 2 ** 15 - 1;
/** The most cells in all variables together. It also bounds the placed words, and the zeros that drain a lane. */
const MAX_CELLS = 2 ** 23;
export const MAX_TYPE_DEPTH = 64;

function ensure(holds: boolean, fault: string): void {
  if (!holds) throw new MontiumError(fault);
}

function checkRoom(parameters: TileParameters, at: Location, count: number): void {
  if (roomAt(parameters, at) >= count) return;
  throw new MontiumError(`the tile has no room for ${counted(count, "word")} at ${locationName(at)}`);
}

/** Its cells, with an empty part counted as one, so that walking a type of this size is bounded too. */
function checkedSize(type: DataType): number {
  if (type.kind === "fixed") ensure(type.fraction <= 64, `a type has ${type.fraction} fraction bits`);
  let size: number;
  if (type.kind === "array") size = type.length * checkedSize(type.element);
  else if (type.kind === "struct") size = sumOf(type.fields, (field) => checkedSize(field.type));
  else size = cellCount(type);
  ensure(size <= MAX_CELLS, `it has more than ${MAX_CELLS} cells`);
  return Math.max(1, size);
}

/** Returns how much of MAX_CELLS the variable takes. */
export function checkPlacements(parameters: TileParameters, type: DataType, placements: Placement[]): number {
  const size = checkedSize(type);
  const cells = cellCount(type);
  let words = 0;
  for (const { cell, stride, count, word, at } of placements) {
    checkRoom(parameters, at, count);
    const outside = [cell, cell + (count - 1) * stride].find((end) => end < 0 || end >= cells);
    ensure(count === 0 || outside === undefined, `cell ${outside} is placed, but there are ${cells}`);
    ensure(word < 4, `word ${word} of a cell is placed`);
    words += count;
  }
  return Math.max(size, words);
}

function checkHandshake({ lines: [{ instruction, freeze }] }: Configuration): void {
  const waits = instruction.op === "JNC" && instruction.target === 0 && instruction.condition;
  const forStart = waits && waits.kind === "input" && waits.bit === START_INPUT;
  ensure(freeze && forStart, `line 0 must wait for the start signal: a frozen JNC gpi${START_INPUT} to itself`);
}

function checkData({ parameters, constants, variables, lanes, debug }: Binary): void {
  for (const { at, words } of constants) {
    checkRoom(parameters, at, words.length);
    const bad = words.find((word) => !Number.isInteger(word) || word < -0x8000 || word > 0xffff);
    ensure(bad === undefined, `the constant ${bad} is not a 16-bit word`);
  }
  let total = 0;
  for (const variable of variables) {
    const placements = [...variable.loads, ...variable.results];
    total += locating(`'${nameOf(variable)}'`, () => checkPlacements(parameters, variable.type, placements));
    ensure(
      hasMatchingInput(variable),
      `'${nameOf(variable)}' is given in a type that differs in more than its formats`,
    );
    const isWhole = fixedCellsOf(variable).length === (variable.fixed?.length ?? 0);
    ensure(isWhole, `'${nameOf(variable)}' fixes a cell twice, or one that it does not have`);
    const isInside = ({ cell, targets }: Pointer): boolean =>
      cell + 1 < cellCount(variable.type) && targets.every(({ step }) => step > 0);
    ensure(variable.pointers?.every(isInside) ?? true, `'${nameOf(variable)}' has a pointer that is not valid`);
  }
  for (const { name, type, placements } of debug.locals) {
    total += locating(`'${name}'`, () => checkPlacements(parameters, type, placements));
  }
  ensure(total <= MAX_CELLS, `the variables have more than ${MAX_CELLS} cells`);
  for (const { lane, drain } of lanes) {
    ensure(lane < LANE_COUNT, `there is no lane ${lane}`);
    ensure(drain <= MAX_CELLS, `lane ${lane} has a drain of more than ${MAX_CELLS} words`);
  }
  const known = debug.lineSources.flat(2).every((source) => source < debug.sourceLines.length);
  ensure(known, "a sequencer line refers to a missing source line");
}

/** A host may run either form of a binary, so a caller must not be able to tell them apart. */
export function haveOneInterface(block: Binary, streamed: Binary): boolean {
  const outside = ({ name, parameters, variables, lanes }: Binary): string =>
    JSON.stringify([
      [name, designCode(parameters), lanes.length],
      variables.map(({ path, type, input, output, persistent }) => [
        [path, input, output, persistent],
        cellTypes(type).map(({ bits }) => bits),
      ]),
    ]);
  return outside(block) === outside(streamed);
}

/** Throws a MontiumError that says what is wrong, or returns the words of each configuration. */
export function validateBinary(binary: Binary): ConfigurationWords[] {
  const { parameters, configurations } = binary;
  resolveParameters(parameters);
  const count = configurations.length;
  ensure(
    count >= 1 && count <= MAX_CONFIGURATIONS,
    `a binary has 1 to ${MAX_CONFIGURATIONS} configurations, not ${count}`,
  );
  checkData(binary);
  checkExtents(binary);
  checkStreams(binary);
  checkSetByCall(binary);
  ensure(!binary.streamed || haveOneInterface(binary, binary.streamed), "its streamed form is another kernel's");
  return configurations.map((configuration, at) =>
    locating(`configuration ${at}`, () => {
      const words = encodeConfiguration(configuration, parameters);
      checkHandshake(configuration);
      return { ...words, byCall: callWordsOf(binary, at, words) };
    }),
  );
}
