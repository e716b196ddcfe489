// What one region adds to a call, and to the configurations. Its clusters bound that, and an allocation measures it.

import type { ProgramLine } from "../../backend/lines.js";
import type { Loop } from "../../cdfg/analysis/flow.js";
import { sumOf } from "../../support/lists.js";
import { copyTransfer, isUsual, switchCosts, transferBesideArrays, typicalReload } from "./cost.js";
import type { MappingAttempt, Outcome } from "./map.js";
import { fillOf, type OverfullLoop } from "./overfull.js";
import type { Region } from "./regions.js";
import type { Mapping } from "./types.js";

export interface Figures {
  /** Its run, the transfer of its arrays, and the reloads inside its loops. */
  cycles: number;
  /** How much it asks of the tables. That has no unit: `Packing` learns how much a configuration holds. */
  size: number;
}

/** A loop whose bound fills the decoders further than this hardly ever fits. */
const LIKELY_TO_FIT = 0.85;

/** No allocation does better. Fallbacks have no size, as a usual call does not load them. */
export function boundOf(attempt: MappingAttempt, region: Region): Figures {
  const blocks = attempt.blocksOf(region);
  const usual = blocks.filter((block) => isUsual(attempt.prepared, attempt.program.frequencies.get(block) ?? 0));
  return {
    cycles: attempt.leastCycles(blocks) + attempt.prepared.regions[region].transfer,
    size: sumOf(usual, (block) => attempt.taskCount(block) + attempt.leastLines(block)),
  };
}

/** No allocation of all the regions makes a shorter call. */
export function boundOfCall(attempt: MappingAttempt): number {
  return sumOf(attempt.prepared.plan.keys(), (region) => boundOf(attempt, region).cycles);
}

function cyclesIn({ attempt, encoding }: Outcome, region: Region, counts: (line: ProgramLine) => boolean): number {
  return sumOf(encoding.lines, (line) =>
    attempt.regionOf(line.block) === region && counts(line) ? line.frequency : 0,
  );
}

/** Without any reloads. */
export function measuredCycles(outcome: Outcome, region: Region): number {
  return cyclesIn(outcome, region, () => true) + outcome.attempt.prepared.regions[region].transfer;
}

/** A narrower style can at best keep the region's pipelines as fast, while losing all that is spent around them and on copies. */
export function hopeForNarrower(attempt: MappingAttempt, region: Region, outcome?: Outcome): number {
  const { arrays, transfer } = attempt.prepared.regions[region];
  const isPipelined = ({ block }: ProgramLine): boolean =>
    outcome?.allocation.blocks.get(block)?.pipelining !== undefined;
  const cycles = Math.max(
    outcome ? cyclesIn(outcome, region, isPipelined) : 0,
    attempt.steadyCycles(attempt.blocksOf(region)),
  );
  return cycles + Math.max(0, transfer - copyTransfer(arrays));
}

/** The loops whose bounds alone show that they will not fit, or hardly. */
export function likelyOverfull(attempt: MappingAttempt): OverfullLoop[] {
  const search = (loop: Loop): OverfullLoop[] => {
    const inner = loop.children.flatMap(search);
    const fill = sumOf(loop.blocks, (block) => attempt.leastLines(block)) / attempt.tile.DEC_REG_HEIGHT;
    return inner.length > 0 || fill <= LIKELY_TO_FIT ? inner : [{ loop, fill }];
  };
  return attempt.program.flow.loops.filter(({ parent }) => !parent).flatMap(search);
}

/** A body of several blocks is not pipelined, but its parts will be, so they need far fewer lines together. */
export function asIfPipelined(attempt: MappingAttempt, { loop, fill }: OverfullLoop): OverfullLoop {
  if (loop.blocks.size === 1 || loop.children.length > 0) return { loop, fill };
  return { loop, fill: sumOf(loop.blocks, (block) => attempt.packedLines(block)) / attempt.tile.DEC_REG_HEIGHT };
}

/** What loading each loop's configurations anew on every iteration would cost. */
export function reloadingCycles({ program, tile }: MappingAttempt, overfull: OverfullLoop[]): number {
  return sumOf(
    overfull,
    ({ loop, fill }) => (program.frequencies.get(loop.header) ?? 1) * typicalReload((fill * tile.DEC_REG_HEIGHT) / 2),
  );
}

/** The cycles of each switch, with the region that it leaves if a loop takes it again and again. */
function switchesOf(attempt: MappingAttempt, { assembly }: Mapping): { cycles: number; region?: Region }[] {
  const { cycles } = switchCosts(assembly, attempt.tile);
  return assembly.switches.map(({ frequency, block }, index) => ({
    cycles: cycles[index] + frequency,
    region: frequency > 1 ? attempt.regionOf(block) : undefined,
  }));
}

/** What a finished mapping costs beyond its regions' lines and arrays. */
export interface Overheads {
  /** By region: the reloads inside its loops. */
  ofRegions: number[];
  /** The reloads between regions, and that for the next call. */
  between: number;
  /** The transfer of scalars, constants and settings. */
  scalars: number;
}

export function overheadsOf(attempt: MappingAttempt, mapping: Mapping): Overheads {
  const { regions } = attempt.prepared;
  const switches = switchesOf(attempt, mapping);
  const reloadsOf = (region: Region | undefined): number =>
    sumOf(switches, (each) => (each.region === region ? each.cycles : 0));
  return {
    ofRegions: regions.map((_, region) => reloadsOf(region)),
    between: reloadsOf(undefined) + mapping.cost.restart,
    scalars: transferBesideArrays(mapping),
  };
}

/** How many times over a finished mapping would fill one configuration. The last of more than two is taken to be half full. */
export function fillOfKernel({ attempt, encoding: { parts }, usage }: Outcome): number {
  const usual = parts.filter(({ lines }) => lines.some(({ frequency }) => isUsual(attempt.prepared, frequency))).length;
  return usage && usual === parts.length ? fillOf(usage, attempt.tile) : usual - 0.5;
}
