// The Hydra communication and configuration unit (CCU), through which a host configures, loads and runs the tile.
// A flit is what a lane carries in one cycle: a type and 16 bits of data.
// In each cycle, `offer` one flit or `offerAll` for several lanes, call `tick`, and `take` at most one flit per lane.

import { locating, MontiumError } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import { addressMap } from "../../tile/address-map.js";
import { type ConfigurationWords, decodeConfiguration, encodeConfiguration } from "../../tile/configuration-words.js";
import { GPI_BITS } from "../../tile/entry-formats.js";
import { Program } from "../../tile/instruction.js";
import { LANE_COUNT, MEMORY_COUNT, type TileParameters } from "../../tile/parameters.js";
import { COMMAND_BITS, Command, type Flit, FlitType, flit, flitData, flitType, TAIL } from "./flits.js";
import { poisonWords } from "./poison.js";
import { JUNK } from "./state.js";
import { Tile, type TileOptions } from "./tile.js";

type CcuMode = "idle" | "configure" | "load" | "retrieve" | "run";

const NO_ADDRESS = -1;

/** Where a lane's next word goes. */
interface Pointer {
  /** NO_ADDRESS until the message has given one. */
  address: number;
  /** If another address flit follows at once, the two are the halves of one long address. */
  afterAddressFlit: boolean;
}

function forget(pointer: Pointer): void {
  pointer.address = NO_ADDRESS;
  pointer.afterAddressFlit = false;
}

/** Whether configuration memory agrees with these words in every bit that matters. */
function holds(memory: Uint16Array, { addresses, values, used }: ConfigurationWords): boolean {
  // From the end, where the sequencer lines are, since they tell configurations apart soonest.
  for (let at = addresses.length - 1; at >= 0; at--)
    if ((memory[addresses[at]] & used[at]) !== values[at]) return false;
  return true;
}

export class Ccu {
  readonly tile: Tile;
  readonly configurationMemory: Uint16Array;
  mode: CcuMode = "idle";
  /** For an observer, by DMA address: 1 for each word that has been asked for since the tile was last started. */
  readonly retrieved: Uint8Array;
  private readonly pointers: Pointer[] = upTo(LANE_COUNT, () => ({ address: NO_ADDRESS, afterAddressFlit: false }));
  /** Words that a retrieve message has asked for and not yet got. */
  private requested: number = 0;
  /** The flit that waits to leave on lane 0. */
  private reply: Flit | undefined;
  /** Every configuration so far, so that loading one again does not decode or generate it again. */
  private readonly known: { words: ConfigurationWords; program: Program }[] = [];

  constructor(parameters: TileParameters, options?: TileOptions) {
    this.tile = new Tile(parameters, options);
    this.retrieved = new Uint8Array(this.tile.state.words.length);
    this.configurationMemory = new Uint16Array(addressMap(parameters).size);
  }

  /** Returns false if the flit has to wait. Throws a MontiumError if it breaks the protocol. */
  offer(lane: number, offered: Flit): boolean {
    const type = flitType(offered);
    const inMessage = this.isInMessage(lane);
    if (type === FlitType.data && !inMessage) return this.stream(lane, offered);
    if (this.mustWait(lane, type)) return false;
    if (type === FlitType.command) this.obey(lane, flitData(offered));
    else if (type === FlitType.tail) this.endMessage(lane);
    else if (lane === 0 && !inMessage) throw new MontiumError("lane 0 has an address flit outside a message");
    else if (type === FlitType.address) this.takeAddress(lane, flitData(offered));
    else this.takeData(lane, flitData(offered));
    return true;
  }

  /**
   * The flits of one cycle, by lane. Returns which were taken. Each memory loads one word a cycle, and so do all
   * register files together: the lowest lane that asks gets the port.
   */
  offerAll(flits: readonly (Flit | undefined)[]): boolean[] {
    const ports = flits.map((offered, lane) => this.portFor(lane, offered));
    const taken = flits.map(() => false);
    // Lane 0 comes last: the others see its command in the next cycle, and its tail sees theirs in this one.
    for (let lane = flits.length - 1; lane >= 0; lane--) {
      const offered = flits[lane];
      const isRefused = ports[lane] !== undefined && ports.indexOf(ports[lane]) < lane;
      taken[lane] = offered !== undefined && !isRefused && this.offer(lane, offered);
    }
    return taken;
  }

  /** Whether a data flit on this lane belongs to a message rather than to a stream. */
  isInMessage(lane: number): boolean {
    return lane === 0 ? this.mode !== "idle" && this.mode !== "run" : this.isLoading(lane);
  }

  tick(): void {
    if (this.mode === "run") this.tile.step();
    else if (this.requested > 0 && this.reply === undefined) {
      this.reply = flit(FlitType.data, this.tile.state.words[this.pointers[0].address++]);
      this.requested--;
    }
  }

  /**
   * On lane 0, what the tile streamed comes before any reply. The GPO comes in a command flit, and retrieved words
   * in data flits with a tail after the last.
   */
  take(lane: number): Flit | undefined {
    const queue = this.tile.outputs[lane];
    if (queue.length > 0) {
      const word = queue.shift();
      // Generated code needs the room to be at the end.
      if (queue.length === 0) queue.clear();
      return flit(FlitType.data, word);
    }
    if (lane !== 0) return undefined;
    const { reply } = this;
    this.reply = undefined;
    return reply;
  }

  /** The memory that a flit would load, or MEMORY_COUNT for the register files. */
  private portFor(lane: number, offered: Flit | undefined): number | undefined {
    const { address } = this.pointers[lane];
    if (offered === undefined || flitType(offered) !== FlitType.data) return undefined;
    if (this.mode !== "load" || address === NO_ADDRESS) return undefined;
    return Math.min(MEMORY_COUNT, address >> this.tile.parameters.MEM_ADDR_WIDTH);
  }

  /** Lanes 1 to 3 join a load message with an address flit, and leave it with a tail. */
  private isLoading(lane: number): boolean {
    return lane > 0 && this.mode === "load" && this.pointers[lane].address !== NO_ADDRESS;
  }

  /** A load on another lane waits for lane 0 to start it, and lane 0 waits for those lanes and for its own replies. */
  private mustWait(lane: number, type: number): boolean {
    if (lane > 0) return type === FlitType.address && this.mode !== "load";
    if (type === FlitType.tail && this.pointers.some((_, other) => this.isLoading(other))) return true;
    return this.requested > 0 || this.reply !== undefined;
  }

  private stream(lane: number, word: number): boolean {
    const queue = this.tile.inputs[lane];
    if (queue.room === 0) return false;
    queue.push(word);
    return true;
  }

  private obey(lane: number, data: number): void {
    if (lane !== 0) throw new MontiumError(`lane ${lane} has a command flit, which only lane 0 may carry`);
    const command = data & (2 ** COMMAND_BITS - 1);
    if (command === Command.reset) this.reset();
    else if (this.mode !== "idle" && this.mode !== "run") {
      throw new MontiumError(`a command flit comes before the tail of a ${this.mode} message`);
    } else if (command === Command.getGpo) this.reply = flit(FlitType.command, this.tile.state.gpo);
    else if (command === Command.run) this.start(data >> COMMAND_BITS);
    else if (command === Command.idle) this.mode = "idle";
    else if (command > Command.retrieve) throw new MontiumError(`there is no command ${command}`);
    else {
      this.mode = command === Command.configure ? "configure" : command === Command.load ? "load" : "retrieve";
      for (const pointer of this.pointers) forget(pointer);
    }
  }

  private start(inputs: number): void {
    if (!this.tile.program) throw new MontiumError("the tile is told to run before it is configured");
    this.tile.state.gpi = inputs % 2 ** GPI_BITS;
    this.retrieved.fill(0);
    this.mode = "run";
  }

  private reset(): void {
    const { tile } = this;
    this.mode = "idle";
    this.configurationMemory.fill(0);
    tile.configure(undefined);
    tile.state.words.fill(JUNK);
    if (tile.shadow) poisonWords(tile.shadow);
    for (const queue of [...tile.inputs, ...tile.outputs]) queue.clear();
  }

  private takeAddress(lane: number, data: number): void {
    const pointer = this.pointers[lane];
    pointer.address = pointer.afterAddressFlit ? flitData(pointer.address) * 0x10000 + data : data;
    pointer.afterAddressFlit = true;
  }

  private takeData(lane: number, data: number): void {
    const { mode, tile } = this;
    const pointer = this.pointers[lane];
    if (pointer.address === NO_ADDRESS) throw new MontiumError(`a ${mode} message has data before an address`);
    const last = pointer.address + (mode === "retrieve" ? data - 1 : 0);
    if (last >= (mode === "configure" ? this.configurationMemory : tile.state.words).length) {
      throw new MontiumError(`a ${mode} message reaches address 0x${last.toString(16)}, which the tile lacks`);
    }
    pointer.afterAddressFlit = false;
    if (mode === "retrieve") {
      this.requested = data;
      this.retrieved.fill(1, pointer.address, last + 1);
    } else if (mode === "load") tile.setWord(pointer.address++, data);
    else this.configurationMemory[pointer.address++] = data;
  }

  private endMessage(lane: number): void {
    forget(this.pointers[lane]);
    if (lane !== 0 || this.mode === "run") return;
    if (this.mode === "retrieve") this.reply = TAIL;
    if (this.mode === "configure") this.tile.configure(this.heldProgram());
    this.mode = "idle";
  }

  /** The program that configuration memory now spells. */
  private heldProgram(): Program {
    const found = this.known.find(({ words }) => holds(this.configurationMemory, words));
    if (found) return found.program;
    const { parameters } = this.tile;
    const configuration = locating("the configuration is not valid", () =>
      decodeConfiguration(this.configurationMemory, parameters),
    );
    const program = new Program(configuration, parameters);
    this.known.push({ words: encodeConfiguration(configuration, parameters), program });
    return program;
  }
}
