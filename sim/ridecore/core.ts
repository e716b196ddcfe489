/** What the pipeline and the interpreter have in common: their counters, and the checks on an executed instruction. */
import { MontiumError } from "../../support/errors.js";
import { type Instruction, mnemonic, Op, Unit } from "./decode.js";
import { describePc, hex } from "./image.js";
import type { HostMemory } from "./memory.js";

export interface CoreOptions {
  /** Makes an instruction that the real core lacks an error. */
  readonly strict?: boolean;
  /** Sees each instruction commit, with the value that it leaves in its destination register (0 if it has none). */
  readonly onCommit?: (pc: number, value: number) => void;
}

/** An executed operation that the real core lacks. */
export interface Unsupported {
  readonly instruction: string;
  /** Where it first ran. */
  readonly at: string;
  count: number;
}

export class CoreState {
  readonly registers = new Int32Array(32);
  /** The address of the oldest instruction that has not committed. */
  pc: number;
  cycles = 0;
  instructions = 0;
  /** Jumps and branches resolved. */
  branches = 0;
  mispredicted = 0;
  readonly unsupported = new Map<Op, Unsupported>();

  constructor(
    readonly memory: HostMemory,
    private readonly options: CoreOptions,
  ) {
    this.pc = memory.image.entry;
  }

  where(): string {
    return describePc(this.memory.image, this.pc);
  }

  /** Throws unless the instruction at `pc` may run. `address` is what it loads, stores or continues at. */
  check(instruction: Instruction, address: number): void {
    if (!instruction.inRealCore) this.noteUnsupported(instruction);
    if (instruction.unit >= Unit.Load) {
      const objection = this.memory.objection(instruction, address);
      if (objection) this.fail(`bad address in '${mnemonic(instruction.op)}'`, `: ${hex(address)} ${objection}`);
    } else if (instruction.unit === Unit.Branch && (address & 3 || address >>> 2 >= this.memory.image.words.length)) {
      this.fail("bad address in a jump", `: the program has no instruction at ${hex(address)}`);
    }
  }

  commit(rd: number, value: number, nextPc: number): void {
    if (rd !== 0) this.registers[rd] = value;
    this.options.onCommit?.(this.pc, this.registers[rd]);
    this.pc = nextPc;
    this.instructions++;
  }

  private noteUnsupported({ op, word }: Instruction): void {
    if (op === Op.Illegal) this.fail(`illegal instruction ${hex(word)}`);
    if (op === Op.Ecall) this.fail("'ecall'", ": RIDECORE has no traps and no operating system");
    if (op === Op.Ebreak) this.fail("'ebreak'", ": the program stopped itself in that function");
    if (this.options.strict) this.fail(`'${mnemonic(op)}'`, ": the real RIDECORE lacks this instruction");
    const seen = this.unsupported.get(op);
    if (seen) seen.count++;
    else this.unsupported.set(op, { instruction: mnemonic(op), at: this.where(), count: 1 });
  }

  private fail(what: string, why: string = ""): never {
    throw new MontiumError(`host: ${what} at pc ${this.where()}${why}`);
  }
}

export interface HostCore {
  readonly state: CoreState;
  /** Runs one clock cycle. */
  step(): void;
}
