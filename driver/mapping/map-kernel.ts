// Maps a kernel, and then tries the variants that concern all its regions at once.

import type { BlockAllocation } from "../../allocation/types.js";
import { CompileError, unlessRejected } from "../../cdfg/diagnostics.js";
import { levelsNeeded } from "../../scheduling/time-frames.js";
import { upTo } from "../../support/lists.js";
import { copyTransfer, runCycles, savingOfTileCopies, totalOf, transferBesideArrays } from "./cost.js";
import { boundOfCall } from "./figures.js";
import { type MapOptions, MappingAttempt } from "./map.js";
import { finished, Mapper, type Start } from "./mapper.js";
import { PLAIN, STYLES, type Style, shapeIn } from "./plans.js";
import { type Kernel, prepareFirst } from "./prepare.js";
import { Regions } from "./regions.js";
import type { Mapping } from "./types.js";

export interface ChosenMapping extends Mapping {
  /** The allocator's steps for all the candidates together. */
  searchSteps: number;
  /** Its templates were grown, although the user had not asked for that. */
  isGrown: boolean;
  /** Why a faster style than a chosen one could not be mapped, if that was so. */
  refusal?: CompileError;
}

/** The share of a call that reloads or copies must take, for another way to spare them to be worth a try. */
const NOTABLE_SHARE = { reloads: 0.2, copies: 0.25 };

/** The widest style may be refused, for the mapper to find out. */
function startOf(kernel: Kernel, style: Style, { tile, progress }: MapOptions): Start {
  const regions = new Regions(kernel.source);
  progress?.("optimising");
  const prepared = unlessRejected(() => prepareFirst(kernel, regions, shapeIn(style), tile));
  if (prepared instanceof CompileError)
    return { regions, plan: upTo(regions.count, () => shapeIn(style)), mayNarrow: true };
  return { regions, plan: prepared.plan, prepared, mayNarrow: true };
}

/** Its pipelines outweigh what they cost in copies and constants. With several configurations, that says nothing. */
function isMostlyPipelines(mapping: Mapping): boolean {
  const { allocation, encoding, cost, prepared } = mapping;
  const gains = ({ cover, pipelining }: BlockAllocation): boolean =>
    (pipelining?.interval ?? Infinity) < levelsNeeded(cover);
  const faster = new Set([...allocation.blocks.values()].filter(gains).map(({ cover }) => cover.block));
  const cycles = runCycles(encoding, faster);
  const scalars = transferBesideArrays(mapping);
  return encoding.parts.length === 1 && cycles > cost.run / 2 + copyTransfer(prepared.layout.keys()) + scalars / 2;
}

function cheaper(
  chosen: ChosenMapping,
  other: Mapping | undefined,
  steps: number,
  isGrown: boolean = false,
): ChosenMapping {
  const better = other && totalOf(other.cost) < totalOf(chosen.cost) ? { ...chosen, ...other, isGrown } : chosen;
  return { ...better, searchSteps: chosen.searchSteps + steps };
}

/** Copying keeps the tile busy, while DMA can overlap the work of other tiles. So a small saving is not taken. */
function orCopiesOnTile(kernel: Kernel, options: MapOptions, regions: Regions, chosen: ChosenMapping): ChosenMapping {
  const [{ plan, layout }, toBeat] = [chosen.prepared, totalOf(chosen.cost)];
  if (savingOfTileCopies(layout.keys()) < NOTABLE_SHARE.copies * toBeat) return chosen;
  const copying = plan.map((shape) => ({ ...shape, copiesOnTile: true }));
  const { best, searchSteps } = new Mapper(kernel, options, { regions, plan: copying, mayNarrow: false, toBeat }).run();
  return cheaper(chosen, best, searchSteps);
}

/** Grown templates are no faster, but they are other ones, and often fewer. So they may spare a configuration. */
function orGrown(options: MapOptions, chosen: ChosenMapping): ChosenMapping {
  const { prepared, concessions, cost } = chosen;
  const { grow: select } = options;
  if (!select || cost.reconfigure + cost.restart < NOTABLE_SHARE.reloads * totalOf(cost)) return chosen;
  const outcome = unlessRejected(() => new MappingAttempt(prepared, concessions, { ...options, select }).map());
  return outcome instanceof CompileError
    ? chosen
    : cheaper(chosen, finished(outcome), outcome.allocation.searchSteps, true);
}

/** Estimates may have ended the rounds before the narrowest style, but the result must never be worse than -O0's. */
function orPlain(kernel: Kernel, options: MapOptions, chosen: ChosenMapping): ChosenMapping {
  if (isMostlyPipelines(chosen)) return chosen;
  const start = startOf(kernel, PLAIN, options);
  const { prepared } = start;
  const attempt = prepared && unlessRejected(() => new MappingAttempt(prepared, [], options));
  if (!(attempt instanceof MappingAttempt)) return chosen;
  if (boundOfCall(attempt) >= totalOf(chosen.cost)) return chosen;
  const { best, searchSteps } = new Mapper(kernel, options, start).run();
  return cheaper(chosen, best, searchSteps);
}

export function mapKernel(kernel: Kernel, options: MapOptions, optimize: boolean): ChosenMapping {
  const start = startOf(kernel, optimize ? STYLES[0] : PLAIN, options);
  const { best, error, refusals, searchSteps, hasMappedPlain } = new Mapper(kernel, options, start).run();
  if (!best && optimize) return { ...mapKernel(kernel, options, false), refusal: error };
  if (!best) throw error ?? new Error("no mapping was found");
  const faster = best.prepared.plan.map(({ style }) => refusals.get(STYLES[STYLES.indexOf(style) - 1]));
  const first = { ...best, searchSteps, isGrown: false, refusal: faster.find((each) => each) };
  if (!optimize || totalOf(best.cost) > (options.usefulCycles ?? Infinity)) return first;
  const chosen = orGrown(options, orCopiesOnTile(kernel, options, start.regions, first));
  return hasMappedPlain ? chosen : orPlain(kernel, options, chosen);
}
