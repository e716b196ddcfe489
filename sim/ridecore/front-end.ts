/** The fetch and decode stages: two instructions a cycle, predicted, and given speculative tags. */
import { type Instruction, Unit } from "./decode.js";
import type { HostMemory } from "./memory.js";
import { Predictor, SPECULATIVE_TAGS } from "./predictor.js";

const UNRESOLVED_BRANCHES = 4;

/** A pipeline latch. It is empty without `first`. */
export class Pair {
  first: Instruction | undefined = undefined;
  second: Instruction | undefined = undefined;
  pc = 0;
  /** The predicted address after the last instruction of the pair. */
  nextPc = 0;
  history = 0;
  /** The speculative tag of each instruction: that of the last branch up to and including it. */
  firstTag = 0;
  secondTag = 0;

  branches(): number {
    return (this.first?.unit === Unit.Branch ? 1 : 0) + (this.second?.unit === Unit.Branch ? 1 : 0);
  }

  clear(): void {
    this.first = undefined;
    this.second = undefined;
  }
}

export class FrontEnd {
  readonly predictor = new Predictor();
  /** The pair that waits for dispatch. */
  decoded = new Pair();
  /** A bit for the tag of each unresolved branch. */
  tagsInUse = 0;
  private fetched = new Pair();
  private pc: number;
  private lastTag = 0;
  private unresolved = 0;

  constructor(private readonly memory: HostMemory) {
    this.pc = memory.image.entry;
  }

  /** The predictor looks at the fetch address in every cycle, stalled or not. */
  predict(): void {
    this.predictor.lookUp(this.pc);
  }

  /** Moves both stages on, after `decoded` has been dispatched. Decode waits while there are too few tags. */
  advance(): void {
    const { fetched, decoded } = this;
    if (this.unresolved + fetched.branches() > UNRESOLVED_BRANCHES) {
      decoded.clear();
      return;
    }
    fetched.firstTag = this.tagFor(fetched.first);
    fetched.secondTag = this.tagFor(fetched.second);
    this.decoded = fetched;
    this.fetched = decoded;
    this.fetchInto(decoded);
  }

  /** The branch with `tag` was predicted correctly. */
  confirm(tag: number): void {
    this.predictor.confirm(tag);
    this.tagsInUse &= ~(1 << tag);
    this.unresolved--;
  }

  /** The branch with `tag` was mispredicted. Branches resolve in order, so every other tag is on the wrong path. */
  redirect(tag: number, pc: number): void {
    this.predictor.recover(tag);
    this.lastTag = (tag + SPECULATIVE_TAGS - 1) % SPECULATIVE_TAGS;
    this.tagsInUse = 0;
    this.unresolved = 0;
    this.fetched.clear();
    this.decoded.clear();
    this.pc = pc;
  }

  private tagFor(instruction: Instruction | undefined): number {
    if (instruction?.unit === Unit.Branch) {
      this.lastTag = (this.lastTag + 1) % SPECULATIVE_TAGS;
      this.tagsInUse |= 1 << this.lastTag;
      this.unresolved++;
    }
    return this.lastTag;
  }

  private fetchInto(pair: Pair): void {
    const { pc, predictor } = this;
    const first = this.memory.fetch(pc);
    const alone = (pc & 4) !== 0 || (predictor.taken && first.unit === Unit.Branch);
    pair.first = first;
    pair.second = alone ? undefined : this.memory.fetch(pc + 4);
    pair.pc = pc;
    // The RTL's fetch latch is one bit wide here, so training sees only the newest bit of the history.
    pair.history = predictor.history & 1;
    pair.nextPc = predictor.taken ? predictor.target : ((pc | 4) + 4) | 0;
    this.pc = pair.nextPc;
  }
}
