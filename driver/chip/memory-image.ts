// A kernel's variable in the host's memory, laid out as C lays it out. A real has a float's four bytes, which hold
// it in the kernel's fixed-point format.
import type { Element } from "../../backend/host/runs.js";
import type { DataType, Variable } from "../../tile/binary.js";
import { cellTypes, cellWithWord, wordOfCell } from "../../tile/cells.js";

const POINTER_BYTES = 4;
export const FLOAT_BYTES = 4;

type Place = Omit<Element, "base">;

export interface MemoryImage {
  variable: Variable;
  /** By cell. */
  elements: Place[];
  words: Int32Array;
}

function alignmentOf(type: DataType): number {
  if (type.kind === "array") return alignmentOf(type.element);
  if (type.kind === "struct") return Math.max(1, ...type.fields.map((field) => alignmentOf(field.type)));
  if (type.kind === "fixed") return FLOAT_BYTES;
  return type.kind === "hidden" ? POINTER_BYTES : Math.ceil(type.bits / 8);
}

/** Each scalar is aligned to its size, and each struct is padded to its alignment. */
export function naturalLayout(type: DataType): { elements: Place[]; bytes: number } {
  const elements: Place[] = [];
  let byte = 0;
  function add(bytes: number, isSigned: boolean): void {
    elements.push({ byte, bytes, isSigned });
    byte += bytes;
  }
  function visit(part: DataType): void {
    const alignment = alignmentOf(part);
    byte = Math.ceil(byte / alignment) * alignment;
    if (part.kind === "array") for (let i = 0; i < part.length; i++) visit(part.element);
    else if (part.kind === "struct") for (const field of part.fields) visit(field.type);
    else if (part.kind === "hidden") for (let i = 0; i < part.cells; i++) add(POINTER_BYTES, false);
    else add(Math.ceil(part.bits / 8), part.kind === "fixed" || part.signed);
    byte = Math.ceil(byte / alignment) * alignment;
  }
  visit(type);
  return { elements, bytes: byte };
}

export function memoryImage(variable: Variable, cells: bigint[]): MemoryImage {
  const { elements, bytes } = naturalLayout(variable.type);
  const types = cellTypes(variable.type);
  const words = new Int32Array(Math.ceil(bytes / 4));
  const memory = new Uint8Array(words.buffer);
  for (const [cell, { byte, bytes: size }] of elements.entries())
    for (let i = 0; i < size; i++) memory[byte + i] = wordOfCell(cells[cell], types[cell], i >> 1) >> (8 * (i & 1));
  return { variable, elements, words };
}

/** The cells that `words` hold, if they are laid out like the image's own. */
export function cellsIn({ variable, elements }: MemoryImage, words: Int32Array): bigint[] {
  const memory = new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
  return cellTypes(variable.type).map((type, cell) => {
    const { byte, bytes } = elements[cell];
    let value = 0n;
    for (let i = 0; i < bytes; i += 2)
      value = cellWithWord(value, type, i / 2, memory[byte + i] | (bytes > 1 ? memory[byte + i + 1] << 8 : 0));
    return value;
  });
}
