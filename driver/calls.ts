// Calls a kernel on the tile, once or many times, with lanes streamed in constant memory.
// The start of the run is recorded, so that it can be checked against a slower reference afterwards.

import { canFinish } from "../sim/tile/host.js";
import {
  type CallOptions,
  type Cells,
  type CycleCounts,
  kernelCaller,
  type RunOptions,
  type RunResult,
} from "../sim/tile/run.js";
import { MontiumError, required } from "../support/errors.js";
import type { Numeric } from "../support/scalars.js";
import { grouped } from "../support/wording.js";
import type { Binary, LaneUse } from "../tile/binary.js";
import { holdsPointers, scalarsOf } from "../tile/cells.js";
import { carriedOver } from "../tile/input-types.js";
import { type Contents, laneName, lanesOf } from "./data/interface.js";

const RECORDED_CALLS = 16;
const RECORDED_INPUT_WORDS = 1 << 14;
const RECORDED_OUTPUT_WORDS = 1 << 18;
const MAX_KEPT_WORDS = 1 << 24;
const WORDS_AT_A_TIME = 1 << 12;

export interface RunPlan {
  /** Just one if the kernel uses lanes. As in C, a variable that a later call leaves out holds what the call before left in it. */
  calls: Iterable<Cells>;
  laneInputs: Map<number, Iterable<Numeric>>;
  /** The words of any other output lane are kept. */
  laneSinks?: Map<number, (word: number) => void>;
  /** Sees each call before it runs. */
  beforeCall?: (inputs: Contents, isRecorded: boolean) => void;
  afterCall?: (outputs: Cells) => void;
  /** Sees every word on a lane, and then the call that carried it. */
  follower?: { hear(use: LaneUse, words: Int16Array): void; follow(given: Cells, outputs: Cells): void };
}

export type TileOptions = Omit<CallOptions, "laneSources" | "laneSinks">;

export interface RecordedCall {
  /** What the caller set. A reference must get the rest from its own earlier calls, or it would share the tile's faults. */
  given: Contents;
  /** With what the tile's earlier calls left. */
  inputs: Contents;
  outputs: Contents;
  /** The lanes carried more words than are recorded. */
  isCut: boolean;
}

export interface TileRun extends Pick<RunResult, "ending" | "lineCounts" | "repeated"> {
  /** The variables after the last call. */
  outputs: Contents;
  /** Summed over the calls. */
  cycles: CycleCounts;
  calls: number;
  recorded: RecordedCall[];
}

/** The recorded start of the input lanes. */
interface Streams {
  inputs: Contents["lanes"];
  isCut: boolean;
}

export function oneCall({ cells, lanes }: Contents): RunPlan {
  return { calls: [cells], laneInputs: lanes };
}

/** The variables at the start of a call. New numbers for a struct leave its pointers where the last call left them. */
export function withGiven(kept: Cells, given: Cells): Cells {
  const cells = new Map(kept);
  for (const [variable, values] of given) {
    const merged = holdsPointers(variable.type) ? kept.get(variable)?.slice() : undefined;
    if (merged) for (const { cell } of scalarsOf(variable.type)) merged[cell] = values[cell];
    cells.set(variable, merged ?? values);
  }
  return cells;
}

/** Reads the start of the lane at once, so that the record has it before the call begins. */
function laneSource(use: LaneUse, words: Iterable<Numeric>, record: Streams): () => Int16Array | undefined {
  const iterator = words[Symbol.iterator]();
  let next = iterator.next();
  const start: bigint[] = [];
  for (; !next.done && start.length < RECORDED_INPUT_WORDS; next = iterator.next()) start.push(BigInt(next.value));
  record.inputs.set(use.lane, start);
  record.isCut ||= !next.done;
  const waiting = start.length > 0 ? [Int16Array.from(start, Number)] : [];
  return () => {
    if (waiting.length > 0 || next.done) return waiting.pop();
    const piece = new Int16Array(WORDS_AT_A_TIME);
    let count = 0;
    for (; !next.done && count < piece.length; next = iterator.next()) piece[count++] = Number(next.value);
    return piece.subarray(0, count);
  };
}

function laneSink(
  use: LaneUse,
  kept: bigint[],
  record: Streams,
  sink?: (word: number) => void,
): (words: Int16Array) => void {
  const isUnsigned = use.type.kind === "integer" && !use.type.signed;
  return (words) => {
    for (const word of words) {
      const cell = isUnsigned ? word & 0xffff : word;
      sink?.(cell);
      if (!sink || kept.length < RECORDED_OUTPUT_WORDS) kept.push(BigInt(cell));
      else record.isCut = true;
    }
    if (kept.length <= MAX_KEPT_WORDS) return;
    const message = `${laneName(use)} carries more than ${grouped(MAX_KEPT_WORDS)} words, too many to keep`;
    throw new MontiumError(message, `stream them to a file with --output ${laneName(use)}=FILE`);
  };
}

/** With a limit of cycles such a kernel may run, because the error then says where it was. */
export function requireAnEnd(binary: Binary, { maxCycles }: Pick<TileOptions, "maxCycles">): void {
  if (maxCycles !== undefined || canFinish(binary) || lanesOf(binary, "in").length > 0) return;
  throw new MontiumError(
    `'${binary.name}' never returns and reads no lane, so its run would never end`,
    "give its loop an end, or step through it with 'montium debug'",
  );
}

export function callKernel(binary: Binary, plan: RunPlan, options: TileOptions): TileRun {
  requireAnEnd(binary, options);
  const cycles: CycleCounts = { run: 0, configure: 0, reconfigure: 0, transfer: 0 };
  const streams: Streams = { inputs: new Map(), isCut: false };
  const recorded: RecordedCall[] = [];
  const kept = new Map<number, bigint[]>();
  const laneSources: RunOptions["laneSources"] = [];
  const laneSinks: RunOptions["laneSinks"] = [];
  for (const use of lanesOf(binary, "in")) {
    const source = laneSource(use, plan.laneInputs.get(use.lane) ?? [], streams);
    laneSources[use.lane] = () => {
      const words = source();
      if (words) plan.follower?.hear(use, words);
      return words;
    };
  }
  for (const use of lanesOf(binary, "out")) {
    const words: bigint[] = [];
    kept.set(use.lane, words);
    const sink = laneSink(use, words, streams, plan.laneSinks?.get(use.lane));
    laneSinks[use.lane] = (piece) => {
      plan.follower?.hear(use, piece);
      sink(piece);
    };
  }
  const progress = (now: number): void => options.progress?.(cycles.run + cycles.reconfigure + now);
  const call = kernelCaller(binary, { ...options, laneSources, laneSinks, progress });
  let memory: Cells = new Map();
  let last: RunResult | undefined;
  let calls = 0;
  for (const given of plan.calls) {
    const left = [...(last?.cells ?? [])].map(([variable, cells]) => [variable, carriedOver(variable, cells)] as const);
    memory = withGiven(new Map([...memory, ...left]), given);
    const inputs = { cells: memory, lanes: streams.inputs };
    const isRecorded = calls++ < RECORDED_CALLS;
    plan.beforeCall?.(inputs, isRecorded);
    last = call(memory);
    plan.follower?.follow(given, last.cells);
    const outputs = { cells: last.cells, lanes: kept };
    if (isRecorded) recorded.push({ given: { ...inputs, cells: given }, inputs, outputs, isCut: streams.isCut });
    for (const kind of ["run", "configure", "reconfigure", "transfer"] as const) cycles[kind] += last.cycles[kind];
    plan.afterCall?.(last.cells);
    progress(0);
  }
  const { cells, ending, lineCounts, repeated } = required(last, "call");
  const lanes = new Map([...kept].filter(([lane]) => !plan.laneSinks?.has(lane)));
  return { outputs: { cells, lanes }, cycles, calls, recorded, ending, lineCounts, repeated };
}
