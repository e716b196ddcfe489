// Follows undefined words through the tile, for `--check memory`. Such a word is harmless until it steers a branch,
// addresses a write or leaves the tile. Beside each value of the state, a shadow holds that value's poison, which says
// where it became undefined. The poison is 0 for a defined value, 1 + the DMA address of the never-written word that
// the value stems from, or RESET. So `a || b` is the poison of anything that depends on both a and b.

import { MontiumError } from "../../support/errors.js";
import { readsFirst, readsSecond } from "../../tile/alu-uses.js";
import type { AluOutput, FuOperation, SequencerInstruction, WidePart } from "../../tile/configuration.js";
import type { AluStep, Instruction, MemoryAccess, Source } from "../../tile/instruction.js";
import { dataWordCount } from "../../tile/locations.js";
import { MEMORY_COUNT, PP_COUNT, type TileParameters } from "../../tile/parameters.js";
import { OUTPUT_COUNT, outputOf } from "../../tile/sources.js";
import { type LevelOne, levelOne } from "./alu.js";
import { addressedWord, type TileState } from "./state.js";

/** The poison of an address, output or status bit that nothing has set since the configuration was loaded. */
export const RESET = -1;

/** The poison of each part of the TileState. */
export type Shadow = Record<"words" | "addresses" | "bases" | "outputs" | "status", Int32Array>;

export class PoisonError extends MontiumError {
  readonly poison: number;

  constructor(message: string, poison: number) {
    super(message);
    this.poison = poison;
  }
}

export function resetShadow({ addresses, bases, outputs, status }: Shadow): void {
  for (const part of [addresses, bases, outputs, status]) part.fill(RESET);
}

export function poisonWords({ words }: Shadow, except?: ReadonlySet<number>): void {
  for (let address = 0; address < words.length; address++) if (!except?.has(address)) words[address] = 1 + address;
}

export function initialShadow(parameters: TileParameters): Shadow {
  const shadow = {
    words: new Int32Array(dataWordCount(parameters)),
    addresses: new Int32Array(MEMORY_COUNT),
    bases: new Int32Array(MEMORY_COUNT),
    outputs: new Int32Array(OUTPUT_COUNT),
    status: new Int32Array(PP_COUNT),
  };
  poisonWords(shadow);
  resetShadow(shadow);
  return shadow;
}

function forbid(poison: number, use: string): void {
  if (poison) throw new PoisonError(`an undefined value ${use}`, poison);
}

/** A defined zero decides a product or a bitwise AND alone. */
function productPoison(first: number, second: number, p: number, q: number): number {
  return (!first && p === 0) || (!second && q === 0) ? 0 : first || second;
}

/** From the poisons of a function unit's operands, and their values. */
function unitPoison(operation: FuOperation, first: number, second: number, p: number, q: number): number {
  if (operation === "and") return productPoison(first, second, p, q);
  return (readsFirst(operation) ? first : 0) || (readsSecond(operation) ? second : 0);
}

function levelOnePoison({ entry, operands }: AluStep, values: LevelOne<number>, { words }: Shadow): LevelOne<number> {
  const [a, b, c, d] = [words[operands[0]], words[operands[1]], words[operands[2]], words[operands[3]]];
  const fu1 = unitPoison(entry.fu1, a, b, values.a, values.b);
  const fu2 = unitPoison(entry.fu2, c, d, values.c, values.d);
  const fu3 = unitPoison(entry.fu3, fu1, fu2, values.fu1, values.fu2);
  return { zero: 0, a, b, c, d, fu1, fu2, fu3, fu4: unitPoison(entry.fu4, fu2, fu1, values.fu2, values.fu1) };
}

/** The poison of a level-2 value, and of its low word alone, which in wide mode does not depend on the high ones. */
interface Wide {
  all: number;
  low: number;
}

function aluPoison(step: AluStep, pp: number, east: Wide, state: TileState, shadow: Shadow): Wide {
  const { entry } = step;
  const values = levelOne(step, state.words);
  const poisons = levelOnePoison(step, values, shadow);
  const status = poisons[entry.statusUnit];
  const wLow =
    entry.w === "product"
      ? productPoison(poisons[entry.x], poisons[entry.y], values[entry.x], values[entry.y])
      : poisons[entry.w === "x" ? entry.x : entry.y];
  const added = entry.east === "ignore" ? { all: 0, low: 0 } : east;
  const all = wLow || (entry.w === "pair" ? poisons[entry.x] : 0) || added.all;
  const z = { all, low: entry.mode === "wide" ? wLow || added.low : all };
  const chosen = state.status[pp] ? entry.mIfSet : entry.mIfClear;
  const mLow = entry.m === "select" ? status || poisons[chosen] : poisons[entry.m === "pair" ? "d" : entry.m];
  function outputPoison(choice: AluOutput, part: WidePart): number {
    if (choice === "fu3" || choice === "fu4") return poisons[choice];
    if (entry.mode === "wide" && part === "low") return mLow || z.low;
    return mLow || (entry.m === "pair" ? poisons.b : 0) || z.all;
  }
  shadow.outputs[outputOf(pp, 0)] = outputPoison(entry.out1, entry.part1);
  shadow.outputs[outputOf(pp, 1)] = outputPoison(entry.out2, entry.part2);
  shadow.status[pp] = status;
  return z;
}

function addressPoison(access: MemoryAccess, memory: number, arriving: number, { addresses, bases }: Shadow): number {
  if (access.load !== "no") return arriving;
  return (access.addOffset && access.mask !== 0 ? addresses[memory] : 0) || (access.addBase ? bases[memory] : 0);
}

export function checkBranch(instruction: SequencerInstruction, shadow: Shadow): void {
  if ("condition" in instruction && instruction.condition.kind === "status") {
    forbid(shadow.status[instruction.condition.pp], "steers a branch");
  }
}

/** Call before the instruction runs; it throws with nothing changed. Call what it returns afterwards. */
export function followPoison(
  instruction: Instruction,
  state: TileState,
  shadow: Shadow,
  parameters: TileParameters,
): () => void {
  const accessedWord = (memory: number): number => addressedWord(state, parameters, memory);
  function poisonAt({ kind, index }: Source): number {
    if (kind === "lane") return 0;
    return kind === "output" ? shadow.outputs[index] : shadow.addresses[index] || shadow.words[accessedWord(index)];
  }
  const { laneWrites, registerWrites, memories, alus } = instruction;
  for (const { from, to } of laneWrites) forbid(poisonAt(from), `leaves on lane ${to}`);
  const registers = registerWrites.map(({ from }) => poisonAt(from));
  const arriving = memories.map(({ from }) => poisonAt(from));
  const addresses = memories.map((access, memory) => addressPoison(access, memory, arriving[memory], shadow));
  const stray = memories.findIndex(({ write }, memory) => write && addresses[memory] !== 0);
  if (stray >= 0) forbid(addresses[stray], `addresses a write to m${stray + 1}`);
  return () => {
    for (let at = 0; at < registers.length; at++) shadow.words[registerWrites[at].to] = registers[at];
    for (let memory = 0; memory < MEMORY_COUNT; memory++) {
      const { load, addBase, write } = memories[memory];
      shadow.addresses[memory] = addresses[memory];
      if (load === "no" && !addBase) shadow.bases[memory] = 0;
      if (write) shadow.words[accessedWord(memory)] = arriving[memory];
    }
    let east = { all: 0, low: 0 };
    for (let pp = PP_COUNT - 1; pp >= 0; pp--) east = aluPoison(alus[pp], pp, east, state, shadow);
  };
}
