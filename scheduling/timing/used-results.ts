// Which ALU results of a binary matter. Shared entries also move words that nothing needs, into registers that are
// never read, so this follows every use backwards: from lanes, memories, branches and the kernel's results.
import { aluUses } from "../../tile/alu-uses.js";
import type { Binary } from "../../tile/binary.js";
import { DONE_SIGNAL, SUCCESSOR_SHIFT } from "../../tile/configuration.js";
import { successorsOf } from "../../tile/control-flow.js";
import type { Instruction, Program, Source } from "../../tile/instruction.js";
import { registerAddress } from "../../tile/locations.js";
import { FIRST_STATUS_BIT } from "../../tile/look-ahead.js";
import { FILES_PER_PP, MEMORY_COUNT, PP_COUNT, type TileParameters } from "../../tile/parameters.js";

/** A set of what is still needed: the look-ahead's results, then the AGUs' addresses, then the registers. */
type Needs = bigint;

const FIRST_ADDRESS_BIT = FIRST_STATUS_BIT + PP_COUNT;
const FIRST_REGISTER_BIT = FIRST_ADDRESS_BIT + MEMORY_COUNT;
const FILES = ["a", "b", "c", "d"] as const;

interface Step {
  program: Program;
  line: number;
  predecessors: Step[];
  after: Needs;
}

function bit(index: number): Needs {
  return 1n << BigInt(index);
}

function registerBit(parameters: TileParameters, address: number): Needs {
  return bit(FIRST_REGISTER_BIT + address - registerAddress(parameters, 0, 0));
}

function sourceBit({ kind, index }: Source): Needs {
  return kind === "lane" ? 0n : bit(kind === "output" ? index : FIRST_ADDRESS_BIT + index);
}

function resultsIn(needs: Needs): number {
  return Number(BigInt.asUintN(FIRST_ADDRESS_BIT, needs));
}

function needsOf(instruction: Instruction, after: Needs, parameters: TileParameters): Needs {
  let needs = after - BigInt.asUintN(FIRST_REGISTER_BIT, after);
  for (const [pp, used] of aluUses(instruction, resultsIn(after)).entries())
    for (const [file, name] of FILES.entries())
      if (used.has(name)) needs |= registerBit(parameters, instruction.alus[pp].operands[file]);
  for (const { from, to } of instruction.registerWrites)
    if (needs & registerBit(parameters, to)) needs = (needs ^ registerBit(parameters, to)) | sourceBit(from);
  for (const [memory, { write, load, addOffset, addBase, from }] of instruction.memories.entries()) {
    const address = bit(FIRST_ADDRESS_BIT + memory);
    if (!write && !(after & address)) continue;
    if (write || load !== "no") needs |= sourceBit(from);
    if (load === "no" && (addOffset || addBase)) needs |= address;
  }
  return instruction.laneWrites.reduce((all, { from }) => all | sourceBit(from), needs);
}

function needsBefore({ program, line, after }: Step): Needs {
  const { instruction: control } = program.lines[line];
  const instruction = program.instruction(line);
  const isTested = "condition" in control && control.condition.kind === "status" ? control.condition : undefined;
  const status = isTested ? bit(FIRST_STATUS_BIT + isTested.pp) : 0n;
  return status | (instruction ? needsOf(instruction, after, program.parameters) : after);
}

/** By configuration and line, the set of results that are used, with the bits of the look-ahead. */
export function usedResults({ variables, parameters }: Binary, programs: Program[]): number[][] {
  let results: Needs = 0n;
  for (const { at } of variables.flatMap((variable) => variable.results))
    if (at.kind === "register")
      results |= registerBit(parameters, registerAddress(parameters, FILES_PER_PP * at.pp + at.file, at.index));
  const steps = programs.map((program) =>
    program.lines.map((_, line): Step => ({ program, line, predecessors: [], after: 0n })),
  );
  for (const [index, { lines }] of programs.entries()) {
    for (const [line, successors] of successorsOf(lines).entries()) {
      const [{ instruction }, step] = [lines[line], steps[index][line]];
      if (instruction.op !== "SIG" || !(instruction.set & DONE_SIGNAL))
        for (const next of successors) steps[index][next]?.predecessors.push(step);
      else if (instruction.set >> SUCCESSOR_SHIFT === 0) step.after = results;
      else steps[(instruction.set >> SUCCESSOR_SHIFT) - 1]?.[0].predecessors.push(step);
    }
  }
  const pending = new Set(steps.flat().reverse());
  for (const step of pending) {
    pending.delete(step);
    const needs = needsBefore(step);
    for (const earlier of step.predecessors.filter(({ after }) => needs & ~after)) {
      earlier.after |= needs;
      pending.add(earlier);
    }
  }
  return steps.map((list) => list.map(({ after }) => resultsIn(after)));
}
