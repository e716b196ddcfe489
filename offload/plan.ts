// Plans how a candidate runs on tiles, whole or in pieces: the kernel's graph, and what its dispatcher checks and moves.
import { type Dispatch, PARTIAL_BYTES, type Slice, type Source } from "../backend/host/dispatch.js";
import { numberIn } from "../cdfg/analysis/polynomials.js";
import { FormulaWriter } from "../cdfg/extents/extents.js";
import type { Graph } from "../cdfg/graph.js";
import { externalName } from "../cdfg/objects.js";
import { sumOf, upTo } from "../support/lists.js";
import { counted, grouped } from "../support/wording.js";
import type { Variable } from "../tile/binary.js";
import { cellCount, cellTypes, nameOf } from "../tile/cells.js";
import { MEMORY_COUNT } from "../tile/parameters.js";
import { operandIndex } from "./arguments.js";
import { layoutsOf, serialLayoutsOf } from "./axes.js";
import { distanceOf } from "./boxes.js";
import { type Operand, placeOf } from "./candidate.js";
import { fromAddress, guardsOf } from "./checks.js";
import { planGrid } from "./grid.js";
import { kernelGraph } from "./kernel-graph.js";
import { sourceNamed } from "./piece-values.js";
import { type Cut, planCut } from "./pieces.js";
import { Refusal, refuse, TooLarge } from "./refusal.js";
import type { Specialised } from "./specialise.js";
import { type ArrayWindow, type Measure, Windows } from "./windows.js";

/** The boxes of a grid leave the rest of the tile's memories for the copies that the compiler makes. */
const GRID_SHARE = 0.6;

export interface Target {
  tiles: number;
  memoryWords: number;
  /** The most cells that a piece may use of an array. A call whose arrays are all this short need not be cut. */
  room: number;
  /** It is cut all the same, if its pieces can run side by side. */
  spreads: boolean;
}

export interface OffloadPlan {
  graph: Graph;
  /** Of the longest call: the words that it moves at least, its pieces, and the tiles that these use. */
  traffic: { operand: Operand; sent: number; fetched: number; moves?: boolean }[];
  pieces: number;
  tiles: number;
  /** Such as "12 pieces of 1,000 iterations on 4 tiles". */
  cutting?: string;
  /** The number of pieces depends on the call. */
  hasOpenLength: boolean;
  dispatchFor(variables: Pick<Variable, "path" | "type">[]): Dispatch;
}

function wordsIn(type: Operand["external"]["type"]): number {
  return sumOf(cellTypes(type), ({ bits }) => Math.ceil(bits / 16));
}

function wordsOf({ row, capacity }: ArrayWindow): number {
  return capacity * wordsIn(row.element);
}

/** The operands that travel whole. */
function recordsIn(windows: Windows): Operand[] {
  return windows.kernel.candidate.operands.filter((operand) => !operand.row && windows.isUsed(operand));
}

function wordsOnTile(windows: Windows, planned: ArrayWindow[]): number {
  return sumOf(recordsIn(windows), ({ external }) => wordsIn(external.type)) + sumOf(planned, wordsOf);
}

function orRefusal(plan: () => Cut): Cut | Refusal {
  try {
    return plan();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

/** Cutting the outer loop alone also serves lengths that vary and loops that carry a value, so it comes first. */
function chooseCut(
  windows: Windows,
  whole: ArrayWindow[],
  { tiles, memoryWords, room, spreads }: Target,
): Cut | undefined {
  const [needed, held] = [wordsOnTile(windows, whole), MEMORY_COUNT * memoryWords];
  const fits = (planned: ArrayWindow[]): boolean =>
    wordsOnTile(windows, planned) <= held && planned.every(({ capacity, row }) => capacity * row.cells <= room);
  if (fits(whole) && !spreads) return undefined;
  // The host makes a call again that has ended on an error path, which it cannot once a piece has written its results.
  const mayEnd = windows.kernel.evolution.graph.objects.some(({ external }) => external?.traps);
  const attempt = (plan: () => Cut): Cut | Refusal =>
    orRefusal(mayEnd ? () => refuse("it may end the program, as by exit") : plan);
  const outer = attempt(() => planCut(windows, whole, { room, tiles, spreads }));
  if (!(outer instanceof Refusal) && !outer.isSerial && fits(outer.windows)) return outer;
  function gridOf(layouts: typeof layoutsOf): Cut | undefined {
    const grid = attempt(() => planGrid(windows, whole, { tiles, room, words: GRID_SHARE * held }, layouts));
    return !(grid instanceof Refusal) && wordsOnTile(windows, grid.windows) <= held ? grid : undefined;
  }
  const grid = gridOf(layoutsOf);
  if (grid) return grid;
  if (fits(whole)) return undefined;
  if (!(outer instanceof Refusal) && wordsOnTile(windows, outer.windows) <= held) return outer;
  if (needed <= held) return undefined;
  const inTurn = gridOf(serialLayoutsOf);
  if (inTurn) return inTurn;
  const [largest] = whole.toSorted((a, b) => wordsOf(b) - wordsOf(a));
  const most = largest ? `, ${grouped(wordsOf(largest))} of them for '${largest.operand.name}',` : "";
  const why =
    outer instanceof Refusal
      ? outer.message
      : `a piece would still need ${grouped(wordsOnTile(windows, outer.windows))}`;
  throw new TooLarge(
    `it needs ${grouped(needed)} words${most} where a tile holds ${grouped(held)}, and ${why}`,
    largest?.object.at,
  );
}

function describeCut({ axes, isSerial }: Cut, pieces: number, tiles: number): string {
  const size =
    axes.length > 1 ? `${axes.map(({ count }) => count).join(" by ")} iterations` : counted(axes[0].count, "iteration");
  return `${counted(pieces, "piece")} of ${size} ${isSerial ? "in turn on one tile" : `on ${counted(tiles, "tile")}`}`;
}

function sliceOf(window: ArrayWindow, writer: FormulaWriter): Slice {
  const [loaded, fetched] = [window.loaded, window.fetched].map((ends) => ends.map((end) => writer.formulaOf(end)));
  const { row, first, stride, strides = [stride ?? 0] } = window;
  return {
    ...row,
    first: writer.formulaOf(fromAddress(window, first)),
    strides,
    grows: stride !== undefined,
    loaded,
    fetched,
  };
}

function trafficOf(
  windows: Windows,
  whole: ArrayWindow[],
  cut: Cut | undefined,
  pieces: number,
): OffloadPlan["traffic"] {
  const arrays = (cut?.windows ?? whole).map((window, at) => {
    const isBox = window.strides?.some((stride) => stride !== 0);
    const { loaded, fetched, row, operand } = window.box ? window : whole[at];
    const [sent, taken] = [loaded, fetched].map(
      (ends) => (isBox ? pieces : 1) * windows.greatest(ends) * wordsIn(row.element),
    );
    return { operand, sent, fetched: taken, moves: isBox || window.stride !== undefined };
  });
  return [
    ...arrays,
    ...recordsIn(windows).map((operand) => ({ operand, sent: wordsIn(operand.external.type), fetched: 0 })),
  ];
}

/** Changes the kernel's graph, unless it throws a Refusal. */
export function planOffload(kernel: Specialised, measure: Measure, target: Target): OffloadPlan {
  const { candidate, evolution } = kernel;
  const { operands } = candidate;
  const [windows, writer] = [
    new Windows(kernel, measure),
    new FormulaWriter(evolution, (object) => operandIndex(candidate, object)),
  ];
  const whole = windows.all();
  const cut = chooseCut(windows, whole, target);
  const planned = cut?.windows ?? whole;
  const slices = new Map(
    planned.map((window) => [externalName(window.object), { ...window, slice: sliceOf(window, writer) }]),
  );
  const axes = cut?.axes.map(({ iterations, count, last }) => ({
    iterations: writer.formulaOf(iterations),
    count,
    last,
  }));
  const guards = guardsOf(windows, writer, whole, cut);
  const pieces =
    cut?.axes.reduce(
      (product, { iterations, count }) => product * Math.ceil(windows.greatest([iterations]) / count),
      1,
    ) ?? 1;
  const mostTiles = cut?.isSerial ? 1 : (cut?.tiles ?? target.tiles);
  const tiles = Math.min(mostTiles, pieces);
  const traffic = trafficOf(windows, whole, cut, pieces);
  function sourceOf(name: string): Source {
    const operand = operands.findIndex((one) => one.name === name || one === slices.get(name)?.operand);
    return operand < 0 ? sourceNamed(name) : { operand, slice: slices.get(name)?.slice };
  }
  const dispatchFor: OffloadPlan["dispatchFor"] = (variables) => {
    const sources = variables.map((variable) => sourceOf(nameOf(variable)));
    const places = variables.map(({ type }, at) => {
      const source = sources[at];
      if (!source || !("operand" in source))
        return (
          source &&
          cellTypes(type).map(({ bits }, cell) => ({
            kind: "unsigned" as const,
            bit: 8 * PARTIAL_BYTES * cell,
            width: Math.max(8, bits),
          }))
        );
      const operand = operands[source.operand];
      const box = slices.get(nameOf(variables[at]))?.box;
      return upTo(cellCount(type), (cell) => placeOf(operand, box ? distanceOf(box, cell) : cell));
    });
    return { ...guards, sources, places, pieces: axes && { axes, tiles: mostTiles } };
  };
  const cutting = cut && describeCut(cut, pieces, tiles);
  const hasOpenLength = cut?.axes.some(({ iterations }) => numberIn(iterations) === undefined) ?? false;
  return { graph: kernelGraph(windows, planned, cut), traffic, pieces, tiles, cutting, hasOpenLength, dispatchFor };
}
