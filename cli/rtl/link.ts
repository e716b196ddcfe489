// Connects the simulator's host to the Verilog tile. Like the simulator's, this network is ideal: it keeps every input
// FIFO filled and takes every output at once. Cycles are counted clock edges, so a stall in the Verilog would show.
import { FIFO_DEPTH } from "../../rtl/constants.js";
import { ALL_LANES, type Answer, type Request } from "../../rtl/harness.js";
import { type Flit, FlitType, flit, flitData, flitType } from "../../sim/tile/flits.js";
import { LaneQueue } from "../../sim/tile/lane.js";
import { HOST_QUEUE_WORDS, type LinkedTile, type TileLink } from "../../sim/tile/link.js";
import { RUN } from "../../sim/tile/messages.js";
import { MontiumError } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import { CALL_STACK_DEPTH, LANE_COUNT } from "../../tile/parameters.js";
import type { HarnessProcess } from "./harness-process.js";

/** A reply or a streamed word has left the tile this many cycles after it was made. */
const DRAIN_CYCLES = FIFO_DEPTH + 2;
/** One request stays within the room of an output queue, even with the drain after it, and its waveform stays small. */
const REQUEST_CYCLES = HOST_QUEUE_WORDS / 2;
const LANE_0 = 1;
const STACK_FAULTS = {
  overflow: `calls nest more than ${CALL_STACK_DEPTH} deep`,
  underflow: "RET finds the call stack empty",
};

export class VerilogLink implements TileLink, LinkedTile {
  readonly tile: LinkedTile = this;
  readonly inputs: LaneQueue[] = upTo(LANE_COUNT, () => new LaneQueue(HOST_QUEUE_WORDS));
  readonly outputs: LaneQueue[] = upTo(LANE_COUNT, () => new LaneQueue(HOST_QUEUE_WORDS));
  readonly state: { pc: number } = { pc: 0 };
  cycles: number = 0;
  done: boolean = false;
  lineCounts: Float64Array = new Float64Array(0);
  private starvedLanes: number = 0;
  private readonly harness: HarnessProcess;
  private readonly refill: (lane: number) => boolean;

  constructor(harness: HarnessProcess, refill: (lane: number) => boolean) {
    this.harness = harness;
    this.refill = refill;
  }

  /** The host empties the output queues when the tile is blocked, so it is blocked before they can overflow. */
  get blocked(): boolean {
    return this.awaitedLanes().length > 0 || this.outputs.some(({ room }) => room < REQUEST_CYCLES + DRAIN_CYCLES);
  }

  awaitedLanes(): number[] {
    return upTo(LANE_COUNT, (lane) => lane).filter((lane) => (this.starvedLanes >> lane) & 1);
  }

  send(flits: Flit[], replies: number[]): number {
    const starts = flits.at(-1) === RUN;
    if (starts) this.fillFifos();
    const answers: Answer[] = [];
    let cycles = 0;
    for (let at = 0; at < flits.length; ) {
      const answer = this.clock({ flits: [flits.slice(at, at + REQUEST_CYCLES)], refilledLanes: LANE_0 });
      if (answer.taken[0] === 0 && answer.sent[0].length === 0) throw new Error("the Verilog tile takes no flit");
      at += answer.taken[0];
      cycles += answer.cycles;
      answers.push(answer);
    }
    // Once it is told to run, the tile must not be clocked before the handshake.
    if (!starts) answers.push(this.clock({ maxCycles: DRAIN_CYCLES }));
    for (const { sent } of answers)
      for (const reply of sent[0]) if (flitType(reply) !== FlitType.tail) replies.push(flitData(reply));
    return cycles;
  }

  handshake(): void {
    this.run(1);
  }

  run(budget: number): void {
    const { cycles, running, stackFault } = this.stream(Math.min(budget, REQUEST_CYCLES), true);
    this.cycles += cycles;
    this.done = !running;
    // What is left in the output FIFOs must be out before any reply, which would look the same.
    if (this.done || this.awaitedLanes().some((lane) => !this.refill(lane)))
      this.collect(this.clock({ maxCycles: DRAIN_CYCLES }));
    else if (stackFault && cycles === 0) throw new MontiumError(STACK_FAULTS[stackFault]);
  }

  /** A word takes a cycle to pass through a FIFO, so the first ones must be there before the tile starts. */
  private fillFifos(): void {
    for (let cycles = 0; cycles < FIFO_DEPTH; ) cycles += this.stream(FIFO_DEPTH - cycles, false).cycles;
  }

  /** Clocks the tile with the input queues' words on offer, until one of the queues needs more. */
  private stream(maxCycles: number, stopsWithTile: boolean): Answer {
    const refilledLanes = this.inputs.reduce((lanes, _, lane) => lanes | (Number(this.refill(lane)) << lane), 0);
    const flits = this.inputs.map((queue) => Int32Array.from(queue.waiting(), (word) => flit(FlitType.data, word)));
    const answer = this.clock({ maxCycles, flits, refilledLanes, stopsWithTile });
    for (const [lane, queue] of this.inputs.entries()) queue.head += answer.taken[lane];
    this.collect(answer);
    return answer;
  }

  private collect({ sent, lines }: Answer): void {
    for (const [lane, flits] of sent.entries()) this.outputs[lane].append(flits);
    for (const line of lines) this.lineCounts[line]++;
  }

  private clock(request: Partial<Request>): Answer {
    const idle = { maxCycles: REQUEST_CYCLES, readyLanes: ALL_LANES, refilledLanes: 0, stopsWithTile: false };
    const answer = this.harness.clock({ ...idle, flits: [], ...request });
    this.state.pc = answer.pc;
    this.starvedLanes = answer.starvedLanes;
    return answer;
  }
}
