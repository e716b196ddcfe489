// Plans how a candidate runs on tiles, whole or in pieces: the kernel's graph, and what its dispatcher checks and moves.
import type { Dispatch, Guards, Reach, Slice, Source } from "../backend/host/dispatcher.js";
import { conditionsOf, FormulaWriter } from "../cdfg/extents/extents.js";
import { extremes, hasNoNegativeTerm, type Polynomial, plus, times } from "../cdfg/extents/polynomials.js";
import type { Graph } from "../cdfg/graph.js";
import { hasStore } from "../cdfg/objects.js";
import { required } from "../support/errors.js";
import { sumOf, upTo } from "../support/lists.js";
import { counted, grouped } from "../support/wording.js";
import type { Formula, Variable } from "../tile/binary.js";
import { cellCount, cellTypes, nameOf } from "../tile/cells.js";
import { MEMORY_COUNT } from "../tile/parameters.js";
import { type Operand, objectIn, placeOf } from "./candidate.js";
import { kernelGraph, PIECE_INPUTS } from "./kernel-graph.js";
import { type Cut, planCut } from "./pieces.js";
import { Refusal, refuse, TooLarge } from "./refusal.js";
import { operandIndex, originOf, type Specialised } from "./specialise.js";
import { type ArrayWindow, type Measure, Windows } from "./windows.js";

export interface Target {
  tiles: number;
  memoryWords: number;
  /** The most cells that a piece may use of an array. A call whose arrays are all this short is not cut. */
  room: number;
}

export interface OffloadPlan {
  graph: Graph;
  /** The words that the longest call moves at least. */
  words: number;
  /** Such as "12 pieces of 1,000 iterations on 4 tiles". */
  cutting?: string;
  dispatchFor(variables: Pick<Variable, "path" | "type">[]): Dispatch;
}

function wordsIn(type: Operand["external"]["type"]): number {
  return sumOf(cellTypes(type), ({ bits }) => Math.ceil(bits / 16));
}

function wordsOnTile({ operands }: Specialised["candidate"], planned: ArrayWindow[]): number {
  const whole = operands.filter(({ row }) => !row).map(({ external }) => wordsIn(external.type));
  return sumOf([...whole, ...planned.map(({ row, capacity }) => capacity * wordsIn(row.element))], (words) => words);
}

function chooseCut(windows: Windows, whole: ArrayWindow[], { tiles, memoryWords, room }: Target): Cut | undefined {
  const { candidate } = windows.kernel;
  const [needed, held] = [wordsOnTile(candidate, whole), MEMORY_COUNT * memoryWords];
  if (needed <= held && whole.every(({ capacity, row }) => capacity * row.cells <= room)) return undefined;
  try {
    const cut = planCut(windows, whole, room, tiles);
    const piece = wordsOnTile(candidate, cut.windows);
    return piece <= held ? cut : refuse(`a piece would still need ${grouped(piece)}`);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (needed <= held) return undefined;
    throw new TooLarge(`it needs ${grouped(needed)} words where a tile holds ${grouped(held)}, and ${error.message}`);
  }
}

/** In elements from the operand's address. */
function fromAddress({ operand, row }: ArrayWindow, element: Polynomial): Polynomial {
  return plus(element, -originOf(operand) / row.cells);
}

/** What a call writes is also what it fetches, so there the pieces' own windows count. */
function reachOf(
  whole: ArrayWindow,
  planned: ArrayWindow,
  cut: Cut | undefined,
): { start: Polynomial; ends: Polynomial[] } {
  const { stride } = planned;
  const window = planned.fetched.length > 0 ? planned : whole;
  const further = (end: Polynomial): Polynomial =>
    window.stride && stride && cut ? plus(end, times(plus(cut.iterations, -1), stride)) : end;
  const first = fromAddress(window, window.first);
  const ends = extremes([...window.used, ...window.fetched], 1).map((end) => plus(first, further(end)));
  return { start: times(first, window.row.bytes), ends: ends.map((end) => times(end, window.row.bytes)) };
}

function lastByte({ places }: Operand): number {
  return places.reduce((last, place) => Math.max(last, place ? Math.ceil((place.bit + place.width) / 8) : 0), 1);
}

function describeCut({ count, isSerial }: Cut, iterations: number, tiles: number): string {
  const pieces = Math.ceil(iterations / count);
  const where = isSerial ? "in turn on one tile" : `on ${counted(Math.min(tiles, pieces), "tile")}`;
  return `${counted(pieces, "piece")} of ${counted(count, "iteration")} ${where}`;
}

function writerFor({ evolution, candidate }: Specialised): FormulaWriter {
  return new FormulaWriter(evolution, (object) => operandIndex(candidate, object));
}

/** `writer` may be given further formulas afterwards. */
function guardsOf(windows: Windows, writer: FormulaWriter, whole: ArrayWindow[], cut: Cut | undefined): Guards {
  const { candidate, evolution, fixed } = windows.kernel;
  const { operands, comparesPointers } = candidate;
  const planned = cut?.windows ?? whole;
  const formulas = (some: Polynomial[]): Formula[] => some.map((one) => writer.formulaOf(one));
  const reaches = operands.flatMap((operand, index): Reach[] => {
    const { role } = operand.external;
    if (role === "value" || role === "return") return [];
    const isWritten = hasStore(windows.accessesTo(objectIn(evolution.graph, operand)));
    const at = whole.findIndex((window) => window.operand === operand);
    // The windows of pieces may reach past the ends of a global.
    const common = { operand: index, isWritten, isNamed: role !== "pointee" && !(isWritten && planned[at]?.stride) };
    if (at < 0) return [{ ...common, start: [], ends: [[{ scale: lastByte(operand), factors: [] }]] }];
    const { start, ends } = reachOf(whole[at], planned[at], cut);
    return [{ ...common, start: writer.formulaOf(start), ends: formulas(ends) }];
  });
  const own = [...planned.flatMap((window) => window.conditions), ...(cut ? [plus(cut.iterations, -1)] : [])];
  return {
    ...{ quantities: writer.quantities, fixed, reaches, comparesPointers },
    conditions: [...formulas(own.filter((one) => !hasNoNegativeTerm(one))), ...conditionsOf(evolution, writer)],
    pointers: operands.flatMap(({ external }, index) => (external.role === "pointee" ? [index] : [])),
    placeOf: (operand, cell) => required(placeOf(operands[operand], cell), "place of a cell"),
  };
}

/** The checks of a function as a whole, for one that runs in stages. */
export function wholeGuards(kernel: Specialised, measure: Measure): Guards {
  const windows = new Windows(kernel, measure);
  return guardsOf(windows, writerFor(kernel), windows.all(), undefined);
}

function sliceOf(window: ArrayWindow, writer: FormulaWriter): Slice {
  const [loaded, fetched] = [window.loaded, window.fetched].map((ends) => ends.map((end) => writer.formulaOf(end)));
  return {
    ...window.row,
    first: writer.formulaOf(fromAddress(window, window.first)),
    stride: window.stride ?? 0,
    loaded,
    fetched,
  };
}

function sourceOf(name: string, operands: Operand[], slices: Map<Operand, Slice>): Source {
  const piece = (["first", "count", "isLast"] as const).find((key) => PIECE_INPUTS[key] === name);
  if (piece) return { piece };
  const operand = operands.findIndex((one) => one.name === name);
  return operand < 0 ? undefined : { operand, slice: slices.get(operands[operand]) };
}

/** Changes the kernel's graph, unless it throws a Refusal. */
export function planOffload(kernel: Specialised, measure: Measure, target: Target): OffloadPlan {
  const { operands } = kernel.candidate;
  const [windows, writer] = [new Windows(kernel, measure), writerFor(kernel)];
  const whole = windows.all();
  const cut = chooseCut(windows, whole, target);
  const planned = cut?.windows ?? whole;
  const guards = guardsOf(windows, writer, whole, cut);
  const slices = new Map(planned.map((window) => [window.operand, sliceOf(window, writer)]));
  const pieces = cut && {
    ...cut,
    iterations: writer.formulaOf(cut.iterations),
    tiles: cut.isSerial ? 1 : target.tiles,
  };
  const cutting = cut && describeCut(cut, windows.greatest([cut.iterations]), target.tiles);
  const words = sumOf(
    whole,
    ({ loaded, fetched, row }) => (windows.greatest(loaded) + windows.greatest(fetched)) * row.cells,
  );
  const dispatchFor: OffloadPlan["dispatchFor"] = (variables) => {
    const sources = variables.map((variable) => sourceOf(nameOf(variable), operands, slices));
    const places = variables.map(({ type }, at) => {
      const source = sources[at];
      if (source && "operand" in source)
        return upTo(cellCount(type), (cell) => placeOf(operands[source.operand], cell));
      return source && [{ kind: "unsigned" as const, bit: 0, width: Math.max(8, cellTypes(type)[0].bits) }];
    });
    return { ...guards, sources, places, pieces };
  };
  return { graph: kernelGraph(windows, planned, cut), words, cutting, dispatchFor };
}
