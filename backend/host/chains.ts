// Writes the generated driver's chains of descriptors, and the flits that they send, into its program.
import { groupBy, sumOf, upTo } from "../../support/lists.js";
import { type Descriptor, encodeDescriptor, MOST_ELEMENTS, Move } from "../../tile/descriptors.js";
import { TileRegister } from "../../tile/network-interface.js";
import type { Assembler } from "./assembler.js";
import { FRAMING, type Settings } from "./messages.js";
import { descriptorsOf, type Run, type StreamRun } from "./runs.js";
import type { FlitToSet } from "./settings-code.js";

/** Waiting for the other lanes and ending the message take about as long as sending this many words. */
const SHARING_COST = 32;

/** About what the host takes for one of a binary's steps. */
const CYCLES_A_STEP = 1.5;

export interface Span {
  start: number;
  end: number;
}

/** What one call moves. A run's `base` is the number of a block of memory. */
export interface Moves {
  /** Address and data flits. */
  constants: number[];
  loads: Run[];
  results: Run[];
  streams: StreamRun[];
}

/** A chain for a lane, and the register that starts it. */
export interface LaneChain {
  register: number;
  chain: number;
}

/** What the host works out for a call: whether it converts floats, and how many steps lead to the settings. */
export interface HostLoad {
  converts: boolean;
  steps: number;
}

/** The addresses of the chains of one call. */
export interface Opening {
  /** Configures the tile, if the host has work to do before or during the load. Otherwise `loading` does that too. */
  configuring?: number;
  /** Loads the tile on lane 0, and starts it unless there is a `starting`. */
  loading: number;
  /** The parts of the load message on other lanes. */
  shares: { lane: number; chain: number }[];
  /** Starts the tile when those have arrived, and the host has worked out what the call sets. */
  starting?: number;
  lanes: LaneChain[];
  /** Absent if there is nothing to fetch. */
  fetch?: number;
}

/** The runs for each lane. Those of one memory stay together, since a memory takes one word a cycle. */
function shareOut(runs: Run[], lanes: number, memoryWords: number, onFirstLane: number): Run[][] {
  const wordsIn = (some: Run[]): number => sumOf(some, ({ count }) => count);
  const shares = upTo(lanes, (lane) => ({ words: lane === 0 ? onFirstLane : SHARING_COST, runs: [] as Run[] }));
  const byMemory = [...groupBy(runs, ({ address }) => Math.floor(address / memoryWords)).values()];
  for (const group of byMemory.sort((a, b) => wordsIn(b) - wordsIn(a))) {
    const lightest = shares.reduce((best, share) => (share.words < best.words ? share : best));
    lightest.runs.push(...group);
    lightest.words += wordsIn(group);
  }
  const gain = onFirstLane + wordsIn(runs) - Math.max(...shares.map(({ words }) => words));
  return gain > SHARING_COST ? shares.map((share) => share.runs) : [runs];
}

/** As many descriptors as the count needs. */
function split(whole: Descriptor): Descriptor[] {
  return upTo(Math.ceil(whole.count / MOST_ELEMENTS), (i) => ({
    ...whole,
    address: whole.address + i * MOST_ELEMENTS * whole.step,
    count: Math.min(MOST_ELEMENTS, whole.count - i * MOST_ELEMENTS),
  }));
}

export class Chains {
  /** The flits that the driver must fill in before it starts a chain. */
  readonly toSet: FlitToSet[] = [];
  /** By configuration that has settings: what sends those and starts it. */
  private readonly resuming = new Map<number, Descriptor[]>();

  /** `blocks` are where the runs' bases lie. `loading` has the lanes besides 0 that may carry a load message. */
  constructor(
    private readonly code: Assembler,
    private readonly blocks: Span[],
    private readonly loading: { lanes: number[]; memoryWords: number },
  ) {}

  addSettings(configuration: number, { flits, words }: Settings): void {
    if (flits.length === 0) return;
    const sending = this.flits([...flits, FRAMING.RUN]);
    this.resuming.set(configuration, sending);
    this.toSet.push(...words.map(({ flit, word }) => ({ address: sending[0].address + 4 * flit, word })));
  }

  switching(flits: number[], to: number): number {
    return this.chain([...this.flits(flits), ...(this.resuming.get(to) ?? [])]);
  }

  /** A tail follows the words, and ends the stream. */
  feeding(lane: number, words: number[]): LaneChain {
    const packed = new Uint16Array(words.length + (words.length % 2));
    packed.set(words);
    const address = this.code.data(new Int32Array(packed.buffer)).start;
    const stream = split({ move: Move.sendHalf, flit: 0, address, step: 2, count: words.length, isBare: true });
    return { register: TileRegister.feed + 4 * lane, chain: this.chain([...stream, ...this.flits([FRAMING.TAIL])]) };
  }

  collecting(lane: number, { start, end }: Span): LaneChain {
    const whole = { move: Move.fetchHalf, flit: 0, address: start, step: 2, count: (end - start) / 2, isBare: true };
    return { register: TileRegister.collect + 4 * lane, chain: this.chain(split(whole)) };
  }

  opening(configure: number[], { constants, loads, results, streams }: Moves, host: HostLoad): Opening {
    const { lanes, memoryWords } = this.loading;
    const [own, ...others] = shareOut(loads, 1 + lanes.length, memoryWords, constants.length);
    const shares = others.flatMap((runs, at) =>
      runs.length > 0
        ? { lane: lanes[at], chain: this.chain([...this.moving(runs), ...this.flits([FRAMING.TAIL])]) }
        : [],
    );
    const fixed = this.flits([...configure, FRAMING.LOAD, ...constants]);
    const resuming = this.resuming.get(0);
    const starting = resuming ? [...this.flits([FRAMING.TAIL]), ...resuming] : this.flits([FRAMING.TAIL, FRAMING.RUN]);
    const startsApart = shares.length > 0 || this.toSet.length > 0;
    // A configuration takes the memory's port in every cycle, and a load only in every other.
    const hidesSettings = this.toSet.length > 0 && sumOf(own, ({ count }) => count) > CYCLES_A_STEP * host.steps;
    const configuresApart = own.length > 0 && (host.converts || hidesSettings);
    return {
      configuring: configuresApart ? this.chain(fixed) : undefined,
      loading: this.chain([...(configuresApart ? [] : fixed), ...this.moving(own), ...(startsApart ? [] : starting)]),
      shares,
      starting: startsApart ? this.chain(starting) : undefined,
      lanes: streams.map((stream) => this.streaming(stream)),
      fetch: results.length > 0 ? this.fetching(results) : undefined,
    };
  }

  private streaming({ lane, direction, base, byte, step, move, words, cells }: StreamRun): LaneChain {
    const whole = { move, flit: 0, address: this.blocks[base].start + byte, step, count: words, isBare: true };
    const chain = this.chain([...this.flits(cells === undefined ? [] : [cells]), ...split(whole)]);
    return { register: (direction === "in" ? TileRegister.feed : TileRegister.collect) + 4 * lane, chain };
  }

  private fetching(results: Run[]): number {
    const tail = { move: Move.drop, flit: FRAMING.TAIL, address: 0, step: 0, count: 1 };
    return this.chain([{ ...tail, flit: FRAMING.RETRIEVE, count: 0 }, ...this.moving(results), tail]);
  }

  /** Returns its address. */
  private chain(descriptors: Descriptor[]): number {
    const last = descriptors.length - 1;
    return this.code.data(descriptors.flatMap((one, i) => encodeDescriptor({ ...one, isLast: i === last }))).start;
  }

  private flits(flits: number[]): Descriptor[] {
    return split({ move: Move.flits, flit: 0, address: this.code.data(flits).start, step: 4, count: flits.length });
  }

  private moving(runs: Run[]): Descriptor[] {
    return runs.flatMap((run) => descriptorsOf(run, this.blocks[run.base].start));
  }
}
