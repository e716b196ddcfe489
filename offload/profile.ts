// Profiling runs of the program on the host alone: where its time goes, and what calls are given.
import { CompileError } from "../cdfg/diagnostics.js";
import type { Value } from "../cdfg/graph.js";
import { interpret } from "../cdfg/interpreter.js";
import type { CellPlace } from "../cdfg/signature.js";
import { createHost, type HostOptions, runUntilStopped } from "../sim/ridecore/host.js";
import type { HostImage } from "../sim/ridecore/image.js";
import type { Device } from "../sim/ridecore/memory.js";
import { entryOf, sumOf } from "../support/lists.js";
import { ChipRegister, INTERFACE_BASE } from "../tile/network-interface.js";
import { type CallListener, CallWatcher } from "./call-watcher.js";
import type { Candidate, Operand } from "./candidate.js";
import { dispatcherName } from "./instrument.js";
import { refuse } from "./refusal.js";

/** Calls with further combinations of arguments are left to the dispatcher's checks. */
const MOST_COMBINATIONS = 4096;
/** The interpreter's steps, and the cells that it is given, in all calls of a function: some seconds of work. */
const MOST_WORK = 100_000_000;

/** A function that spends this share of its time in one call of another is no more than a wrapper. */
const WRAPPED_SHARE = 0.97;

export interface FunctionProfile {
  name: string;
  calls: number;
  /** Of the program's cycles, with those of the functions that it calls. */
  share: number;
}

export interface Profile {
  /** The hottest comes first. */
  functions: FunctionProfile[];
  /** For a function that only one other calls, and that does nearly all of that one's work: that other. */
  wrappers: Map<string, string>;
  /** Then a run with tiles may take another course than the profile. */
  readsClock: boolean;
}

export interface CellOf {
  operand: number;
  cell: number;
}

/** The values that some cells had at the start of `count` calls. */
export interface Combination {
  values: number[];
  count: number;
}

function watch(
  image: HostImage,
  names: string[],
  listener: CallListener,
  { maxCycles, fast, surroundings }: HostOptions,
): { cycles: number; readsClock: boolean } {
  let readsClock = false;
  const clock: Device = {
    maps: (address, isStore) => !isStore && address === INTERFACE_BASE + ChipRegister.cycles,
    load(): number {
      readsClock = true;
      return core.state.cycles;
    },
    store: () => true,
  };
  const watcher = new CallWatcher(image, names, listener);
  // Without inlining, and with dispatchers, a program takes longer than it may have been given.
  const options = { fast, surroundings, onCommit: watcher.onCommit, maxCycles: maxCycles && 4 * maxCycles };
  const core = createHost(image, options, clock);
  watcher.state = core.state;
  runUntilStopped(core.state, options, () => core.step());
  watcher.finish();
  return { cycles: core.state.cycles, readsClock };
}

/** `image` must be built without inlining. */
export function profileFunctions(image: HostImage, names: string[], options: HostOptions): Profile {
  const found = new Map<string, FunctionProfile>();
  const callersOf = new Map<string, Set<string | undefined>>();
  const listener: CallListener = {
    onReturn({ name, cycles, callers }): void {
      entryOf(callersOf, name, () => new Set()).add(callers.at(-1)?.name);
      const profile = entryOf(found, name, () => ({ name, calls: 0, share: 0 }));
      profile.calls++;
      profile.share += cycles;
    },
  };
  const { cycles, readsClock } = watch(image, names, listener, options);
  const functions = [...found.values()].map((one) => ({ ...one, share: one.share / cycles }));
  const wrappers = [...found.values()].flatMap(({ name, calls, share }): [string, string][] => {
    const [only, ...others] = callersOf.get(name) ?? [];
    const caller = only === undefined || others.length > 0 ? undefined : found.get(only);
    return caller?.calls === calls && share >= WRAPPED_SHARE * caller.share ? [[name, caller.name]] : [];
  });
  return { functions: functions.sort((a, b) => b.share - a.share), wrappers: new Map(wrappers), readsClock };
}

/** Past the end of memory there are zeros. */
function valueAt(memory: Uint8Array, address: number, { kind, bit, width }: CellPlace): Value {
  const first = address + Math.floor(bit / 8);
  const shift = bit & 7;
  let bits = 0n;
  for (let byte = Math.ceil((shift + width) / 8) - 1; byte >= 0; byte--)
    bits = (bits << 8n) | BigInt(memory[first + byte] ?? 0);
  bits >>= BigInt(shift);
  if (kind !== "real") return kind === "signed" ? BigInt.asIntN(width, bits) : BigInt.asUintN(width, bits);
  const { buffer } = BigUint64Array.of(bits);
  return (width === 32 ? new Float32Array(buffer) : new Float64Array(buffer))[0];
}

/** What an operand holds at the start of a call. */
export type Reader = (operand: number, place: CellPlace) => Value;

/** Calls `visit` at the start of each call of a candidate. `image` must have idle dispatchers for them. */
export function watchCalls(
  image: HostImage,
  candidates: Candidate[],
  visit: (candidate: Candidate, read: Reader) => void,
  options: HostOptions,
): void {
  const byDispatcher = new Map(candidates.map((candidate) => [dispatcherName(candidate.name), candidate]));
  const listener: CallListener = {
    onEntry(name, addresses, { memory: { words } }): void {
      const [candidate, bytes] = [byDispatcher.get(name), new Uint8Array(words.buffer)];
      if (candidate) visit(candidate, (operand, place) => valueAt(bytes, words[(addresses >> 2) + operand], place));
    },
  };
  watch(image, [...byDispatcher.keys()], listener, { ...options, fast: true });
}

/** For each candidate, the values that its calls start with in the cells that are asked for. */
export function profileArguments(
  image: HostImage,
  asked: Map<Candidate, { operand: number; place: CellPlace }[]>,
  options: HostOptions,
): Map<Candidate, Combination[]> {
  const seen = new Map<Candidate, Map<string, Combination>>();
  function visit(candidate: Candidate, read: Reader): void {
    const values = (asked.get(candidate) ?? []).map(({ operand, place }) => Number(read(operand, place)));
    const combinations = entryOf(seen, candidate, () => new Map<string, Combination>());
    if (combinations.size < MOST_COMBINATIONS || combinations.has(values.join()))
      entryOf(combinations, values.join(), () => ({ values, count: 0 })).count++;
  }
  watchCalls(image, [...asked.keys()], visit, options);
  return new Map([...seen].map(([candidate, combinations]) => [candidate, [...combinations.values()]]));
}

/** Interprets every call of the candidate, and returns the most cells that any uses of each operand. */
export function profileExtents(
  image: HostImage,
  candidate: Candidate,
  unknown: Operand,
  options: HostOptions,
): Map<Operand, number> {
  const { graph, operands } = candidate;
  const extents = new Map<Operand, number>();
  const giveUp = (why: string): never => refuse(`the size of '${unknown.name}' is unknown, as ${why}`);
  const cells = sumOf(operands, ({ places }) => places.length);
  let work = 0;
  function visit(_: Candidate, read: Reader): void {
    // Reading a cell takes about as long as this many steps.
    work += 4 * cells;
    const inputs = operands.map(({ object, places }, operand) => {
      const values = places.map((place) => (place && place.kind !== "pointer" ? read(operand, place) : 0n));
      return [object, values] as const;
    });
    const run = interpret(graph, new Map(inputs), { check: true, stepLimit: Math.max(1, MOST_WORK - work) });
    if (run.problems.length > 0) giveUp("a call leaves the room that it was given for measuring");
    work += run.steps;
    for (const operand of operands)
      extents.set(operand, Math.max(extents.get(operand) ?? 0, run.extents.get(operand.object) ?? 0));
  }
  try {
    watchCalls(image, [candidate], visit, options);
  } catch (error) {
    if (error instanceof CompileError) giveUp("its calls are too long to measure");
    throw error;
  }
  return extents;
}
