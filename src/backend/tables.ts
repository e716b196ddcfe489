// Builds the configuration registers and decoders for a set of lines, and measures them against the tile's heights.
import { FIRST_LANE_SOURCE, isLocal, type Source } from "../allocation/types.js";
import { type AluSetting, aluEntryOf, IDLE_ALU, mergeSettings, settingsAgree } from "../tile/alu-setting.js";
import { type Configuration, type FileControl, LOCAL_OUT1, type SequencerLine } from "../tile/configuration.js";
import { upTo } from "../tile/lists.js";
import {
  BUS_COUNT,
  FILES_PER_PP,
  LANE_COUNT,
  MEMORY_COUNT,
  type ParameterName,
  PP_COUNT,
  type TileParameters,
} from "../tile/parameters.js";
import { assignBuses } from "./buses.js";
import type { Line } from "./lines.js";
import { memoryDemand, memoryDemands, memoryTables } from "./memory-entries.js";
import { ANY, CUBES, type Cube, type Demands, lowestOf, only, type Packed, pack } from "./merge.js";

/** How many entries of each resource are needed, by the parameter that sets its size. */
export type Usage = Partial<Record<ParameterName, number>>;

export type LiveLine = Line & { live: number[] };

export interface Tables {
  tables: Omit<Configuration, "lines">;
  selections: Map<Line, Pick<SequencerLine, "alu" | "mem" | "reg" | "lint" | "gint">>;
  usage: Usage;
}

export function overflowsOf(usage: Usage, tile: TileParameters): [ParameterName, number][] {
  return (Object.entries(usage) as [ParameterName, number][]).filter(([name, needed]) => needed > tile[name]);
}

function countBits(bits: number): number {
  return bits === 0 ? 0 : 1 + countBits(bits & (bits - 1));
}

const ALU_DEMANDS: Demands<AluSetting> = {
  key: ({ low, high, lowMask, highMask }) => `${low} ${high} ${lowMask} ${highMask}`,
  agree: settingsAgree,
  merge: mergeSettings,
  weight: ({ lowMask, highMask }) => countBits(lowMask) + countBits(highMask),
  settle: (setting) => ({ ...setting, lowMask: ANY, highMask: ANY }),
};

/** Value 0 is "no write". Writing a register that is dead anyway does no harm, and lets lines share entries. */
function fileCube({ reads, writes, live }: LiveLine, file: number, depth: number): Cube {
  const write = writes[file];
  return [only(reads[file]), write ? 2 << write.index : 1 | ((~live[file] & ((1 << depth) - 1)) << 1)];
}

function fileControl(read: number, write: number): FileControl {
  return { read: lowestOf(read), write: Math.max(0, lowestOf(write) - 1), writeEnable: write !== 1 };
}

function interconnectCubes(line: Line, buses: (Source | undefined)[]): { local: Cube[]; global: Cube[] } {
  const from = (source: Source | undefined, pp: number): number => {
    if (source === undefined) return ANY;
    return isLocal(source, pp) ? only(LOCAL_OUT1 + (source & 3)) : only(buses.indexOf(source));
  };
  const toFiles = upTo(PP_COUNT, (pp) =>
    upTo(FILES_PER_PP, (file) => from(line.writes[FILES_PER_PP * pp + file]?.source, pp)),
  );
  const toMemories = upTo(PP_COUNT, (pp) => upTo(2, (side) => from(line.memories[2 * pp + side]?.source, pp)));
  const drivers = upTo(BUS_COUNT, (bus) => [
    only((buses[bus] ?? FIRST_LANE_SOURCE) < FIRST_LANE_SOURCE ? buses[bus] : undefined),
  ]);
  // For lanes, value 0 is "not connected".
  const lanes = [
    ...upTo(LANE_COUNT, (lane) => (line.lanesIn[lane] ? FIRST_LANE_SOURCE + lane : undefined)),
    ...upTo(LANE_COUNT, (lane) => line.lanesOut[lane]),
  ];
  return {
    local: [...toFiles, ...toMemories],
    global: [...drivers, lanes.map((source) => only(source === undefined ? 0 : 1 + buses.indexOf(source)))],
  };
}

/** `lines` are those that are not frozen. With `giveUp`, it returns undefined as soon as something overflows. */
export function buildTables(lines: LiveLine[], tile: TileParameters, giveUp: boolean): Tables | undefined {
  const usage: Usage = {};
  const packed = <Demand>(
    rows: Demand[][],
    rules: Demands<Demand>,
    decoder: ParameterName,
    registerOf: (unit: number) => ParameterName,
  ): Packed<Demand> | undefined => {
    if (rows.length === 0) return { registers: [], decoder: [], selected: [] };
    const usageOf = (result: Packed<Demand>): Usage => {
      const own: Usage = { [decoder]: result.decoder.length };
      for (const [unit, { length }] of result.registers.entries())
        own[registerOf(unit)] = Math.max(own[registerOf(unit)] ?? 0, length);
      return own;
    };
    const excess = (result: Packed<Demand>): number =>
      overflowsOf(usageOf(result), tile).reduce((sum, [name, needed]) => sum + needed / tile[name] - 1, 0);
    const result = pack(rows, rules, excess);
    Object.assign(usage, usageOf(result));
    return giveUp && excess(result) > 0 ? undefined : result;
  };
  const alu = packed(
    lines.map((line) => upTo(PP_COUNT, (pp) => line.alus[pp] ?? IDLE_ALU)),
    ALU_DEMANDS,
    "DEC_ALU_HEIGHT",
    () => "CR_ALU_HEIGHT",
  );
  const filePairs = (line: LiveLine): Cube[] =>
    upTo(2 * PP_COUNT, (pair) => [
      ...fileCube(line, 2 * pair, tile.RF_DEPTH),
      ...fileCube(line, 2 * pair + 1, tile.RF_DEPTH),
    ]);
  const reg =
    alu &&
    packed(lines.map(filePairs), CUBES, "DEC_REG_HEIGHT", (pair) =>
      pair % 2 === 0 ? "CR_RFAB_HEIGHT" : "CR_RFCD_HEIGHT",
    );
  if (!alu || !reg) return undefined;
  const buses = assignBuses(lines, tile.CR_GINT_HEIGHT);
  const cubes = lines.map((line) => interconnectCubes(line, buses.get(line) ?? []));
  const lint = packed(
    cubes.map(({ local }) => local),
    CUBES,
    "DEC_LINT_HEIGHT",
    (unit) => (unit < PP_COUNT ? "CR_LINTR_HEIGHT" : "CR_LINTM_HEIGHT"),
  );
  const gint =
    lint &&
    packed(
      cubes.map(({ global }) => global),
      CUBES,
      "DEC_GINT_HEIGHT",
      (unit) => (unit < BUS_COUNT ? "CR_GINT_HEIGHT" : "CR_SIO_HEIGHT"),
    );
  const memoryRows = (): ReturnType<typeof memoryDemand>[][] =>
    lines.map((line) => upTo(MEMORY_COUNT, (memory) => memoryDemand(line.memories[memory], tile)));
  const mem =
    gint &&
    packed(memoryRows(), memoryDemands(tile), "DEC_MEM_HEIGHT", (memory) =>
      memory % 2 === 0 ? "CR_MEML_HEIGHT" : "CR_MEMR_HEIGHT",
    );
  if (!lint || !gint || !mem) return undefined;

  const memories = upTo(MEMORY_COUNT, (memory) =>
    mem.registers[memory]
      ? memoryTables(mem.registers[memory])
      : { entries: [], agu: { offsets: [], masks: [], bases: [] } },
  );
  for (const [memory, { agu }] of memories.entries()) {
    for (const [kind, { length }] of [
      ["OFFS", agu.offsets],
      ["MASK", agu.masks],
      ["BASE", agu.bases],
    ] as const) {
      const name: ParameterName = `IR_AGU_${kind}${memory % 2 === 0 ? "L" : "R"}_HEIGHT`;
      usage[name] = Math.max(usage[name] ?? 0, length);
    }
  }
  if (giveUp && overflowsOf(usage, tile).length > 0) return undefined;
  const values = (entries: Cube[] = []): number[][] => entries.map((cube) => cube.map(lowestOf));
  const lanes = (cube: number[]): (number | null)[] => cube.map((value) => (value === 0 ? null : value - 1));
  const tables: Tables["tables"] = {
    decAlu: alu.decoder,
    decMem: mem.decoder,
    decReg: reg.decoder,
    decLint: lint.decoder,
    decGint: gint.decoder,
    crAlu: upTo(PP_COUNT, (pp) => (alu.registers[pp] ?? []).map(aluEntryOf)),
    crMem: memories.map(({ entries }) => entries),
    crFiles: upTo(2 * PP_COUNT, (pair) =>
      (reg.registers[pair] ?? []).map(([a, b, c, d]): [FileControl, FileControl] => [
        fileControl(a, b),
        fileControl(c, d),
      ]),
    ),
    crLintR: upTo(PP_COUNT, (pp) => values(lint.registers[pp])),
    crLintM: upTo(PP_COUNT, (pp) => values(lint.registers[PP_COUNT + pp])),
    crGint: upTo(BUS_COUNT, (bus) => values(gint.registers[bus]).flat()),
    crSio: values(gint.registers[BUS_COUNT]).map((cube) => ({
      inputs: lanes(cube.slice(0, LANE_COUNT)),
      outputs: lanes(cube.slice(LANE_COUNT)),
    })),
    agus: memories.map(({ agu }) => agu),
  };
  const selections = new Map(
    lines.map((line, row) => [
      line,
      {
        alu: alu.selected[row],
        mem: mem.selected[row],
        reg: reg.selected[row],
        lint: lint.selected[row],
        gint: gint.selected[row],
      },
    ]),
  );
  return { tables, selections, usage };
}
