// Chooses the arrays that travel on lanes, by mapping the kernel in a few ways and comparing the calls on the chip.

import { numberIn, type Polynomial } from "../../cdfg/analysis/polynomials.js";
import { CompileError } from "../../cdfg/diagnostics.js";
import type { Extents } from "../../cdfg/extents/extents.js";
import type { MemoryObject } from "../../cdfg/graph.js";
import { externalName } from "../../cdfg/objects.js";
import { ARRAY_LANES, type Offer, offersOf, prepareForStreams } from "../../cdfg/streams/streams.js";
import { sumOf } from "../../support/lists.js";
import type { DataType } from "../../tile/binary.js";
import type { Ends } from "../../tile/extents.js";
import type { Compilation } from "../compilation.js";
import type { Kernel } from "../mapping/prepare.js";
import { blockCycles, callCycles, openingCycles, type StreamGoal } from "./cost.js";
import { mapStreamed } from "./streamed.js";

/** Mapping again is worth its time if the arrays take this share of the best call so far. */
const LEAST_SHARE = 0.05;
/** Once the mappings with lanes have taken this many steps of search, no further one is tried. */
const MOST_SEARCH_STEPS = 500_000;

export interface StreamRequest {
  kernel: Kernel;
  extents: Extents | undefined;
  inputTypes?: Map<string, DataType>;
}

function fixedEnds(extents: Extents | undefined, object: MemoryObject): Ends | undefined {
  const known = extents?.ends.get(externalName(object));
  const largest = (ends: Polynomial[]): number => Math.max(0, ...ends.map((end) => numberIn(end) ?? Number.NaN));
  const [loaded, fetched] = known ? [largest(known.loaded), largest(known.fetched)] : [object.length, object.length];
  if (Number.isNaN(loaded + fetched)) return undefined;
  return { loaded: Math.min(loaded, object.length), fetched: Math.min(fetched, object.length) };
}

/** Takes the offers in their order, one for each array, while there are lanes for them. */
function fitted(offers: Offer[]): Offer[] {
  const taken: Offer[] = [];
  for (const offer of offers) {
    const streams = [...taken, offer].flatMap((one) => one.streams);
    const fits = ["in", "out"].every(
      (way) => streams.filter(({ direction }) => direction === way).length <= ARRAY_LANES,
    );
    if (fits && !taken.some(({ name }) => name === offer.name)) taken.push(offer);
  }
  return taken;
}

/** Everything on lanes; with floats converted in loops of their own; and only what goes in, or only what comes out. */
function plansOf(offers: Offer[]): Offer[][] {
  const hasOnly =
    (way: string) =>
    (offer: Offer): boolean =>
      offer.streams.every(({ direction }) => direction === way);
  const atEdges = new Set(offers.filter(({ isInOrder }) => !isInOrder).map(({ name }) => name));
  const plans = [
    offers,
    offers.filter(({ name, isInOrder }) => !isInOrder || !atEdges.has(name)),
    offers.filter(hasOnly("in")),
    offers.filter(hasOnly("out")),
  ].map(fitted);
  const keys = plans.map((plan) => plan.map((offer) => offers.indexOf(offer)).join());
  return plans.filter((plan, at) => plan.length > 0 && keys.indexOf(keys[at]) === at);
}

/** A kernel that the tile cannot hold in one way may well fit in another. */
function attempt(map: () => Compilation): Compilation | CompileError {
  try {
    return map();
  } catch (error) {
    if (error instanceof CompileError) return error;
    throw error;
  }
}

export function mapWithStreams(
  request: StreamRequest,
  goal: StreamGoal,
  map: (kernel: Kernel) => Compilation,
): Compilation {
  const { kernel, extents, inputTypes } = request;
  const block = attempt(() => map(kernel));
  const prepared = prepareForStreams(kernel.source);
  const savingOf = (offer: Offer): number => blockCycles(offer, kernel.ends);
  const offers = (prepared ? offersOf(prepared, { fixedEnds: (object) => fixedEnds(extents, object), inputTypes }) : [])
    .filter((offer) => savingOf(offer) > openingCycles(offer, goal))
    .sort((a, b) => Number(b.isInOrder) - Number(a.isInOrder) || savingOf(b) - savingOf(a));
  const cyclesOf = (one: Compilation | CompileError): number =>
    one instanceof CompileError ? Number.POSITIVE_INFINITY : callCycles(one, kernel.ends, goal);
  const inBlockMode = cyclesOf(block);
  let [best, fewest] = [block, inBlockMode];
  let steps = 0;
  for (const plan of plansOf(offers)) {
    if (steps > MOST_SEARCH_STEPS && Number.isFinite(fewest)) break;
    // Lanes can save little more than the time that their arrays took in block mode.
    const hope = inBlockMode - sumOf(plan, savingOf);
    if (!prepared || (Number.isFinite(hope) && hope > (1 - LEAST_SHARE) * fewest)) continue;
    const streamed = attempt(() => mapStreamed(kernel, prepared, plan, map));
    steps += streamed instanceof CompileError ? MOST_SEARCH_STEPS : streamed.searchSteps;
    if (cyclesOf(streamed) < fewest) [best, fewest] = [streamed, cyclesOf(streamed)];
  }
  if (best instanceof CompileError) throw best;
  return { ...best, searchSteps: steps + (block instanceof CompileError ? 0 : block.searchSteps) };
}
