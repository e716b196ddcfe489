// Arrays that travel on lanes while the tile runs, rather than being loaded before the run and fetched after it.
import { MontiumError } from "../support/errors.js";
import { upTo } from "../support/lists.js";
import type { ArrayStream, Binary, ScalarType, Variable } from "./binary.js";
import { cellTypes, cellWithWord, nameOf, wordOfCell } from "./cells.js";
import { LARGEST_STEP } from "./descriptors.js";
import { endsOf } from "./extents.js";
import { inputTypeOf } from "./input-types.js";
import { LANE_COUNT } from "./parameters.js";

/** A stream whose length the call decides says it in one word. */
export const LONGEST_COUNTED_STREAM = 0xffff;

export const WIDEST_STRIDE = LARGEST_STEP >> 1;

type Cells = Map<Variable, bigint[]>;

/** The part of a stream that says which cells it has. */
export type Course = Pick<ArrayStream, "direction" | "cell" | "stride" | "count" | "least">;

export function streamsOf(
  { streams = [] }: Pick<Binary, "streams">,
  direction: ArrayStream["direction"],
): ArrayStream[] {
  return streams.filter((stream) => stream.direction === direction);
}

/** All the cells of a stream have this type. */
export function streamType(
  { variables }: Pick<Binary, "variables">,
  { variable, direction, cell }: ArrayStream,
): ScalarType {
  return cellTypes(direction === "in" ? inputTypeOf(variables[variable]) : variables[variable].type)[cell];
}

/** A real travels as an IEEE float. */
export function wordsPerCell(type: ScalarType): number {
  return type.kind === "fixed" ? 2 : Math.ceil(type.bits / 16);
}

/** Whether the stream starts with a word that says how many cells follow. */
export function isCounted({ direction, least, count }: Course): boolean {
  return direction === "in" && least < count;
}

/** How many cells an input stream has in a call that uses the cells before `end`. */
export function countBefore(stream: Course, end: number): number {
  const { cell, stride, count, least } = stream;
  return Math.max(least, Math.min(count, Math.ceil((end - cell) / stride)));
}

export function countInCall(binary: Binary, stream: ArrayStream, starting: Cells): number {
  const ends = isCounted(stream) ? endsOf(binary, starting).get(binary.variables[stream.variable]) : undefined;
  return ends ? countBefore(stream, Math.max(ends.loaded, ends.fetched)) : stream.count;
}

/** The words of the first `count` cells of an input stream, each cell's lowest first. */
export function wordsOfStream(stream: Course, type: ScalarType, cells: bigint[], count: number): number[] {
  const values = upTo(count, (at) => cells[stream.cell + at * stream.stride] ?? 0n);
  const words =
    type.kind === "fixed"
      ? Array.from(new Uint16Array(Float32Array.from(values, (value) => Number(value) / 2 ** type.fraction).buffer))
      : values.flatMap((value) => upTo(wordsPerCell(type), (word) => wordOfCell(value, type, word)));
  return isCounted(stream) ? [count].concat(words) : words;
}

/** By lane: what a call sends on it. */
export function inputWordsOf(binary: Binary, starting: Cells): Map<number, number[]> {
  return new Map(
    streamsOf(binary, "in").map((stream) => {
      const cells = starting.get(binary.variables[stream.variable]) ?? [];
      const count = countInCall(binary, stream, starting);
      return [stream.lane, wordsOfStream(stream, streamType(binary, stream), cells, count)];
    }),
  );
}

function cellsOfWords(words: ArrayLike<number>, type: ScalarType): bigint[] {
  const size = wordsPerCell(type);
  const count = Math.floor(words.length / size);
  if (type.kind === "fixed") {
    const reals = new Float32Array(Uint16Array.from(words).buffer, 0, count);
    return Array.from(reals, (real) => BigInt(Number.isFinite(real) ? Math.round(real * 2 ** type.fraction) : 0));
  }
  return upTo(count, (at) =>
    upTo(size, (word) => word).reduce((cell, word) => cellWithWord(cell, type, word, words[at * size + word]), 0n),
  );
}

/** A cell of an output stream, if it is among the words that have come out so far. */
export function cellSentOut(stream: Course, type: ScalarType, words: number[], cell: number): bigint | undefined {
  const [at, size] = [(cell - stream.cell) / stream.stride, wordsPerCell(type)];
  return Number.isInteger(at) && at >= 0 ? cellsOfWords(words.slice(at * size, (at + 1) * size), type)[0] : undefined;
}

/** Puts what came out on each lane into `results`. The cells that a stream has not reached keep their values. */
export function takeOutputWords(binary: Binary, results: Cells, wordsOn: (lane: number) => ArrayLike<number>): void {
  for (const stream of streamsOf(binary, "out")) {
    const variable = binary.variables[stream.variable];
    const values = cellsOfWords(wordsOn(stream.lane), streamType(binary, stream));
    if (values.length > stream.count) {
      const help = `compile it with a larger size, as by --size ${nameOf(variable)}=N`;
      throw new MontiumError(`${binary.name} writes past the end of '${nameOf(variable)}'`, help);
    }
    const cells = results.get(variable) ?? [];
    for (const [at, value] of values.entries()) cells[stream.cell + at * stream.stride] = value;
  }
}

function faultOf(binary: Binary, stream: ArrayStream): string | undefined {
  const { lane, direction, cell, stride, count, least } = stream;
  const variable = binary.variables.at(stream.variable);
  if (!variable) return "names a variable that is missing";
  if (lane < 1 || lane >= LANE_COUNT) return "needs one of lanes 1 to 3";
  const users = [...binary.lanes, ...(binary.streams ?? [])];
  if (users.filter((use) => use.lane === lane && use.direction === direction).length > 1) return "shares its lane";
  const types = cellTypes(direction === "in" ? inputTypeOf(variable) : variable.type);
  const isOutside = (end: number): boolean => end < 0 || end >= types.length;
  if (count < 1 || stride === 0 || isOutside(cell) || isOutside(cell + (count - 1) * stride))
    return "leaves its variable";
  if (new Set(types.map((type) => JSON.stringify(type))).size > 1) return "has cells of several types";
  if (wordsPerCell(types[cell]) > 1 && stride !== 1) return "skips cells of several words";
  if (Math.abs(stride) > WIDEST_STRIDE) return "has a stride that no descriptor holds";
  if (least > count || (isCounted(stream) && (count > LONGEST_COUNTED_STREAM || stride < 0)))
    return "has a length that cannot be counted";
  return direction === "out" && !variable.output ? "fills a variable that is no output" : undefined;
}

export function checkStreams(binary: Binary): void {
  for (const stream of binary.streams ?? []) {
    const fault = faultOf(binary, stream);
    if (fault) throw new MontiumError(`the stream on ${stream.direction}${stream.lane} ${fault}`);
  }
}
