// Which words of a copy of an array a call moves. A window is a range of addresses that follows from the call's
// arguments, or a part of each row in that range.
import type { Binary, Variable, Window } from "./binary.js";
import { dataAddress, type PlacedWord, placedWords } from "./locations.js";

/** The two lists of a variable's placements. */
export type Way = "loads" | "results";

/** A window in one call, counted from its base. */
export type WindowBounds = Record<"first" | "end" | "pitch" | "run", number>;

export function isInWindow({ first, end, pitch, run }: WindowBounds, position: number): boolean {
  return position >= first && position < end && (pitch <= 0 || (position - first) % pitch < run);
}

/** The DMA address of a window's base. */
export function startOfWindow({ parameters }: Binary, { memory, base }: Window): number {
  return dataAddress(parameters, { kind: "memory", memory, address: base });
}

/** The window that decides whether the word at a DMA address is moved. */
export function windowAt(binary: Binary, way: Way, address: number): Window | undefined {
  return binary.windows?.find((window) => {
    const position = address - startOfWindow(binary, window);
    return (window.fetched ? "results" : "loads") === way && position >= 0 && position < window.length;
  });
}

/** Whether a call whose steps have these values moves a word. */
export function isMoved(binary: Binary, steps: number[], way: Way, { address, cell }: PlacedWord): boolean {
  const window = windowAt(binary, way, address);
  if (!window) return true;
  const { first, end, rows } = window;
  const [pitch, run] = rows ? [steps[rows.pitch], steps[rows.run]] : [0, 0];
  return isInWindow(
    { first: steps[first], end: steps[end], pitch, run },
    window.folded ? cell : address - startOfWindow(binary, window),
  );
}

/** Whether a variable has a copy of which a call moves only a part. */
export function hasWindow(binary: Binary, variable: Variable, way: Way): boolean {
  return placedWords(binary.parameters, variable[way]).some(({ address }) => windowAt(binary, way, address));
}
