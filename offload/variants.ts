// Decides which of a region's calls each of its kernels is for, and plans those kernels.
import type { Graph } from "../cdfg/graph.js";
import type { CompileOptions } from "../driver/compile.js";
import { usesFloats } from "../driver/reference.js";
import { required } from "../support/errors.js";
import { sumOf } from "../support/lists.js";
import { resolveParameters } from "../tile/resolve-parameters.js";
import { isOblivious } from "./arguments.js";
import { firstError, type Operand } from "./candidate.js";
import { checkOverlaps } from "./overlaps.js";
import { type OffloadPlan, planOffload } from "./plan.js";
import type { Calls, Reader } from "./profile.js";
import { Refusal, refuse, TooLarge } from "./refusal.js";
import type { RegionProfile } from "./region-profile.js";
import { type Combination, type Prepared, specialise } from "./specialise.js";
import type { Measure } from "./windows.js";

/** A call that takes the host longer than this is worth configuring all tiles for. */
const SPREAD_CYCLES = 40_000;
/** A region has at most so many kernels, each for calls that take the host at least so long in all. */
const [MOST_VARIANTS, VARIANT_CYCLES] = [3, 20_000];
/** What a pointer is taken to need until its calls have been measured. */
const GUESSED_CELLS = 128;

export interface KernelRequest {
  prepared: Prepared;
  profile: RegionProfile;
  calls: Calls;
  options: CompileOptions;
  tiles: number;
  /** The run with tiles will make the very calls that the profile has seen. */
  isReplayed: boolean;
  /** The program will be run again, perhaps on a longer or a shorter input. */
  isSaved: boolean;
  /** Nothing will be compiled, so sizes are guessed instead of measured. */
  isEstimate?: boolean;
  /** The most cells that a call of the profile uses of an operand. */
  measure(operand: Operand): number;
  /** Calls `visit` at the start of each call of the profile. */
  watch(visit: (read: Reader) => void): void;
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

/** A loop that is cut often has the length of the input. So in a saved program, that is no constant of the kernel. */
function withOpenLength(request: KernelRequest, some: Combination[], share: number, plan: OffloadPlan): OffloadPlan {
  if (!request.isSaved || request.isEstimate || !plan.cutting || plan.hasOpenLength) return plan;
  const [{ values }] = some;
  for (const [at, value] of [...values.entries()]
    .filter(([, one]) => one > plan.pieces)
    .sort(([, a], [, b]) => b - a)) {
    const shorter = { values: values.with(at, value - 1), count: 0, addresses: [] };
    try {
      const open = planFor(request, [...some, shorter], share);
      if (open.hasOpenLength && open.tiles >= plan.tiles) return open;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  }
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
      if (share === 1 || plan.cutting) return use(withOpenLength(request, some, share, plan));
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
export function withPlans<Result>(
  request: KernelRequest,
  use: (plan: OffloadPlan, served: number) => Result,
): Result[] {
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
