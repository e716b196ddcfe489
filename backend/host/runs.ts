// Cuts the words that a call moves into runs, each of which one descriptor of the DMA engine can move.
import { isCounted } from "../../tile/array-streams.js";
import type { ArrayStream } from "../../tile/binary.js";
import { type Descriptor, LARGEST_STEP, MOST_ELEMENTS, Move } from "../../tile/descriptors.js";
import type { PlacedWord } from "../../tile/locations.js";
import { addressFlits } from "./messages.js";

export type Direction = "send" | "fetch";

/** Where a cell lies in the host's memory: `byte` bytes into the block of memory with the number `base`. */
export interface Element {
  base: number;
  byte: number;
  bytes: number;
  isSigned: boolean;
}

/** Cells `cell`, `cell + stride`, ... lie `step` bytes apart from `byte` on, and on the tile from `address` on. */
export interface Run {
  base: number;
  byte: number;
  step: number;
  move: Move;
  cell: number;
  stride: number;
  count: number;
  address: number;
}

/** The words of an array on a lane lie `step` bytes apart. A counted input sends the number `cells` first. */
export interface StreamRun
  extends Pick<Run, "base" | "byte" | "step" | "move">,
    Pick<ArrayStream, "lane" | "direction"> {
  words: number;
  cells?: number;
}

function moveOf({ bytes, isSigned }: Element, direction: Direction): Move {
  if (direction === "fetch") return bytes > 1 ? Move.fetchHalf : Move.fetchByte;
  if (bytes > 1) return Move.sendHalf;
  return isSigned ? Move.sendSignedByte : Move.sendByte;
}

/** `first` is where the stream's first cell lies, and `count` how many cells this call has. */
export function streamRunOf(stream: ArrayStream, first: Element, count: number): StreamRun {
  const { lane, direction, stride } = stream;
  const { base, byte, bytes } = first;
  const [step, words] = bytes > 2 ? [2, (count * bytes) / 2] : [stride * bytes, count];
  const move = moveOf(first, direction === "in" ? "send" : "fetch");
  return { lane, direction, base, byte, step, move, words, cells: isCounted(stream) ? count : undefined };
}

/** Makes `run` longer by the one word of `next`, if that goes on in the same way. */
function extend(run: Run, next: Run): boolean {
  const isAlike = run.base === next.base && run.move === next.move && run.address + run.count === next.address;
  if (!isAlike || run.count === MOST_ELEMENTS) return false;
  const [step, stride] = run.count > 1 ? [run.step, run.stride] : [next.byte - run.byte, next.cell - run.cell];
  const isInStep = next.byte === run.byte + run.count * step && next.cell === run.cell + run.count * stride;
  if (!isInStep || Math.abs(step) > LARGEST_STEP) return false;
  Object.assign(run, { step, stride, count: run.count + 1 });
  return true;
}

/** Of a result that the tile has several copies of, only one is fetched. */
function withoutCopies(words: PlacedWord[]): PlacedWord[] {
  return [...new Map(words.map((one) => [`${one.cell} ${one.word}`, one])).values()];
}

/** `words` belong to one variable. */
export function runsOf(words: PlacedWord[], elementOf: (cell: number) => Element, direction: Direction): Run[] {
  const runs: Run[] = [];
  const wanted = direction === "fetch" ? withoutCopies(words) : words;
  for (const { cell, word, address } of wanted.toSorted((a, b) => a.address - b.address)) {
    const element = elementOf(cell);
    const [base, byte, move] = [element.base, element.byte + 2 * word, moveOf(element, direction)];
    const next = { base, byte, step: 0, move, cell, stride: 0, count: 1, address };
    const last = runs.at(-1);
    if (!last || !extend(last, next)) runs.push(next);
  }
  return runs;
}

/** `start` is the host's address of the run's block. The high part of a long tile address takes a descriptor of its own. */
export function descriptorsOf({ byte, step, move, count, address }: Run, start: number): Descriptor[] {
  const flits = addressFlits(address);
  return flits.map((flit, i) =>
    i < flits.length - 1
      ? { move: Move.drop, flit, address: 0, step: 0, count: 0 }
      : { move, flit, address: start + byte, step, count },
  );
}
