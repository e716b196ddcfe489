// Builds the configuration registers and decoders for a set of lines, and measures them against the tile's heights.

import { minus, numberIn } from "../cdfg/analysis/polynomials.js";
import { upTo } from "../support/lists.js";
import { emptyConfiguration } from "../tile/address-map.js";
import { type AluSetting, aluEntryOf, IDLE_ALU, mergeSettings, settingsAgree } from "../tile/alu-setting.js";
import type { Agu, Configuration, FileControl, SequencerLine } from "../tile/configuration.js";
import { MEMORY_COUNT, type ParameterName, PP_COUNT, type TileParameters } from "../tile/parameters.js";
import { usableDepth } from "../tile/sources.js";
import { interconnectOf, interconnectTables } from "./interconnect.js";
import type { Line, MemoryUse, ProgramLine } from "./lines.js";
import type { MemoryTables } from "./memory-entries.js";
import { type MemoryDemand, memoryDemand, memoryDemands, memoryTables } from "./memory-entries.js";
import { ANY, CUBES, type Cube, lowestOf, only } from "./merge.js";
import { excessOf, type Group, type Measured, packGroup, type Usage } from "./usage.js";

export type LiveLine = Line & Pick<ProgramLine, "live" | "after">;

type Selection = Pick<SequencerLine, "alu" | "mem" | "reg" | "lint" | "gint">;

export interface Tables {
  /** `offsetsByCall` has, for each memory, the offset registers that the call sets. */
  tables: Omit<Configuration, "lines"> & { offsetsByCall?: MemoryTables["byCall"][] };
  selections: Map<LiveLine, Selection>;
  /** What these lines need by themselves. */
  usage: Usage;
}

/** A decoder or two with their registers, which are packed apart from the others. */
interface TableGroup {
  tables: Partial<Tables["tables"]>;
  selectionOf: (row: number) => Partial<Selection>;
  usage: Usage;
}

export const FIRST_ENTRIES: Selection = { alu: 0, mem: 0, reg: 0, lint: 0, gint: 0 };

/** Each further configuration packs the lines of all before it again, so a run of them has to end somewhere. */
const MAX_SHARERS = 6;

function countBits(bits: number): number {
  return bits === 0 ? 0 : 1 + countBits(bits & (bits - 1));
}

const ALUS: Group<AluSetting> = {
  rules: {
    key: ({ low, high, lowMask, highMask }) => `${low} ${high} ${lowMask} ${highMask}`,
    agree: settingsAgree,
    merge: mergeSettings,
    weight: ({ lowMask, highMask }) => countBits(lowMask) + countBits(highMask),
    settle: (setting) => ({ ...setting, lowMask: ANY, highMask: ANY }),
  },
  decoder: "DEC_ALU_HEIGHT",
  registerOf: () => "CR_ALU_HEIGHT",
};

const FILES: Group<Cube> = {
  rules: CUBES,
  decoder: "DEC_REG_HEIGHT",
  registerOf: (pair) => (pair % 2 === 0 ? "CR_RFAB_HEIGHT" : "CR_RFCD_HEIGHT"),
};

/** Value 0 is "no write". Writing a register that is dead anyway does no harm, and lets lines share entries. */
function filePairs({ reads, writes, live }: LiveLine, depth: number): Cube[] {
  const written = (file: number): number => {
    const write = writes[file];
    return write ? 2 << write.index : 1 | ((~live[file] & ((1 << depth) - 1)) << 1);
  };
  return upTo(2 * PP_COUNT, (pair) => [
    only(reads[2 * pair]),
    written(2 * pair),
    only(reads[2 * pair + 1]),
    written(2 * pair + 1),
  ]);
}

function fileControl(read: number, write: number): FileControl {
  return { read: lowestOf(read), write: Math.max(0, lowestOf(write) - 1), writeEnable: write !== 1 };
}

/** An address next to that of the line before is reached by a step, as all such steps share one entry. */
function stepped(use: MemoryUse | undefined, before: MemoryUse | undefined): MemoryUse | undefined {
  const [now, then] = [use?.control, before?.control];
  if (now?.kind !== "absolute" || then?.kind !== "absolute" || now.ring || then.ring) return use;
  const offset = minus(now.offset, then.offset);
  return Math.abs(numberIn(offset) ?? 0) === 1 ? { ...use, control: { kind: "relative", offset } } : use;
}

function packMemories(lines: LiveLine[], tile: TileParameters): Measured<MemoryDemand> {
  const group: Group<MemoryDemand> = {
    rules: memoryDemands(tile),
    decoder: "DEC_MEM_HEIGHT",
    registerOf: (memory) => (memory % 2 === 0 ? "CR_MEML_HEIGHT" : "CR_MEMR_HEIGHT"),
  };
  const present: Set<Line | undefined> = new Set(lines);
  const demandsOf = ({ memories, after }: LiveLine): MemoryDemand[] =>
    upTo(MEMORY_COUNT, (memory) =>
      memoryDemand(stepped(memories[memory], present.has(after) ? after?.memories[memory] : undefined), tile),
    );
  return packGroup(group, lines.map(demandsOf), tile);
}

function aguUsage(agus: Agu[]): Usage {
  const usage: Usage = {};
  for (const [memory, { offsets, masks, bases }] of agus.entries()) {
    for (const [kind, { length }] of [
      ["OFFS", offsets],
      ["MASK", masks],
      ["BASE", bases],
    ] as const) {
      const name: ParameterName = `IR_AGU_${kind}${memory % 2 === 0 ? "L" : "R"}_HEIGHT`;
      usage[name] = Math.max(usage[name] ?? 0, length);
    }
  }
  return usage;
}

function aluTables(lines: LiveLine[], tile: TileParameters): TableGroup {
  const { decoder, registers, selected, usage } = packGroup(
    ALUS,
    lines.map((line) => upTo(PP_COUNT, (pp) => line.alus[pp] ?? IDLE_ALU)),
    tile,
  );
  const crAlu = upTo(PP_COUNT, (pp) => (registers[pp] ?? []).map(aluEntryOf));
  return { tables: { decAlu: decoder, crAlu }, selectionOf: (row) => ({ alu: selected[row] }), usage };
}

function aguTables(lines: LiveLine[], tile: TileParameters): TableGroup {
  const { decoder, registers, selected, usage } = packMemories(lines, tile);
  const memories = upTo(MEMORY_COUNT, (memory) => memoryTables(registers[memory] ?? []));
  const agus = memories.map(({ agu }) => agu);
  return {
    tables: {
      decMem: decoder,
      crMem: memories.map(({ entries }) => entries),
      agus,
      offsetsByCall: memories.map(({ byCall }) => byCall),
    },
    selectionOf: (row) => ({ mem: selected[row] }),
    usage: { ...usage, ...aguUsage(agus) },
  };
}

function routeTables(lines: LiveLine[], tile: TileParameters): TableGroup {
  const interconnect = interconnectOf(lines, tile);
  const { local, global, usage } = interconnect;
  return {
    tables: interconnectTables(interconnect),
    selectionOf: (row) => ({ lint: local.selected[row], gint: global.selected[row] }),
    usage,
  };
}

function fileTables(lines: LiveLine[], tile: TileParameters): TableGroup {
  const { decoder, registers, selected, usage } = packGroup(
    FILES,
    lines.map((line) => filePairs(line, usableDepth(tile))),
    tile,
  );
  const entriesOf = (pair: number): [FileControl, FileControl][] =>
    (registers[pair] ?? []).map(([readFirst, writeFirst, readSecond, writeSecond]) => [
      fileControl(readFirst, writeFirst),
      fileControl(readSecond, writeSecond),
    ]);
  return {
    tables: { decReg: decoder, crFiles: upTo(2 * PP_COUNT, entriesOf) },
    selectionOf: (row) => ({ reg: selected[row] }),
    usage,
  };
}

/** `lines` are those that are not frozen. With `giveUp`, it returns undefined as soon as something overflows. */
export function buildTables(lines: LiveLine[], tile: TileParameters, giveUp: boolean): Tables | undefined {
  const all: Tables = {
    tables: emptyConfiguration(),
    selections: new Map(lines.map((line) => [line, FIRST_ENTRIES])),
    usage: {},
  };
  for (const build of [aluTables, aguTables, routeTables, fileTables]) {
    const group = build(lines, tile);
    if (giveUp && excessOf(group.usage, tile) > 0) return undefined;
    install(all, group, lines);
    Object.assign(all.usage, group.usage);
  }
  return all;
}

function install({ tables, selections }: Tables, group: TableGroup, lines: LiveLine[]): void {
  Object.assign(tables, group.tables);
  for (const [row, line] of lines.entries()) {
    const selection = selections.get(line);
    if (selection) selections.set(line, { ...selection, ...group.selectionOf(row) });
  }
}

/**
 * Gives neighbouring configurations the same tables wherever one table holds the entries of both, since a switch only
 * sends the words that differ. The memories' tables stay apart, as their steps may rely on the line before.
 */
export function sharedTables(own: Tables[], tile: TileParameters): Tables[] {
  const parts = own.map(({ tables, selections, usage }) => ({
    tables: { ...tables },
    selections: new Map(selections),
    usage,
  }));
  const linesOf = (run: Tables[]): LiveLine[] => run.flatMap(({ selections }) => [...selections.keys()]);
  for (const build of [aluTables, routeTables, fileTables]) {
    let start = 0;
    for (let end = 2; end <= parts.length; end++) {
      const [run, lines] = [parts.slice(start, end), linesOf(parts.slice(start, end))];
      const group = run.length <= MAX_SHARERS ? build(lines, tile) : undefined;
      if (!group || excessOf(group.usage, tile) > 0) start = end - 1;
      else for (const part of run) install(part, group, lines);
    }
  }
  return parts;
}
