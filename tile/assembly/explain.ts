// What an instruction does, in the statements that the assembler reads.
// Idle ALUs, unused memories and held addresses are left out.

import { aluUses } from "../alu-uses.js";
import {
  type Instruction,
  type MemoryAccess,
  NO_BUS,
  type Program,
  type Source,
  sourcesOf,
  takesWord,
} from "../instruction.js";
import { FILE_LETTERS, locationAt, locationName } from "../locations.js";
import { lookAhead } from "../look-ahead.js";
import type { TileParameters } from "../parameters.js";
import { memorySource, outputSource, portOfOutput, ppOfOutput } from "../sources.js";
import { FIRST_LANE, SOURCE_NAMES } from "./actions.js";
import { aluFieldTexts, busName } from "./operands.js";

function numberOf({ kind, index }: Source): number {
  if (kind === "lane") return FIRST_LANE + index;
  return kind === "memory" ? memorySource(index) : outputSource(ppOfOutput(index), portOfOutput(index));
}

function sourceText(source: Source): string {
  return SOURCE_NAMES[numberOf(source)] + (source.bus === NO_BUS ? "" : ` via ${busName(source.bus)}`);
}

function moveTexts(instruction: Instruction, parameters: TileParameters): string[] {
  const { registerWrites, memories, laneWrites, inputLanes } = instruction;
  const moves: [string, Source][] = [
    ...registerWrites.map(({ from, to }): [string, Source] => [locationName(locationAt(parameters, to)), from]),
    ...memories.flatMap(({ write, from }, memory): [string, Source][] => (write ? [[`m${memory + 1}`, from]] : [])),
    ...laneWrites.map(({ from, to }): [string, Source] => [`out${to}`, from]),
  ];
  const bySource: Map<string, string[]> = new Map();
  for (const [to, from] of moves) bySource.set(sourceText(from), [...(bySource.get(sourceText(from)) ?? []), to]);
  const discarded = inputLanes.filter(
    (lane) => !sourcesOf(instruction).some(({ kind, index }) => kind === "lane" && index === lane),
  );
  return [
    ...Array.from(bySource, ([from, to]) => `${to.join(", ")} = ${from}`),
    ...discarded.map((lane) => `_ = in${lane}`),
  ];
}

function stepText(adds: boolean, value: number, bits: number): string {
  if (!adds) return `${value}`;
  return value > 2 ** (bits - 1) ? `${value - 2 ** bits}` : `+${value}`;
}

function addressText(access: MemoryAccess, { MEM_ADDR_WIDTH, IR_AGU_BASE_WIDTH }: TileParameters): string {
  const reverse = access.reverse ? ` reverse=${access.reverse}` : "";
  if (access.load !== "no") return `${access.load} ${sourceText(access.from)}${reverse}`;
  const mask = access.mask === 2 ** MEM_ADDR_WIDTH - 1 ? "" : ` mask=${access.mask}`;
  const base = access.addBase || access.base ? ` base=${stepText(access.addBase, access.base, IR_AGU_BASE_WIDTH)}` : "";
  return `${stepText(access.addOffset, access.offset, MEM_ADDR_WIDTH)}${mask}${base}${reverse}`;
}

/** `needed` is the set of results that `lookAhead` gives, and `shownMemories` those whose addresses are of interest. */
function explainInstruction(
  instruction: Instruction,
  needed: number,
  shownMemories: ReadonlySet<number>,
  parameters: TileParameters,
): string[] {
  const addresses = instruction.memories.flatMap((access, memory) => {
    const text = addressText(access, parameters);
    return text === "+0" || !shownMemories.has(memory) ? [] : [`m${memory + 1} @ ${text}`];
  });
  const alus = aluUses(instruction, needed).flatMap((used, pp) => {
    const { entry, operands } = instruction.alus[pp];
    const read = operands.filter((_, file) => used.has(FILE_LETTERS[file] as "a"));
    const registers = read.map((address) => locationName(locationAt(parameters, address)).split(".")[1]);
    return used.size === 0
      ? []
      : [[`pp${pp + 1}`, ...registers, ...aluFieldTexts(entry, (field) => used.has(field))].join(" ")];
  });
  return [...moveTexts(instruction, parameters), ...addresses, ...alus];
}

/** Returns a function from a line to its statements. */
export function explainer(program: Program): (line: number) => string[] {
  const neededAfter = lookAhead(program);
  const used: Set<number> = new Set();
  for (const instruction of program.lines.flatMap((_, line) => program.instruction(line) ?? [])) {
    for (const { kind, index } of sourcesOf(instruction)) if (kind === "memory") used.add(index);
    for (const [memory, access] of instruction.memories.entries()) if (takesWord(access)) used.add(memory);
  }
  return (line) => {
    const instruction = program.instruction(line);
    return instruction ? explainInstruction(instruction, neededAfter(line), used, program.parameters) : [];
  };
}
