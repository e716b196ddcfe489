// Whether a kernel on the chip keeps up with a signal, and what holds it back.
import type { ChipSummary } from "../../sim/soc/chip.js";
import { sumOf } from "../../support/lists.js";
import type { Frames } from "./frames.js";

export const DEFAULT_CLOCK_MHZ = 100;
/** A port that is busy for this share of the run is what the tile waits for. */
const SATURATED = 0.85;

/** Where the cycles of a call go. */
export type Stage = "computing" | "configuring" | "loading" | "network" | "memory port" | "host" | "files";

/** One call, once the kernel is on the tile. */
export interface SteadyState {
  /** The samples of its signal. Without a signal the rate counts calls. */
  samples: number | undefined;
  stages: Partial<Record<Stage, number>>;
}

export interface Rate {
  unit: "sample" | "call";
  clockMhz: number;
  /** Both are a second. */
  needed: number;
  reached: number;
  isMet: boolean;
  /** Of one call. The stages add up to its cycles. */
  cycles: number;
  stages: SteadyState["stages"];
  /** The share of the time in which the tile does not compute. */
  idle: number;
  bound: Stage;
}

function samplesOf({ advancing: [signal], caller }: Frames): number | undefined {
  if (signal) return signal.type.kind === "array" ? signal.type.length : 1;
  const read = caller.wordsRead();
  return read.length > 0 ? Math.max(...read) : undefined;
}

/** The mean of the calls after the first. `again` is the chip after a repetition of the only one. */
export function steadyState(frames: Frames, again: ChipSummary | undefined, fileCycles: number): SteadyState {
  const [last, calls] = again ? [again, 1] : [frames.summary, frames.calls - 1];
  const perCall = (figure: (summary: ChipSummary) => number): number =>
    calls > 0 ? (figure(last) - figure(frames.first)) / calls : figure(last);
  const [computing, configuring, loading, stalled] = (["compute", "configure", "transfer", "stalled"] as const).map(
    (job) => perCall(({ tiles }) => tiles[0][job]),
  );
  const isPortBound = perCall(({ dma }) => dma.accesses) - loading >= SATURATED * (computing + stalled);
  const host = perCall((summary) => summary.host.cycles) - computing - configuring - loading - stalled;
  const stages = {
    computing,
    configuring,
    loading,
    [isPortBound ? "memory port" : "network"]: stalled,
    host,
    files: fileCycles,
  };
  return {
    samples: samplesOf(frames),
    stages: Object.fromEntries(Object.entries(stages).filter(([, cycles]) => cycles > 0)),
  };
}

export function rateOf({ samples, stages }: SteadyState, needed: number, clockMhz: number): Rate {
  const cycles = sumOf(Object.values(stages), (part) => part);
  const reached = ((samples ?? 1) * clockMhz * 1e6) / cycles;
  const { computing = 0 } = stages;
  // The tile computes while its lanes move, so lanes that hold it up for long are what takes all that time.
  const weightOf = ([stage, part]: [string, number]): number =>
    (stage === "network" || stage === "memory port") && part > (1 - SATURATED) * computing ? part + computing : part;
  const [bound] = Object.entries(stages).reduce((most, stage) => (weightOf(stage) > weightOf(most) ? stage : most));
  const unit = samples === undefined ? "call" : "sample";
  return {
    unit,
    clockMhz,
    needed,
    reached,
    isMet: reached >= needed,
    cycles,
    stages,
    idle: 1 - computing / cycles,
    bound: bound as Stage,
  };
}
