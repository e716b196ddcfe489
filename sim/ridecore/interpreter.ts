/** An in-order RV32IM interpreter, one instruction a cycle: the fast mode, and the pipeline's oracle. */
import type { CoreState, HostCore } from "./core.js";
import { Unit } from "./decode.js";
import { compute, extractLoaded, isTaken, storeMask, targetOf } from "./execute.js";

export class Interpreter implements HostCore {
  constructor(readonly state: CoreState) {}

  step(): void {
    const { state } = this;
    const { pc, memory, registers } = state;
    const instruction = memory.fetch(pc);
    const { op, unit, rd } = instruction;
    const a = registers[instruction.rs1];
    const b = registers[instruction.rs2];
    state.cycles++;
    if (unit === Unit.Branch) {
      const next = isTaken(op, a, b) ? targetOf(instruction, pc, a) : pc + 4;
      state.check(instruction, next);
      state.branches++;
      state.commit(rd, pc + 4, next);
      return;
    }
    const address = (a + instruction.immediate) | 0;
    state.check(instruction, address);
    if (unit === Unit.Load) {
      const word = memory.load(address);
      if (word !== undefined) state.commit(rd, extractLoaded(op, address, word), pc + 4);
    } else if (unit === Unit.Store) {
      if (memory.store(address, b << (address * 8), storeMask(op, address))) state.commit(0, 0, pc + 4);
    } else state.commit(rd, compute(instruction, pc, a, b), pc + 4);
  }
}
