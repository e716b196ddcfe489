// Lays the allocated blocks out as runs of lines, called segments, and links them.
import type { Allocation, BlockAllocation } from "../allocation/types.js";
import { assignCounters } from "../cdfg/analysis/loop-counters.js";
import type { Block, Edge } from "../cdfg/graph.js";
import { required } from "../support/errors.js";
import { groupBy } from "../support/lists.js";
import type { TileParameters } from "../tile/parameters.js";
import { addAction, emptyLine, type Line } from "./lines.js";
import { pipelineSegments } from "./pipeline-segments.js";
import { type Link, linkTo, type Segment, type Surroundings, segmentOf } from "./segment.js";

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
  const [ifSet, ifClear] = [exit.ifTrue, exit.ifFalse].map((edge) =>
    segmentOf(block, linesBetween(allocation, test.time + 2, Infinity), { kind: "next", to: follow(block, edge) }),
  );
  const [branchLine = emptyLine()] = linesBetween(allocation, test.time + 1, test.time + 1);
  const head = segmentOf(block, [...linesBetween(allocation, 0, test.time), branchLine], {
    kind: "status",
    pp: test.pp,
    ifSet: linkTo(ifSet),
    ifClear: linkTo(ifClear),
  });
  const { order } = program.flow;
  const fallsThrough = order[order.indexOf(block) + 1] === exit.ifTrue.to;
  return [
    head,
    ...(fallsThrough ? [ifClear, ifSet] : [ifSet, ifClear]).map((tail) => Object.assign(tail, { share: 0.5 })),
  ];
}

export function segmentsOf({ program, blocks }: Allocation, tile: TileParameters): Segment[] {
  const { flow, hardwareTrips, exactTrips } = program;
  const counters = assignCounters(flow, tile, ({ header }) => hardwareTrips.get(header));
  const doors = new Map(flow.order.map((block) => [block, segmentOf(block, [])]));
  const follow = (from: Block, { to }: Edge): Link => {
    const link = linkTo(required(doors.get(to), "segment"));
    for (const { header, blocks: inside } of flow.loopsAround(from)) {
      if (to === header) link.rewinds.set(header, -1);
      else if (!inside.has(to)) link.rewinds.set(header, (exactTrips.get(header) ?? 1) - 1);
    }
    return link;
  };
  const surroundings = { program, counters, follow };
  return flow.order.flatMap((block) => {
    const allocation = required(blocks.get(block), "allocation");
    const segments = allocation.pipelining
      ? pipelineSegments(allocation, allocation.pipelining, surroundings)
      : plainSegments(allocation, surroundings);
    const door = Object.assign(required(doors.get(block), "segment"), {
      control: { kind: "next", to: linkTo(segments[0]) },
    });
    const entered =
      block.exit.kind === "jump" && !flow.loopOf.get(block.exit.edge.to)?.blocks.has(block)
        ? block.exit.edge.to
        : undefined;
    const [counter, trips] =
      entered && !blocks.get(entered)?.pipelining ? [counters.get(entered), hardwareTrips.get(entered)] : [];
    const last = segments[segments.length - 1];
    if (counter && trips && last.control.kind === "next")
      last.control = { kind: "load", counter, count: trips - 1, to: last.control.to };
    return [door, ...segments];
  });
}
