// The part of the generated driver that works out what a call sets: the binary's steps, and the flits that they go into.
import { upTo } from "../../support/lists.js";
import type { CallStep, STEP_OPERATIONS } from "../../tile/binary.js";
import type { CallWord } from "../../tile/configuration-words.js";
import type { Assembler, Operation } from "./assembler.js";
import type { Element } from "./runs.js";

const [LEFT, RIGHT, WORD, ADDRESS] = [10, 11, 12, 13];
/** The steps take turns in these registers. One that is wanted after its turn also goes to memory. */
const [FIRST_REGISTER, REGISTER_COUNT] = [16, 16];

const INSTRUCTIONS: Record<(typeof STEP_OPERATIONS)[number], Operation> = {
  add: "add",
  sub: "sub",
  mul: "mul",
  and: "and",
  or: "or",
  xor: "xor",
  shl: "sll",
  shr: "srl",
  sar: "sra",
  lt: "slt",
  ltu: "sltu",
  mulh: "mulh",
  mulhu: "mulhu",
};

/** A word that the call sets, and the address of its flit. */
export interface FlitToSet {
  address: number;
  word: CallWord;
}

export class SettingsCode {
  private readonly slots: number;

  /** `elementOf` gives a cell's address as its `byte`. */
  constructor(
    private readonly code: Assembler,
    private readonly steps: CallStep[],
    private readonly elementOf: (variable: number, cell: number) => Omit<Element, "base">,
  ) {
    this.slots = code.data(upTo(steps.length, () => 0)).start;
  }

  write(flits: FlitToSet[]): void {
    const lastUses = this.lastUses(flits);
    for (const [at, step] of this.steps.entries()) {
      if (step.kind === "constant" || !lastUses.has(at)) continue;
      const register = FIRST_REGISTER + (at % REGISTER_COUNT);
      if (step.kind === "cell") this.loadCell(register, this.elementOf(step.variable, step.cell));
      else
        this.code.compute(INSTRUCTIONS[step.op], register, this.read(step.a, at, LEFT), this.read(step.b, at, RIGHT));
      if ((lastUses.get(at) ?? at) > at + REGISTER_COUNT) this.store(register, this.slots + 4 * at);
    }
    for (const flit of flits) this.setFlit(flit);
  }

  /** Has only the steps that the flits need. The others bound windows, which the driver's chains have built in. */
  private lastUses(flits: FlitToSet[]): Map<number, number> {
    const uses = new Map(flits.flatMap(({ word }) => word.fields.map(({ step }) => [step, this.steps.length])));
    for (const [at, step] of [...this.steps.entries()].reverse())
      if (step.kind === "operation" && uses.has(at))
        for (const operand of [step.a, step.b]) uses.set(operand, uses.get(operand) ?? at);
    return uses;
  }

  /** The register that has a step's value just before step `now`. */
  private read(at: number, now: number, spare: number): number {
    const step = this.steps[at];
    if (step.kind !== "constant" && now <= at + REGISTER_COUNT) return FIRST_REGISTER + (at % REGISTER_COUNT);
    this.code.li(spare, step.kind === "constant" ? step.value : this.slots + 4 * at);
    if (step.kind !== "constant") this.code.lw(spare, spare, 0);
    return spare;
  }

  /** The core loads whole words only. */
  private loadCell(register: number, { byte, bytes, isSigned }: Omit<Element, "base">): void {
    const { code } = this;
    code.li(register, byte & ~3);
    code.lw(register, register, 0);
    if (bytes >= 4) return;
    code.slli(register, register, 8 * (4 - bytes - (byte & 3)));
    code.computeWith(isSigned ? "sra" : "srl", register, register, 8 * (4 - bytes));
  }

  private store(register: number, address: number): void {
    this.code.li(ADDRESS, address);
    this.code.sw(register, ADDRESS, 0);
  }

  private setFlit({ address, word }: FlitToSet): void {
    const { code } = this;
    code.li(WORD, word.fixed);
    for (const { step, shift, mask } of word.fields) {
      const value = this.read(step, this.steps.length, LEFT);
      if (shift < 0) code.computeWith("srl", LEFT, value, -shift);
      else code.slli(LEFT, value, shift);
      code.li(RIGHT, mask);
      code.compute("and", LEFT, LEFT, RIGHT);
      code.compute("or", WORD, WORD, LEFT);
    }
    this.store(WORD, address);
  }
}
