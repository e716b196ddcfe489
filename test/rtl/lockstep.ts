// Drives the Verilog tile and the simulator's CCU with the same flits, and compares them cycle by cycle.
import { isDeepStrictEqual } from "node:util";
import { expect } from "vitest";
import { harnessProgram } from "../../cli/rtl/build.js";
import { HarnessProcess } from "../../cli/rtl/harness-process.js";
import { VerilogLink } from "../../cli/rtl/link.js";
import { FIFO_DEPTH } from "../../rtl/constants.js";
import { Ccu } from "../../sim/tile/ccu.js";
import { FlitType, flit, flitData, flitType } from "../../sim/tile/flits.js";
import { MontiumError } from "../../support/errors.js";

export function startHarness(parameters) {
  const harness = new HarnessProcess(harnessProgram(parameters, false));
  const clock = (request) =>
    harness.clock({ maxCycles: 1, readyLanes: 15, refilledLanes: 0, stopsWithTile: false, flits: [], ...request });
  const link = new VerilogLink(harness, () => false);
  /** Returns the data of the replies. */
  function send(flits) {
    const replies = [];
    link.send(flits, replies);
    return replies;
  }
  return { clock, send, connect: (_, refill) => new VerilogLink(harness, refill), close: () => harness.close() };
}

function same(got, wanted) {
  if (!isDeepStrictEqual(got, wanted)) expect(got).toEqual(wanted);
}

export class Lockstep {
  verilog;
  ccu;
  totals = { instructions: 0, stalls: 0, faults: 0, streamed: 0 };

  constructor(parameters) {
    this.verilog = startHarness(parameters);
    this.ccu = new Ccu(parameters, { engine: "reference", laneDepth: FIFO_DEPTH });
  }

  /** The tile must not be running. */
  send(flits) {
    const { ccu } = this;
    const replies = [];
    for (let at = 0; at < flits.length; ) {
      if (ccu.offer(0, flits[at])) at++;
      ccu.tick();
      const reply = ccu.take(0);
      if (reply !== undefined && flitType(reply) !== FlitType.tail) replies.push(flitData(reply));
    }
    same(this.verilog.send(flits), replies);
  }

  /**
   * One cycle, with `flits[lane]` on offer. The FIFOs of the Verilog are registers, so each of the cycle's decisions
   * looks at them as they were before it. Returns false if the call stack broke.
   */
  cycle(flits, readyLanes) {
    const { ccu, totals } = this;
    const { tile } = ccu;
    const answer = this.verilog.clock({ flits: flits.map((one) => (one === undefined ? [] : [one])), readyLanes });
    const isTaken = (one, lane) => one !== undefined && (flitType(one) !== FlitType.data || tile.inputs[lane].room > 0);
    const taken = flits.map(isTaken);
    const sending = tile.outputs.map((queue, lane) => queue.length > 0 && (readyLanes >> lane) & 1);
    const lines = [];
    const isWhole = ccu.mode !== "run" || this.step(lines);
    const sent = sending.map((sends, lane) => (sends ? [ccu.take(lane)] : []));
    for (const [lane, one] of flits.entries()) if (taken[lane]) ccu.offer(lane, one);
    totals.streamed += sent.flat().length;
    same(
      [answer.taken, answer.sent.map((list) => [...list]), [...answer.lines], answer.running],
      [taken.map(Number), sent, lines, ccu.mode === "run"],
    );
    if (!isWhole && answer.running) expect(answer.stackFault).toBeDefined();
    return isWhole;
  }

  /** As on the chip, the tile stops when it signals done. */
  step(lines) {
    const { ccu, totals } = this;
    const line = ccu.tile.state.pc;
    try {
      if (!ccu.tile.step()) return ++totals.stalls > 0;
    } catch (error) {
      if (!(error instanceof MontiumError)) throw error;
      totals.faults++;
      return false;
    }
    totals.instructions++;
    lines.push(line);
    if (ccu.tile.done) ccu.mode = "idle";
    return true;
  }
}

export const data = (word) => flit(FlitType.data, word);
export const address = (at) => flit(FlitType.address, at);
