// The regions that might gain on tiles. Each is translated and its calls are watched, which gives a guess at its gain.
import { usesFloats } from "../driver/reference.js";
import type { HostImage } from "../sim/ridecore/image.js";
import { grouped } from "../support/wording.js";
import { type Candidate, candidateOf, firstError } from "./candidate.js";
import { cyclesWithin } from "./choice.js";
import { idleDispatchers, insertionsFor, instrumented } from "./instrument.js";
import { CALL_CYCLES, expectedCycles, type OffloadKernel } from "./kernels.js";
import { reasonText } from "./outcomes.js";
import { type Calls, profileCalls, profileExtents, watchCalls } from "./profile.js";
import { Refusal, refuse } from "./refusal.js";
import type { RegionProfile } from "./region-profile.js";
import type { Job } from "./request.js";
import { type Prepared, prepare, withModes } from "./specialise.js";
import type { KernelRequest } from "./variants.js";

/** Configuring a tile takes about this long, so a region with fewer cycles in all its calls has nothing to gain. */
const FEWEST_CYCLES = 1500;
/** Of the regions that take longest, so many are translated. */
const MOST_CANDIDATES = 48;

/** What is known of a region so far. */
export interface Prospect {
  profile: RegionProfile;
  /** The cycles that it is expected to save, and after a trial those that it did. */
  gain: number;
  isMeasured?: boolean;
  /** How many it is expected to keep busy. */
  tiles?: number;
  reason?: string;
  request?: KernelRequest;
  kernel?: OffloadKernel;
}

export type Prospects = Map<RegionProfile, Prospect>;

export function noteRefusal({ program }: Job, prospect: Prospect, error: unknown): undefined {
  const refusal = error instanceof Refusal ? error : firstError(error);
  Object.assign(prospect, { gain: 0, reason: reasonText(program, refusal) });
}

export function computesInFloats({ request }: Prospect): boolean {
  return request !== undefined && usesFloats(request.prepared.graph);
}

function allowsFloats({ names, compile }: Job): boolean {
  return names !== undefined || compile.snrDb !== undefined;
}

function checkFloats(job: Job, { graph }: Prepared): void {
  if (usesFloats(graph) && !allowsFloats(job))
    refuse("it computes in floats, so its results would change; give --snr to allow that");
}

/** A saved program may be run with other options, so its kernels keep all branches that they can. */
function forCalls(job: Job, prepared: Prepared, { modes }: Calls): Prepared {
  const narrowed = withModes(prepared, modes);
  const shedsFloats = usesFloats(prepared.graph) && !usesFloats(narrowed.graph);
  const chosen = job.isSaved && !shedsFloats ? prepared : narrowed;
  checkFloats(job, chosen);
  return chosen;
}

async function translate(job: Job, { region }: RegionProfile, seen?: Calls): Promise<Prepared> {
  const { compile, program, tools } = job;
  tools.onStep(`reading ${region.name}`);
  const call = { ties: seen?.ties, isOneCall: true };
  const candidate = await candidateOf(region, program.unitsFor(region), seen?.nulls ?? new Set(), compile.format, call);
  insertionsFor(program, candidate);
  const prepared = prepare(candidate);
  // Its floats may lie on a branch that the program never chooses.
  if (prepared.modes.length === 0) checkFloats(job, prepared);
  return prepared;
}

/**
 * A caller may know what its callee lacks, such as a size or a function. But once a second function has failed for the
 * same reason, the regions around that would too, and they take longest to read.
 */
function inheritedReason({ inner }: RegionProfile, unread: Map<RegionProfile, string>): string | undefined {
  function isSettled(profile: RegionProfile, reason: string): boolean {
    const sharing = [...unread].filter(([, own]) => own === reason).map(([one]) => one);
    return sharing.some(
      (one) => one.region.functionName !== profile.region.functionName && cyclesWithin(profile, one) > 0,
    );
  }
  return [...inner.keys()].flatMap((one) => {
    const reason = unread.get(one);
    return reason && isSettled(one, reason) ? [reason] : [];
  })[0];
}

async function translateAll(job: Job, pending: Map<Prospect, Calls | undefined>): Promise<Map<Prospect, Prepared>> {
  const [prepared, unread] = [new Map<Prospect, Prepared>(), new Map<RegionProfile, string>()];
  for (const [prospect, seen] of [...pending].sort(([a], [b]) => a.profile.cycles - b.profile.cycles)) {
    const { profile } = prospect;
    const perCall = profile.cycles / profile.calls;
    if (!job.names && perCall < CALL_CYCLES) {
      prospect.reason = `a call takes only about ${Math.ceil(perCall)} cycles`;
      continue;
    }
    prospect.reason = job.names ? undefined : inheritedReason(profile, unread);
    const one = prospect.reason
      ? undefined
      : await translate(job, profile, seen).catch((error) => noteRefusal(job, prospect, error));
    if (one) prepared.set(prospect, one);
    else if (prospect.reason) unread.set(profile, prospect.reason);
  }
  return prepared;
}

function estimate(
  job: Job,
  prospect: Prospect,
  prepared: Prepared,
  calls: Calls | undefined,
  image: HostImage,
  all: Candidate[],
): void {
  const { tiles, compile, host, names, isSaved } = job;
  const [{ candidate }, { profile }] = [prepared, prospect];
  let extents: ReturnType<typeof profileExtents> | undefined;
  try {
    if (!calls) refuse("the C compiler has found that it need not run");
    const mayChangeFloats = allowsFloats(job) && all.some(({ graph }) => usesFloats(graph));
    prospect.request = {
      ...{ prepared: forCalls(job, prepared, calls), calls, tiles, options: compile, profile, isSaved },
      isReplayed: !isSaved && !job.profile.readsClock && !mayChangeFloats,
      measure(operand) {
        extents ??= profileExtents(image, candidate, operand, host);
        return extents.get(operand) ?? 0;
      },
      watch: (visit) => watchCalls(image, [candidate], (_, read) => visit(read), host),
    };
    const { cycles, moving, tiles: used } = expectedCycles(prospect.request);
    prospect.tiles = used;
    // What the user has named is taken whole if it can be, and else its outermost loops are.
    prospect.gain = names ? 2 * profile.cycles + 1 : profile.cycles - cycles;
    if (prospect.gain > 0) return;
    const [sum, part, onHost] = [cycles, moving, profile.cycles].map((one) => grouped(Math.round(one)));
    refuse(
      `it would take about ${sum} cycles on tiles, ${part} of them configuring and transferring, against ${onHost} on the host`,
    );
  } catch (error) {
    noteRefusal(job, prospect, error);
  }
}

/** Watches the calls of the regions. One that is mostly given null or equal pointers is translated again for those. */
async function estimateAll(job: Job, prospects: Prospect[]): Promise<void> {
  const { program, tools, host } = job;
  let pending = new Map<Prospect, Calls | undefined>(prospects.map((one) => [one, undefined]));
  for (let isLast = false; pending.size > 0; isLast = true) {
    const prepared = await translateAll(job, pending);
    if (prepared.size === 0) return;
    tools.onStep("watching the calls");
    const candidates = [...prepared.values()].map(({ candidate }) => candidate);
    const { image } = tools.build(instrumented(program, candidates), [idleDispatchers(candidates)], {
      isUntimed: true,
    });
    const seen = profileCalls(image, [...prepared.values()], host);
    pending = new Map();
    for (const [prospect, one] of prepared) {
      const calls = seen.get(one.candidate);
      if (calls && calls.nulls.size + calls.ties.size > 0 && !isLast) pending.set(prospect, calls);
      else estimate(job, prospect, one, calls, image, candidates);
    }
  }
}

/** The longest come first. */
export async function prospectsOf(job: Job): Promise<Prospects> {
  const { names, profile } = job;
  const considered = profile.regions
    .filter(({ region, cycles }) => (names ? names.includes(region.functionName) : cycles >= FEWEST_CYCLES))
    .filter(({ region }) => region.name !== "main" || names)
    .sort((a, b) => b.cycles - a.cycles);
  const prospects = considered.slice(0, names ? undefined : MOST_CANDIDATES).map((one) => ({ profile: one, gain: 0 }));
  await estimateAll(job, prospects);
  return new Map(prospects.map((prospect) => [prospect.profile, prospect]));
}
