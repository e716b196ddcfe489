/** The host's address space: instruction memory, data memory, the RTL's console words, the system's, and one device. */
import { MontiumError } from "../../support/errors.js";
import { decode, type Instruction, Unit } from "./decode.js";
import { accessBytes } from "./execute.js";
import { NO_SURROUNDINGS, type Surroundings } from "./file-system.js";
import { type HostImage, MEMORY_BYTES } from "./image.js";
import { System } from "./system.js";

const [PRINT_CHARACTER, PRINT_NUMBER, STOP] = [0, 4, 8];
const CONSOLE_LIMIT = 2 ** 24;
const PAST_THE_PROGRAM = decode(0);

/** Word registers above data memory. Only committed instructions reach them, in program order. */
export interface Device {
  maps(address: number, isStore: boolean): boolean;
  /** Undefined makes the load wait. */
  load(address: number): number | undefined;
  /** False makes the store wait. */
  store(address: number, value: number): boolean;
}

export function inDataMemory(address: number): boolean {
  return address >= 0 && address < MEMORY_BYTES;
}

export class HostMemory {
  readonly words = new Int32Array(MEMORY_BYTES / 4);
  /** The word stored to the stop address, once there is one. */
  exitStatus: number | undefined;
  storeIsWaiting = false;
  readonly system: System;
  /** Every access sets it. Whoever shares the data memory's one port with the core clears it before a cycle. */
  isPortTaken = false;
  private readonly printed: number[] = [];
  /** As in the RTL, instructions have a memory of their own, which stores do not change. */
  private readonly instructions: (Instruction | undefined)[];

  constructor(
    readonly image: HostImage,
    private readonly device?: Device,
    surroundings: Surroundings = NO_SURROUNDINGS,
  ) {
    this.system = new System(this.words, image, surroundings, (bytes) => this.print(bytes));
    this.words.set(image.words);
    this.instructions = new Array(image.words.length).fill(undefined);
  }

  fetch(pc: number): Instruction {
    const index = pc >>> 2;
    if (index >= this.instructions.length) return PAST_THE_PROGRAM;
    const instruction = this.instructions[index] ?? decode(this.image.words[index]);
    this.instructions[index] = instruction;
    return instruction;
  }

  /** Why a load or store may not use `address`; undefined if it may. */
  objection({ op, unit }: Instruction, address: number): string | undefined {
    const bytes = accessBytes(op);
    if (address & (bytes - 1)) return `is not a multiple of ${bytes}`;
    if (!inDataMemory(address)) {
      if (![this.system, this.device].some((one) => one?.maps(address & ~3, unit === Unit.Store)))
        return "is neither in memory nor a register that allows this";
      return bytes === 4 ? undefined : "is a device register, which takes whole words";
    }
    const readOnly = unit === Unit.Store && address < this.image.writableFrom && address > STOP;
    return readOnly ? "is in the program's code or constants (a stack overflow or a null pointer?)" : undefined;
  }

  /** The word that holds `address`; undefined while a device makes the load wait. */
  load(address: number): number | undefined {
    this.isPortTaken ||= inDataMemory(address);
    if (inDataMemory(address)) return this.words[address >> 2];
    return this.system.maps(address, false)
      ? this.system.load(address, () => this.takePort())
      : this.device?.load(address);
  }

  /** Replaces the `mask` bits of the word that holds `address`; false while a device makes the store wait. */
  store(address: number, bits: number, mask: number): boolean {
    if (!inDataMemory(address)) {
      if (this.system.maps(address, true)) this.system.store(address, bits);
      else this.storeIsWaiting = !this.device?.store(address, bits);
      return !this.storeIsWaiting;
    }
    this.isPortTaken = true;
    this.words[address >> 2] = (this.words[address >> 2] & ~mask) | (bits & mask);
    this.system.noteWrite(address, (address & ~3) + 4 - (Math.clz32(mask) >> 3));
    if (address <= STOP) this.useConsole(address, bits & mask);
    return true;
  }

  consoleText(): string {
    return new TextDecoder().decode(Uint8Array.from(this.printed));
  }

  /** A file transfer has the port before the DMA engine, as the core has. */
  private takePort(): boolean {
    this.isPortTaken = true;
    return true;
  }

  private useConsole(address: number, value: number): void {
    if (address === PRINT_CHARACTER) this.print([value & 0xff]);
    else if (address === PRINT_NUMBER) this.print(new TextEncoder().encode(String(value >>> 0)));
    else if (address === STOP) this.exitStatus = value;
  }

  private print(bytes: Iterable<number>): void {
    for (const byte of bytes) this.printed.push(byte);
    if (this.printed.length > CONSOLE_LIMIT) throw new MontiumError("the host printed more than 16 MiB");
  }
}
