// What lies in each memory, and how much each ALU, memory, bus and register file worked during the call.
import type { Action } from "../allocation/types.js";
import type { MemoryObject } from "../cdfg/graph.js";
import type { Compilation } from "../driver/compilation.js";
import { upTo } from "../support/lists.js";
import { aluUses } from "../tile/alu-uses.js";
import { asLoaded } from "../tile/configuration-words.js";
import { type Instruction, Program, sourcesOf } from "../tile/instruction.js";
import { FILE_COUNT, registerAddress } from "../tile/locations.js";
import { lookAhead } from "../tile/look-ahead.js";
import { BUS_COUNT, FILES_PER_PP, MEMORY_COUNT, PP_COUNT } from "../tile/parameters.js";
import type { BlockProfile, Profile } from "./profile.js";
import { cyclesOf, kernelCycles } from "./timeline.js";
import type { Region, Traffic } from "./types.js";

const FILES = ["a", "b", "c", "d"] as const;

function fileName(file: number): string {
  return `PP${Math.floor(file / FILES_PER_PP) + 1}.${FILES[file % FILES_PER_PP].toUpperCase()}`;
}

function kindOf({ origin, initial }: MemoryObject, isStored: boolean, isLoaded: boolean): Region["kind"] {
  if (!origin) return initial && !isStored ? "table" : "local";
  if (!isStored) return "input";
  if (!origin.result) return "local";
  return isLoaded && origin.input ? "state" : "output";
}

function partOf({ origin, length }: MemoryObject): string | undefined {
  if (!origin) return undefined;
  const { root, cell, stride, word } = origin;
  const cells = stride > 1 ? `cells ${cell}, ${cell + stride}, ...` : `cells ${cell} to ${cell + length - 1}`;
  const isWide = (origin.type ? [origin.type] : root.cellTypes).some((type) => /32|64/.test(type));
  return (
    [length < root.length && cells, (isWide || word > 0) && `word ${word}`].filter(Boolean).join(", ") || undefined
  );
}

/** Single words outside the arrays are constants, variables and spills. Neighbours make one region. */
function scalarRegions(addresses: Set<number>, arrays: Region[]): Region[] {
  const regions: Region[] = [];
  for (const address of [...addresses].sort((a, b) => a - b)) {
    if (arrays.some(({ base, words }) => address >= base && address < base + words)) continue;
    const last = regions.at(-1);
    if (last && last.base + last.words === address) last.words++;
    else regions.push({ name: "scalars", kind: "scalars", base: address, words: 1 });
  }
  return regions;
}

function regionsByMemory({ allocation }: Compilation): Region[][] {
  const actions: Action[] = [...allocation.blocks.values()].flatMap((block) => block.actions);
  const nodes = allocation.program.flow.order.flatMap((block) => block.nodes);
  const [stored, loaded] = ["store", "load"].map(
    (op) => new Set(nodes.filter((node) => node.op === op).map(({ object }) => object)),
  );
  const arrays = upTo(MEMORY_COUNT, (): Region[] => []);
  for (const [object, { memory, base }] of allocation.arrays) {
    const kind = kindOf(object, stored.has(object), loaded.has(object));
    arrays[memory].push({ name: object.name, kind, part: partOf(object), base, words: object.length });
  }
  const fixed = upTo(MEMORY_COUNT, (): Set<number> => new Set());
  for (const action of actions)
    if (action.kind === "memory" && action.step.kind === "fixed") fixed[action.memory].add(action.step.address);
  return arrays.map((own, memory) => [...own, ...scalarRegions(fixed[memory], own)].sort((a, b) => a.base - b.base));
}

/** `regions` are in the order of their bases. */
function wordsIn(regions: Region[]): number {
  let [words, end] = [0, 0];
  for (const region of regions) {
    const last = Math.max(end, region.base + region.words);
    words += last - Math.max(end, region.base);
    end = last;
  }
  return words;
}

function addAluWork(traffic: Traffic, { allocation, runs }: BlockProfile): void {
  const { pipelining } = allocation;
  for (const { alus } of pipelining ? kernelCycles(allocation, pipelining.interval) : cyclesOf(allocation))
    for (const action of alus) if (action) traffic.alus[action.pp][action.cluster ? "clusters" : "passes"] += runs;
}

function addMoves(traffic: Traffic, instruction: Instruction, count: number, fileOf: (at: number) => number): void {
  const sources = sourcesOf(instruction);
  for (const bus of new Set(sources.map((source) => source.bus))) if (bus >= 0) traffic.buses[bus] += count;
  for (const memory of new Set(sources.filter(({ kind }) => kind === "memory").map(({ index }) => index)))
    traffic.memories[memory].reads += count;
  for (const [memory, { write }] of instruction.memories.entries()) if (write) traffic.memories[memory].writes += count;
  for (const { to } of instruction.registerWrites) traffic.files[fileOf(to)].writes += count;
}

export function trafficOf(compilation: Compilation, { stepCounts, blocks }: Profile): Traffic {
  const { configurations, parameters } = compilation.binary;
  const traffic: Traffic = {
    alus: upTo(PP_COUNT, () => ({ clusters: 0, passes: 0 })),
    memories: regionsByMemory(compilation).map((regions, memory) => ({
      name: `M${memory + 1}`,
      capacity: 2 ** parameters.MEM_ADDR_WIDTH,
      regions,
      words: wordsIn(regions),
      reads: 0,
      writes: 0,
    })),
    buses: upTo(BUS_COUNT, () => 0),
    files: upTo(FILE_COUNT, (file) => ({ name: fileName(file), registers: 0, reads: 0, writes: 0 })),
    registersPerFile: parameters.RF_DEPTH,
  };
  const fileOf = (at: number): number => Math.floor((at - registerAddress(parameters, 0, 0)) / parameters.RF_DEPTH);
  const everRead: Set<number> = new Set();
  for (const [index, configuration] of configurations.entries()) {
    const program = new Program(asLoaded(configuration, parameters), parameters);
    const neededAfter = lookAhead(program);
    const steps = compilation.assembly.steps[index];
    for (const [position, count] of stepCounts[index].entries()) {
      const { address, line } = steps[position];
      const instruction = program.instruction(address);
      if (!instruction) continue;
      // To share configuration entries, a line may write registers that nothing reads. Those moves are left out.
      const { writes = [] } = line ?? {};
      const registerWrites = instruction.registerWrites.filter(({ to }) => writes[fileOf(to)]);
      addMoves(traffic, { ...instruction, registerWrites }, count, fileOf);
      for (const [pp, used] of aluUses(instruction, neededAfter(address)).entries()) {
        for (const operand of instruction.alus[pp].operands.filter((_, file) => used.has(FILES[file]))) {
          everRead.add(operand);
          traffic.files[fileOf(operand)].reads += count;
        }
      }
    }
  }
  for (const register of everRead) traffic.files[fileOf(register)].registers++;
  for (const block of blocks.values()) addAluWork(traffic, block);
  return traffic;
}
