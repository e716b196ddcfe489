// A seed and a style give one well-defined C kernel.

import { seededRandom } from "../../driver/data/made-up.js";
import { reinterpreting } from "./bytes.js";
import { clearedSums, gatedSums, longFold, scatteredSums } from "./cell-sums.js";
import { chainProgram } from "./chains.js";
import { type Choices, Draw } from "./choices.js";
import { butterflies, convolution, delayLine, fir, floatMap, matrix, recursiveFilter } from "./filters.js";
import { floatStatements, scaledIntegers } from "./floats.js";
import { general } from "./general.js";
import { streamingFilter, streamingStatements, unevenStreams } from "./lanes.js";
import { blockFilter, guardedFilter, ringFilter, shiftedFilter } from "./library-filters.js";
import { divisions, search, transform, wideSum } from "./library-loops.js";
import { circularLine, guardedSum, shiftedLine } from "./lines.js";
import { cascade, longBody, repeatedRounds } from "./long-bodies.js";
import { matrixProgram } from "./matrices.js";
import { alikeStatements, guardedRecursion, lagged, pivots, placeOfBest, stagesOfTheCall } from "./narrow-passes.js";
import { affineNest, longArrays, reduction, stencil } from "./nests.js";
import {
  lightPassesInTurn,
  longPasses,
  runTimeSums,
  scaledRows,
  sectionsInTurn,
  stagesInPlace,
} from "./passes-over-arrays.js";
import { Program } from "./program.js";
import { wholeProgram } from "./programs.js";
import { adaptiveWeights, offsetSums, repeatedColumns } from "./row-sums.js";
import { edges } from "./spellings/edges.js";
import { spelled } from "./spellings/kernel.js";
import { groupsAndRemainder, rowsOfTheCall } from "./spellings/library.js";
import { pictures } from "./spellings/pictures.js";
import { statefulKernel } from "./state.js";
import { filledTable, shuffle, smallRing, sparseTable, splitSubscripts, twoTests } from "./tables.js";

type Shape = (program: Program) => string[];

const oneOf =
  (...shapes: Shape[]): Shape =>
  (program) =>
    program.draw.pick(shapes)(program);
const filters = [fir, delayLine, recursiveFilter, matrix, convolution, butterflies, streamingFilter];

/** Each style, with its share of a mixed campaign. */
export const STYLES = {
  straight: [10, (program) => general(program, 1, 5)],
  general: [28, (program) => general(program, 3, 4)],
  large: [2, (program) => general(program, 4, 16)],
  affine: [12, affineNest],
  stencil: [7, (program) => stencil(program)],
  reduction: [8, (program) => reduction(program)],
  fir: [5, (program) => fir(program, false)],
  delay: [
    5,
    oneOf(
      (program) => delayLine(program, false),
      (program) => recursiveFilter(program, false),
    ),
  ],
  matrix: [
    4,
    oneOf(
      (program) => matrix(program, false),
      (program) => convolution(program, false),
    ),
  ],
  butterfly: [2, (program) => butterflies(program, false)],
  lanes: [5, oneOf(streamingStatements, unevenStreams, (program) => streamingFilter(program, false))],
  float: [
    9,
    oneOf(
      floatMap,
      ...filters.map(
        (filter): Shape =>
          (program) =>
            filter(program, true),
      ),
    ),
  ],
  long: [
    3,
    oneOf(
      longArrays,
      (program) => reduction(program, program.draw.pick([1025, 1500, 2049, 2060])),
      (program) => stencil(program, program.draw.pick([1024, 1026, 1500, 2052])),
      (program) => fir(program, false, program.draw.pick([400, 513])),
    ),
  ],
  body: [4, oneOf(longBody, longBody, cascade)],
  rounds: [2, repeatedRounds],
  block: [3, blockFilter],
  ring: [16, ringFilter],
  shifted: [3, shiftedFilter],
  guarded: [3, guardedFilter],
  wide: [2, wideSum],
  division: [2, divisions],
  search: [7, search],
  transform: [2, transform],
  branching: [8, oneOf(floatStatements, floatStatements, scaledIntegers)],
  state: [4, statefulKernel],
  bytes: [2, reinterpreting],
  spelled: [70, spelled],
  edges: [22, edges],
  pictures: [20, pictures],
  unrolled: [32, groupsAndRemainder],
  pitched: [28, rowsOfTheCall],
  filled: [16, filledTable],
  table: [16, sparseTable],
  subscripts: [34, splitSubscripts],
  shuffle: [28, shuffle],
  bounds: [26, twoTests],
  stages: [28, (program) => stagesInPlace(program)],
  batch: [30, (program) => stagesInPlace(program, true)],
  sections: [22, sectionsInTurn],
  rows: [18, scaledRows],
  line: [20, shiftedLine],
  circle: [28, circularLine],
  trimmed: [22, guardedSum],
  banked: [20, longPasses],
  sums: [26, runTimeSums],
  offsets: [28, offsetSums],
  columns: [22, repeatedColumns],
  weights: [15, adaptiveWeights],
  echo: [10, smallRing],
  alike: [36, alikeStatements],
  cleared: [36, clearedSums],
  scattered: [14, scatteredSums],
  gated: [22, gatedSums],
  turns: [24, lightPassesInTurn],
  fold: [10, longFold],
  pivots: [8, pivots],
  recursion: [8, guardedRecursion],
  lagged: [8, lagged],
  best: [6, placeOfBest],
  doubling: [7, stagesOfTheCall],
} satisfies Record<string, [number, Shape]>;

/** These are no kernels but whole programs, each for one target alone. */
export const PROGRAMS = {
  program: { target: "offload", text: (draw: Draw) => wholeProgram(draw, 1, 6).text },
  matrices: { target: "offload", text: (draw: Draw) => matrixProgram(draw, 1, 4).text },
  chain: { target: "pipeline", text: chainProgram },
};

export type Style = keyof typeof STYLES | keyof typeof PROGRAMS;

export interface Kernel
  extends Pick<
    Program,
    "limits" | "shortest" | "sizes" | "toleranceLsb" | "toleranceUnits" | "neverSaturates" | "parameters"
  > {
  style: Style;
  seed: number;
  text: string;
  /** The names that it declares at file scope. */
  globals: string[];
  choices: Choices;
  /** How often it is called, if not as often as a generated kernel. */
  calls?: number;
}

export function styleFor(seed: number, styles: Style[]): Style {
  return new Draw(seededRandom(~seed)).weighted(
    styles.map((style) => [style in PROGRAMS ? STYLES.spelled[0] : STYLES[style][0], () => style]),
  );
}

export function generate(style: Style, seed: number, draw = new Draw(seededRandom(seed))): Kernel {
  const program = new Program(draw);
  const text = style in PROGRAMS ? PROGRAMS[style].text(draw) : program.print(STYLES[style][1](program));
  const { draw: _, globals, ...facts } = program;
  return {
    ...facts,
    style,
    seed,
    text,
    globals: ["kernel", ...globals.map(({ name }) => name)],
    choices: draw.recorded,
  };
}
