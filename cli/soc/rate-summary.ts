// What `montium soc` says about --repeat and --rate.
import type { Rate, Stage } from "../../driver/chip/rate.js";
import { counted, grouped } from "../../support/wording.js";
import type { FrameRate, SocResult } from "./types.js";

const STAGES: Record<Stage, { doing: string; name: string }> = {
  computing: { doing: "computing on tile 0", name: "the computing on tile 0" },
  configuring: { doing: "configuring", name: "the reloading of tile 0's configurations" },
  loading: { doing: "loading and fetching", name: "the loading and fetching on lane 0" },
  network: { doing: "waiting for the network", name: "the link between the host and tile 0" },
  "memory port": { doing: "waiting for the host's memory", name: "the one port of the host's memory" },
  host: { doing: "on the host and under way", name: "the host's own work" },
  files: { doing: "in file transfers", name: "the reading and writing of the files" },
};

function perSecond(rate: number, { unit }: Rate | FrameRate): string {
  return `${counted(rate >= 100 ? Math.floor(rate) : Number(rate.toPrecision(3)), unit)} a second`;
}

export function missedRate(rate: Rate | FrameRate): string {
  const { reached, needed, clockMhz } = rate;
  return `at ${clockMhz} MHz the chip reaches ${perSecond(reached, rate)}, short of the ${grouped(needed)} of --rate`;
}

export function frameRows({ frames, host }: SocResult): [string, string][] {
  if (!frames) return [];
  const { calls, fileCycles } = frames;
  const each = `${counted(Math.round(host.cycles / calls), "cycle")} each on average`;
  return [["Calls", `${grouped(calls)}, of ${each}, and ${grouped(fileCycles / calls)} more for the files`]];
}

/** A pipeline's own rows say where a frame's cycles go. */
export function rateRows(rate: SocResult["rate"]): [string, string][] {
  if (!rate) return [];
  const { needed, reached, clockMhz, isMet } = rate;
  const verdict = `${isMet ? "meets" : "misses"} ${perSecond(needed, rate)} at ${clockMhz} MHz, and reaches ${perSecond(reached, rate)}`;
  if (rate.unit === "frame") return [["Rate", verdict]];
  const { cycles, stages, idle, bound } = rate;
  const parts = Object.entries(stages).map(
    ([stage, part]) => `${grouped(Math.round(part))} ${STAGES[stage as Stage].doing}`,
  );
  return [
    ["Rate", verdict],
    ["", `a call takes ${counted(Math.round(cycles), "cycle")}: ${parts.join(", ")}`],
    ["", `tile 0 is idle for ${Math.round(100 * idle)}% of that, and the rate is bound by ${STAGES[bound].name}`],
  ];
}
