// What to try for code that does not fit one configuration, in small steps. The allocator has already tried longer
// intervals, and then no pipelining. What is left is a frugal mapping, addresses from the ALUs, distribution into several
// loops, and last of all reloading configurations on every iteration.

import type { OversizedRun } from "../../backend/split.js";
import { overflowsOf, type Usage } from "../../backend/usage.js";
import type { Loop } from "../../cdfg/analysis/flow.js";
import { reject } from "../../cdfg/diagnostics.js";
import type { Block, Graph } from "../../cdfg/graph.js";
import type { Distribution } from "../../cdfg/passes/loops/distribute/distribute.js";
import { sumOf } from "../../support/lists.js";
import type { TileParameters } from "../../tile/parameters.js";
import type { Concession, ConcessionKind } from "./concessions.js";
import { runCycles } from "./cost.js";
import type { Outcome } from "./map.js";
import { describeOverflows, type Fills, fillOf, fillsOf, type OverfullLoop } from "./overfull.js";
import type { Region } from "./regions.js";

/** One step down the ladder. */
export interface Rung {
  concessions: Concession[];
  /** What it should add to a call. */
  cycles: number;
}

/** A loop that does not fit, or a region of a kernel that does not. */
interface Misfit extends Fills, Pick<Outcome, "attempt" | "allocation" | "encoding"> {
  loop: Loop | undefined;
  blocks: Block[];
  fill: number;
  /** More care in allocation could be enough. */
  isWithinReach: boolean;
}

/** Frugal mappings and distributed loops run about this much longer than the code that they replace. */
export const RESTRICTED_SLOWDOWN = 1.1;
/** An access whose address comes from an ALU takes that ALU, and a store takes two cycles of its memory. */
const UNWALKED_SLOWDOWN = 2;
/** Frugal mappings save about this much of a table at best. */
const FRUGAL_REACH = 1.5;
/** Parts that would just fill a table seldom pipeline well. A nest also needs entries for what lies between its loops. */
const TARGET_FILL = { loop: 0.6, nest: 0.4 };

/** Undefined if all the blocks have made that concession already. */
function rungFor({ attempt }: Misfit, kind: ConcessionKind, blocks: Block[], cycles: number): Rung | undefined {
  const concessions = attempt.concessionsFor(
    kind,
    blocks.filter((block) => !attempt.is(kind, block)),
  );
  return concessions.length > 0 ? { concessions, cycles } : undefined;
}

/** The further it is from fitting, the less is to be hoped for. */
function usualLoss({ fill, encoding, blocks }: Misfit): number {
  return (RESTRICTED_SLOWDOWN - 1 + Math.max(0, fill - 1)) * runCycles(encoding, new Set(blocks));
}

function frugal(misfit: Misfit): Rung | undefined {
  const { isWithinReach, addresses, datapath, blocks } = misfit;
  return isWithinReach && Math.max(addresses, datapath) > 1
    ? rungFor(misfit, "frugal", blocks, usualLoss(misfit))
    : undefined;
}

/** Each step of an AGU takes an entry, while all addresses from an ALU share one. The outermost walks go first. */
function unwalked(misfit: Misfit): Rung | undefined {
  const { loop, lines, addresses, datapath } = misfit;
  if (!loop || addresses <= 1 || Math.max(lines, datapath) > FRUGAL_REACH) return undefined;
  const { flow, walks } = misfit.attempt.program;
  const roots = flow.loops.filter(
    ({ header, blocks }) =>
      (blocks.has(loop.header) || loop.blocks.has(header)) && walks.some(({ root }) => root === header),
  );
  const outermost = roots.filter((root) => !roots.some((other) => other !== root && other.blocks.has(root.header)));
  const slowdown = outermost.some(({ children }) => children.length === 0) ? UNWALKED_SLOWDOWN : RESTRICTED_SLOWDOWN;
  return rungFor(
    misfit,
    "unwalked",
    outermost.map(({ header }) => header),
    (slowdown - 1) * runCycles(misfit.encoding, loop.blocks),
  );
}

function smallTemplates(misfit: Misfit): Rung | undefined {
  return misfit.isWithinReach && misfit.datapath > 1
    ? rungFor(misfit, "smallTemplates", misfit.blocks, usualLoss(misfit))
    : undefined;
}

/** Each line of a pipeline takes entries of its own, and so do those that fill and drain it. */
function unpipelined(misfit: Misfit): Rung | undefined {
  const { attempt, allocation, encoding, blocks, isWithinReach } = misfit;
  const pipelines = blocks.filter((block) => allocation.blocks.get(block)?.pipelining);
  const loss =
    sumOf(pipelines, (block) => attempt.cyclesWithoutPipeline(block)) - runCycles(encoding, new Set(pipelines));
  return isWithinReach ? rungFor(misfit, "unpipelined", pipelines, Math.max(0, loss)) : undefined;
}

export type Ladder = ((misfit: Misfit) => Rung | undefined)[];

/** The rungs of one ladder are taken in their order. What giving up the pipelines costs is known, so that need not wait. */
export const LADDERS: Ladder[] = [[frugal, unwalked, smallTemplates], [unpipelined]];

/** The next step for one loop, or for some blocks of the kernel, among those that could relieve the tables that overflow. */
export function nextRung(
  ladder: Ladder,
  outcome: Outcome,
  { usage, blocks, loop }: { usage: Usage; blocks: Block[]; loop?: Loop },
): Rung | undefined {
  const { tile } = outcome.attempt;
  const fill = fillOf(usage, tile);
  // The AGUs' offsets follow from the subscripts, and not from the allocator.
  const isWithinReach = fill <= FRUGAL_REACH && !overflowsOf(usage, tile).some(([name]) => name.startsWith("IR_AGU"));
  const misfit = { ...fillsOf(usage, tile), ...outcome, loop, blocks, fill, isWithinReach };
  return ladder.map((rungOf) => rungOf(misfit)).find((rung) => rung);
}

/** Cuts each loop into enough pieces, counting those that it has been cut into already. */
export function distributeFurther(known: Distribution, loops: OverfullLoop[]): Distribution {
  const distribution = new Map(known);
  for (const { loop, fill } of loops) {
    const before = known.get(loop.header.at);
    const pieces = before
      ? before + Math.ceil(before * Math.max(0.4, fill - 1))
      : Math.max(2, Math.ceil(fill / TARGET_FILL[loop.children.length > 0 ? "nest" : "loop"]));
    distribution.set(loop.header.at, Math.max(pieces, distribution.get(loop.header.at) ?? 0));
  }
  return distribution;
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
 * Lets an oversized run be cut. The outermost loop whose counter, walks or pipeline tie its lines together gives those
 * up, and so does any loop that is too large by itself. With no such loop left, its accesses stop overlapping.
 */
function concessionsToCut({ attempt, encoding }: Outcome, run: OversizedRun): Concession[] {
  const { program, tile } = attempt;
  const tied = new Set(
    run.lines.filter(({ isTied, isOverlapped }) => isTied || isOverlapped).map(({ block }) => block),
  );
  const around = new Set([...tied].flatMap((block) => program.flow.loopsAround(block).toReversed()));
  const loops = [...around].filter(({ header }) => !attempt.is("reloading", header));
  const reloading = loops.filter((loop, index) => index === 0 || fillOf(encoding.measure(loop), tile) > 1);
  const overlapping = run.lines.map(({ block }) => block).filter((block) => !attempt.is("serial", block));
  const concessions =
    loops.length > 0
      ? attempt.concessionsFor(
          "reloading",
          reloading.map(({ header }) => header),
        )
      : attempt.concessionsFor("serial", overlapping);
  return concessions.length > 0 ? concessions : rejectTooSmall(run, program.graph, tile);
}

/** What lets the region's oversized runs be cut. A run belongs to the region of its hottest line. */
export function reloadingFor(outcome: Outcome, region: Region): Concession[] {
  const isOwn = ({ lines }: OversizedRun): boolean =>
    outcome.attempt.regionOf(lines.reduce((a, b) => (b.frequency > a.frequency ? b : a)).block) === region;
  return outcome.encoding.oversized.filter(isOwn).flatMap((run) => concessionsToCut(outcome, run));
}
