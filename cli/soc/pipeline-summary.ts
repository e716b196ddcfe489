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

export function pipelineRows({ pipeline, unpipelined = [] }: SocResult): [string, string][] {
  if (!pipeline) return unpipelined.map(({ name, reason }) => ["Pipeline", `none for ${name}, because ${reason}`]);
  const { name, cycles, tileFrames, frames, hostCycles, bound } = pipeline;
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

function tilesText({ tiles }: StageOutcome): string {
  return tiles.length > 1 ? `${listed(tiles.map(String))} in turn` : `${tiles}`;
}

function idleText({ idle }: StageOutcome): string {
  return `${Math.round(100 * idle)}%`;
}

export function stageLines({ stages, links }: PipelineOutcome): string[] {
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

export function pictureOf({ stages, links, cycles, bound }: PipelineOutcome): PipelinePicture {
  const placeOf = (end: number | "host", host: number): number => (end === "host" ? host : end + 1);
  return {
    lead: `A frame takes ${counted(cycles, "cycle")}, and the rate is bound by ${bound}. A bar is the share of the time in which a stage works.`,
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
