// Which words a call leaves on the tile as the next call needs them, so that they need not be sent again.

import type { Binary, Variable } from "./binary.js";
import { cellTypes } from "./cells.js";
import { asLoaded } from "./configuration-words.js";
import { Program } from "./instruction.js";
import { dataAddress, dataWordCount, placedWords } from "./locations.js";
import { hasWindow } from "./windows.js";

export interface Residency {
  /** The variables that the host neither sets nor reads between two calls. */
  state: Variable[];
  /** The DMA addresses of constants and state that only the first call loads. */
  kept: Set<number>;
  /** The DMA addresses of state whose results nobody needs until the kernel leaves the tile. */
  unfetched: Set<number>;
}

/** By DMA address. An AGU's addresses are not followed, so a line that writes a memory may write any of its words. */
function writableWords({ configurations, parameters }: Binary): Uint8Array {
  const isWritable = new Uint8Array(dataWordCount(parameters));
  const written = new Set<number>();
  for (const configuration of configurations) {
    const program = new Program(asLoaded(configuration, parameters), parameters);
    for (const line of configuration.lines.keys()) {
      const instruction = program.instruction(line);
      for (const { to } of instruction?.registerWrites ?? []) isWritable[to] = 1;
      for (const [memory, { write }] of instruction?.memories.entries() ?? []) if (write) written.add(memory);
    }
  }
  const size = 2 ** parameters.MEM_ADDR_WIDTH;
  for (const memory of written) isWritable.fill(1, memory * size, (memory + 1) * size);
  return isWritable;
}

/** The addresses of one word of a cell, before and after a call. */
interface Home {
  cell: number;
  loads: number[];
  results: number[];
}

function homesOf({ parameters }: Binary, variable: Variable): Home[] {
  const homes = new Map<string, Home>();
  for (const which of ["loads", "results"] as const) {
    for (const { cell, word, address } of placedWords(parameters, variable[which])) {
      const home = homes.get(`${cell} ${word}`) ?? { cell, loads: [], results: [] };
      homes.set(`${cell} ${word}`, home);
      home[which].push(address);
    }
  }
  return [...homes.values()];
}

/**
 * Of `untouched`, the variables that the host leaves alone, those stay that every call needs whole and that tell the
 * host no length and no trap. A word of theirs stays if the kernel updates it in place, or cannot write its place at all.
 */
export function residencyOf(binary: Binary, untouched: Variable[]): Residency {
  const { constants, parameters, quantities = [], steps = [], streams = [], variables } = binary;
  const lengths = [...quantities, ...steps].map((one) => one.kind === "cell" && variables[one.variable]);
  const state = untouched.filter(
    (variable) =>
      !variable.extent &&
      !hasWindow(binary, variable, "loads") &&
      !hasWindow(binary, variable, "results") &&
      !variable.fixed &&
      !variable.inputType &&
      !variable.traps &&
      variable.loads.length > 0 &&
      !lengths.includes(variable) &&
      !streams.some((stream) => variables[stream.variable] === variable),
  );
  const isWritable = writableWords(binary);
  const [kept, unfetched] = [new Set<number>(), new Set<number>()];
  for (const { at, words } of constants) {
    const first = dataAddress(parameters, at);
    for (const i of words.keys()) if (!isWritable[first + i]) kept.add(first + i);
  }
  for (const variable of state) {
    const types = cellTypes(variable.type);
    for (const { cell, loads, results } of homesOf(binary, variable)) {
      // The upper bits of a narrow result mean nothing, whereas DMA extends what it loads.
      const stays = (address: number): boolean =>
        results.length > 0 ? results.includes(address) && types[cell].bits >= 16 : !isWritable[address];
      for (const address of loads.filter(stays)) kept.add(address);
      if (loads.every(stays)) for (const address of results) unfetched.add(address);
    }
  }
  return { state, kept, unfetched };
}
