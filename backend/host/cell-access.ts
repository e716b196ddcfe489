// C statements that read and write the host's cells in software, with the word accesses that the real core has.
import type { CellPlace } from "../../cdfg/signature.js";
import type { ScalarType } from "../../tile/binary.js";

/** Where the stub finds a cell: `base` is a `char *` expression. */
export interface Cell extends CellPlace {
  base: string;
  type: ScalarType;
}

/** Cells that are alike and evenly spaced, so that one loop serves them. `index` is the number of the first. */
interface Stretch {
  first: Cell;
  index: number;
  count: number;
  stepBits: number;
  stride: number;
}

/** The fields of an array of structs give a stretch each. */
function stretchesOf(cells: Map<number, Cell>): Stretch[] {
  const stretches: Stretch[] = [];
  const latest = new Map<string, Stretch>();
  for (const [index, cell] of cells) {
    const key = `${cell.kind} ${cell.width} ${JSON.stringify(cell.type)}`;
    const last = latest.get(key);
    if (last?.count === 1) Object.assign(last, { stepBits: cell.bit - last.first.bit, stride: index - last.index });
    if (
      last &&
      cell.bit === last.first.bit + last.count * last.stepBits &&
      index === last.index + last.count * last.stride
    )
      last.count++;
    else latest.set(key, stretches[stretches.push({ first: cell, index, count: 1, stepBits: 0, stride: 0 }) - 1]);
  }
  return stretches;
}

function sum(constant: number, step: number): string {
  return step === 0 ? `${constant}` : `${constant === 0 ? "" : `${constant} + `}${step} * montium_i`;
}

/** A real that is no member of a packed struct is whole words. */
function wholeWords({ first: { kind, base, bit, width }, stepBits }: Stretch): string | undefined {
  if (kind !== "real" || bit % width !== 0 || stepBits % width !== 0) return undefined;
  return `*(montium_u${width} *)(${base} + ${sum(bit / 8, stepBits / 8)})`;
}

function bitRange({ first, stepBits }: Stretch): string {
  return `${first.base}, ${sum(first.bit, stepBits)}, ${first.width}`;
}

function realName({ width }: Cell): string {
  return width === 32 ? "float" : "double";
}

/** The cell as the tile holds it. */
function rawValue(stretch: Stretch): string {
  const { kind, type } = stretch.first;
  const bits = wholeWords(stretch) ?? `montium_get_bits(${bitRange(stretch)}, ${Number(kind === "signed")})`;
  if (kind !== "real" || type.kind !== "fixed") return bits;
  return `montium_from_${realName(stretch.first)}(${bits}, ${type.bits}, ${type.fraction})`;
}

/** The tile leaves the bits above a narrow result undefined. */
function assignRaw(stretch: Stretch, raw: string): string {
  const { kind, type } = stretch.first;
  const signed = type.bits === 16 ? `(int32_t)((uint32_t)${raw} << 16) >> 16` : `(int32_t)${raw}`;
  const isReal = kind === "real" && type.kind === "fixed";
  const value = isReal
    ? `montium_to_${realName(stretch.first)}(${signed}, ${type.fraction})`
    : `${raw}${type.bits === 1 ? " & 1" : ""}`;
  const words = wholeWords(stretch);
  return words ? `${words} = ${value};` : `montium_set_bits(${bitRange(stretch)}, ${value});`;
}

export function rawCell(cell: Cell): string {
  return rawValue({ first: cell, index: 0, count: 1, stepBits: 0, stride: 0 });
}

/**
 * Copies raw values between the host's cells and an array with an element for each cell of the variable.
 * With `end`, a C expression, only the cells before that are copied.
 */
export function copyCells(cells: Map<number, Cell>, array: string, direction: "to" | "from", end?: string): string[] {
  return stretchesOf(cells).map((stretch) => {
    const index = sum(stretch.index, stretch.stride);
    const element = `${array}[${index}]`;
    const copy = direction === "to" ? `${element} = ${rawValue(stretch)};` : assignRaw(stretch, element);
    if (stretch.count === 1) return end ? `if (${index} < ${end}) ${copy}` : copy;
    const bounds = [`montium_i < ${stretch.count}`, ...(end ? [`${index} < ${end}`] : [])];
    return `for (int montium_i = 0; ${bounds.join(" && ")}; montium_i++) ${copy}`;
  });
}
