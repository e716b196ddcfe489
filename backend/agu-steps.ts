// Turns the positions of each walk into the steps that its AGU takes from one access to the next. Where paths meet,
// the AGU must arrive at the same position on all of them, which may take an extra step on the colder ones.

import type { Walk } from "../cdfg/addressing.js";
import { inWords, isZero, minus, type Polynomial, plus, times, ZERO } from "../cdfg/analysis/polynomials.js";
import type { Block } from "../cdfg/graph.js";
import type { WordProgram } from "../cdfg/words/program.js";
import { MEMORY_COUNT } from "../tile/parameters.js";
import { type AguControl, emptyLine, targetsOf } from "./lines.js";
import { type Link, linkTo, type Segment, segmentOf } from "./segment.js";

/** Where an AGU stands. Before its first step it `isUnset`, and stands at address 0 only in our reckoning. */
interface Stand {
  position: Polynomial;
  isUnset: boolean;
}

interface Arrival {
  from: Segment;
  link: Link;
}

/** A pipeline keeps a memory busy on the line that would have to move its AGU between two passes. */
export class NoRoomForStep extends Error {}

function stepTo(walk: Walk, from: Stand, position: Polynomial, reverse: number = 0): AguControl {
  return {
    kind: from.isUnset ? "absolute" : "relative",
    offset: inWords(minus(position, from.position)),
    ring: walk.ring,
    reverse,
  };
}

class WalkResolver {
  private readonly segments: Segment[];
  private readonly memory: number;
  private readonly walkIn: (segment: Segment) => Walk | undefined;
  /** The headers of the loops that access the memory. Lowering may have dropped the accesses that gave another its stride. */
  private readonly accessing: Set<Block>;
  private readonly arrivals: Map<Segment, Arrival[]>;
  private readonly starts: Map<Segment, Stand> = new Map();
  private readonly ends: Map<Segment, Stand> = new Map();

  constructor(program: WordProgram, segments: Segment[], memory: number) {
    const walks = program.walks.filter((walk) => walk.memory === memory);
    this.segments = segments;
    this.memory = memory;
    this.walkIn = ({ block }) => walks.find(({ root }) => program.flow.loopOf.get(root)?.blocks.has(block));
    const users = segments.filter(({ lines }) =>
      lines.some(({ memories }) => memories[memory]?.control.kind === "walk"),
    );
    this.accessing = new Set(users.flatMap(({ block }) => program.flow.loopsAround(block).map(({ header }) => header)));
    this.arrivals = new Map(segments.map((segment) => [segment, []]));
    for (const from of segments)
      for (const link of targetsOf(from.control)) this.arrivals.get(link.to)?.push({ from, link });
  }

  resolve(): void {
    const walked = this.segments.filter(this.walkIn);
    for (const segment of walked) this.takeSteps(segment, this.walkIn(segment) as Walk);
    for (const segment of walked) {
      const wanted = this.starts.get(segment) as Stand;
      for (const arrival of this.arrivals.get(segment) ?? []) {
        const stand = this.standAfter(arrival) as Stand;
        if (!isZero(inWords(minus(stand.position, wanted.position))) || stand.isUnset !== wanted.isUnset)
          this.adjust(arrival, stepTo(this.walkIn(segment) as Walk, stand, wanted.position));
      }
    }
  }

  private shiftOn({ link }: Arrival, walk: Walk): Polynomial {
    const passed = [...link.rewinds].filter(([header]) => this.accessing.has(header));
    return passed.reduce((sum, [header, count]) => plus(sum, times(count, walk.strides.get(header) ?? ZERO)), ZERO);
  }

  private standAfter(arrival: Arrival): Stand | undefined {
    const walk = this.walkIn(arrival.link.to) as Walk;
    if (this.walkIn(arrival.from) !== walk) return { position: ZERO, isUnset: !walk.start };
    const stand = this.ends.get(arrival.from);
    return stand && { ...stand, position: plus(stand.position, this.shiftOn(arrival, walk)) };
  }

  /** The position that the last access before a back edge leaves. */
  private positionOnReturn(header: Segment, back: Arrival, walk: Walk): Polynomial | undefined {
    let shift = ZERO;
    for (
      let [arrival, steps] = [back, 0];
      steps < this.segments.length;
      [arrival, steps] = [this.arrivals.get(arrival.from)?.[0] ?? back, steps + 1]
    ) {
      shift = plus(shift, this.shiftOn(arrival, walk));
      const last = arrival.from.lines.map((line) => line.memories[this.memory]?.control).findLast((control) => control);
      if (last?.kind === "walk") return plus(last.position, shift);
      if (last || arrival.from === header) break;
    }
    return undefined;
  }

  private takeSteps(segment: Segment, walk: Walk): void {
    const arrivals = this.arrivals.get(segment) ?? [];
    const back = arrivals.find((arrival) => !this.standAfter(arrival));
    let stand = arrivals.map((arrival) => this.standAfter(arrival)).find((known) => known) ?? {
      position: ZERO,
      isUnset: false,
    };
    if (arrivals.length > 1)
      stand = { position: (back && this.positionOnReturn(segment, back, walk)) ?? stand.position, isUnset: false };
    this.starts.set(segment, stand);
    for (const use of segment.lines.map((line) => line.memories[this.memory])) {
      if (use?.control.kind !== "walk") continue;
      const { position, reverse } = use.control;
      use.control = stepTo(walk, stand, position, reverse);
      stand = { position, isUnset: false };
    }
    this.ends.set(segment, stand);
  }

  private adjust({ from, link }: Arrival, control: AguControl): void {
    const isInPipeline = from.isPass && link.to.isPass;
    let carrier = from;
    if (targetsOf(from.control).length > 1) {
      carrier = { ...segmentOf(from.block, [], { kind: "next", to: { ...link } }), share: from.share / 2 };
      Object.assign(link, linkTo(carrier));
      this.segments.splice(this.segments.findLastIndex(({ block }) => block === from.block) + 1, 0, carrier);
    }
    // An empty segment with one way in hands the step back to the lines before it.
    for (
      let [before] = this.arrivals.get(carrier) ?? [];
      carrier.lines.length === 0 &&
      this.arrivals.get(carrier)?.length === 1 &&
      targetsOf(before.from.control).length === 1;
    ) {
      carrier = before.from;
      [before] = this.arrivals.get(carrier) ?? [];
    }
    const last = carrier.lines.at(-1);
    if (!last || last.memories[this.memory]) {
      // Words wait on the sources from one pass to the next, so a line may only be added on the way out.
      if (isInPipeline) throw new NoRoomForStep("no room for an AGU step inside a pipeline");
      carrier.lines.push(emptyLine());
    }
    carrier.lines[carrier.lines.length - 1].memories[this.memory] = { control };
  }
}

/** May add segments. */
export function resolveWalks(program: WordProgram, segments: Segment[]): void {
  for (let memory = 0; memory < MEMORY_COUNT; memory++) {
    if (program.walks.some((walk) => walk.memory === memory)) new WalkResolver(program, segments, memory).resolve();
  }
}
