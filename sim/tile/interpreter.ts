// The reference interpreter: one instruction, in the order of docs/tile.md.

import { MontiumError } from "../../support/errors.js";
import type { Condition, SequencerInstruction } from "../../tile/configuration.js";
import { isCall } from "../../tile/control-flow.js";
import { COUNTER_MASK } from "../../tile/entry-formats.js";
import type { Instruction, MemoryAccess, Program, Source } from "../../tile/instruction.js";
import { CALL_STACK_DEPTH, LOOP_COUNTER_BITS, MEMORY_COUNT, type TileParameters } from "../../tile/parameters.js";
import { computeAlus } from "./alu.js";
import type { LaneQueue } from "./lane.js";
import { addressedWord, type TileState } from "./state.js";

/** What an instruction works on. */
export interface Machine {
  state: TileState;
  inputs: LaneQueue[];
  outputs: LaneQueue[];
}

export function mustStall(instruction: Instruction | undefined, { inputs, outputs }: Machine): boolean {
  if (!instruction) return false;
  return (
    instruction.inputLanes.some((lane) => inputs[lane].length === 0) ||
    instruction.laneWrites.some(({ to }) => outputs[to].room === 0)
  );
}

function holds(condition: Condition, state: TileState): boolean {
  if (condition.kind === "true") return true;
  return (condition.kind === "status" ? state.status[condition.pp] : (state.gpi >> condition.bit) & 1) === 1;
}

function setCounter(
  { counters }: TileState,
  { counter, paired }: { counter: number; paired: boolean },
  value: number,
): void {
  counters[counter] = value & COUNTER_MASK;
  if (paired) counters[counter + 1] = value >> LOOP_COUNTER_BITS;
}

function nextLine(instruction: SequencerInstruction, state: TileState): number {
  const { pc, counters, stack } = state;
  switch (instruction.op) {
    case "LLC":
      setCounter(state, instruction, instruction.count);
      return pc + 1;
    case "LOOP": {
      const { counter, paired, target } = instruction;
      const count = counters[counter] | (paired ? counters[counter + 1] << LOOP_COUNTER_BITS : 0);
      if (count === 0) return pc + 1;
      setCounter(state, instruction, count - 1);
      return target;
    }
    case "SIG":
      state.gpo = (state.gpo & ~instruction.clear) | instruction.set;
      return pc + 1;
    case "RET": {
      const back = stack.pop();
      if (back === undefined) throw new MontiumError("RET finds the call stack empty");
      return back;
    }
    default:
      // JCC and CCC act if their condition holds, and JNC and CNC if it does not.
      if (holds(instruction.condition, state) !== (instruction.op === "JCC" || instruction.op === "CCC")) return pc + 1;
      if (!isCall(instruction)) return instruction.target;
      if (stack.length === CALL_STACK_DEPTH) throw new MontiumError(`calls nest more than ${CALL_STACK_DEPTH} deep`);
      stack.push(pc + 1);
      return instruction.target;
  }
}

export function reverseLowBits(address: number, count: number): number {
  let reversed = 0;
  for (let bit = 0; bit < count; bit++) reversed = (reversed << 1) | ((address >> bit) & 1);
  return ((address >> count) << count) | reversed;
}

function generateAddress(
  access: MemoryAccess,
  memory: number,
  word: number,
  state: TileState,
  parameters: TileParameters,
): void {
  const { MEM_ADDR_WIDTH: width, IR_AGU_BASE_WIDTH: baseWidth } = parameters;
  const { addresses, bases } = state;
  if (access.load === "no") {
    bases[memory] = ((access.addBase ? bases[memory] : 0) + access.base) & ((1 << baseWidth) - 1);
    const offset = ((access.addOffset ? addresses[memory] : 0) + access.offset) & access.mask;
    addresses[memory] = offset | (bases[memory] << (width - baseWidth));
  } else {
    addresses[memory] = (access.load === "low" ? word : word >> (16 - width)) & ((1 << width) - 1);
  }
  state.accessed[memory] = reverseLowBits(addresses[memory], access.reverse);
}

/** The word that a source offers to the coming instruction. */
function wordAt({ kind, index }: Source, { state, inputs }: Machine, parameters: TileParameters): number {
  if (kind === "output") return state.outputs[index];
  return kind === "lane" ? inputs[index].peek() : state.words[addressedWord(state, parameters, index)];
}

/** The words on their way to the memories, which all must be read before any is written. */
const arriving = new Int16Array(MEMORY_COUNT);

function runDatapath(instruction: Instruction, machine: Machine, parameters: TileParameters): void {
  const { state, inputs, outputs } = machine;
  const { memories } = instruction;
  // First the words move, from where the previous instruction left them.
  for (const { from, to } of instruction.registerWrites) state.words[to] = wordAt(from, machine, parameters);
  for (const { from, to } of instruction.laneWrites) outputs[to].push(wordAt(from, machine, parameters));
  for (let memory = 0; memory < MEMORY_COUNT; memory++)
    arriving[memory] = wordAt(memories[memory].from, machine, parameters);
  for (const lane of instruction.inputLanes) inputs[lane].shift();
  // Then each memory gets its new address, and last the ALUs compute on the registers as they now stand.
  for (let memory = 0; memory < MEMORY_COUNT; memory++) {
    generateAddress(memories[memory], memory, arriving[memory], state, parameters);
    if (memories[memory].write) state.words[addressedWord(state, parameters, memory)] = arriving[memory];
  }
  computeAlus(instruction.alus, state);
}

/** Runs the line at the PC, which must not stall. */
export function execute(program: Program, machine: Machine): void {
  const { state } = machine;
  const instruction = program.instruction(state.pc);
  state.pc = nextLine(program.lines[state.pc].instruction, state);
  if (instruction) runDatapath(instruction, machine, program.parameters);
}
