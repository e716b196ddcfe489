// One channel of the DMA engine: it follows a chain of descriptors between the host's memory and the queues of a lane.
// In a cycle it puts at most one flit into its queue, and makes at most one access if the engine lends it the port.
import { MontiumError } from "../../support/errors.js";
import { DESCRIPTOR_WORDS, type Descriptor, decodeDescriptor, Move } from "../../tile/descriptors.js";
import { FLIT_MASK, QUEUE_FLITS } from "../../tile/network-interface.js";
import { hex } from "../ridecore/image.js";
import { type HostMemory, inDataMemory } from "../ridecore/memory.js";
import type { Flit } from "../tile/flits.js";

/** Fetches that may await their answers. With these, short ones need not each wait for a round trip. */
const OPEN_FETCHES = 4;
/** The words below are the console's. */
const FIRST_DATA_ADDRESS = 12;

/** The queues that a channel serves. One that feeds a lane has only the first, and one that collects only the second. */
export interface DmaTarget {
  tile: number;
  outgoing?: Flit[];
  incoming?: Flit[];
  /** While this holds, the channel sends nothing. */
  isHeld?: () => boolean;
}

/** What one cycle of the channel's sending side needs. */
type Need = "port" | "queue" | "answers";

/** Each `yield` says what the next step needs. A step that has it goes on in the same cycle. */
type Steps<Result = void> = Generator<Need, Result>;

interface OpenFetch {
  descriptor: Descriptor;
  /** The elements that are dealt with, and the bytes of the next that are stored. */
  taken: number;
  storedBytes: number;
}

function bytesOf(move: Move): number {
  if (move === Move.flits) return 4;
  return move === Move.sendHalf || move === Move.fetchHalf ? 2 : 1;
}

function nextAddress({ descriptor, taken, storedBytes }: OpenFetch): number {
  return descriptor.address + taken * descriptor.step + storedBytes;
}

export class DmaChannel {
  /** The flits that it has taken from its incoming queue. */
  collected = 0;
  /** Set by every step that gets anywhere. */
  hasMoved = false;
  private steps: Steps | undefined;
  private need: Need | undefined;
  private readonly fetches: OpenFetch[] = [];
  /** The last word that was read. Its other halfword or bytes cost no access. */
  private latch = { index: -1, word: 0 };

  constructor(
    readonly target: DmaTarget,
    private readonly chain: number,
  ) {}

  get isDone(): boolean {
    return this.steps !== undefined && this.need === undefined && this.fetches.length === 0;
  }

  /** Returns whether it used the port. Flits that have arrived get that first, because the tile waits behind them. */
  step(memory: HostMemory, hasPort: boolean): boolean {
    const { outgoing, isHeld } = this.target;
    if (!this.steps) {
      this.steps = this.follow(memory);
      this.need = this.steps.next().value ?? undefined;
    }
    let mayRead = hasPort && !(this.canFillWord() && this.store(memory));
    let maySend = outgoing !== undefined && outgoing.length < QUEUE_FLITS && !isHeld?.();
    while (this.need) {
      if (this.need === "port" && mayRead) mayRead = false;
      else if (this.need === "queue" && maySend) maySend = false;
      else if (this.need !== "answers" || this.fetches.length === OPEN_FETCHES) break;
      this.need = this.steps.next().value ?? undefined;
      this.hasMoved = true;
    }
    return hasPort && !mayRead;
  }

  /** In one access, stores as many of the flits that have arrived as lie in one word. Returns whether there were any. */
  store(memory: HostMemory): boolean {
    const [fetch] = this.fetches;
    const { incoming } = this.target;
    if (!fetch || !incoming?.length) return false;
    const { move, count } = fetch.descriptor;
    const word = nextAddress(fetch) >> 2;
    do {
      if (move !== Move.drop) this.storeBytes(memory, fetch, incoming[0]);
      if (fetch.storedBytes > 0) break;
      incoming.shift();
      this.collected++;
      fetch.taken++;
    } while (move !== Move.drop && fetch.taken < count && incoming.length > 0 && this.sharesWord(fetch, word));
    if (fetch.taken === count) this.fetches.shift();
    this.hasMoved = true;
    return true;
  }

  private sharesWord(fetch: OpenFetch, word: number): boolean {
    return fetch.descriptor.step !== 0 && nextAddress(fetch) >> 2 === word;
  }

  /** Whether every flit that belongs in the next word has arrived. */
  private canFillWord(): boolean {
    const [fetch] = this.fetches;
    const arrived = this.target.incoming?.length ?? 0;
    if (!fetch || arrived === 0) return false;
    const later = { ...fetch, taken: fetch.taken + arrived, storedBytes: 0 };
    return later.taken >= fetch.descriptor.count || !this.sharesWord(later, nextAddress(fetch) >> 2);
  }

  /** Stores as much of a flit as lies in one word. */
  private storeBytes(memory: HostMemory, fetch: OpenFetch, flit: Flit): void {
    const size = bytesOf(fetch.descriptor.move);
    const at = this.checked(nextAddress(fetch), Math.max(FIRST_DATA_ADDRESS, memory.image.writableFrom), "writes");
    const bytes = Math.min(size - fetch.storedBytes, 4 - (at & 3));
    const shift = 8 * (at & 3);
    memory.store(at, (flit >> (8 * fetch.storedBytes)) << shift, (2 ** (8 * bytes) - 1) << shift);
    this.latch.index = -1;
    fetch.storedBytes = (fetch.storedBytes + bytes) % size;
  }

  private *follow(memory: HostMemory): Steps {
    for (let at = this.chain, isLast = false; !isLast; at += 4 * DESCRIPTOR_WORDS) {
      const descriptor = yield* this.fetchDescriptor(memory, at);
      const { move, flit, address, step, count, isBare } = descriptor;
      isLast = descriptor.isLast === true;
      if (move >= Move.fetchHalf && count > 0) {
        if (!this.target.incoming) this.fail(`cannot follow the descriptor at ${hex(at)}, as a feed only sends`);
        yield "answers";
        this.fetches.push({ descriptor, taken: 0, storedBytes: 0 });
      }
      if (move !== Move.flits && !isBare) yield* this.send(flit, at);
      if ((move === Move.fetchHalf || move === Move.fetchByte) && !isBare) yield* this.send(count, at);
      for (let i = 0; i < count && move < Move.fetchHalf; i++) {
        const bits = yield* this.read(memory, address + i * step, bytesOf(move));
        yield* this.send(move === Move.sendSignedByte ? ((bits << 24) >> 24) & 0xffff : bits & FLIT_MASK, at);
      }
    }
  }

  private *send(flit: Flit, at: number): Steps {
    const { outgoing } = this.target;
    if (!outgoing) this.fail(`cannot follow the descriptor at ${hex(at)}, as collecting a lane sends nothing`);
    yield "queue";
    outgoing.push(flit);
  }

  private *fetchDescriptor(memory: HostMemory, at: number): Steps<Descriptor> {
    if (at & 3) this.fail(`finds no descriptor at ${hex(at)}, which is not a multiple of 4`);
    const words: number[] = [];
    while (words.length < DESCRIPTOR_WORDS) {
      yield "port";
      words.push(memory.words[this.checked(at + 4 * words.length, 0, "reads a descriptor at") >> 2]);
    }
    return decodeDescriptor(words) ?? this.fail(`finds no move in the descriptor at ${hex(at)}`);
  }

  /** An element that crosses a word's boundary takes two accesses. */
  private *read(memory: HostMemory, address: number, bytes: number): Steps<number> {
    let bits = 0;
    for (let byte = 0; byte < bytes; byte++) {
      const index = this.checked(address + byte, 0, "reads") >> 2;
      if (index !== this.latch.index) {
        yield "port";
        this.latch = { index, word: memory.words[index] };
      }
      bits |= ((this.latch.word >>> (8 * ((address + byte) & 3))) & 0xff) << (8 * byte);
    }
    return bits;
  }

  private checked(address: number, lowest: number, verb: string): number {
    if (!inDataMemory(address)) this.fail(`${verb} ${hex(address)}, which is not in the host's memory`);
    if (address < lowest) this.fail(`${verb} ${hex(address)}, which is in the program's code or constants`);
    return address;
  }

  private fail(what: string): never {
    throw new MontiumError(`the DMA engine, in the chain at ${hex(this.chain)} for tile ${this.target.tile}, ${what}`);
  }
}
