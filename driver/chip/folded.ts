// A folded array wraps round in its memory, so the call's sizes decide which of several cells goes to an address. The
// driver's chains are fixed. Where the sizes may change, they load those addresses from a buffer that the caller fills.
import type { Cells } from "../../sim/tile/run-types.js";
import type { Binary, Variable } from "../../tile/binary.js";
import { cellTypes, wordOfCell } from "../../tile/cells.js";
import type { PlacedWord } from "../../tile/locations.js";
import { type Traffic, trafficOf } from "../../tile/traffic.js";
import { windowAt } from "../../tile/windows.js";

export class FoldBuffer {
  /** It has a word for each address, and no place in the binary. */
  readonly variable: Variable;
  private readonly cellAt: Map<number, number>;

  constructor(private readonly binary: Binary) {
    const words = [...trafficOf(binary).loads.values()].flat().filter((word) => this.isFolded(word));
    const addresses = [...new Set(words.map(({ address }) => address))].sort((a, b) => a - b);
    this.cellAt = new Map(addresses.map((address, cell) => [address, cell]));
    this.variable = {
      path: ["(folded)"],
      type: { kind: "array", element: { kind: "integer", bits: 16, signed: false }, length: addresses.length },
      input: "none",
      output: false,
      persistent: false,
      initial: [],
      loads: [],
      results: [],
    };
  }

  /** What it holds for a call that starts with `starting`. */
  cellsFor(starting: Cells): bigint[] {
    const buffer: bigint[] = Array(this.cellAt.size).fill(0n);
    for (const [variable, words] of trafficOf(this.binary, starting).loads) {
      const [cells = [], types] = [starting.get(variable), cellTypes(variable.type)];
      for (const { cell, word, address } of words) {
        const at = this.cellAt.get(address);
        if (at !== undefined) buffer[at] = BigInt(wordOfCell(cells[cell], types[cell], word));
      }
    }
    return buffer;
  }

  /** The traffic with the buffer's words in place of the folded arrays'. */
  standIn(traffic: Traffic): Traffic {
    const loads = new Map([...traffic.loads].map(([own, words]) => [own, words.filter((one) => !this.isFolded(one))]));
    const words = [...this.cellAt].map(([address, cell]) => ({ cell, word: 0, address }));
    return { ...traffic, loads: loads.set(this.variable, words) };
  }

  private isFolded({ address }: PlacedWord): boolean {
    return windowAt(this.binary, "loads", address)?.folded === true;
  }
}
