// Runs an unchanged C program with some of its functions and loops on tiles. The steps are: profile it; guess what each
// region would gain (prospects.ts); and compile and try those that promise most (search.ts), or else a pipeline.
import { MontiumError } from "../support/errors.js";
import { didYouMean } from "../support/suggest.js";
import { counted } from "../support/wording.js";
import { marked } from "./instrument.js";
import { findPipeline, type Pipeline, type PipelineRequest, type Unpipelined } from "./pipeline/pipeline.js";
import { Program } from "./program.js";
import { computesInFloats, type Prospects, prospectsOf } from "./prospects.js";
import { profileRegions } from "./region-profile.js";
import type { Job, OffloadRequest, OffloadResult } from "./request.js";
import { CHANGED, hasSameResults, LEAST_PROMISE, LONG_RUN, Search } from "./search.js";
import { tableOf } from "./table.js";
import type { HostTools } from "./tools.js";

function profiled(request: OffloadRequest, tools: HostTools): Job {
  const { units, names, alone, host } = request;
  const program = new Program(units, names ?? []);
  const defined = [...program.functionNames];
  const unknown = names?.find((name) => !defined.includes(name));
  if (unknown)
    throw new MontiumError(
      `--offload names '${unknown}', which the program does not define`,
      didYouMean(unknown, defined),
    );
  if (alone.summary.tiles.length > 0)
    throw new MontiumError("--offload needs a program that does not use the tiles itself");
  tools.onStep("profiling");
  const { image } = tools.build(marked(program), []);
  const { cycles } = alone.summary.host;
  const profile = profileRegions(image, program.regions, cycles, { ...host, fast: host.fast || cycles > LONG_RUN });
  return { ...request, program, profile, tools };
}

function withRegions(job: Job, prospects: Prospects, leastGain: number): OffloadResult {
  const search = new Search(job, prospects);
  const best = search.run(leastGain);
  const changesFloats = best?.chosen.some(computesInFloats) ?? false;
  return {
    ...(best ?? job.alone),
    functions: tableOf(job, prospects, best),
    changesFloats,
    disagreed: search.disagreed,
  };
}

function withPipeline(job: Job, built: Pipeline, refused: Unpipelined[]): OffloadResult {
  const { loops, image, elf, summary, files, changesFloats } = built;
  if (!changesFloats && !hasSameResults(job, built)) {
    const unpipelined = loops.map(({ outcome }) => ({ name: outcome.name, reason: CHANGED }));
    return { ...job.alone, functions: [], changesFloats, disagreed: true, unpipelined };
  }
  const functions = loops.map(({ outcome, ...figures }) => {
    const { name, frames: calls, tileFrames: tileCalls, stages, declined } = outcome;
    const share = figures.hostCycles / job.alone.summary.host.cycles;
    const pieces = `a pipeline of ${counted(stages.length, "stage")}`;
    return { name, ...figures, calls, share, tileCalls, pieces, declined };
  });
  const [pipeline, ...others] = loops.map(({ outcome }) => outcome);
  return {
    ...{ image, elf, summary, files, changesFloats, functions, pipeline, disagreed: false },
    otherPipelines: others.length > 0 ? others : undefined,
    unpipelined: refused.length > 0 ? refused : undefined,
  };
}

function fasterOf(regions: OffloadResult, pipeline: OffloadResult): OffloadResult {
  const faster = regions.summary.host.cycles < pipeline.summary.host.cycles ? regions : pipeline;
  return { ...faster, disagreed: regions.disagreed || pipeline.disagreed };
}

/**
 * A loop over a file is a pipeline if it can be, and so is any loop if a rate is asked for. Any other pipeline must beat
 * the regions, and can save no more than its loop takes. So it is compiled before them only if the loop is longer than
 * what they promise.
 */
async function withTheFastest(job: Job): Promise<OffloadResult> {
  const { cycles } = job.alone.summary.host;
  const refused: Unpipelined[] = [];
  async function pipelineAmong(isWanted: PipelineRequest["isWanted"]): Promise<OffloadResult | undefined> {
    const found = await findPipeline({ ...job, cycles, isWanted }, job.tools);
    refused.push(...found.refused);
    return found.pipeline && withPipeline(job, found.pipeline, refused);
  }
  const between = (least: number, most: number): Promise<OffloadResult | undefined> =>
    pipelineAmong((own, isStreaming) => !isStreaming && !job.needsPipeline && own > least && own <= most);
  const settled = await pipelineAmong((_, isStreaming) => isStreaming || job.needsPipeline);
  if (settled) return settled;
  const prospects = await prospectsOf(job);
  const { promise } = new Search(job, prospects);
  const early = await between(promise, Infinity);
  if (early?.disagreed) return early;
  const regions = withRegions(job, prospects, early ? cycles - (1 - LEAST_PROMISE) * early.summary.host.cycles : 0);
  const pipeline = early ?? (await between(cycles - regions.summary.host.cycles, promise));
  if (pipeline) return pipeline.disagreed ? pipeline : fasterOf(regions, pipeline);
  return { ...regions, unpipelined: refused.length > 0 ? refused : undefined };
}

export async function offload(request: OffloadRequest, tools: HostTools): Promise<OffloadResult> {
  const job = profiled(request, tools);
  return job.names ? withRegions(job, await prospectsOf(job), 0) : withTheFastest(job);
}
