// Turns a program's loop over frames into a pipeline of tiles. The steps are: find the loop and what its host code
// touches; watch its frames; cut a frame into steps; balance those over the tiles; and run the program with the result.
import { generatePipeline } from "../../backend/host/pipeline.js";
import { CompileError } from "../../cdfg/diagnostics.js";
import { copyGraph } from "../../cdfg/edit.js";
import type { CompileOptions } from "../../driver/compile.js";
import { usesFloats } from "../../driver/reference.js";
import type { HostOptions } from "../../sim/ridecore/host.js";
import { MontiumError } from "../../support/errors.js";
import { sumOf } from "../../support/lists.js";
import { candidateOf, firstError } from "../candidate.js";
import { reasonText } from "../outcomes.js";
import type { Program } from "../program.js";
import { Refusal, refuse } from "../refusal.js";
import type { Profile, RegionProfile } from "../region-profile.js";
import type { Built, HostTools } from "../tools.js";
import type { Run } from "../trial.js";
import { type Balanced, Balancing } from "./balance.js";
import { dataflowOf } from "./dataflow.js";
import { inFixedPoint } from "./formats.js";
import { frameOf, NoFrames } from "./frame.js";
import { type FrameLoop, frameLoopsOf } from "./frame-loops.js";
import { type LoopInProgram, withDeclarationsHoisted, withEdits } from "./hoisting.js";
import { hostCodeOf } from "./host-code.js";
import { checkHostEdges, floatsTextOf, HOST_CYCLES, hostPlanOf, type Pipelined } from "./host-plan.js";
import { lateWorkEdits } from "./late-work.js";
import { observe } from "./observation.js";
import { commonestCause, loopNamer, outcomeOf, type PipelineOutcome, runPipeline } from "./outcome.js";
import { type Site, textsWithPipeline } from "./site.js";
import { definitionsOf } from "./statements.js";
import { checkReadsApart, mayRunInside, mergedTexts } from "./together.js";

/** A loop that only counts must take this share of the run, and have so many frames of so many cycles on the host. */
const [LEAST_SHARE, FEWEST_FRAMES, SHORTEST_FRAME] = [0.2, 6, 600];
const MOST_LOOPS_TRIED = 4;
/** What the host needs to read, write or hand over a byte. */
const CYCLES_A_BYTE = 0.3;
/** More bytes would leave a batch too few frames. */
const LARGEST_FRAME = 2 ** 17;

export interface PipelineRequest {
  program: Program;
  profile: Profile;
  /** The cycles of the whole program on the host alone. */
  cycles: number;
  tiles: number;
  compile: CompileOptions;
  host: HostOptions;
  /** Whether to try a loop that takes the host so many cycles, and that may read its frames from a file, as the first pipeline. */
  isWanted(cycles: number, isStreaming: boolean): boolean;
}

export interface PipelinedLoop {
  /** As measured in a run with no other pipeline. */
  outcome: PipelineOutcome;
  place?: string;
  /** The loop's cycles on the host alone and now. */
  hostCycles: number;
  tileCycles: number;
}

/** The program with one pipeline or more, and its run. */
export interface Pipeline extends Built, Run {
  /** The one with the longest frames comes first. */
  loops: PipelinedLoop[];
  /** A loop reads its frames from a file, so other runs may have any number of them. */
  isStreaming: boolean;
  changesFloats: boolean;
}

/** What one pipeline makes of the program's text, and the files that it adds. */
interface Version {
  loop: FrameLoop;
  site: Site;
  texts: string[];
  generated: string[];
}

type Joined = Pipeline & { versions: Version[] };

/** A loop over frames that stays as it is. */
export interface Unpipelined {
  name: string;
  reason: string;
}

/** A loop with a `return` is no region, so its function's figures stand for it. */
function profileOf({ program, profile }: PipelineRequest, { within, whole }: FrameLoop): RegionProfile | undefined {
  const own = program.regions.filter(
    ({ functionName, unit, statements }) => functionName === within.name && unit === within.unit && !statements,
  );
  const region = own.find(({ loop }) => loop === within.tokens[whole[0]].at) ?? own.find(({ loop }) => !loop);
  return profile.regions.find((one) => one.region === region);
}

/** Those that read files come first, and then the longest. */
function promisingLoops(request: PipelineRequest): FrameLoop[] {
  const cyclesOf = (loop: FrameLoop): number => profileOf(request, loop)?.cycles ?? 0;
  function isPromising(loop: FrameLoop): boolean {
    const own = profileOf(request, loop);
    if (!own || loop.reads.length > 0) return own !== undefined;
    const hasStages = loop.work > 1 || loop.writes.length > 0;
    return (
      hasStages &&
      own.cycles >= LEAST_SHARE * request.cycles &&
      own.cycles / own.calls >= FEWEST_FRAMES * SHORTEST_FRAME
    );
  }
  return frameLoopsOf(request.program)
    .filter(isPromising)
    .sort((a, b) => Math.sign(b.reads.length) - Math.sign(a.reads.length) || cyclesOf(b) - cyclesOf(a));
}

async function siteOf(request: PipelineRequest, found: LoopInProgram, mayMoveWork: boolean = true): Promise<Site> {
  const [{ compile }, { program, loop }] = [request, withDeclarationsHoisted(found)];
  const candidate = await candidateOf(loop.region, program.units, new Set(), compile.format);
  const edits = mayMoveWork ? lateWorkEdits(program, loop, candidate) : [];
  if (edits.length > 0) return siteOf(request, withEdits({ program, loop }, edits), false);
  if (candidate.moved.length > 0) refuse("its stages move a pointer that outlives the frame");
  if (usesFloats(candidate.graph) && compile.snrDb === undefined)
    refuse("it computes in floats, so its results would change; give --snr to allow that");
  if (usesFloats(candidate.graph) && compile.format)
    refuse("its stages need formats of their own, and --float sets one");
  return { program, loop, candidate, host: hostCodeOf(loop, definitionsOf(program), candidate) };
}

function balance(pipelined: Pipelined, { tiles, compile }: PipelineRequest, { onStep }: HostTools): Balanced {
  const { site, frame, seen, floats } = pipelined;
  const flow = dataflowOf(copyGraph(floats?.graph ?? frame.graph), frame.ports);
  checkHostEdges(pipelined, flow);
  const moved = frame.ports.filter(({ isDelivered, stride }) => isDelivered || stride !== 0);
  if (sumOf([...seen.reads, ...moved], ({ bytes }) => bytes) > LARGEST_FRAME) refuse("its frames are too large");
  const bytes = sumOf(
    [...seen.reads, ...seen.writes, ...moved.filter(({ isDelivered }) => isDelivered)],
    (one) => one.bytes,
  );
  const goal = {
    ...{ tiles, onStep, hostCycles: HOST_CYCLES + CYCLES_A_BYTE * bytes },
    frames: site.loop.reads.length > 0 ? Infinity : seen.framesInARow,
    compile: { ...compile, snrDb: undefined, choosesFormats: undefined, ranges: undefined, sizes: undefined },
  };
  return new Balancing(flow, floats?.inputTypes ?? new Map(), goal).search();
}

async function pipelineOf(request: PipelineRequest, tools: HostTools, found: FrameLoop): Promise<Joined> {
  const { program, compile, host, cycles } = request;
  tools.onStep(`reading the frames of ${found.name}`);
  const site = await siteOf(request, { program, loop: found });
  const { frame, seen } = frameOf(site, (scalars) => observe(site, scalars, tools.build, host));
  const own = profileOf(request, found);
  if (found.reads.length === 0 && seen.framesInARow < FEWEST_FRAMES) refuse("it has too few frames");
  if (own && own.cycles / seen.frames < SHORTEST_FRAME)
    refuse(`a frame takes only about ${Math.ceil(own.cycles / seen.frames)} cycles`);
  const pipelined = {
    site,
    frame,
    seen,
    floats: usesFloats(frame.graph) ? inFixedPoint(frame, seen, compile) : undefined,
  };
  const balanced = balance(pipelined, request, tools);
  tools.onStep(`running with ${found.name} as a pipeline`);
  const [main, ...others] = generatePipeline(hostPlanOf(pipelined, balanced));
  const [texts, generated] = [textsWithPipeline(site, false), [main + floatsTextOf(pipelined), ...others]];
  const built = tools.build(texts, generated);
  const run = runPipeline(tools.makeChip, built.image, [site]);
  if (run.tileFrames < 2) refuse(commonestCause(run) ?? "it has too few frames");
  const gain = cycles - run.summary.host.cycles;
  const hostCycles = own?.region.loop ? own.cycles : (run.last?.cycle ?? 0) - run.start + gain;
  const lineOf = (at: Parameters<Program["originOf"]>[0]): string => program.originOf(at)?.replace(/.*:/, "") ?? "";
  const loop = {
    outcome: outcomeOf(site, balanced, run, loopNamer(site, definitionsOf(site.program), lineOf)),
    place: program.originOf(found.within.tokens[found.whole[0]].at),
    ...{ hostCycles: Math.round(hostCycles), tileCycles: Math.max(1, Math.round(hostCycles - gain)) },
  };
  checkGain(loop, found);
  return {
    ...{ ...built, summary: run.summary, files: run.files },
    ...{ loops: [loop], versions: [{ loop: found, site, texts, generated }] },
    ...{ isStreaming: found.reads.length > 0, changesFloats: pipelined.floats !== undefined },
  };
}

function checkGain({ hostCycles, tileCycles, outcome }: PipelinedLoop, { reads }: FrameLoop): void {
  const { cycles, frames, tileFrames } = outcome;
  // A longer file makes up for the start.
  if (tileCycles < hostCycles || (reads.length > 0 && cycles * frames < hostCycles && tileFrames === frames)) return;
  refuse(`it would take ${cycles} cycles a frame, against ${Math.round(hostCycles / frames)} on the host`);
}

function joined({ program }: PipelineRequest, tools: HostTools, earlier: Joined, added: Joined): Joined {
  const versions = [...earlier.versions, ...added.versions];
  tools.onStep(`running with ${versions.length} pipelines`);
  const built = tools.build(
    mergedTexts(program, versions),
    versions.flatMap(({ generated }) => generated),
  );
  const { summary, files } = runPipeline(
    tools.makeChip,
    built.image,
    versions.map(({ site }) => site),
  );
  return {
    ...{ ...built, summary, files, versions },
    loops: [...earlier.loops, ...added.loops].sort((a, b) => b.outcome.cycles - a.outcome.cycles),
    isStreaming: earlier.isStreaming || added.isStreaming,
    changesFloats: earlier.changesFloats || added.changesFloats,
  };
}

/** The loops that gain as pipelines, and why the others are none. The results have yet to be compared. */
export async function findPipeline(
  request: PipelineRequest,
  tools: HostTools,
): Promise<{ pipeline?: Pipeline; refused: Unpipelined[] }> {
  const [refused, definitions] = [[] as Unpipelined[], definitionsOf(request.program)];
  let pipeline: Joined | undefined;
  let tried = 0;
  for (const loop of promisingLoops(request)) {
    if (!pipeline && !request.isWanted(profileOf(request, loop)?.cycles ?? 0, loop.reads.length > 0)) continue;
    const others = pipeline?.versions.map((version) => version.loop) ?? [];
    if (others.some((other) => mayRunInside(loop, other, definitions) || mayRunInside(other, loop, definitions)))
      continue;
    if (++tried > MOST_LOOPS_TRIED) break;
    try {
      checkReadsApart(loop, others);
      // A further loop that only counts may well fill a table for the first, which would lose by a rounded one.
      const compile = pipeline && loop.reads.length === 0 ? { ...request.compile, snrDb: undefined } : request.compile;
      const own = await pipelineOf({ ...request, compile }, tools, loop);
      pipeline = pipeline ? joined(request, tools, pipeline, own) : own;
    } catch (error) {
      const refusal = refusalFor(error);
      // Most loops that only count are no loops over frames, and need no excuse.
      if (loop.reads.length + loop.writes.length > 0 || !(pipeline || refusal instanceof NoFrames))
        refused.push({ name: loop.name, reason: reasonText(request.program, refusal) });
    }
  }
  return { pipeline, refused };
}

/** The program has run on the host alone, so it is no fault of the user's if it cannot be built or run with the pipeline. */
function refusalFor(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof CompileError || !(error instanceof MontiumError)) return firstError(error);
  return new Refusal(`the run with it failed: ${error.message.split("\n")[0]}`);
}
