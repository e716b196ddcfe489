/** Reads a linked RV32 ELF executable: its loadable segments, entry point and code symbols. */
import { MontiumError } from "../../support/errors.js";
import { type HostImage, hex, MEMORY_BYTES, type ProgramSymbol } from "./image.js";

const BUILD_HELP = "link at address 0 with -march=rv32im -mabi=ilp32, or pass the C file to --host";
const [EXECUTABLE, RISCV, COMPRESSED_FLAG] = [2, 243, 1];
const [LOADABLE, WRITABLE_SEGMENT] = [1, 2];
const [SYMBOL_TABLE, CODE_SECTION] = [2, 4];
const SYMBOL_BYTES = 16;
const LONGEST_NAME = 200;

/** Little-endian reads that refuse to leave the file. */
class ElfFile {
  constructor(
    private readonly bytes: Uint8Array,
    readonly name: string,
  ) {}

  slice(offset: number, length: number): Uint8Array {
    if (offset + length > this.bytes.length) {
      throw new MontiumError(`${this.name} is cut short or damaged: it has no byte ${offset + length - 1}`);
    }
    return this.bytes.subarray(offset, offset + length);
  }

  half(offset: number): number {
    const [low, high] = this.slice(offset, 2);
    return low + high * 0x100;
  }

  word(offset: number): number {
    return this.half(offset) + this.half(offset + 2) * 0x10000;
  }

  /** The offsets of a header table's rows, from the ELF header's fields that place it. */
  rows(offsetField: number, sizeField: number): number[] {
    const [start, size, count] = [this.word(offsetField), this.half(sizeField), this.half(sizeField + 2)];
    return Array.from({ length: count }, (_, row) => start + row * size);
  }
}

export function isElf(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, 4)) === "\x7fELF";
}

function checkHeader(file: ElfFile): void {
  function refuse(why: string): never {
    throw new MontiumError(`${file.name} ${why}`, BUILD_HELP);
  }
  if (!isElf(file.slice(0, 4))) refuse("is not an ELF file");
  if (file.half(18) !== RISCV) refuse("is not a RISC-V program");
  if (file.half(4) !== 0x0101) refuse("is not a 32-bit little-endian program");
  if (file.half(16) !== EXECUTABLE) refuse("is not a linked executable");
  if (file.word(36) & COMPRESSED_FLAG) refuse("uses compressed instructions, which RIDECORE lacks");
}

function readSymbols(file: ElfFile): ProgramSymbol[] {
  const sections = file.rows(32, 46);
  const table = sections.find((section) => file.word(section + 4) === SYMBOL_TABLE);
  const stringTable = table === undefined ? undefined : sections.at(file.word(table + 24));
  if (table === undefined || stringTable === undefined) return [];
  const strings = file.slice(file.word(stringTable + 16), file.word(stringTable + 20));
  const symbols: ProgramSymbol[] = [];
  const end = file.word(table + 16) + file.word(table + 20);
  for (let row = file.word(table + 16); row < end; row += SYMBOL_BYTES) {
    const section = sections.at(file.half(row + 14));
    if (section === undefined || !(file.word(section + 8) & CODE_SECTION)) continue;
    const text = String.fromCharCode(...strings.subarray(file.word(row), file.word(row) + LONGEST_NAME));
    const name = /^[A-Za-z_][\w.]*/.exec(text)?.[0];
    if (name) symbols.push({ name, address: file.word(row + 4) });
  }
  return symbols.sort((a, b) => a.address - b.address);
}

/** The contents of the section with this name, if there is one. */
export function readElfSection(bytes: Uint8Array, name: string, section: string): Uint8Array | undefined {
  const file = new ElfFile(bytes, name);
  const sections = file.rows(32, 46);
  const contentsOf = (row: number): Uint8Array => file.slice(file.word(row + 16), file.word(row + 20));
  const names = sections.at(file.half(50));
  if (names === undefined) return undefined;
  const nameOf = (row: number): string =>
    String.fromCharCode(...contentsOf(names).subarray(file.word(row), file.word(row) + section.length + 1));
  const found = sections.find((row) => nameOf(row) === `${section}\0`);
  return found === undefined ? undefined : contentsOf(found);
}

export function readElfImage(bytes: Uint8Array, name: string): HostImage {
  const file = new ElfFile(bytes, name);
  checkHeader(file);
  const contents: [Uint8Array, number][] = [];
  let [length, loaded, writableFrom] = [0, 0, 0];
  for (const segment of file.rows(28, 42).filter((row) => file.word(row) === LOADABLE)) {
    const [offset, , address, fileBytes, memoryBytes, flags] = [4, 8, 12, 16, 20, 24].map((at) =>
      file.word(segment + at),
    );
    loaded += fileBytes;
    if (Math.max(address + fileBytes, address + memoryBytes, loaded) > MEMORY_BYTES) {
      throw new MontiumError(
        `${name}: the segment at ${hex(address)} does not fit the host's 16 MiB of memory`,
        BUILD_HELP,
      );
    }
    if (fileBytes === 0) continue;
    contents.push([file.slice(offset, fileBytes), address]);
    length = Math.max(length, address + fileBytes);
    if (address === 0 && !(flags & WRITABLE_SEGMENT)) writableFrom = fileBytes;
  }
  const entry = file.word(24);
  if (entry >= length || entry % 4 !== 0) {
    throw new MontiumError(`${name}: there is no instruction at the entry point ${hex(entry)}`, BUILD_HELP);
  }
  const words = new Int32Array(Math.ceil(length / 4));
  for (const [bytes, address] of contents) new Uint8Array(words.buffer).set(bytes, address);
  return { words, entry, writableFrom, symbols: readSymbols(file) };
}
