// Makes the kernel and the dispatcher of a candidate, for the calls that the profile has seen.
import { generateDispatcher } from "../../backend/host/dispatcher.js";
import { CompileError } from "../../cdfg/diagnostics.js";
import { sumOf } from "../../support/lists.js";
import { grouped } from "../../support/wording.js";
import { resolveParameters } from "../../tile/resolve-parameters.js";
import { configurationMessages } from "../chip/messages.js";
import { type CompileOptions, compileGraph } from "../compile.js";
import { type Candidate, firstError, type Operand } from "./candidate.js";
import { dispatcherName } from "./instrument.js";
import { type OffloadPlan, planOffload } from "./plan.js";
import type { Combination } from "./profile.js";
import { Refusal, refuse } from "./refusal.js";
import { isOblivious, type Prepared, specialise } from "./specialise.js";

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
}

export interface OffloadKernel {
  candidate: Candidate;
  cutting?: string;
  /** C for the dispatcher, which runs a call that is not spread over the tiles on `tile`. */
  dispatcher(tile: number): string;
}

function planFor(request: KernelRequest, combinations: Combination[], room: number): OffloadPlan {
  const { prepared, options, tiles, isReplayed, cyclesToBeat } = request;
  const kernel = specialise(prepared, combinations);
  function measure(operand: Operand): number {
    const given = options.sizes?.[operand.name];
    const { type } = operand.external;
    if (given !== undefined && type.kind === "array") return (given * operand.places.length) / type.length;
    if (isReplayed || isOblivious(kernel.evolution.graph)) return request.measure(operand);
    return refuse(
      `the size of '${operand.name}' depends on data that may differ from the profile's; give --size ${operand.name}=N`,
    );
  }
  const memoryWords = 2 ** resolveParameters(options.parameters).MEM_ADDR_WIDTH;
  const plan = planOffload(kernel, measure, { tiles, memoryWords, room: Math.floor(room * memoryWords) });
  if (cyclesToBeat === undefined) return plan;
  const operations = sumOf(plan.graph.blocks, ({ nodes }) => nodes.length);
  if (operations > MOST_OPERATIONS)
    refuse(`its ${grouped(operations)} operations would take long to map; name it to try`);
  if (combinations.length === 1 && request.combinations.length === 1 && plan.words >= cyclesToBeat)
    refuse(`moving its ${grouped(plan.words)} words would take longer than the host needs`);
  return plan;
}

function compiled(request: KernelRequest, plan: OffloadPlan): OffloadKernel {
  const { candidate } = request.prepared;
  const { binary } = compileGraph(plan.graph, { ...request.options, sizes: undefined });
  // The dispatcher has its own formulas, which it needs for its checks anyway.
  for (const variable of binary.variables) variable.extent = undefined;
  binary.quantities = binary.assumed = undefined;
  const common = {
    name: dispatcherName(candidate.name),
    binary,
    messages: configurationMessages(binary),
    dispatch: plan.dispatchFor(binary),
  };
  return { candidate, cutting: plan.cutting, dispatcher: (tile) => generateDispatcher({ ...common, tile }) };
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
    for (const room of [1, 1 / 4]) {
      let plan: OffloadPlan | undefined;
      try {
        plan = planFor(request, some, room);
        if (room === 1 || plan.cutting) return compiled(request, plan);
      } catch (error) {
        if (!(error instanceof Refusal || error instanceof CompileError)) throw error;
        refusal ??= error instanceof Refusal ? error : new Refusal(firstError(error));
        if (!plan && !/a piece would/.test(error.message)) break;
      }
    }
  }
  throw refusal;
}
