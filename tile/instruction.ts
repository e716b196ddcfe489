// What a sequencer line tells the datapath, once its decoders, configuration registers and buses are followed.

import { upTo } from "../support/lists.js";
import {
  type AluEntry,
  type Configuration,
  LOCAL_OUT1,
  type MemoryEntry,
  type SequencerLine,
} from "./configuration.js";
import { registerAddress } from "./locations.js";
import { BUS_COUNT, FILES_PER_PP, MEMORY_COUNT, PP_COUNT, type TileParameters } from "./parameters.js";
import {
  fileOf,
  memoryOf,
  OUTPUTS_PER_PP,
  outputOf,
  placeInPp,
  ppOfFile,
  ppOfMemory,
  ppOfSource,
  sideOfMemory,
} from "./sources.js";

/** Where a moved word comes from. `index` is that of `TileState.outputs`, of a memory, or of an input lane. */
export interface Source {
  kind: "output" | "memory" | "lane";
  index: number;
  /** The global bus that it crosses, or NO_BUS. */
  bus: number;
}

export interface Move {
  from: Source;
  /** A register's DMA address, or an output lane. */
  to: number;
}

/** A `CR_MEM` entry in which `offset`, `mask` and `base` are the registers' values. */
export interface MemoryAccess extends MemoryEntry {
  /** Matters if it writes or loads an address. */
  from: Source;
}

export interface AluStep {
  entry: AluEntry;
  /** The DMA addresses of the registers that it reads as A, B, C and D. */
  operands: number[];
}

export interface Instruction {
  inputLanes: number[];
  laneWrites: Move[];
  registerWrites: Move[];
  memories: MemoryAccess[];
  alus: AluStep[];
}

/** The `bus` of a word that stays within its PP. */
export const NO_BUS = -1;

/** `place` is one of the PP's four sources: first its ALU's outputs, then its memories. */
function ppSource(pp: number, place: number, bus: number): Source {
  if (place < OUTPUTS_PER_PP) return { kind: "output", index: outputOf(pp, place), bus };
  return { kind: "memory", index: memoryOf(pp, place - OUTPUTS_PER_PP), bus };
}

/** `configuration` must be as the tile loaded it, and the line not frozen. */
function decodeInstruction(configuration: Configuration, line: SequencerLine, parameters: TileParameters): Instruction {
  const { crAlu, crMem, crFiles, crLintR, crLintM, crGint, crSio, agus } = configuration;
  const lint = configuration.decLint[line.lint];
  const gint = configuration.decGint[line.gint];
  // A `DEC_GINT` entry has an index for each bus, and then one for the lanes.
  const lanes = crSio[gint[BUS_COUNT]];
  function busSource(bus: number): Source {
    if (lanes.inputs.includes(bus)) return { kind: "lane", index: lanes.inputs.indexOf(bus), bus };
    const source = crGint[bus][gint[bus]];
    return ppSource(ppOfSource(source), placeInPp(source), bus);
  }
  function localSource(pp: number, source: number): Source {
    return source < BUS_COUNT ? busSource(source) : ppSource(pp, source - LOCAL_OUT1, NO_BUS);
  }
  function memoryAccess(memory: number): MemoryAccess {
    const { write, load, addOffset, offset, mask, addBase, base, reverse } =
      crMem[memory][configuration.decMem[line.mem][memory]];
    const { offsets, masks, bases } = agus[memory];
    const pp = ppOfMemory(memory);
    // A `DEC_LINT` entry lists the PPs' `CR_LINTR` indices, and then their `CR_LINTM` indices.
    const from = localSource(pp, crLintM[pp][lint[PP_COUNT + pp]][sideOfMemory(memory)]);
    return {
      write,
      load,
      addOffset,
      offset: offsets[offset] ?? 0,
      mask: masks[mask] ?? 0,
      addBase,
      base: bases[base] ?? 0,
      reverse,
      from,
    };
  }
  const files = crFiles.flatMap((entries, pair) => entries[configuration.decReg[line.reg][pair]]);
  const reads = files.map(({ read }, file) => registerAddress(parameters, file, read));
  return {
    inputLanes: lanes.inputs.flatMap((bus, lane) => (bus === null ? [] : [lane])),
    laneWrites: lanes.outputs.flatMap((bus, lane) => (bus === null ? [] : [{ from: busSource(bus), to: lane }])),
    registerWrites: files.flatMap(({ write, writeEnable }, file) => {
      const pp = ppOfFile(file);
      if (!writeEnable) return [];
      return [
        {
          from: localSource(pp, crLintR[pp][lint[pp]][file % FILES_PER_PP]),
          to: registerAddress(parameters, file, write),
        },
      ];
    }),
    memories: upTo(MEMORY_COUNT, memoryAccess),
    alus: upTo(PP_COUNT, (pp) => ({
      entry: crAlu[pp][configuration.decAlu[line.alu][pp]],
      operands: reads.slice(fileOf(pp, 0), fileOf(pp + 1, 0)),
    })),
  };
}

export function takesWord({ write, load }: MemoryAccess): boolean {
  return write || load !== "no";
}

/** The source of every word that the instruction really moves. */
export function sourcesOf({ laneWrites, registerWrites, memories }: Instruction): Source[] {
  return [...laneWrites, ...registerWrites, ...memories.filter(takesWord)].map(({ from }) => from);
}

/** A loaded configuration. Its lines are decoded when they are first needed. */
export class Program {
  readonly configuration: Configuration;
  readonly parameters: TileParameters;
  readonly lines: SequencerLine[];
  private readonly decoded: (Instruction | undefined)[];

  constructor(configuration: Configuration, parameters: TileParameters) {
    this.configuration = configuration;
    this.parameters = parameters;
    this.lines = configuration.lines;
    this.decoded = this.lines.map(() => undefined);
  }

  /** Undefined for a frozen line. */
  instruction(line: number): Instruction | undefined {
    if (this.lines[line].freeze) return undefined;
    this.decoded[line] ??= decodeInstruction(this.configuration, this.lines[line], this.parameters);
    return this.decoded[line];
  }
}
