// C statements that move the words of a placement between the host's memory and the tile.
import type { CellPlace } from "../../cdfg/signature.js";
import { upTo } from "../../support/lists.js";
import type { Placement, ScalarType } from "../../tile/binary.js";

/** Where the stub finds a cell: `base` is a `char *` expression. */
export interface Cell extends CellPlace {
  base: string;
  type: ScalarType;
}

/** Cells that are alike and evenly spaced, so that one loop serves them. */
interface Run {
  first: Cell;
  count: number;
  stepBits: number;
}

function runsOf(cells: Cell[]): Run[] {
  const runs: Run[] = [];
  for (const cell of cells) {
    const run = runs.at(-1);
    const isAlike =
      run &&
      (["base", "kind", "width"] as const).every((key) => run.first[key] === cell[key]) &&
      run.first.type.bits === cell.type.bits;
    if (isAlike && run.count === 1) run.stepBits = cell.bit - run.first.bit;
    if (isAlike && cell.bit === run.first.bit + run.count * run.stepBits) run.count++;
    else runs.push({ first: cell, count: 1, stepBits: 0 });
  }
  return runs;
}

/** Anything else is a bit-field or a member of a packed struct. */
function isAligned({ first: { bit, width }, stepBits }: Run): boolean {
  return [8, 16, 32, 64].includes(width) && bit % width === 0 && stepBits % width === 0;
}

function sum(constant: number, step: number): string {
  return step === 0 ? `${constant}` : `${constant === 0 ? "" : `${constant} + `}${step} * montium_i`;
}

function lvalue({ first, stepBits }: Run, type: string, byte: number = 0): string {
  return `*(montium_${type} *)(${first.base} + ${sum(first.bit / 8 + byte, stepBits / 8)})`;
}

function bitRange({ first, stepBits }: Run): string {
  return `${first.base}, ${sum(first.bit, stepBits)}, ${first.width}`;
}

function bitsOf(run: Run): string {
  const { kind, width } = run.first;
  if (!isAligned(run)) return `montium_get_bits(${bitRange(run)}, ${Number(kind === "signed")})`;
  return lvalue(run, width === 8 && kind === "signed" ? "i8" : `u${width}`);
}

function assignment(run: Run, value: string): string {
  return isAligned(run)
    ? `${lvalue(run, `u${run.first.width}`)} = ${value};`
    : `montium_set_bits(${bitRange(run)}, ${value});`;
}

function realName({ width }: Cell): string {
  return width === 32 ? "float" : "double";
}

/** The cell as the tile holds it. */
function rawValue(run: Run): string {
  const { kind, type } = run.first;
  if (kind !== "real" || type.kind !== "fixed") return bitsOf(run);
  return `montium_from_${realName(run.first)}(${bitsOf(run)}, ${type.bits}, ${type.fraction})`;
}

function assignRaw(run: Run, value: string): string {
  const { kind, type } = run.first;
  if (kind !== "real" || type.kind !== "fixed") return assignment(run, value);
  return assignment(run, `montium_to_${realName(run.first)}((int${type.bits}_t)(${value}), ${type.fraction})`);
}

/** A whole halfword of an integer can be moved on its own. */
function halfword(run: Run, word: number): string | undefined {
  const { kind, width } = run.first;
  return kind !== "real" && width >= 16 && isAligned(run) ? lvalue(run, "u16", 2 * word) : undefined;
}

function loops(cells: Cell[], statement: (run: Run) => string): string[] {
  return runsOf(cells).map((run) =>
    run.count === 1
      ? statement(run)
      : `for (int montium_i = 0; montium_i < ${run.count}; montium_i++) ${statement(run)}`,
  );
}

export function cellsOfPlacement(cells: Cell[], { cell, stride, count }: Placement): Cell[] {
  return upTo(count, (i) => cells[cell + i * stride]);
}

export function sendWords(cells: Cell[], word: number): string[] {
  return loops(
    cells,
    (run) =>
      `*montium_out = ${halfword(run, word) ?? `(uint16_t)(${rawValue(run)}${word > 0 ? ` >> ${16 * word}` : ""})`};`,
  );
}

/** A real of several words cannot be changed word by word, so `cells` must hold none. */
export function receiveWords(cells: Cell[], word: number): string[] {
  return loops(cells, (run) => {
    const target = halfword(run, word);
    if (target) return `${target} = *montium_in;`;
    if (run.first.type.bits <= 16) return assignRaw(run, `*montium_in${run.first.type.bits === 1 ? " & 1" : ""}`);
    return assignment(run, `(${bitsOf(run)} & ~(0xffffull << ${16 * word})) | (uint64_t)*montium_in << ${16 * word}`);
  });
}

/** Copies raw values between the host's cells and an array with an element for each cell of the variable. */
export function copyCells(cells: Map<number, Cell>, array: string, direction: "to" | "from"): string[] {
  const stretches: { index: number; cells: Cell[] }[] = [];
  for (const [index, cell] of cells) {
    const last = stretches.at(-1);
    if (last && last.index + last.cells.length === index) last.cells.push(cell);
    else stretches.push({ index, cells: [cell] });
  }
  return stretches.flatMap((stretch) => {
    let { index } = stretch;
    return loops(stretch.cells, (run) => {
      const element = `${array}[${sum(index, run.count > 1 ? 1 : 0)}]`;
      index += run.count;
      return direction === "to" ? `${element} = ${rawValue(run)};` : assignRaw(run, element);
    });
  });
}
