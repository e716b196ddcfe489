/** A host program as it is loaded at address 0, and the reader of the RTL's hex format. */
import { MontiumError } from "../../support/errors.js";

/** The FPGA design has 8 KiB; gcc's output and a kernel's configuration need more. */
export const MEMORY_BYTES = 16 * 2 ** 20;

export interface ProgramSymbol {
  readonly name: string;
  readonly address: number;
}

export interface HostImage {
  readonly words: Int32Array;
  readonly entry: number;
  /** Stores below this address are errors, except those to the console. */
  readonly writableFrom: number;
  /** Labels in the code, by rising address. */
  readonly symbols: readonly ProgramSymbol[];
}

export function hex(value: number): string {
  return `0x${(value >>> 0).toString(16).padStart(8, "0")}`;
}

/** "0x000000a4 (main+0x10)" */
export function describePc(image: HostImage, pc: number): string {
  const inside = pc >>> 2 < image.words.length;
  const symbol = inside ? image.symbols.findLast(({ address }) => address <= pc) : undefined;
  if (!symbol) return hex(pc);
  return `${hex(pc)} (${symbol.name}${pc > symbol.address ? `+0x${(pc - symbol.address).toString(16)}` : ""})`;
}

/** Reads what Verilog's $readmemh reads: 32-bit words, `@INDEX` to move to another word, and `//` comments. */
export function readHexImage(text: string, name: string): HostImage {
  const words: number[] = [];
  let next = 0;
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    for (const token of line.replace(/(\/\/|#).*/, "").match(/\S+/g) ?? []) {
      const digits = /^(?:@([\da-f]{1,8})|(?:0x)?([\da-f]{8}))$/i.exec(token);
      if (!digits) {
        throw new MontiumError(
          `${name}:${index + 1}: ${JSON.stringify(token.slice(0, 20))} is not a word of eight hex digits`,
          "a hex image has one 32-bit word a line; for other formats, pass the ELF file instead",
        );
      }
      if (digits[1]) next = Number.parseInt(digits[1], 16);
      else if (next < MEMORY_BYTES / 4) words[next++] = Number.parseInt(digits[2], 16);
      else throw new MontiumError(`${name}:${index + 1}: the word lies past the host's 16 MiB of memory`);
    }
  }
  if (words.length === 0) throw new MontiumError(`${name} holds no instructions`);
  return { words: new Int32Array(words), entry: 0, writableFrom: 0, symbols: [] };
}
