// What `montium soc` says about a program's pipeline, and about --rate for it.
import type { PipelineOutcome, StageOutcome } from "../../offload/pipeline/outcome.js";
import type { PipelinePicture } from "../../report/pipeline-picture.js";
import { textTable } from "../../report/text-table.js";
import { counted, grouped, listed } from "../../support/wording.js";
import type { FrameRate, SocResult } from "./types.js";

export function frameRateOf({ cycles, bound }: PipelineOutcome, needed: number, clockMhz: number): FrameRate {
  const reached = (clockMhz * 1e6) / cycles;
  return { unit: "frame", clockMhz, needed, reached, isMet: reached >= needed, cycles, bound };
}

export function pipelinesOf({ pipeline, otherPipelines = [] }: SocResult): PipelineOutcome[] {
  return pipeline ? [pipeline, ...otherPipelines] : [];
}

function rowsOf({ name, cycles, tileFrames, frames, hostCycles, bound }: PipelineOutcome): [string, string][] {
  const share =
    tileFrames < frames ? `${grouped(tileFrames)} of its ${grouped(frames)} frames` : counted(frames, "frame");
  return [
    [
      "Pipeline",
      `${name} takes ${counted(cycles, "cycle")} a frame over ${share}; the host works for ${grouped(hostCycles)} of those`,
    ],
    ["", `the rate is bound by ${bound}`],
  ];
}

export function pipelineRows(result: SocResult): [string, string][] {
  const refusals = (result.unpipelined ?? []).map(({ name, reason }) => `none for ${name}, because ${reason}`);
  return [...pipelinesOf(result).flatMap(rowsOf), ...refusals.map((text): [string, string] => ["Pipeline", text])];
}

function tilesText({ tiles }: StageOutcome): string {
  return tiles.length > 1 ? `${listed(tiles.map(String))} in turn` : `${tiles}`;
}

function idleText({ idle }: StageOutcome): string {
  return `${Math.round(100 * idle)}%`;
}

function stageTable({ stages, links }: PipelineOutcome): string[] {
  const rows = stages.map((stage, at) => {
    const sent = links
      .filter(({ from }) => from === at)
      .map(
        ({ to, variables, words }) =>
          `${variables.join(", ")} (${counted(words, "word")}) to ${to === "host" ? "the host" : `stage ${to + 1}`}`,
      );
    const reloads = stage.configurations > 1 ? ` (${stage.configurations} configurations)` : "";
    return [
      `${at + 1}`,
      stage.name + reloads,
      tilesText(stage),
      grouped(stage.cycles),
      idleText(stage),
      sent.join("; "),
    ];
  });
  return textTable([["Stage", "Runs", "Tile", "Cycles", "Idle", "Sends"], ...rows], "lllrrl").map((line) =>
    line.trimStart(),
  );
}

/** A table for each pipeline, after an empty line. */
export function stageLines(result: SocResult): string[] {
  const all = pipelinesOf(result);
  return all.flatMap((one) => ["", ...(all.length > 1 ? [`The pipeline of ${one.name}`] : []), ...stageTable(one)]);
}

export function pictureOf({ name, stages, links, cycles, bound }: PipelineOutcome): PipelinePicture {
  const placeOf = (end: number | "host", host: number): number => (end === "host" ? host : end + 1);
  return {
    lead: `A frame of ${name} takes ${counted(cycles, "cycle")}, and the rate is bound by ${bound}. A bar is the share of the time in which a stage works.`,
    boxes: [
      { title: "Host", lines: ["reads ahead"] },
      ...stages.map((stage, at) => ({
        title: `Stage ${at + 1}, tile${stage.tiles.length > 1 ? "s" : ""} ${stage.tiles.join(", ")}`,
        lines: [stage.name, `${counted(stage.cycles, "cycle")}, ${idleText(stage)} idle`],
        busy: 1 - stage.idle,
      })),
      { title: "Host", lines: ["takes the results"] },
    ],
    arrows: links.map(({ from, to, variables, words }) => ({
      ...{ from: placeOf(from, 0), to: placeOf(to, stages.length + 1) },
      label: `${variables.join(", ")}: ${counted(words, "word")}`,
    })),
  };
}
