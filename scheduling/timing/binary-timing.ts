// The critical path of a binary, from its configurations alone. Entries are shared and hold don't-cares, so a path
// counts only if its result is used.
import { readsFirst, readsSecond, UNIT_INPUTS } from "../../tile/alu-uses.js";
import type { Binary } from "../../tile/binary.js";
import type { AluEntry, AluOutput, FunctionUnit } from "../../tile/configuration.js";
import { asLoaded } from "../../tile/configuration-words.js";
import { type Instruction, Program } from "../../tile/instruction.js";
import { FIRST_STATUS_BIT } from "../../tile/look-ahead.js";
import {
  addressPart,
  EAST_PARTS,
  OUTPUT_PARTS,
  OVERHEAD,
  type Part,
  PRODUCT_PARTS,
  SELECT,
  statusPart,
  UNIT_PARTS,
} from "./circuits.js";
import { type DelayModel, delayOf } from "./delay-model.js";
import { longestPath, totalDelay } from "./paths.js";
import { usedResults } from "./used-results.js";

export interface PathStep {
  name: string;
  /** In picoseconds. */
  delay: number;
  /** Absent outside the ALUs. */
  pp?: number;
}

export interface CriticalPath {
  steps: PathStep[];
  /** The first instruction that takes so long; absent when no ALU is slower than an address step. */
  place?: { configuration: number; line: number };
}

interface Signal extends PathStep {
  inputs: Signal[];
}

/** Each signal of an ALU is the list of operations that end in it, which is empty for a register or a constant. */
class AluSignals {
  private readonly entry: AluEntry;
  private readonly east: AluSignals | undefined;
  private readonly through: (part: Part, inputs: Signal[]) => Signal[];

  constructor(model: DelayModel, instruction: Instruction, pp: number, east: AluSignals | undefined) {
    this.entry = instruction.alus[pp].entry;
    this.east = east;
    this.through = (part, inputs) =>
      part.circuits.length > 0 ? [{ name: part.name, delay: delayOf(model, part), pp, inputs }] : inputs;
  }

  status(): Signal[] {
    return this.through(statusPart(this.entry.statusTest), this.levelOne(this.entry.statusUnit));
  }

  output(choice: AluOutput): Signal[] {
    if (choice === "fu3" || choice === "fu4") return this.levelOne(choice);
    const { entry } = this;
    const operands = [...this.m(), ...this.z()];
    // An integer word plus zero neither carries nor saturates. That is how level 2 passes a word or a choice on.
    const passes =
      choice === "sum" &&
      entry.mode === "integer" &&
      entry.east === "ignore" &&
      (entry.w === "x" || entry.w === "y") &&
      (entry.m === "zero" || entry[entry.w] === "zero");
    return passes ? operands : this.through(OUTPUT_PARTS[entry.mode], operands);
  }

  private levelOne(name: string): Signal[] {
    if (!(name in UNIT_INPUTS)) return [];
    const operation = this.entry[name as FunctionUnit];
    const [first, second] = UNIT_INPUTS[name as FunctionUnit];
    return this.through(UNIT_PARTS[operation], [
      ...(readsFirst(operation) ? this.levelOne(first) : []),
      ...(readsSecond(operation) ? this.levelOne(second) : []),
    ]);
  }

  private m(): Signal[] {
    const { m, mIfSet, mIfClear } = this.entry;
    if (m !== "select") return this.levelOne(m);
    return this.through(SELECT, [...this.status(), ...this.levelOne(mIfSet), ...this.levelOne(mIfClear)]);
  }

  private z(): Signal[] {
    const { mode, x, y, w, east } = this.entry;
    const operands = [...(w === "y" ? [] : this.levelOne(x)), ...(w === "x" ? [] : this.levelOne(y))];
    const own = w === "product" ? this.through(PRODUCT_PARTS[mode], operands) : operands;
    return east === "ignore" ? own : this.through(EAST_PARTS[mode], [...own, ...(this.east?.z() ?? [])]);
  }
}

function longestPathIn(model: DelayModel, instruction: Instruction, needed: number): Signal[] {
  const results: Signal[] = [];
  let alu: AluSignals | undefined;
  for (let pp = instruction.alus.length - 1; pp >= 0; pp--) {
    alu = new AluSignals(model, instruction, pp, alu);
    const { out1, out2 } = instruction.alus[pp].entry;
    if ((needed >> (2 * pp)) & 1) results.push(...alu.output(out1));
    if ((needed >> (2 * pp + 1)) & 1) results.push(...alu.output(out2));
    if ((needed >> (FIRST_STATUS_BIT + pp)) & 1) results.push(...alu.status());
  }
  return longestPath(results);
}

export function criticalPathOf(binary: Binary, model: DelayModel): CriticalPath {
  const { configurations, parameters } = binary;
  const stepOf = (part: Part): PathStep => ({ name: part.name, delay: delayOf(model, part) });
  let worst: CriticalPath = { steps: [stepOf(addressPart(parameters.MEM_ADDR_WIDTH))] };
  const programs = configurations.map((tables) => new Program(asLoaded(tables, parameters), parameters));
  const used = usedResults(binary, programs);
  for (const [configuration, program] of programs.entries()) {
    for (const line of program.lines.keys()) {
      const instruction = program.instruction(line);
      const path = instruction ? longestPathIn(model, instruction, used[configuration][line]) : [];
      if (totalDelay(path) > totalDelay(worst.steps))
        worst = { steps: path.map(({ name, delay, pp }) => ({ name, delay, pp })), place: { configuration, line } };
    }
  }
  return { ...worst, steps: [...worst.steps, stepOf(OVERHEAD)] };
}
