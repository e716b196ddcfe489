// What the tile did in a run, as counts for an energy estimate. They follow from how often each line ran.
import { aluUses } from "../../tile/alu-uses.js";
import type { Binary } from "../../tile/binary.js";
import { asLoaded } from "../../tile/configuration-words.js";
import { type Instruction, Program, sourcesOf } from "../../tile/instruction.js";
import { lookAhead } from "../../tile/look-ahead.js";
import type { RunResult } from "./run-types.js";

/** Only useful work counts: an ALU result or a memory word that no later line can take does not. */
interface DatapathActivity {
  aluOperations: number;
  /** ALU operations that use the multiplier. */
  multiplications: number;
  registerReads: number;
  registerWrites: number;
  memoryReads: number;
  memoryWrites: number;
  /** Words on a global bus, however many read each. */
  busTransfers: number;
  laneWords: number;
}

export interface Activity extends DatapathActivity {
  /** Cycles in which the sequencer ran a line, and those of them in which the PPs were frozen. */
  instructions: number;
  frozenInstructions: number;
  configurationFlits: number;
  dmaFlits: number;
}

function datapathActivity(instruction: Instruction, needed: number): DatapathActivity {
  const uses = aluUses(instruction, needed);
  const sources = sourcesOf(instruction);
  return {
    aluOperations: uses.filter((used) => used.size > 0).length,
    multiplications: uses.filter((used, pp) => used.has("w") && instruction.alus[pp].entry.w === "product").length,
    registerReads: uses.flatMap((used) => (["a", "b", "c", "d"] as const).filter((file) => used.has(file))).length,
    registerWrites: instruction.registerWrites.length,
    memoryReads: new Set(sources.filter(({ kind }) => kind === "memory").map(({ index }) => index)).size,
    memoryWrites: instruction.memories.filter(({ write }) => write).length,
    busTransfers: new Set(sources.map(({ bus }) => bus).filter((bus) => bus >= 0)).size,
    laneWords: instruction.inputLanes.length + instruction.laneWrites.length,
  };
}

export function activityOf(
  { configurations, parameters }: Binary,
  { lineCounts, cycles }: Pick<RunResult, "lineCounts" | "cycles">,
): Activity {
  const total: Activity = {
    aluOperations: 0,
    multiplications: 0,
    registerReads: 0,
    registerWrites: 0,
    memoryReads: 0,
    memoryWrites: 0,
    busTransfers: 0,
    laneWords: 0,
    instructions: 0,
    frozenInstructions: 0,
    configurationFlits: cycles.configure + cycles.reconfigure,
    dmaFlits: cycles.transfer,
  };
  for (const [index, counts] of lineCounts.entries()) {
    const program = new Program(asLoaded(configurations[index], parameters), parameters);
    const neededAfter = lookAhead(program);
    for (const [line, count] of counts.entries()) {
      if (count === 0) continue;
      const instruction = program.instruction(line);
      const once = instruction ? datapathActivity(instruction, neededAfter(line)) : { frozenInstructions: 1 };
      for (const [kind, amount] of Object.entries({ ...once, instructions: 1 }))
        total[kind as keyof Activity] += amount * count;
    }
  }
  return total;
}
