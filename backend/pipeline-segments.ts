// Unfolds a pipelined loop into prologue, kernel and epilogue, each of which is made of passes.

import type { BlockAllocation, Pipelining } from "../allocation/types.js";
import { averageTrips } from "../cdfg/analysis/frequencies.js";
import { constantOf, numberIn, type Polynomial, plus, ZERO } from "../cdfg/analysis/polynomials.js";
import type { Block } from "../cdfg/graph.js";
import { type Edge, edgesOf } from "../cdfg/graph.js";
import { required } from "../support/errors.js";
import { upTo } from "../support/lists.js";
import type { Control } from "./lines.js";
import { isEmpty } from "./lines.js";
import { passLines, type Stages } from "./pass-lines.js";
import type { Link, Segment, Surroundings } from "./segment.js";
import { loadCounter, segmentOf } from "./segment.js";

/** A longer loop's lines are too many to have twice. */
const SHORT_INTERVAL = 4;

class Unfolder {
  readonly segments: Segment[] = [];
  private readonly allocation: BlockAllocation;
  private readonly pipelining: Pipelining;
  private readonly around: Surroundings;
  private readonly lastStage: number;
  /** Paths through the pipeline part and meet. */
  private isTested: boolean = false;

  constructor(allocation: BlockAllocation, pipelining: Pipelining, around: Surroundings) {
    this.allocation = allocation;
    this.pipelining = pipelining;
    this.around = around;
    this.lastStage = pipelining.stages - 1;
  }

  /** A hardware counter runs the kernel, or nothing ends it. */
  unfoldCounted(trips: number): void {
    const { block } = this.allocation.cover;
    const { firstCommittedStage } = this.pipelining;
    // In a short loop, one full pass before the kernel lets each AGU start at its first address rather than a step before.
    const kernelPass = this.lastStage + (this.pipelining.interval <= SHORT_INTERVAL && trips < Infinity ? 1 : 0);
    const repeats = trips - (kernelPass - firstCommittedStage);
    // Stages before the first committed one run ahead for as long as that one still works.
    const stagesIn = (pass: number): Stages => [
      pass < trips + firstCommittedStage ? 0 : pass - trips + 1,
      Math.min(pass, this.lastStage),
    ];
    const total = trips + this.lastStage;
    const { flow, frequencies } = this.around.program;
    const once = 1 / averageTrips(flow, frequencies, required(flow.loopOf.get(block), "loop"));
    this.append({ block, lines: [], control: { kind: "done" }, isPass: false, share: once }, 0);
    for (let pass = 0; pass < total; pass++) {
      const before = this.segments[this.segments.length - 1];
      const isKernel = pass === kernelPass && repeats > 1;
      const segment = this.pass(
        stagesIn(pass),
        false,
        isKernel ? (trips === Infinity ? 1 : repeats / trips) : once,
        !isKernel && pass === 0,
        !isKernel && pass === total - 1,
      );
      this.append(segment, pass === 0 ? 0 : -1);
      if (!isKernel) continue;
      const counter = this.around.counters.get(block);
      if (!counter) {
        segment.control = { kind: "next", to: this.link(segment, -1) };
        return;
      }
      loadCounter(before, counter, repeats);
      segment.control = { kind: "count", counter, again: this.link(segment, -1), done: this.exitLink() };
      pass += repeats - 1;
    }
    const last = this.segments[this.segments.length - 1];
    if (last.control.kind === "done") last.control = { kind: "next", to: this.exitLink() };
  }

  /**
   * For all runs of an inner loop as one pipeline. While one run's last iterations finish, the next one's first start,
   * in passes that only differ from the kernel in the AGUs' steps. The loop around has no lines of its own.
   */
  unfoldSeamless(trips: number, outer: Block): void {
    const { block } = this.allocation.cover;
    const { counters, program } = this.around;
    const { lastStage } = this;
    const runs = required(program.hardwareTrips.get(outer), "trip count").most;
    const [inner, around] = [block, outer].map((header) => required(counters.get(header), "loop counter"));
    const [once, between] = [1 / (trips * runs), (runs - 1) / (trips * runs)];
    // The pass in which the last stage reaches the new run still takes other steps than the kernel.
    const repeats = trips - lastStage - 1;
    const all: Stages = [0, lastStage];
    const kernel = (share: number): Segment => this.pass(all, false, share * repeats, false, false);
    const prologue = upTo(lastStage + 1, (pass) => this.pass([0, pass], false, once, pass === 0, false));
    const seam = upTo(lastStage + 1, (pass) => this.pass(all, false, between, false, false, pass));
    const epilogue = upTo(lastStage, (pass) =>
      this.pass([pass + 1, lastStage], false, once, false, pass === lastStage - 1),
    );
    const [start, repeated, last] = [{ ...segmentOf(block, []), share: once }, kernel(between), kernel(once)];
    this.segments.push(start, ...prologue, repeated, ...seam, last, ...epilogue);
    for (const [index, segment] of this.segments.entries())
      segment.control = {
        kind: "next",
        to:
          segment === epilogue.at(-1)
            ? this.exitLink()
            : this.link(this.segments[index + 1], segment === start ? 0 : -1),
      };
    // Into the seam, stage 0 goes from the end of one run to the start of the next.
    const intoSeam: Link = {
      to: seam[0],
      rewinds: new Map([
        [block, constantOf(trips - 1)],
        [outer, constantOf(-1)],
      ]),
    };
    loadCounter(prologue[0], around, runs - 1);
    loadCounter(prologue[lastStage], inner, repeats);
    repeated.control = { kind: "count", counter: inner, again: this.link(repeated, -1), done: intoSeam };
    // The seam's last pass closes the outer loop, so the pass before it reloads the inner counter.
    loadCounter(seam[lastStage - 1], inner, repeats);
    seam[lastStage].control = {
      kind: "count",
      counter: around,
      again: this.link(repeated, -1),
      done: this.link(last, -1),
    };
    last.control = { kind: "count", counter: inner, again: this.link(last, -1), done: this.link(epilogue[0], -1) };
  }

  /** A hardware counter that the call has set runs it, for however few iterations. */
  unfoldSetByCall(trips: Polynomial): void {
    const { block } = this.allocation.cover;
    const counter = required(this.around.counters.get(block), "loop counter");
    this.unfoldTested((again, done) => ({ kind: "count", counter, again, done }));
    const [first] = this.segments;
    const { flow, frequencies } = this.around.program;
    const share = 1 / averageTrips(flow, frequencies, required(flow.loopOf.get(block), "loop"));
    this.segments.unshift({ ...segmentOf(block, [], { kind: "next", to: this.link(first, 0) }), share });
    loadCounter(this.segments[0], counter, trips);
  }

  /** `decide` says after each pass whether another iteration enters the first committed stage. */
  unfoldTested(decide: (more: Link, stop: Link) => Control<Link>): void {
    this.isTested = true;
    const { firstCommittedStage: gate } = this.pipelining;
    const { flow, frequencies } = this.around.program;
    const trips = averageTrips(flow, frequencies, required(flow.loopOf.get(this.allocation.cover.block), "loop"));
    // The prologue and the epilogue run once for each entry. The other epilogues are for loops that end in the prologue.
    const shareOf = ([first, last]: Stages): number => {
      if (first === 0 && last === this.lastStage) return Math.max(0, trips - this.lastStage + gate) / trips;
      return first === 0 || last === this.lastStage ? 1 / trips : 0;
    };
    const known: Map<string, Segment> = new Map();
    const pending: [Stages, Segment][] = [];
    const passFor = (stages: Stages): Link => {
      if (stages[0] > this.lastStage) return this.exitLink();
      const [first, last] = [stages[0], Math.min(stages[1], this.lastStage)];
      let segment = known.get(`${first} ${last}`);
      if (!segment) {
        segment = this.pass(
          [first, last],
          first > 0 || last >= gate,
          shareOf([first, last]),
          last === 0 && gate > 0,
          false,
        );
        known.set(`${first} ${last}`, segment);
        pending.push([[first, last], segment]);
      }
      return this.link(segment, -1);
    };
    passFor([0, 0]);
    for (const [[first, last], segment] of pending) {
      if (first > 0 || last < gate)
        segment.control = { kind: "next", to: passFor([first > 0 ? first + 1 : 0, last + 1]) };
      else segment.control = decide(passFor([0, last + 1]), passFor([gate + 1, last + 1]));
    }
    // The prologue and the kernel first, then the epilogue that follows the kernel, then those for very few iterations.
    const rank = ([first, last]: Stages): number =>
      first === 0 ? last : 1000 * (1 + this.lastStage - last + first) * (last === this.lastStage ? 1 : 100);
    this.segments.push(...pending.sort(([a], [b]) => rank(a) - rank(b)).map(([, segment]) => segment));
  }

  private pass(
    stages: Stages,
    branches: boolean,
    share: number,
    trimsStart: boolean,
    trimsEnd: boolean,
    lastNewStage?: number,
  ): Segment {
    const { lines, isBusy } = passLines(
      this.around.program,
      this.allocation,
      this.pipelining,
      stages,
      this.isTested,
      lastNewStage,
    );
    const [start, end] = [
      trimsStart ? isBusy.indexOf(true) : 0,
      trimsEnd ? isBusy.lastIndexOf(true) : lines.length - 1,
    ];
    const kept = lines.filter(
      (line, row) => row >= start && row <= end && (!isEmpty(line) || (branches && row === end)),
    );
    return { block: this.allocation.cover.block, lines: kept, control: { kind: "done" }, isPass: true, share };
  }

  private append(segment: Segment, rewind: number): void {
    const before = this.segments[this.segments.length - 1];
    if (before?.control.kind === "count") before.control.done = this.link(segment, rewind);
    else if (before) before.control = { kind: "next", to: this.link(segment, rewind) };
    this.segments.push(segment);
  }

  private link(to: Segment, rewind: number): Link {
    return { to, rewinds: new Map([[this.allocation.cover.block, constantOf(rewind)]]) };
  }

  /** Positions count from the last pass, which comes `lastStage` passes after the last iteration has started. */
  private exitLink(): Link {
    const { block } = this.allocation.cover;
    const link = this.around.follow(block, edgesOf(block).find(({ to }) => to !== block) as Edge);
    link.rewinds.set(block, plus(link.rewinds.get(block) ?? ZERO, this.lastStage));
    return link;
  }
}

/** With `outer`, the header of the loop around it, the segments are those of the whole nest. */
export function pipelineSegments(
  allocation: BlockAllocation,
  pipelining: Pipelining,
  around: Surroundings,
  outer?: Block,
): Segment[] {
  const {
    cover: { block },
    test,
  } = allocation;
  const unfolder = new Unfolder(allocation, pipelining, around);
  const trips = around.program.hardwareTrips.get(block);
  if (test && block.exit.kind === "branch") {
    const goesOnIfSet = block.exit.ifTrue.to === block;
    unfolder.unfoldTested((more, stop) => ({
      kind: "status",
      pp: test.pp,
      ifSet: goesOnIfSet ? more : stop,
      ifClear: goesOnIfSet ? stop : more,
    }));
  } else if (trips && numberIn(trips.count) === undefined) unfolder.unfoldSetByCall(trips.count);
  else if (outer) unfolder.unfoldSeamless(required(trips, "trip count").most, outer);
  else unfolder.unfoldCounted(trips?.most ?? Infinity);
  return unfolder.segments;
}
