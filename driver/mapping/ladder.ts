// What to try for code that does not fit one configuration, in small steps. The allocator has already tried longer
// intervals, and then no pipelining. What is left is a frugal mapping, distribution into several loops, and last of all
// reloading configurations on every iteration.

import type { Encoding } from "../../backend/configurations.js";
import type { ProgramLine } from "../../backend/lines.js";
import type { OversizedRun } from "../../backend/split.js";
import type { Usage } from "../../backend/usage.js";
import { overflowsOf } from "../../backend/usage.js";
import type { Flow, Loop } from "../../cdfg/analysis/flow.js";
import { reject } from "../../cdfg/diagnostics.js";
import type { Block, Graph } from "../../cdfg/graph.js";
import { counted } from "../../support/wording.js";
import type { ParameterName, TileParameters } from "../../tile/parameters.js";
import type { MappingAttempt, Restrictions } from "./map.js";
import type { Plan } from "./plans.js";

/** A loop that spans configurations, or would have to, although every loop inside it fits. */
export interface OverfullLoop {
  loop: Loop;
  /** How many times over it would fill its fullest table. */
  fill: number;
}

/** Frugal mappings save about this much of a table at best. */
const FRUGAL_REACH = 1.5;
/** Parts that would just fill a table seldom pipeline well. A nest also needs entries for what lies between its loops. */
const TARGET_FILL = { loop: 0.6, nest: 0.4 };
/** A frugal mapping that is an entry or two short often fits with other choices, which is tried if it is quick. */
const RETRY = { fill: 1.25, steps: 50_000, times: 3 };
const NAMED_OVERFLOWS = 3;

function fillOf(usage: Usage, tile: TileParameters): number {
  return Math.max(0, ...Object.entries(usage).map(([name, needed]) => needed / tile[name as ParameterName]));
}

/** Like `fillOf`, but infinite if the AGUs overflow, as their steps follow from the subscripts and not from the allocator. */
export function frugalFillOf(usage: Usage, tile: TileParameters): number {
  return overflowsOf(usage, tile).some(([name]) => name.startsWith("IR_AGU")) ? Infinity : fillOf(usage, tile);
}

/** The tables that overflow most, in words, and the flags that give all of them those heights. */
export function describeOverflows(
  overflows: [ParameterName, number][],
  tile: TileParameters,
): { needs: string; flags: string } {
  const worst = overflows.toSorted(([a, x], [b, y]) => y / tile[b] - x / tile[a]).slice(0, NAMED_OVERFLOWS);
  const needs = worst.map(
    ([name, needed]) => `${needed} entries of ${name.replace(/_HEIGHT$/, "")} (it has ${tile[name]})`,
  );
  if (overflows.length > worst.length)
    needs.push(`and more of ${counted(overflows.length - worst.length, "other table")}`);
  return { needs: needs.join(", "), flags: overflows.map(([name, needed]) => `--param ${name}=${needed}`).join(" ") };
}

export function overfullLoops(flow: Flow, encoding: Encoding, tile: TileParameters): OverfullLoop[] {
  const blocksOf = ({ lines }: { lines: ProgramLine[] }): Block[] => [...new Set(lines.map(({ block }) => block))];
  const [parts, runs] = [encoding.parts.map(blocksOf), encoding.oversized.map(blocksOf)];
  const search = (loop: Loop): OverfullLoop[] => {
    const touches = (blocks: Block[]): boolean => blocks.some((block) => loop.blocks.has(block));
    if (parts.filter(touches).length < 2 && !runs.some(touches)) return [];
    const fill = fillOf(encoding.measure(loop), tile);
    const inner = fill > 1 ? loop.children.flatMap(search) : [];
    // An outermost loop that fits by itself may still not fit with the lines that start it.
    return inner.length > 0 || (fill <= 1 && loop.parent) ? inner : [{ loop, fill }];
  };
  return flow.loops.filter(({ parent }) => !parent).flatMap(search);
}

/** The next restriction for some blocks, if they have not had all that leave their counters and walks. */
export function restrictFurther(
  restrictions: Restrictions,
  blocks: Block[],
  fill: number,
  searchSteps: number,
): Restrictions | undefined {
  const isFrugal = blocks.every((block) => restrictions.frugal.has(block));
  if (isFrugal && fill <= RETRY.fill && searchSteps <= RETRY.steps && restrictions.retries < RETRY.times)
    return { ...restrictions, retries: restrictions.retries + 1 };
  const steps = ["frugal", "smallTemplates", "unpipelined"] as const;
  const next = steps.find((step) => blocks.some((block) => !restrictions[step].has(block)));
  if (!next || fill > FRUGAL_REACH) return undefined;
  return { ...restrictions, [next]: new Set([...restrictions[next], ...blocks]) };
}

/** Cuts each loop into enough pieces, counting those that it has been cut into already. */
export function distributeFurther(plan: Plan, loops: OverfullLoop[]): Plan {
  const distribution = new Map(plan.distribution);
  for (const { loop, fill } of loops) {
    const before = plan.distribution.get(loop.header.at);
    const pieces = before
      ? before + Math.ceil(before * Math.max(0.4, fill - 1))
      : Math.max(2, Math.ceil(fill / TARGET_FILL[loop.children.length > 0 ? "nest" : "loop"]));
    distribution.set(loop.header.at, Math.max(pieces, distribution.get(loop.header.at) ?? 0));
  }
  return { ...plan, distribution };
}

function rejectTooSmall(run: OversizedRun, graph: Graph, tile: TileParameters): never {
  const { needs, flags } = describeOverflows(overflowsOf(run.measure(), tile), tile);
  const at = run.lines.flatMap(({ places }) => places)[0] ?? graph.at;
  return reject(
    `the tile is too small for a single step of this code, which needs ${needs}`,
    at,
    `compile with ${flags}`,
  );
}

/**
 * Lets each oversized run be cut. The outermost loop whose counter, walks or pipeline tie its lines together gives those
 * up, and so does any loop that is too large by itself. With no such loop left, its accesses stop overlapping.
 */
export function allowReloading(attempt: MappingAttempt, encoding: Encoding, tile: TileParameters): Restrictions {
  const { restrictions, program } = attempt;
  const [reloading, serial] = [new Set(restrictions.reloading), new Set(restrictions.serial)];
  const notIn = (set: Set<Block>, blocks: Block[]): Block[] =>
    blocks.map((block) => attempt.originalOf(block)).filter((block) => !set.has(block));
  for (const run of encoding.oversized) {
    const tied = new Set(
      run.lines.filter(({ isTied, isOverlapped }) => isTied || isOverlapped).map(({ block }) => block),
    );
    const loops = [...new Set([...tied].flatMap((block) => program.flow.loopsAround(block).toReversed()))];
    const [outermost] = notIn(
      restrictions.reloading,
      loops.map(({ header }) => header),
    );
    const overlapping = notIn(
      restrictions.serial,
      run.lines.map(({ block }) => block),
    );
    if (outermost) {
      reloading.add(outermost);
      for (const loop of loops)
        if (fillOf(encoding.measure(loop), tile) > 1) reloading.add(attempt.originalOf(loop.header));
    } else if (overlapping.length > 0) for (const block of overlapping) serial.add(block);
    else rejectTooSmall(run, program.graph, tile);
  }
  return { ...restrictions, reloading, serial };
}
