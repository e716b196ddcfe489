// The DMA engine of the host's network interface, which is our design. It runs one chain of descriptors at a time.
// In a cycle it makes at most one access through its 32-bit port to the host's memory, puts at most one flit into the
// queue to lane 0 of its tile, and takes at most one flit of that tile's answer.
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

export interface DmaTarget {
  tile: number;
  outgoing: Flit[];
  replies: Flit[];
}

/** What one cycle of the engine's sending side needs. */
type Need = "port" | "queue" | "answers";

/** Each `yield` says what the next step needs. A step that has it goes on in the same cycle. */
type Steps<Result = void> = Generator<Need, Result>;

interface OpenFetch {
  descriptor: Descriptor;
  /** The answer's flits that are dealt with, and the bytes of the next that are stored. */
  taken: number;
  storedBytes: number;
}

function bytesOf(move: Move): number {
  if (move === Move.flits) return 4;
  return move === Move.sendHalf || move === Move.fetchHalf ? 2 : 1;
}

export class DmaEngine {
  /** Present while a chain runs. */
  target: DmaTarget | undefined;
  private chain = 0;
  private steps: Steps | undefined;
  private need: Need | undefined;
  private readonly fetches: OpenFetch[] = [];
  /** The last word that was read. Its other halfword or bytes cost no access. */
  private latch = { index: -1, word: 0 };

  start(target: DmaTarget, chain: number): void {
    [this.target, this.chain, this.steps] = [target, chain, undefined];
    this.latch.index = -1;
  }

  /** Returns whether anything moved. Answers get the port first, because the tile waits behind them. */
  step(memory: HostMemory): boolean {
    const { target, fetches } = this;
    if (!target) return false;
    if (!this.steps) {
      this.steps = this.follow(memory, target);
      this.need = this.steps.next().value ?? undefined;
    }
    const hasStored = this.storeAnswer(memory, target);
    let [mayRead, maySend, hasMoved] = [!hasStored, target.outgoing.length < QUEUE_FLITS, hasStored];
    while (this.need) {
      if (this.need === "port" && mayRead) mayRead = false;
      else if (this.need === "queue" && maySend) maySend = false;
      else if (this.need !== "answers" || fetches.length === OPEN_FETCHES) break;
      this.need = this.steps.next().value ?? undefined;
      hasMoved = true;
    }
    if (!this.need && fetches.length === 0) this.target = undefined;
    return hasMoved;
  }

  private *follow(memory: HostMemory, { outgoing }: DmaTarget): Steps {
    for (let at = this.chain, isLast = false; !isLast; at += 4 * DESCRIPTOR_WORDS) {
      const descriptor = yield* this.fetchDescriptor(memory, at);
      const { move, flit, address, step, count } = descriptor;
      isLast = descriptor.isLast === true;
      if (move >= Move.fetchHalf && count > 0) {
        yield "answers";
        this.fetches.push({ descriptor, taken: 0, storedBytes: 0 });
      }
      if (move !== Move.flits) {
        yield "queue";
        outgoing.push(flit);
      }
      if (move === Move.fetchHalf || move === Move.fetchByte) {
        yield "queue";
        outgoing.push(count);
      }
      for (let i = 0; i < count && move < Move.fetchHalf; i++) {
        const bits = yield* this.read(memory, address + i * step, bytesOf(move));
        yield "queue";
        outgoing.push(move === Move.sendSignedByte ? ((bits << 24) >> 24) & 0xffff : bits & FLIT_MASK);
      }
    }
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

  /** Stores as much of the next flit of the answer as lies in one word. Returns whether there was one. */
  private storeAnswer(memory: HostMemory, { replies }: DmaTarget): boolean {
    const [fetch] = this.fetches;
    if (!fetch || replies.length === 0) return false;
    const { move, address, step, count } = fetch.descriptor;
    if (move !== Move.drop) {
      const at = address + fetch.taken * step + fetch.storedBytes;
      const bytes = Math.min(bytesOf(move) - fetch.storedBytes, 4 - (at & 3));
      const shift = 8 * (at & 3);
      this.checked(at, Math.max(FIRST_DATA_ADDRESS, memory.image.writableFrom), "writes");
      memory.store(at, (replies[0] >> (8 * fetch.storedBytes)) << shift, (2 ** (8 * bytes) - 1) << shift);
      this.latch.index = -1;
      fetch.storedBytes = (fetch.storedBytes + bytes) % bytesOf(move);
      if (fetch.storedBytes > 0) return true;
    }
    replies.shift();
    if (++fetch.taken === count) this.fetches.shift();
    return true;
  }

  private checked(address: number, lowest: number, verb: string): number {
    if (!inDataMemory(address)) this.fail(`${verb} ${hex(address)}, which is not in the host's memory`);
    if (address < lowest) this.fail(`${verb} ${hex(address)}, which is in the program's code or constants`);
    return address;
  }

  private fail(what: string): never {
    throw new MontiumError(`the DMA engine, in the chain at ${hex(this.chain)} for tile ${this.target?.tile}, ${what}`);
  }
}
