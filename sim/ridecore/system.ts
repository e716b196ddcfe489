// The system registers, which are our design: a program's arguments and files, and watches on ranges of its memory.
// runtime/include/montium_system.h is the program's side of them.
import { MontiumError } from "../../support/errors.js";
import { Errno, FileSystem, type Surroundings } from "./file-system.js";
import { type HostImage, hex, MEMORY_BYTES } from "./image.js";

const BASE = 0x2000_0000;
/** By word. Three operands come first. Storing to `call` makes it, and loading from there waits for its result. */
const Register = { call: 3, watches: 16 } as const;
const Call = { words: 0, open: 1, close: 2, read: 3, write: 4, seek: 5, remove: 6, ahead: 7 } as const;
/** A watch has four words: its start, its end, whether something was written between the two, and a spare one. */
export const WATCH_COUNT = 16;
const [WATCH_START, WATCH_END, WATCH_WRITTEN] = [0, 1, 2];
const LONGEST_PATH = 4096;
const MOST_ARGUMENT_BYTES = 2 ** 20;
/** The words below are the console's. */
const FIRST_DATA_ADDRESS = 12;

interface Watch {
  start: number;
  end: number;
  isWritten: boolean;
}

export class System {
  readonly files: FileSystem;
  /** The accesses to memory that the call under way has yet to make. Each moves four bytes, and takes a cycle. */
  accessesLeft = 0;
  private readonly operands = [0, 0, 0];
  private result = 0;
  private readonly watches: Watch[] = [];
  private readonly bytes: Uint8Array;

  constructor(
    private readonly words: Int32Array,
    private readonly image: HostImage,
    private readonly surroundings: Surroundings,
    print: (bytes: Uint8Array) => void,
  ) {
    this.bytes = new Uint8Array(words.buffer);
    this.files = new FileSystem(surroundings, print);
  }

  maps(address: number, isStore: boolean): boolean {
    const word = (address - BASE) / 4;
    if (word < Register.watches) return isStore ? word >= 0 && word <= Register.call : word === Register.call;
    return word < Register.watches + 4 * WATCH_COUNT && (isStore ? word % 4 <= WATCH_END : word % 4 === WATCH_WRITTEN);
  }

  /** Undefined while the call is under way. `hasPort` says whether it may use the memory's port in this cycle. */
  load(address: number, hasPort: () => boolean): number | undefined {
    const word = (address - BASE) / 4;
    if (word !== Register.call) return Number(this.watchAt(word).isWritten);
    if (this.accessesLeft === 0) return this.result;
    if (hasPort()) this.accessesLeft--;
    return undefined;
  }

  store(address: number, value: number): void {
    const word = (address - BASE) / 4;
    if (word < Register.call) this.operands[word] = value;
    else if (word === Register.call) this.result = this.call(value);
    else if (word % 4 === WATCH_START) this.watchAt(word).start = value;
    else Object.assign(this.watchAt(word), { end: value, isWritten: false });
  }

  /** Whatever writes to data memory says so here: the core, the DMA engine and a file transfer. */
  noteWrite(start: number, end: number): void {
    for (const watch of this.watches) if (start < watch.end && watch.start < end) watch.isWritten = true;
  }

  private watchAt(word: number): Watch {
    const index = (word - Register.watches) >> 2;
    while (this.watches.length <= index) this.watches.push({ start: 0, end: 0, isWritten: true });
    return this.watches[index];
  }

  private call(number: number): number {
    const { files } = this;
    const [first, second, third] = this.operands;
    if (number === Call.words) return this.pushWords(first);
    if (number === Call.open) return files.open(this.pathAt(first), second);
    if (number === Call.close) return files.close(first);
    if (number === Call.seek) return files.seek(first, second, third);
    if (number === Call.remove) return files.remove(this.pathAt(first));
    if (number === Call.ahead) return files.bytesAhead(first);
    if (number !== Call.read && number !== Call.write) return -Errno.invalid;
    const block = this.blockAt(second, third, number === Call.read);
    const count = number === Call.read ? files.read(first, block) : files.write(first, block);
    if (number === Call.read && count > 0) this.noteWrite(second, second + count);
    this.accessesLeft += Math.ceil(Math.max(0, count) / 4);
    return count;
  }

  private blockAt(start: number, length: number, isWritten: boolean): Uint8Array {
    const lowest = isWritten ? Math.max(FIRST_DATA_ADDRESS, this.image.writableFrom) : 0;
    if (length !== 0 && (length < 0 || start < lowest || start + length > MEMORY_BYTES))
      throw new MontiumError(
        `host: a file transfer of ${length >>> 0} bytes at ${hex(start)} lies outside the program's data`,
      );
    return this.bytes.subarray(start, start + length);
  }

  private pathAt(start: number): string {
    const bytes = this.bytes.subarray(start >>> 0, (start >>> 0) + LONGEST_PATH);
    const length = Math.max(0, bytes.indexOf(0));
    this.accessesLeft += Math.ceil((length + 1) / 4);
    return new TextDecoder().decode(bytes.subarray(0, length));
  }

  /** Puts `argc`, `argv` and their strings on the stack that ends at `top`, and returns its new end. */
  private pushWords(top: number): number {
    const texts = this.surroundings.words.map((word) => new TextEncoder().encode(`${word}\0`));
    const pointerBytes = 4 * (texts.length + 2);
    const length = texts.reduce((sum, text) => sum + text.length, pointerBytes);
    if (length > MOST_ARGUMENT_BYTES) throw new MontiumError("the program's arguments are longer than 1 MiB");
    const start = (top - length) & ~15;
    this.blockAt(start, length, true).fill(0);
    this.words[start / 4] = texts.length;
    let next = start + pointerBytes;
    for (const [index, text] of texts.entries()) {
      this.words[start / 4 + 1 + index] = next;
      this.bytes.set(text, next);
      next += text.length;
    }
    return start;
  }
}
