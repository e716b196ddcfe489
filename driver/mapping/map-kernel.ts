// Maps a kernel, and then tries the variants that concern all its regions at once.

import type { ProgramLine } from "../../backend/lines.js";
import { CompileError, unlessRejected } from "../../cdfg/diagnostics.js";
import { sumOf, upTo } from "../../support/lists.js";
import { copyTransfer, savingOfTileCopies, totalOf } from "./cost.js";
import { boundOf } from "./figures.js";
import { type MapOptions, MappingAttempt } from "./map.js";
import { Mapper, type Start } from "./mapper.js";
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
function isMostlyPipelines({ allocation, encoding, cost, prepared }: Mapping): boolean {
  const isPipelined = ({ block }: ProgramLine): boolean => allocation.blocks.get(block)?.pipelining !== undefined;
  const cycles = sumOf(encoding.lines.filter(isPipelined), ({ frequency }) => frequency);
  const scalars = cost.transfer - sumOf(prepared.regions, ({ transfer }) => transfer);
  return encoding.parts.length === 1 && cycles > cost.run / 2 + copyTransfer(prepared.layout.keys()) + scalars / 2;
}

/** Estimates may have ended the rounds before the narrowest style, but the result must never be worse than -O0's. */
function orPlain(kernel: Kernel, options: MapOptions, chosen: ChosenMapping): ChosenMapping {
  const start = startOf(kernel, PLAIN, options);
  const { prepared } = start;
  const attempt = prepared && unlessRejected(() => new MappingAttempt(prepared, [], options));
  if (!(attempt instanceof MappingAttempt)) return chosen;
  if (sumOf(start.plan.keys(), (region) => boundOf(attempt, region).cycles) >= totalOf(chosen.cost)) return chosen;
  const { best, searchSteps } = new Mapper(kernel, options, start).run();
  const better = best && totalOf(best.cost) < totalOf(chosen.cost) ? { ...best, isGrown: false } : chosen;
  return { ...better, searchSteps: chosen.searchSteps + searchSteps };
}

export function mapKernel(kernel: Kernel, options: MapOptions, optimize: boolean): ChosenMapping {
  const first = startOf(kernel, optimize ? STYLES[0] : PLAIN, options);
  const mapper = new Mapper(kernel, options, first).run();
  const { best, error, refusals, searchSteps } = mapper;
  if (!best && optimize) return { ...mapKernel(kernel, options, false), refusal: error };
  if (!best) throw error ?? new Error("no mapping was found");
  const faster = best.prepared.plan.map(({ style }) => refusals.get(STYLES[STYLES.indexOf(style) - 1]));
  let chosen: ChosenMapping = { ...best, searchSteps, isGrown: false, refusal: faster.find((each) => each) };
  const shareOf = (cycles: number): number => cycles / totalOf(chosen.cost);
  const tryAgain = (start: Pick<Start, "plan" | "prepared">, select: MapOptions["select"] = options.select): void => {
    const toBeat = totalOf(chosen.cost);
    const again = new Mapper(
      kernel,
      { ...options, select },
      { ...start, regions: first.regions, mayNarrow: false, toBeat },
    ).run();
    const better = again.best && { ...again.best, isGrown: select !== options.select };
    chosen = { ...chosen, ...better, searchSteps: chosen.searchSteps + again.searchSteps };
  };

  // Copying keeps the tile busy, while DMA can overlap the work of other tiles. So a small saving is not taken.
  if (shareOf(savingOfTileCopies(chosen.prepared.layout.keys())) >= NOTABLE_SHARE.copies)
    tryAgain({ plan: chosen.prepared.plan.map((shape) => ({ ...shape, copiesOnTile: true })) });
  // Grown templates are no faster, but they are other ones, and often fewer. So they may spare a configuration.
  if (options.grow && shareOf(chosen.cost.reconfigure + chosen.cost.restart) >= NOTABLE_SHARE.reloads)
    tryAgain({ plan: chosen.prepared.plan, prepared: chosen.prepared }, options.grow);
  const isInDoubt = optimize && !mapper.hasMappedPlain && !isMostlyPipelines(chosen);
  return isInDoubt && totalOf(chosen.cost) < (options.usefulCycles ?? Infinity)
    ? orPlain(kernel, options, chosen)
    : chosen;
}
