// Builds the configuration registers and decoders for a set of lines, and measures them against the tile's heights.

import { upTo } from "../support/lists.js";
import { type AluSetting, aluEntryOf, IDLE_ALU, mergeSettings, settingsAgree } from "../tile/alu-setting.js";
import type { Agu, Configuration, FileControl, SequencerLine } from "../tile/configuration.js";
import { MEMORY_COUNT, type ParameterName, PP_COUNT, type TileParameters } from "../tile/parameters.js";
import { usableDepth } from "../tile/sources.js";
import { interconnectOf, interconnectTables } from "./interconnect.js";
import type { Line, MemoryUse, ProgramLine } from "./lines.js";
import { type MemoryDemand, memoryDemand, memoryDemands, memoryTables } from "./memory-entries.js";
import { ANY, CUBES, type Cube, lowestOf, only } from "./merge.js";
import { excessOf, type Group, type Measured, packGroup, type Usage } from "./usage.js";

export type LiveLine = Line & Pick<ProgramLine, "live" | "after">;

export interface Tables {
  tables: Omit<Configuration, "lines">;
  selections: Map<Line, Pick<SequencerLine, "alu" | "mem" | "reg" | "lint" | "gint">>;
  usage: Usage;
}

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
  if (
    now?.kind !== "absolute" ||
    then?.kind !== "absolute" ||
    now.ring ||
    then.ring ||
    Math.abs(now.offset - then.offset) !== 1
  )
    return use;
  return { ...use, control: { kind: "relative", offset: now.offset - then.offset } };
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

/** `lines` are those that are not frozen. With `giveUp`, it returns undefined as soon as something overflows. */
export function buildTables(lines: LiveLine[], tile: TileParameters, giveUp: boolean): Tables | undefined {
  const usage: Usage = {};
  const overflows = (more: Usage): boolean => excessOf(Object.assign(usage, more), tile) > 0 && giveUp;
  const alu = packGroup(
    ALUS,
    lines.map((line) => upTo(PP_COUNT, (pp) => line.alus[pp] ?? IDLE_ALU)),
    tile,
  );
  if (overflows(alu.usage)) return undefined;
  const mem = packMemories(lines, tile);
  const memories = upTo(MEMORY_COUNT, (memory) => memoryTables(mem.registers[memory] ?? []));
  const agus = memories.map(({ agu }) => agu);
  if (overflows({ ...mem.usage, ...aguUsage(agus) })) return undefined;
  const interconnect = interconnectOf(lines, tile);
  if (overflows(interconnect.usage)) return undefined;
  const reg = packGroup(
    FILES,
    lines.map((line) => filePairs(line, usableDepth(tile))),
    tile,
  );
  if (overflows(reg.usage)) return undefined;

  const tables: Tables["tables"] = {
    ...interconnectTables(interconnect),
    decAlu: alu.decoder,
    decMem: mem.decoder,
    decReg: reg.decoder,
    crAlu: upTo(PP_COUNT, (pp) => (alu.registers[pp] ?? []).map(aluEntryOf)),
    crMem: memories.map(({ entries }) => entries),
    crFiles: upTo(2 * PP_COUNT, (pair) =>
      (reg.registers[pair] ?? []).map(([a, b, c, d]): [FileControl, FileControl] => [
        fileControl(a, b),
        fileControl(c, d),
      ]),
    ),
    agus,
  };
  const { local, global } = interconnect;
  const selections = new Map(
    lines.map((line, row) => [
      line,
      {
        alu: alu.selected[row],
        mem: mem.selected[row],
        reg: reg.selected[row],
        lint: local.selected[row],
        gint: global.selected[row],
      },
    ]),
  );
  return { tables, selections, usage };
}
