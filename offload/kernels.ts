// Makes the kernel and the dispatcher of a candidate, for the calls that the profile has seen.

import type { Dispatch } from "../backend/host/dispatch.js";
import { generateChooser, generateDispatcher } from "../backend/host/dispatcher.js";
import { type Cause, causesOf } from "../backend/host/guards.js";
import { keepableIn } from "../backend/host/keeping.js";
import { configurationMessages } from "../driver/chip/messages.js";
import { compileGraph } from "../driver/compile.js";
import { usesFloats } from "../driver/reference.js";
import { WATCH_COUNT } from "../sim/ridecore/system.js";
import { sumOf } from "../support/lists.js";
import type { Binary } from "../tile/binary.js";
import type { Candidate } from "./candidate.js";
import { floatNoteText } from "./float-note.js";
import { reloadingCycles, speedOf } from "./forecast.js";
import { dispatcherName } from "./instrument.js";
import type { OffloadPlan } from "./plan.js";
import { narrowShifts } from "./shift-ranges.js";
import { boundsFor, TypicalCalls } from "./typical-calls.js";
import { type KernelRequest, withPlans } from "./variants.js";

/** Starting a tile and hearing back from it takes about this long, however little it does. */
export const CALL_CYCLES = 250;
const CONFIGURING_CYCLES = 600;
/** A mapping that is so many times slower than the host is not worth looking for. */
const HOPELESS_SLOWDOWN = 4;
/** The host converts a float in about this many cycles. */
const CONVERSION_CYCLES = 30;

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

/** A guess at the cycles of all calls, before anything is compiled, and at those of them that are not computing. */
export function expectedCycles(request: KernelRequest): { cycles: number; moving: number; tiles: number } {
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
    return { saved: served * profile.cycles - both, moving, tiles };
  });
  return {
    cycles: profile.cycles - sumOf(parts, ({ saved }) => saved),
    moving: sumOf(parts, ({ moving }) => moving),
    tiles: parts[0].tiles,
  };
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
  const usefulCycles = (HOPELESS_SLOWDOWN * request.profile.cycles) / request.profile.calls;
  const { binary } = compileGraph(graph, { ...options, ...floats, sizes: undefined, usefulCycles });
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
