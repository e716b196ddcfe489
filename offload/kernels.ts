// Makes the kernel and the dispatcher of a candidate, for the calls that the profile has seen.
import {
  type DispatcherRequest,
  type Guards,
  generateDispatcher,
  generateStaging,
} from "../backend/host/dispatcher.js";
import { CompileError } from "../cdfg/diagnostics.js";
import { configurationMessages } from "../driver/chip/messages.js";
import { type CompileOptions, compileGraph } from "../driver/compile.js";
import { usesFloats } from "../driver/reference.js";
import { sumOf } from "../support/lists.js";
import { grouped } from "../support/wording.js";
import { resolveParameters } from "../tile/resolve-parameters.js";
import { type Candidate, firstError, type Operand } from "./candidate.js";
import { dispatcherName } from "./instrument.js";
import { type OffloadPlan, planOffload, wholeGuards } from "./plan.js";
import type { Combination, Reader } from "./profile.js";
import { Refusal, refuse, TooLarge } from "./refusal.js";
import { isOblivious, type Prepared, type Specialised, specialise } from "./specialise.js";
import { splitIntoStages } from "./stages.js";
import { TypicalCalls } from "./typical-calls.js";
import type { Measure } from "./windows.js";

/** Mapping more operations than this takes minutes, which only a function that the user has named is worth. */
const MOST_OPERATIONS = 1500;

export interface KernelRequest {
  prepared: Prepared;
  combinations: Combination[];
  options: CompileOptions;
  tiles: number;
  /** The cycles of an average call on the host, if the function is to be offloaded only for a gain. */
  cyclesToBeat?: number;
  /** The run with tiles will make the very calls that the profile has seen. */
  isReplayed: boolean;
  /** The most cells that a call of the profile uses of an operand. */
  measure(operand: Operand): number;
  /** Calls `visit` at the start of each call of the profile. */
  watch(visit: (read: Reader) => void): void;
}

export interface OffloadKernel {
  candidate: Candidate;
  cutting?: string;
  /** The C files of the dispatcher, which runs a call that is not spread over the tiles on `tile`. */
  dispatcher(tile: number): string[];
}

/** One plan for the whole function, or one for each of its stages. */
interface Design {
  plans: OffloadPlan[];
  staging?: { guards: Guards; bufferBytes: number[] };
}

function measureFor({ options, isReplayed, measure }: KernelRequest, { evolution }: Specialised): Measure {
  return (operand) => {
    const given = options.sizes?.[operand.name];
    const { type } = operand.external;
    if (given !== undefined && type.kind === "array") return (given * operand.places.length) / type.length;
    if (isReplayed || isOblivious(evolution.graph)) return measure(operand);
    return refuse(
      `the size of '${operand.name}' depends on data that may differ from the profile's; give --size ${operand.name}=N`,
    );
  };
}

/** `share` is how much of a memory a piece may use of an array. */
function designFor(request: KernelRequest, combinations: Combination[], share: number): Design {
  const { prepared, options, tiles } = request;
  const kernel = specialise(prepared, combinations);
  const measure = measureFor(request, kernel);
  const memoryWords = 2 ** resolveParameters(options.parameters).MEM_ADDR_WIDTH;
  const target = { tiles, memoryWords, room: Math.floor(share * memoryWords) };
  try {
    return { plans: [planOffload(kernel, measure, target)] };
  } catch (error) {
    const staged = error instanceof TooLarge ? splitIntoStages(kernel) : undefined;
    if (!staged) throw error;
    if (usesFloats(kernel.evolution.graph) && !options.format)
      refuse("its loops must run one by one, and for that its floats need one format; give --float qM.N");
    const plans = staged.stages.map((stage) => planOffload(stage, measure, target));
    return { plans, staging: { guards: wholeGuards(kernel, measure), bufferBytes: staged.bufferBytes } };
  }
}

function checkPromise({ cyclesToBeat, combinations }: KernelRequest, { plans }: Design): void {
  if (cyclesToBeat === undefined) return;
  const operations = sumOf(
    plans.flatMap(({ graph }) => graph.blocks),
    ({ nodes }) => nodes.length,
  );
  if (operations > MOST_OPERATIONS)
    refuse(`its ${grouped(operations)} operations would take long to map; name it to try`);
  const words = sumOf(plans, (plan) => plan.words);
  if (combinations.length === 1 && words >= cyclesToBeat)
    refuse(`moving its ${grouped(words)} words would take longer than the host needs`);
}

function floatOptions({ options, watch }: KernelRequest, { graph, dispatchFor }: OffloadPlan): CompileOptions {
  if (options.format || !usesFloats(graph)) return {};
  const typical = new TypicalCalls(graph, dispatchFor(graph.objects.flatMap(({ external }) => external ?? [])));
  watch((read) => typical.add(read));
  return { choosesFormats: true, calibration: { data: {}, calls: typical.calls } };
}

function compilePlan(
  request: KernelRequest,
  plan: OffloadPlan,
): Pick<DispatcherRequest, "binary" | "messages" | "dispatch"> {
  const { binary } = compileGraph(plan.graph, { ...request.options, ...floatOptions(request, plan), sizes: undefined });
  // The dispatcher has its own formulas, which it needs for its checks anyway.
  for (const variable of binary.variables) variable.extent = undefined;
  binary.quantities = binary.assumed = binary.reaches = undefined;
  return { binary, messages: configurationMessages(binary), dispatch: plan.dispatchFor(binary.variables) };
}

function compileDesign(request: KernelRequest, { plans, staging }: Design): OffloadKernel {
  const { candidate } = request.prepared;
  const name = dispatcherName(candidate.name);
  const names = staging ? plans.map((_, at) => `montium_stage${at}_${candidate.name}`) : [name];
  const parts = plans.map((plan) => compilePlan(request, plan));
  const outer = staging
    ? [generateStaging(name, staging.guards, candidate.operands.length, names, staging.bufferBytes)]
    : [];
  const cutting = staging
    ? `${plans.length} stages: ${plans.map((plan) => plan.cutting ?? "whole").join("; ")}`
    : plans[0].cutting;
  const dispatcher = (tile: number): string[] => [
    ...outer,
    ...parts.map((part, at) => generateDispatcher({ ...part, name: names[at], tile, isStage: staging !== undefined })),
  ];
  return { candidate, cutting, dispatcher };
}

/**
 * Tries for all the calls, and then for only those with the most common arguments. Each array gets a memory at first.
 * If the arrays do not fit together, the pieces are made smaller.
 */
export function kernelFor(request: KernelRequest): OffloadKernel {
  const { combinations } = request;
  const common = combinations.reduce((a, b) => (b.count > a.count ? b : a));
  let refusal: Refusal | undefined;
  for (const some of combinations.length > 1 ? [combinations, [common]] : [combinations]) {
    for (const share of [1, 1 / 4]) {
      try {
        const design = designFor(request, some, share);
        checkPromise(request, design);
        if (share === 1 || design.plans.some(({ cutting }) => cutting)) return compileDesign(request, design);
      } catch (error) {
        if (!(error instanceof Refusal || error instanceof CompileError)) throw error;
        refusal ??= error instanceof Refusal ? error : new Refusal(firstError(error));
        if (error instanceof Refusal && !(error instanceof TooLarge)) break;
      }
    }
  }
  throw refusal;
}
