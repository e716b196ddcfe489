// Profiling runs of the program on the host alone: what the calls of the candidates are given.
import { CompileError } from "../cdfg/diagnostics.js";
import type { Value } from "../cdfg/graph.js";
import { interpret } from "../cdfg/interpreter.js";
import { accessesByObject, hasStore } from "../cdfg/objects.js";
import type { CellPlace } from "../cdfg/signature.js";
import type { CoreState } from "../sim/ridecore/core.js";
import { createHost, type HostOptions, runUntilStopped } from "../sim/ridecore/host.js";
import type { HostImage } from "../sim/ridecore/image.js";
import type { Device } from "../sim/ridecore/memory.js";
import { entryOf, sumOf } from "../support/lists.js";
import { ChipRegister, INTERFACE_BASE } from "../tile/network-interface.js";
import type { Argument } from "./arguments.js";
import { type CallListener, CallWatcher } from "./call-watcher.js";
import type { Candidate, Operand } from "./candidate.js";
import { dispatcherName } from "./instrument.js";
import { refuse } from "./refusal.js";
import { type Combination, type Mode, type Prepared, SMALL_LIMIT } from "./specialise.js";

/** Calls with further combinations of arguments are left to the dispatcher's checks. */
const MOST_COMBINATIONS = 4096;
/** The interpreter's steps, and the cells that it is given, in all calls of a function: some seconds of work. */
const MOST_WORK = 30_000_000;

/** So many words of an array stand for all, when the question is whether it changes from call to call. */
const SAMPLED_WORDS = 16;

/** The addresses of so many calls with the same arguments are kept. */
const SAMPLED_CALLS = 8;
/** A number counts as small if later calls may make it this many times larger. */
const SMALL_HEADROOM = 4;

/** What the calls of a candidate have in common. */
export interface Calls {
  /** Of its steering arguments. */
  combinations: Combination[];
  /** The pointers that are null in most calls, though the kernel takes them not to be. */
  nulls: Set<string>;
  /** The pointers that equal an earlier one in most calls, though the kernel takes them to lead to different arrays. */
  ties: Map<string, string>;
  /** The wide arguments that have always been far smaller than their type allows. */
  small: Argument[];
  /** Each has its value, if that was always the same. */
  modes: Mode[];
  /** The arrays that most calls seem to find where and as the call before found them, or that the calls change. */
  steady: Set<Operand>;
}

/** Runs the host alone. `watch` gives what is to hear of each instruction that commits. */
export function runWatched(
  image: HostImage,
  { maxCycles, fast, surroundings }: HostOptions,
  watch: (state: CoreState) => (pc: number) => void,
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
  // With marks or dispatchers, a program takes longer than it may have been given.
  const options = { fast, surroundings, onCommit: (pc: number) => onCommit(pc), maxCycles: 4 * (maxCycles ?? 1e8) };
  const core = createHost(image, options, clock);
  const onCommit = watch(core.state);
  runUntilStopped(core.state, options, () => core.step());
  return { cycles: core.state.cycles, readsClock };
}

/** Past the end of memory there are zeros. */
export function valueAt(memory: Uint8Array, address: number, { kind, bit, width }: CellPlace): Value {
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

/** For the call of a dispatcher whose list of addresses lies at `addresses`. */
export function readerOf(words: Int32Array, addresses: number): Reader {
  const bytes = new Uint8Array(words.buffer);
  return (operand, place) => valueAt(bytes, words[(addresses >> 2) + operand], place);
}

/** Calls `visit` at the start of each call of a candidate. `image` must have idle dispatchers for them. */
export function watchCalls(
  image: HostImage,
  candidates: Candidate[],
  visit: (candidate: Candidate, read: Reader, addressOf: (operand: number) => number, memory: Int32Array) => void,
  options: HostOptions,
): void {
  const byDispatcher = new Map(candidates.map((candidate) => [dispatcherName(candidate.region), candidate]));
  const listener: CallListener = {
    onEntry(name, addresses, { memory: { words } }): void {
      const candidate = byDispatcher.get(name);
      const addressOf = (operand: number): number => words[(addresses >> 2) + operand];
      if (candidate) visit(candidate, readerOf(words, addresses), addressOf, words);
    },
  };
  const watcher = new CallWatcher(image, byDispatcher.keys(), listener);
  runWatched(image, { ...options, fast: true }, (state) => Object.assign(watcher, { state }).onCommit);
}

class CallTally {
  private readonly combinations = new Map<string, Combination>();
  private count = 0;
  private small: Argument[];
  private modes: Mode[] = [];
  /** By operand: in how many calls it was null or had changed, and a checksum from the last. */
  private readonly nulls: number[];
  private readonly changes: number[];
  private readonly sums: number[];
  private readonly isWritten: boolean[];
  /** Pointers of which one is written through, and in how many calls they were equal. */
  private readonly pairs: { early: number; late: number; equal: number }[];

  constructor(private readonly prepared: Prepared) {
    const { operands, graph } = prepared.candidate;
    const accesses = accessesByObject(graph.blocks);
    this.small = prepared.wide;
    [this.nulls, this.changes, this.sums] = [0, 1, 2].map(() => operands.map(() => 0));
    this.isWritten = operands.map(({ object }) => hasStore(accesses.get(object) ?? []));
    const written = new Set(operands.filter((_, at) => this.isWritten[at]).map(({ family }) => family));
    const pointers = [...operands.keys()].filter((at) => operands[at].external.role === "pointee");
    this.pairs = pointers.flatMap((late) =>
      pointers
        .filter((early) => early < late && (written.has(early) || written.has(late)))
        .map((early) => ({ early, late, equal: 0 })),
    );
  }

  get calls(): Calls {
    const { operands } = this.prepared.candidate;
    const nulls = operands.filter(({ mayNotBeNull }, at) => mayNotBeNull && this.nulls[at] > this.count / 2);
    const nameAt = (operand: number): string => operands[operand].object.name;
    // Of three equal pointers, the last two are tied to the first.
    const equal = this.pairs.filter((pair) => pair.equal > this.count / 2).reverse();
    return {
      ties: new Map(equal.map(({ early, late }) => [nameAt(late), nameAt(early)])),
      small: this.small,
      modes: this.modes,
      combinations: [...this.combinations.values()],
      nulls: new Set(nulls.map(({ object }) => object.name)),
      steady: new Set(operands.filter((_, at) => this.changes[at] <= this.count / 2)),
    };
  }

  add(read: Reader, addressOf: (operand: number) => number, memory: Int32Array): void {
    const { combinations, prepared } = this;
    const values = prepared.steering.map(({ operand, place }) => Number(read(operand, place)));
    if (combinations.size < MOST_COMBINATIONS || combinations.has(values.join())) {
      const own = entryOf(combinations, values.join(), (): Combination => ({ values, count: 0, addresses: [] }));
      if (own.count++ < SAMPLED_CALLS) own.addresses.push(prepared.candidate.operands.map((_, at) => addressOf(at)));
    }
    this.small = this.small.filter(
      ({ operand, place }) => SMALL_HEADROOM * Math.abs(Number(read(operand, place))) <= SMALL_LIMIT,
    );
    this.modes = prepared.modes.map((mode, at) => {
      const value = Number(read(mode.operand, mode.place));
      return this.count === 0 || this.modes[at].value === value ? { ...mode, value } : mode;
    });
    this.count++;
    for (const pair of this.pairs)
      pair.equal += Number(addressOf(pair.late) !== 0 && addressOf(pair.late) === addressOf(pair.early));
    for (const operand of this.sums.keys()) {
      const address = addressOf(operand);
      const sample = memory.subarray(address >>> 2, (address >>> 2) + (this.isWritten[operand] ? 0 : SAMPLED_WORDS));
      const sum = sample.reduce((hash, word) => (Math.imul(hash, 31) + word) | 0, address);
      this.nulls[operand] += Number(address === 0);
      this.changes[operand] += Number(sum !== this.sums[operand]);
      this.sums[operand] = sum;
    }
  }
}

/** For each candidate that is called. */
export function profileCalls(image: HostImage, all: Prepared[], options: HostOptions): Map<Candidate, Calls> {
  const tallies = new Map(all.map((prepared) => [prepared.candidate, new CallTally(prepared)]));
  watchCalls(image, [...tallies.keys()], (candidate, ...call) => tallies.get(candidate)?.add(...call), options);
  const seen = [...tallies].map(([candidate, { calls }]) => [candidate, calls] as const);
  return new Map(seen.filter(([, { combinations }]) => combinations.length > 0));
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
  const giveUp = (why: string): never =>
    refuse(`the size of '${unknown.name}' is unknown, as ${why}`, unknown.object.at);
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
