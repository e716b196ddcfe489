/**
 * RIDECORE, cycle by cycle: fetch, decode, dispatch, issue, execute and commit, two instructions wide.
 * Each cycle runs the stages from last to first, so that every stage sees the state at the clock edge.
 */
import { MontiumError } from "../../support/errors.js";
import type { CoreState, HostCore } from "./core.js";
import { type Instruction, isDivision, Unit } from "./decode.js";
import { compute, isTaken, targetOf } from "./execute.js";
import { FrontEnd, type Pair } from "./front-end.js";
import { LoadStoreUnit } from "./load-store.js";
import { type Entry, ReorderBuffer, ROB_ENTRIES } from "./reorder-buffer.js";
import { ACCESSES, BRANCHES, FIRST_ALU, SECOND_ALU, Stations } from "./stations.js";

/** The real core cannot divide. Ours holds the multiplier as long as a divider of one bit a cycle would. */
const DIVISION_CYCLES = 32;

export class Pipeline implements HostCore {
  private readonly frontEnd: FrontEnd;
  private readonly rob: ReorderBuffer;
  private readonly stations: Stations;
  private readonly loadStore: LoadStoreUnit;
  /** The branch that issued in the last cycle and resolves in this one. */
  private resolving: Entry | undefined = undefined;
  private dividing: Entry | undefined = undefined;
  private tagsWrapped = false;

  constructor(readonly state: CoreState) {
    this.frontEnd = new FrontEnd(state.memory);
    this.rob = new ReorderBuffer(state.registers);
    this.stations = new Stations(this.rob);
    this.loadStore = new LoadStoreUnit(this.rob, state.memory);
  }

  step(): void {
    const { frontEnd, state, resolving } = this;
    const now = ++state.cycles;
    this.resolving = undefined;
    if (resolving) state.branches++;
    if (resolving && resolving.address !== resolving.predictedPc) {
      this.recover(resolving, now);
      return;
    }
    this.loadStore.step(now, true);
    if (state.memory.exitStatus !== undefined) return;
    frontEnd.predict();
    const committedBranch = this.commit(now);
    // A correct prediction stalls the front end too, while the RTL clears the branch's tag everywhere.
    const mayDispatch = !resolving && this.hasRoomFor(frontEnd.decoded);
    const { tagsInUse } = frontEnd;
    this.issue(now);
    this.noteWrap();
    if (mayDispatch) {
      this.dispatchPair(frontEnd.decoded);
      frontEnd.advance();
    }
    this.stations.endCycle(now);
    if (resolving) frontEnd.confirm(resolving.tag);
    else if (committedBranch && frontEnd.predictor.hit) frontEnd.predictor.shiftHistory(tagsInUse);
  }

  /** In the cycle of a misprediction nothing commits, issues, dispatches or writes memory. */
  private recover({ number, tag, address }: Entry, now: number): void {
    this.state.mispredicted++;
    this.stations.squashAfter(number);
    this.loadStore.squashAfter(number);
    this.rob.squashAfter(number);
    if (this.dividing && this.dividing.number > number) this.dividing = undefined;
    this.loadStore.step(now, false);
    this.noteWrap();
    this.stations.endCycle(now);
    this.frontEnd.redirect(tag, address);
  }

  /** Commits up to two instructions, but none after a store or a branch. True if a branch was among them. */
  private commit(now: number): boolean {
    const { rob, state } = this;
    for (let count = 0; count < 2 && rob.head < rob.tail && rob.hasFinished(rob.head, now); count++) {
      const entry = rob.at(rob.head);
      const { unit, rd } = entry.instruction;
      if (!this.passesCheck(entry)) break;
      state.commit(rd, entry.result, unit === Unit.Branch ? entry.address : entry.pc + 4);
      rob.head++;
      if (unit === Unit.Store) break;
      if (unit === Unit.Branch) {
        this.frontEnd.predictor.train(entry.pc, entry.history, entry.taken, entry.target);
        return true;
      }
    }
    return false;
  }

  /** An error waits for the committed stores before it: they may print, or stop the program first. */
  private passesCheck(entry: Entry): boolean {
    try {
      this.state.check(entry.instruction, entry.address);
      return true;
    } catch (error) {
      if (error instanceof MontiumError && this.loadStore.hasCommittedStores) return false;
      throw error;
    }
  }

  private issue(now: number): void {
    const { stations, loadStore } = this;
    this.calculate(stations.issueOldest(FIRST_ALU), now);
    this.calculate(stations.issueOldest(SECOND_ALU), now);
    if (this.dividing && this.dividing.finishesAt <= now) this.dividing = undefined;
    const product = this.dividing ? undefined : stations.issueMultiply();
    this.calculate(product, now);
    if (product && isDivision(product.instruction.op)) {
      product.finishesAt = now + DIVISION_CYCLES;
      this.dividing = product;
    }
    const access = loadStore.isFree ? stations.issueInOrder(ACCESSES) : undefined;
    if (access) loadStore.accept(access);
    this.resolving = stations.issueInOrder(BRANCHES);
    if (this.resolving) this.evaluateBranch(this.resolving, now);
  }

  private calculate(entry: Entry | undefined, now: number): void {
    if (!entry) return;
    entry.result = compute(entry.instruction, entry.pc, this.rob.source1(entry), this.rob.source2(entry));
    entry.finishesAt = now + 1;
  }

  private evaluateBranch(entry: Entry, now: number): void {
    const source1 = this.rob.source1(entry);
    entry.taken = isTaken(entry.instruction.op, source1, this.rob.source2(entry));
    entry.target = targetOf(entry.instruction, entry.pc, source1);
    entry.result = (entry.pc + 4) | 0;
    entry.address = entry.taken ? entry.target : entry.result;
    entry.finishesAt = now + 1;
  }

  /** The ALU stations learn one cycle late that the rename tags have wrapped. */
  private noteWrap(): void {
    if (this.tagsWrapped) this.stations.clearSortBits();
    this.tagsWrapped = false;
  }

  /** A pair is dispatched whole or not at all. */
  private hasRoomFor({ first, second }: Pair): boolean {
    if (!first) return true;
    return this.rob.tail - this.rob.head + (second ? 2 : 1) <= ROB_ENTRIES && this.stations.hasRoom(first, second);
  }

  private dispatchPair({ first, second, pc, nextPc, history, firstTag, secondTag }: Pair): void {
    const afterFirst = (pc + 4) | 0;
    if (first) this.dispatch(first, pc, second ? afterFirst : nextPc, history, firstTag);
    if (second) this.dispatch(second, afterFirst, nextPc, history, secondTag);
  }

  private dispatch(instruction: Instruction, pc: number, predictedPc: number, history: number, tag: number): void {
    const entry = this.rob.allocate(instruction, pc);
    if (this.rob.tail % ROB_ENTRIES === 0) this.tagsWrapped = true;
    entry.predictedPc = predictedPc;
    entry.history = history;
    entry.tag = tag;
    this.stations.add(entry, this.state.cycles);
  }
}
