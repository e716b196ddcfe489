// Runs a program with its pipeline, and says how long each stage, link and the host take for a frame.
import { TAKEN } from "../../backend/host/guards.js";
import { FRAME_CAUSES } from "../../backend/host/pipeline.js";
import type { SourcePlace } from "../../cdfg/diagnostics.js";
import type { HostImage } from "../../sim/ridecore/image.js";
import { commonestKey, sumOf } from "../../support/lists.js";
import { listed } from "../../support/wording.js";
import { CallWatcher, type FinishedCall } from "../call-watcher.js";
import { dispatcherName } from "../instrument.js";
import type { ChipMaker, Run } from "../trial.js";
import type { Balanced } from "./balance.js";
import { HOST } from "./dataflow.js";
import { tilesOf } from "./layout.js";
import { prefixOf, type Site } from "./site.js";
import type { Definition } from "./statements.js";

/** What is busy for less of the time does not set the pace alone. */
const SATURATED = 0.85;

/** A function of montium_pipeline.h. */
const AWAITING = "montium_await";

export interface StageOutcome {
  /** The functions and loops that it runs. */
  name: string;
  /** Several take the frames in turn. */
  tiles: number[];
  configurations: number;
  /** What one tile needs for one frame, and the share of the time in which it waits. */
  cycles: number;
  idle: number;
}

export interface LinkOutcome {
  /** The numbers of two stages, from 0. */
  from: number | "host";
  to: number | "host";
  variables: string[];
  /** Of one frame. */
  words: number;
}

export interface PipelineOutcome {
  /** The loop, as `function:line`. */
  name: string;
  frames: number;
  tileFrames: number;
  /** From one frame to the next, and the part of that in which the host does not wait for the tiles. */
  cycles: number;
  hostCycles: number;
  stages: StageOutcome[];
  links: LinkOutcome[];
  /** Completes "the rate is bound by ...". */
  bound: string;
  /** Why most of the other frames ran on the host. */
  declined?: string;
}

interface Moment {
  cycle: number;
  hostWaits: number;
}

export interface PipelineRun extends Run {
  /** When the chain was first reached, and when its first and last frame came back from the tiles. */
  start: number;
  first?: Moment;
  /** When the host began to wait for the first frame, if it had to. That is before it has read ahead. */
  started?: Moment;
  last?: Moment;
  tileFrames: number;
  /** By answer: the frames that ran on the host. */
  declined: Map<number, number>;
  wordsRead(tile: number, lane: number): number;
}

/** With several sites, the figures are those of all their frames. */
export function runPipeline(makeChip: ChipMaker, image: HostImage, sites: Site[]): PipelineRun {
  const dispatchers = sites.map(({ loop }) => dispatcherName(loop.region));
  const seen: Omit<PipelineRun, keyof Run | "wordsRead"> = { start: 0, tileFrames: 0, declined: new Map() };
  const moment = (): Moment => ({ cycle: chip.host.state.cycles, hostWaits: chip.hostWaits });
  function onEntry(name: string): void {
    if (name === AWAITING && !seen.first) seen.started ??= moment();
    if (dispatchers.includes(name) && seen.tileFrames + seen.declined.size === 0) chip.restartTimeline();
  }
  function onReturn({ name, result, cycles }: FinishedCall): void {
    if (name === AWAITING) return;
    const now = moment();
    seen.start ||= now.cycle - cycles;
    if (result === TAKEN) Object.assign(seen, { first: seen.first ?? now, last: now, tileFrames: seen.tileFrames + 1 });
    else if (dispatchers.includes(name)) seen.declined.set(result, (seen.declined.get(result) ?? 0) + 1);
  }
  const continuing = sites.map((site) => `${prefixOf(site)}_next`);
  const watcher = new CallWatcher(image, [...dispatchers, ...continuing, AWAITING], { onEntry, onReturn });
  const chip = makeChip(image, { onCommit: watcher.onCommit });
  watcher.state = chip.host.state;
  const wordsRead = (tile: number, lane: number): number => chip.wordsRead(tile, lane);
  return { wordsRead, summary: chip.run(), files: chip.host.state.memory.system.files, ...seen };
}

export function commonestCause({ declined }: PipelineRun): string | undefined {
  const answer = commonestKey(declined);
  return answer === undefined ? undefined : FRAME_CAUSES[answer];
}

export type Namer = (at: SourcePlace) => string;

/** A loop is known by its function, or in the frame loop's own function by its line. */
export function loopNamer(site: Site, definitions: Definition[], lineOf: Namer): Namer {
  return (at) => {
    const around = definitions.findLast(
      ({ unit, tokens, whole }) => unit.name === at.file.name && tokens[whole[0]].at.line <= at.line,
    );
    return around && around.name !== site.loop.within.name ? around.name : `${site.loop.within.name}:${lineOf(at)}`;
  };
}

function stagesOf(
  { layout, flow, binaries, traces }: Balanced,
  { summary, tileFrames, wordsRead }: PipelineRun,
  period: number,
  nameOf: Namer,
): StageOutcome[] {
  return layout.parts.map(({ first, end, copies }, at) => {
    const loops = flow.tasks
      .slice(first, end)
      .flatMap(({ blocks, hasLoop }) => (hasLoop && blocks.find((block) => block.at)?.at) || []);
    const tiles = tilesOf(layout, at);
    const computing = sumOf(
      summary.tiles.filter(({ tile }) => tiles.includes(tile)),
      ({ compute }) => compute,
    );
    // The tiles have also done the frames that the program never came to.
    const input = layout.channels.find(({ to }) => to === at);
    const frames = input
      ? sumOf(tiles, (tile) => sumOf(input.toLanes, (lane) => wordsRead(tile, lane))) / input.words
      : tileFrames;
    const cycles = Math.round(computing / frames + traces[at].reloading);
    const name = [...new Set(loops.map(nameOf))].join(", ");
    return {
      name,
      tiles,
      configurations: binaries[at].configurations.length,
      cycles,
      idle: Math.max(0, 1 - cycles / copies / period),
    };
  });
}

export function stageText(stages: StageOutcome[], stage: number | "host"): string {
  return stage === "host" ? "the host" : `stage ${stage + 1}${stages[stage].name && ` (${stages[stage].name})`}`;
}

function boundOf({ stages, links, cycles, hostCycles }: Omit<PipelineOutcome, "bound">): string {
  const linkText = ({ from, to }: LinkOutcome): string =>
    `the link from ${stageText(stages, from)} to ${stageText(stages, to)}`;
  const loads = stages.map((stage) => stage.cycles / stage.tiles.length);
  const hostLinks = (["from", "to"] as const).map((end) => links.filter((link) => link[end] === "host"));
  const [[most, text]] = [
    ...hostLinks.flatMap((own): [number, string][] =>
      own.length > 0 ? [[sumOf(own, ({ words }) => words), linkText(own[0])]] : [],
    ),
    ...loads.map((load, at): [number, string] => [load, stageText(stages, at)]),
    [hostCycles, "the host's own work and its file transfers"] as [number, string],
  ].sort((a, b) => b[0] - a[0]);
  if (most >= SATURATED * cycles) return text;
  // No lane holds a frame, so a stage stands still until its neighbour is ready for the words.
  const busiest = loads.indexOf(Math.max(...loads));
  const [link] = links.filter(({ from, to }) => from === busiest || to === busiest).sort((a, b) => b.words - a.words);
  return link
    ? `${linkText(link)}, whose ends wait for each other over ${listed(link.variables.map((name) => `'${name}'`))}`
    : text;
}

/** The run must have had at least two frames on the tiles. */
export function outcomeOf(site: Site, balanced: Balanced, run: PipelineRun, nameOf: Namer): PipelineOutcome {
  const { first, started = first, last, tileFrames } = run;
  const since = (moment: Moment | undefined, figure: keyof Moment): number =>
    (last?.[figure] ?? 0) - (moment?.[figure] ?? 0);
  const hostCycles = (since(started, "cycle") - since(started, "hostWaits")) / tileFrames;
  // The first frames come back in a burst, so a short run alone would flatter the pipeline.
  const period = Math.max(since(first, "cycle") / (tileFrames - 1), hostCycles, balanced.period);
  const endOf = (part: number): number | "host" => (part === HOST ? "host" : part);
  const figures = {
    ...{ name: site.loop.name, frames: tileFrames + sumOf(run.declined.values(), (count) => count), tileFrames },
    ...{ cycles: Math.ceil(period), hostCycles: Math.round(hostCycles) },
    stages: stagesOf(balanced, run, period, nameOf),
    links: balanced.layout.channels.map(({ from, to, parcels, words }) => ({
      ...{ from: endOf(from), to: endOf(to), words },
      variables: parcels.map(({ object }) => object.name),
    })),
    declined: commonestCause(run),
  };
  return { ...figures, bound: boundOf(figures) };
}
