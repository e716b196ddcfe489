// Chooses the arrays that travel on lanes, by mapping the kernel in a few ways and comparing the calls on the chip.

import { numberIn, type Polynomial } from "../../cdfg/analysis/polynomials.js";
import { CompileError, type Diagnostic, unlessRejected } from "../../cdfg/diagnostics.js";
import type { Extents } from "../../cdfg/extents/extents.js";
import type { MemoryObject } from "../../cdfg/graph.js";
import { externalName } from "../../cdfg/objects.js";
import { ARRAY_LANES, type Offer, offersOf, prepareForStreams } from "../../cdfg/streams/streams.js";
import { sumOf } from "../../support/lists.js";
import type { DataType } from "../../tile/binary.js";
import type { Ends } from "../../tile/extents.js";
import { haveOneInterface } from "../../tile/validate.js";
import type { Compilation } from "../compilation.js";
import type { Kernel } from "../mapping/prepare.js";
import { callCycles, copiesIn, openingCycles, type StreamGoal, savedCycles } from "./cost.js";
import { mapStreamed } from "./streamed.js";

interface Effort {
  /** Mapping again is worth its time if it may save this share of the best call so far. */
  leastShare: number;
  /** Once the mappings with lanes have taken this many steps of search, no further one is tried. */
  mostSteps: number;
  /** The first mapping that beats block mode will do. */
  takesFirstGain: boolean;
}

/** A user who has not asked for lanes should not wait long for them. */
const ASKED: Effort = { leastShare: 0.05, mostSteps: 600_000, takesFirstGain: false };
const UNASKED: Effort = { leastShare: 0.1, mostSteps: 300_000, takesFirstGain: true };
/** A kernel whose block form took more steps than this gets no second form. */
const QUICK_MAPPING = 150_000;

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

/**
 * Everything on lanes, with and without loops at the edges for the arrays that have both ways; then only what comes
 * out, or only what goes in. Integers have such a loop only if they would be loaded in copies, so there it comes first.
 */
function plansOf(offers: Offer[]): Offer[][] {
  const hasOnly =
    (way: string) =>
    (offer: Offer): boolean =>
      offer.streams.every(({ direction }) => direction === way);
  const atEdges = offers.filter(({ isInOrder }) => !isInOrder);
  const preferring = (some: Offer[]): Offer[] =>
    offers.filter(({ name, isInOrder }) => !isInOrder || !some.some((one) => one.name === name));
  const plans = [
    preferring(atEdges.filter(({ streams }) => streams[0].type.kind === "integer")),
    offers,
    preferring(atEdges),
    offers.filter(hasOnly("out")),
    offers.filter(hasOnly("in")),
  ].map(fitted);
  const keys = plans.map((plan) => plan.map((offer) => offers.indexOf(offer)).join());
  return plans.filter((plan, at) => plan.length > 0 && keys.indexOf(keys[at]) === at);
}

type Mapper = (kernel: Kernel) => Compilation;

/** The mapping with the shortest call, which may be `block`, and the steps that the others took. */
function bestOf(
  { kernel, extents, inputTypes }: StreamRequest,
  block: Compilation | CompileError,
  goal: StreamGoal,
  { leastShare, mostSteps, takesFirstGain }: Effort,
  map: Mapper,
): { best: Compilation | CompileError; steps: number } {
  const prepared = prepareForStreams(kernel.source);
  if (!prepared) return { best: block, steps: 0 };
  const copies = block instanceof CompileError ? new Map<string, number>() : copiesIn(block.binary);
  const savingOf = (offer: Offer): number => savedCycles(offer, kernel.ends, copies.get(offer.name) ?? 1);
  const offers = offersOf(prepared, {
    fixedEnds: (object) => fixedEnds(extents, object),
    isCopied: (name) => (copies.get(name) ?? 1) > 1,
    inputTypes,
  })
    .filter((offer) => savingOf(offer) > openingCycles(offer, goal))
    .sort((a, b) => Number(b.isInOrder) - Number(a.isInOrder) || savingOf(b) - savingOf(a));
  const cyclesOf = (one: Compilation | CompileError): number =>
    one instanceof CompileError ? Number.POSITIVE_INFINITY : callCycles(one, kernel.ends, goal);
  const inBlockMode = cyclesOf(block);
  let [best, fewest] = [block, inBlockMode];
  let steps = 0;
  for (const plan of plansOf(offers)) {
    if ((steps > mostSteps && Number.isFinite(fewest)) || (takesFirstGain && best !== block)) break;
    // Lanes can save little more than the time that their arrays took in block mode.
    const hope = inBlockMode - sumOf(plan, savingOf);
    if (Number.isFinite(hope) && hope > (1 - leastShare) * fewest) continue;
    const streamed = unlessRejected(() => mapStreamed(kernel, prepared, plan, map));
    steps += streamed instanceof CompileError ? mostSteps : streamed.searchSteps;
    if (cyclesOf(streamed) < fewest) [best, fewest] = [streamed, cyclesOf(streamed)];
  }
  return { best, steps };
}

export function mapWithStreams(request: StreamRequest, goal: StreamGoal, map: Mapper): Compilation {
  // A kernel that the tile cannot hold in one way may well fit in another.
  const block = unlessRejected(() => map(request.kernel));
  const { best, steps } = bestOf(request, block, goal, ASKED, map);
  if (best instanceof CompileError) throw best;
  return { ...best, searchSteps: steps + (block instanceof CompileError ? 0 : block.searchSteps) };
}

/** Maps the kernel in block mode. Its binary also gets a streamed form, if that is quick to find and gains on the chip. */
export function mapInBothForms(request: StreamRequest, map: Mapper): Compilation {
  const block = map(request.kernel);
  if (block.searchSteps > QUICK_MAPPING) return block;
  try {
    const { best } = bestOf(request, block, "first", UNASKED, map);
    if (best === block || best instanceof CompileError) return block;
    // Which inputs must be given is a guess of each mapping's own.
    const variables = best.binary.variables.map((one, at) => ({ ...one, input: block.binary.variables[at].input }));
    const streamed = { ...best.binary, variables };
    return haveOneInterface(block.binary, streamed) ? { ...block, binary: { ...block.binary, streamed } } : block;
  } catch (error) {
    // The binary that was asked for is complete, so a fault in the extra form need not cost it.
    const warning: Diagnostic = {
      severity: "warning",
      message: `the binary has no streamed form, because of an internal error: ${error instanceof Error ? error.message : error}`,
      help: "it runs in block mode on the chip too; please report this, which --stream shows in full",
    };
    return { ...block, notes: [...block.notes, warning] };
  }
}
