// Lays the allocated blocks out as runs of lines, called segments, and links them.

import type { Allocation, BlockAllocation } from "../allocation/types.js";
import type { Loop } from "../cdfg/analysis/flow.js";
import { branchShare } from "../cdfg/analysis/frequencies.js";
import { assignCounters } from "../cdfg/analysis/loop-counters.js";
import { constantOf, plus } from "../cdfg/analysis/polynomials.js";
import type { Block, Edge } from "../cdfg/graph.js";
import { edgesOf } from "../cdfg/graph.js";
import type { WordProgram } from "../cdfg/words/program.js";
import { isOnDatapath } from "../cdfg/words/program.js";
import { required } from "../support/errors.js";
import { groupBy } from "../support/lists.js";
import type { TileParameters } from "../tile/parameters.js";
import { addAction, emptyLine, type Line } from "./lines.js";
import { pipelineSegments } from "./pipeline-segments.js";
import { type Link, linkTo, loadCounter, type Segment, type Surroundings, segmentOf } from "./segment.js";

/** Code that runs in fewer of the calls than this is not worth a place among the rest. */
const RARE = 0.05;

function linesBetween({ actions }: BlockAllocation, from: number, until: number): Line[] {
  const cycles = groupBy(
    actions.filter(({ time }) => time >= from && time <= until),
    ({ time }) => time,
  );
  return [...cycles]
    .sort(([a], [b]) => a - b)
    .map(([, own]) => {
      const line = emptyLine();
      for (const action of own) addAction(line, action);
      return line;
    });
}

function plainSegments(allocation: BlockAllocation, { program, counters, follow }: Surroundings): Segment[] {
  const {
    cover: { block },
    test,
  } = allocation;
  const { exit } = block;
  const all = (): Line[] => linesBetween(allocation, 0, Infinity);
  if (exit.kind === "return") return [segmentOf(block, all())];
  if (exit.kind === "jump") return [segmentOf(block, all(), { kind: "next", to: follow(block, exit.edge) })];
  const outcome = program.decided.get(block);
  if (outcome) {
    // LOOP jumps unless its counter is 0.
    const counter = { counter: 0, paired: false };
    const [again, done] = [exit.ifTrue, exit.ifFalse].map((edge) => follow(block, edge));
    const choice = segmentOf(block, all().slice(-1), { kind: "count", counter, again, done });
    return [
      segmentOf(block, all().slice(0, -1), { kind: "load", counter, count: outcome, to: linkTo(choice) }),
      choice,
    ];
  }
  if (!test) {
    const counter = required(counters.get(program.flow.loopOf.get(block)?.header ?? block), "loop counter");
    return [
      segmentOf(block, all(), {
        kind: "count",
        counter,
        again: follow(block, exit.ifTrue),
        done: follow(block, exit.ifFalse),
      }),
    ];
  }
  // The status bit lasts for one cycle, so what is left to do after the branch is done on both its sides.
  const [ifSet, ifClear] = [exit.ifTrue, exit.ifFalse].map((edge) => ({
    ...segmentOf(block, linesBetween(allocation, test.time + 2, Infinity), { kind: "next", to: follow(block, edge) }),
    share: branchShare(program.flow, program.frequencies, block, edge.to),
  }));
  const [branchLine = emptyLine()] = linesBetween(allocation, test.time + 1, test.time + 1);
  const head = segmentOf(block, [...linesBetween(allocation, 0, test.time), branchLine], {
    kind: "status",
    pp: test.pp,
    ifSet: linkTo(ifSet),
    ifClear: linkTo(ifClear),
  });
  const { order } = program.flow;
  const fallsThrough = order[order.indexOf(block) + 1] === exit.ifTrue.to;
  return [head, ...(fallsThrough ? [ifClear, ifSet] : [ifSet, ifClear])];
}

/** The pipelined loops that take over the loop around them, as that does nothing but run them again. */
function seamlessLoops({ program, blocks }: Allocation, tile: TileParameters): Map<Block, Loop> {
  const found: Map<Block, Loop> = new Map();
  for (const header of program.seamless) {
    const [{ pipelining, actions, exit }, outer] = [
      required(blocks.get(header), "allocation"),
      required(program.flow.loopOf.get(header)?.parent, "outer loop"),
    ];
    const isIdle = [...outer.blocks].every((block) => block === header || blocks.get(block)?.actions.length === 0);
    const [trips, runs] = [header, outer.header].map((block) => program.hardwareTrips.get(block)?.most ?? 0);
    // The seam and a second kernel take as many lines again as the loop, which must leave some for the rest.
    const lines = pipelining ? pipelining.interval * (pipelining.stages - 1) : 0;
    const hasRoom = lines > 0 && trips > (pipelining?.stages ?? 0) && runs >= 2 && lines <= tile.IM_SEQ_HEIGHT / 8;
    const carries = program.flow.loopOf.get(header)?.header.params.some(isOnDatapath) || exit.length > 0;
    const hasEveryRow =
      new Set(actions.map(({ time }) => time % (pipelining?.interval ?? 1))).size === pipelining?.interval;
    if (isIdle && hasRoom && !carries && hasEveryRow) found.set(header, outer);
  }
  return found;
}

/** Code that seldom runs goes last, where it does not come between the lines that should share a configuration. */
function layoutOrder({ flow, frequencies }: WordProgram): Block[] {
  const isAside = (block: Block): boolean => {
    const nest = flow.loopsAround(block).at(-1);
    const [way] = nest ? flow.entriesOf(nest) : [];
    return (frequencies.get(way?.from ?? block) ?? 1) < RARE && block !== flow.end;
  };
  return [...flow.order.filter((block) => !isAside(block)), ...flow.order.filter(isAside)];
}

export function segmentsOf(allocation: Allocation, tile: TileParameters): Segment[] {
  const { program, blocks } = allocation;
  const { flow, hardwareTrips, exactTrips } = program;
  const counters = assignCounters(flow, tile, ({ header }) => hardwareTrips.get(header)?.most);
  const seamless = seamlessLoops(allocation, tile);
  const takenOver = new Set([...seamless.values()]);
  // Each block starts with an empty segment, which edges can lead to before the block has been laid out.
  const entries = new Map(flow.order.map((block) => [block, segmentOf(block, [])]));
  const follow = (from: Block, { to }: Edge): Link => {
    const link = linkTo(required(entries.get(to), "segment"));
    for (const { header, blocks: inside } of flow.loopsAround(from)) {
      if (to === header) link.rewinds.set(header, constantOf(-1));
      else if (!inside.has(to)) link.rewinds.set(header, plus(exactTrips.get(header) ?? constantOf(1), -1));
    }
    return link;
  };
  const surroundings = { program, counters, follow };
  const bodyOf = (block: Block, own: BlockAllocation): Segment[] => {
    if (own.pipelining) return pipelineSegments(own, own.pipelining, surroundings, seamless.get(block)?.header);
    const loop = flow.loopOf.get(block);
    if (!loop || !takenOver.has(loop)) return plainSegments(own, surroundings);
    const onward = required(
      edgesOf(block).find(({ to }) => to !== loop.header),
      "edge",
    );
    return [segmentOf(block, [], { kind: "next", to: follow(block, onward) })];
  };
  return layoutOrder(program).flatMap((block) => {
    const segments = bodyOf(block, required(blocks.get(block), "allocation"));
    const entry = Object.assign(required(entries.get(block), "segment"), {
      control: { kind: "next", to: linkTo(segments[0]) },
    });
    // A preheader loads its loop's counter, unless a pipeline does that itself.
    const entered = block.exit.kind === "jump" ? flow.loopOf.get(block.exit.edge.to) : undefined;
    const isPlain =
      entered && !entered.blocks.has(block) && !blocks.get(entered.header)?.pipelining && !takenOver.has(entered);
    const [counter, trips] = isPlain ? [counters.get(entered.header), hardwareTrips.get(entered.header)] : [];
    if (counter && trips) loadCounter(segments[segments.length - 1], counter, trips.count);
    return [entry, ...segments];
  });
}

/** A pipelined loop by itself, between an empty start and an empty end. */
export function loopSegments(program: WordProgram, loop: BlockAllocation, tile: TileParameters): Segment[] {
  const counters = assignCounters(program.flow, tile, ({ header }) => program.hardwareTrips.get(header)?.most);
  const [start, end] = [segmentOf(program.flow.order[0], []), segmentOf(program.flow.order[0], [])];
  const segments = pipelineSegments(loop, required(loop.pipelining, "pipelining"), {
    program,
    counters,
    follow: () => linkTo(end),
  });
  start.control = { kind: "next", to: linkTo(segments[0]) };
  return [start, ...segments, end];
}
