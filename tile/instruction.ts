// What a sequencer line tells the datapath, once its decoders, configuration registers and buses are followed.

import { upTo } from "../support/lists.js";
import {
  type AluEntry,
  type Configuration,
  LOCAL_OUT1,
  type MemoryEntry,
  type SequencerLine,
} from "./configuration.js";
import { FILE_COUNT, registerAddress } from "./locations.js";
import { BUS_COUNT, FILES_PER_PP, MEMORY_COUNT, PP_COUNT, type TileParameters } from "./parameters.js";

/** Where a moved word comes from. `index` is that of `TileState.outputs`, of a memory, or of an input lane. */
export interface Source {
  kind: "output" | "memory" | "lane";
  index: number;
  /** The global bus that it crosses, or -1. */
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

/** `port` is 0 and 1 for the ALU's outputs, 2 and 3 for the PP's memories. */
function ppSource(pp: number, port: number, bus: number): Source {
  return { kind: port < 2 ? "output" : "memory", index: 2 * pp + (port % 2), bus };
}

/** `configuration` must be as the tile loaded it, and the line not frozen. */
function decodeInstruction(configuration: Configuration, line: SequencerLine, parameters: TileParameters): Instruction {
  const { crAlu, crMem, crFiles, crLintR, crLintM, crGint, crSio, agus } = configuration;
  const lint = configuration.decLint[line.lint];
  const gint = configuration.decGint[line.gint];
  const lanes = crSio[gint[BUS_COUNT]];
  function busSource(bus: number): Source {
    if (lanes.inputs.includes(bus)) return { kind: "lane", index: lanes.inputs.indexOf(bus), bus };
    const source = crGint[bus][gint[bus]];
    return ppSource(source >> 2, source & 3, bus);
  }
  function localSource(pp: number, source: number): Source {
    return source < BUS_COUNT ? busSource(source) : ppSource(pp, source - LOCAL_OUT1, -1);
  }
  function memoryAccess(memory: number): MemoryAccess {
    const { write, load, addOffset, offset, mask, addBase, base, reverse } =
      crMem[memory][configuration.decMem[line.mem][memory]];
    const { offsets, masks, bases } = agus[memory];
    const pp = memory >> 1;
    const from = localSource(pp, crLintM[pp][lint[PP_COUNT + pp]][memory % 2]);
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
  const files = upTo(FILE_COUNT, (file) => crFiles[file >> 1][configuration.decReg[line.reg][file >> 1]][file % 2]);
  const reads = files.map(({ read }, file) => registerAddress(parameters, file, read));
  return {
    inputLanes: lanes.inputs.flatMap((bus, lane) => (bus === null ? [] : [lane])),
    laneWrites: lanes.outputs.flatMap((bus, lane) => (bus === null ? [] : [{ from: busSource(bus), to: lane }])),
    registerWrites: files.flatMap(({ write, writeEnable }, file) => {
      const pp = Math.floor(file / FILES_PER_PP);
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
      operands: reads.slice(pp * FILES_PER_PP, (pp + 1) * FILES_PER_PP),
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
