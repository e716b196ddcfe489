// Makes the kernel and the dispatcher of a candidate, for the calls that the profile has seen.

import type { Dispatch } from "../backend/host/dispatch.js";
import { generateChooser, generateDispatcher } from "../backend/host/dispatcher.js";
import { type Cause, causesOf } from "../backend/host/guards.js";
import { keepableIn } from "../backend/host/keeping.js";
import type { Graph } from "../cdfg/graph.js";
import { configurationMessages } from "../driver/chip/messages.js";
import { type CompileOptions, compileGraph } from "../driver/compile.js";
import { usesFloats } from "../driver/reference.js";
import { WATCH_COUNT } from "../sim/ridecore/system.js";
import { required } from "../support/errors.js";
import { sumOf } from "../support/lists.js";
import type { Binary } from "../tile/binary.js";
import { resolveParameters } from "../tile/resolve-parameters.js";
import { type Candidate, firstError, type Operand } from "./candidate.js";
import { floatNoteText } from "./float-note.js";
import { reloadingCycles, speedOf } from "./forecast.js";
import { dispatcherName } from "./instrument.js";
import { checkOverlaps } from "./overlaps.js";
import { type OffloadPlan, planOffload } from "./plan.js";
import type { Calls, Reader } from "./profile.js";
import { Refusal, refuse, TooLarge } from "./refusal.js";
import type { RegionProfile } from "./region-profile.js";
import { narrowShifts } from "./shift-ranges.js";
import { type Combination, isOblivious, type Prepared, specialise } from "./specialise.js";
import { boundsFor, TypicalCalls } from "./typical-calls.js";
import type { Measure } from "./windows.js";

/** Starting a tile and hearing back from it takes about this long, however little it does. */
export const CALL_CYCLES = 250;
const CONFIGURING_CYCLES = 600;
/** A call that takes the host longer than this is worth configuring all tiles for. */
const SPREAD_CYCLES = 40_000;
/** A region has at most so many kernels, each for calls that take the host at least so long in all. */
const [MOST_VARIANTS, VARIANT_CYCLES] = [3, 20_000];
/** What a pointer is taken to need until its calls have been measured. */
const GUESSED_CELLS = 128;
/** The host converts a float in about this many cycles. */
const CONVERSION_CYCLES = 30;

export interface KernelRequest {
  prepared: Prepared;
  profile: RegionProfile;
  calls: Calls;
  options: CompileOptions;
  tiles: number;
  /** The run with tiles will make the very calls that the profile has seen. */
  isReplayed: boolean;
  /** Nothing will be compiled, so sizes are guessed instead of measured. */
  isEstimate?: boolean;
  /** The most cells that a call of the profile uses of an operand. */
  measure(operand: Operand): number;
  /** Calls `visit` at the start of each call of the profile. */
  watch(visit: (read: Reader) => void): void;
}

/** A kernel for all of a region's calls, or for those with certain arguments. */
export interface Variant {
  calls: number;
  cutting?: string;
  /** Why a call runs on the host, by what the dispatcher returns. */
  causes: Map<number, Cause>;
  /** How many arrays could stay on the tile, if each had a watch. */
  watches: number;
  /** The C file of the dispatcher, which runs a call that is not spread over the tiles on `tile`. */
  dispatcher(name: string, tile: number, watches: { first: number; count: number }): string;
}

export interface OffloadKernel {
  candidate: Candidate;
  /** The commonest comes first. */
  variants: Variant[];
}

function measureFor({ options, isReplayed, measure }: KernelRequest, graph: Graph): Measure {
  return (operand, isBounded) => {
    const given = options.sizes?.[operand.name];
    const { type } = operand.external;
    if (given !== undefined && type.kind === "array") return (given * operand.places.length) / type.length;
    try {
      if (isReplayed || isOblivious(graph)) return measure(operand);
    } catch (error) {
      if (!(isBounded && error instanceof Refusal)) throw error;
    }
    if (isBounded) return undefined;
    const { name, object } = operand;
    return refuse(
      `the size of '${name}' depends on data that may differ from the profile's; give --size ${name}=N`,
      object.at,
    );
  };
}

/** `share` is how much of a memory a piece may use of an array. */
function planFor(request: KernelRequest, combinations: Combination[], share: number): OffloadPlan {
  const { prepared, options, tiles, profile } = request;
  const kernel = specialise(prepared, combinations, usesFloats(prepared.graph) ? [] : request.calls.small);
  const memoryWords = 2 ** resolveParameters(options.parameters).MEM_ADDR_WIDTH;
  const spreads = profile.cycles / profile.calls >= SPREAD_CYCLES && !usesFloats(prepared.graph);
  const target = { tiles, memoryWords, room: Math.floor(share * memoryWords), spreads };
  let isGuess = false;
  const measure = (operand: Operand): number => {
    isGuess ||= request.isEstimate === true;
    return request.isEstimate ? GUESSED_CELLS : request.measure(operand);
  };
  const plan = planOffload(kernel, measureFor({ ...request, measure }, kernel.evolution.graph), target);
  if (!isGuess) checkOverlaps(plan.dispatchFor([]), prepared.steering, combinations);
  return plan;
}

/** Each array gets a memory at first. If the arrays do not fit together, the pieces are made smaller. */
function withPlan<Result>(
  request: KernelRequest,
  some: Combination[],
  use: (plan: OffloadPlan) => Result,
): Result | Refusal {
  let refusal: Refusal | undefined;
  for (const share of [1, 1 / 4]) {
    try {
      const plan = planFor(request, some, share);
      if (share === 1 || plan.cutting) return use(plan);
    } catch (error) {
      refusal ??= error instanceof Refusal ? error : firstError(error);
      if (error instanceof Refusal && !(error instanceof TooLarge)) break;
    }
  }
  return required(refusal, "refusal");
}

/**
 * Constant sizes map best, so a few combinations of arguments that keep coming back get a kernel each. Otherwise one
 * kernel serves all calls, and if there is none, the commonest combinations get their own. `use` also hears what share
 * of the calls its plan serves.
 */
function withPlans<Result>(request: KernelRequest, use: (plan: OffloadPlan, served: number) => Result): Result[] {
  const combinations = request.calls.combinations.toSorted((a, b) => b.count - a.count);
  const total = sumOf(combinations, ({ count }) => count);
  const isWorthOne = ({ count }: Combination): boolean => (request.profile.cycles * count) / total >= VARIANT_CYCLES;
  const areFew = combinations.length <= MOST_VARIANTS && combinations.every((one) => one.count > 1 && isWorthOne(one));
  const general =
    areFew || combinations.length === 1 ? undefined : withPlan(request, combinations, (plan) => use(plan, 1));
  if (general !== undefined && !(general instanceof Refusal)) return [general];
  const commonest = combinations.slice(0, MOST_VARIANTS).filter((one, at) => at === 0 || isWorthOne(one));
  const results = commonest.map((one) => withPlan(request, [one], (plan) => use(plan, one.count / total)));
  if (results[0] instanceof Refusal) throw general ?? results[0];
  return results.flatMap((result) => (result instanceof Refusal ? [] : [result]));
}

/** A guess at the cycles of all calls, before anything is compiled, and at those of them that are not computing. */
export function expectedCycles(request: KernelRequest): { cycles: number; moving: number } {
  const { profile, calls } = request;
  const parts = withPlans({ ...request, isEstimate: true }, ({ graph, traffic, pieces, tiles }, served) => {
    const words = sumOf(traffic, ({ operand, sent, fetched, moves }) => {
      const isKept = fetched === 0 && !moves && calls.steady.has(operand);
      const cost = operand.places[0]?.kind === "real" ? CONVERSION_CYCLES : 1;
      return cost * (sent * (isKept ? 1 : profile.calls) + fetched * profile.calls);
    });
    // A loop whose iterations are independent is distributed instead.
    const reloading = tiles > 1 ? 0 : reloadingCycles(graph, profile.calls);
    const moving = tiles * CONFIGURING_CYCLES + served * (words + profile.calls * pieces * (CALL_CYCLES + reloading));
    const computing = (served * profile.cycles) / speedOf(graph) / tiles;
    // While one tile computes, the next is served.
    const both = tiles > 1 ? Math.max(moving, computing) + Math.min(moving, computing) / tiles : moving + computing;
    return { saved: served * profile.cycles - both, moving };
  });
  return { cycles: profile.cycles - sumOf(parts, ({ saved }) => saved), moving: sumOf(parts, ({ moving }) => moving) };
}

function compilePlan(
  request: KernelRequest,
  { graph, dispatchFor }: OffloadPlan,
  snrDb: number | undefined,
): { binary: Binary; dispatch: Dispatch } {
  const { prepared, options, watch } = request;
  let typical: TypicalCalls | undefined;
  if (usesFloats(graph) && !options.format) {
    typical = new TypicalCalls(graph, dispatchFor(graph.objects.flatMap(({ external }) => external ?? [])));
    watch((read) => typical?.add(read));
  }
  const shifts = usesFloats(graph) ? [] : narrowShifts(graph, dispatchFor([]), prepared.candidate.operands, watch);
  const floats = typical && { choosesFormats: true, calibration: { data: {}, calls: typical.calls }, snrDb };
  const { binary } = compileGraph(graph, { ...options, ...floats, sizes: undefined });
  // The dispatcher has its own formulas, which it needs for its checks anyway.
  for (const variable of binary.variables) variable.extent = undefined;
  binary.quantities = binary.assumed = binary.reaches = undefined;
  const dispatch = dispatchFor(binary.variables);
  const sizes = usesFloats(graph) ? boundsFor(binary.variables, dispatch, prepared.candidate.operands, typical) : [];
  dispatch.bounds = [...(dispatch.bounds ?? []), ...sizes, ...shifts];
  return { binary, dispatch };
}

/** The noise of `floatKernels` kernels adds up, and each must leave room for the others'. */
export function kernelFor(request: KernelRequest, floatKernels: number): OffloadKernel {
  const { prepared, options, calls, profile } = request;
  const { candidate } = prepared;
  const snrDb = options.snrDb && options.snrDb + 10 * Math.log10(Math.max(1, floatKernels));
  const variants = withPlans(request, (plan, served): Variant => {
    const { binary, dispatch } = compilePlan(request, plan, snrDb);
    const steady = keepableIn(binary, dispatch).filter(({ operand }) => calls.steady.has(candidate.operands[operand]));
    const kept = profile.calls > 1 ? steady.map(({ variable }) => variable) : [];
    const messages = configurationMessages(binary);
    return {
      ...{ calls: served * profile.calls, cutting: plan.cutting, causes: causesOf(dispatch), watches: kept.length },
      dispatcher(name, tile, { first, count }) {
        const watches = new Map(kept.slice(0, count).map((variable, at) => [variable, first + at]));
        const text = generateDispatcher({ name, binary, messages, dispatch, tile, watches });
        return `${text}\n${floatNoteText(candidate.region.name, name, binary, dispatch)}`;
      },
    };
  });
  return { candidate, variants };
}

/** The C files for all kernels. Those that are called most get a tile each, and the others share the last. */
export function dispatchersFor(kernels: OffloadKernel[], tiles: number): string[] {
  const namesOf = ({ candidate, variants }: OffloadKernel): string[] =>
    variants.map((_, at) => dispatcherName(candidate.region) + (variants.length > 1 ? `_${at}` : ""));
  const all = kernels.flatMap((kernel) =>
    kernel.variants.map((variant, at) => ({ ...variant, name: namesOf(kernel)[at] })),
  );
  let firstWatch = 0;
  const files = all
    .sort((a, b) => b.calls - a.calls)
    .map(({ name, dispatcher, watches }, at) => {
      const count = Math.min(watches, WATCH_COUNT - firstWatch);
      firstWatch += count;
      return dispatcher(name, Math.min(at, tiles - 1), { first: firstWatch - count, count });
    });
  const several = kernels.filter(({ variants }) => variants.length > 1);
  return [
    ...files,
    ...several.map((kernel) => generateChooser(dispatcherName(kernel.candidate.region), namesOf(kernel))),
  ];
}
