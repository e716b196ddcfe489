// Works out how fast stages run side by side, and whether they can deadlock, from when each alone uses its lanes.
// That order is the same for all data. So if the stages get through with the least room that any network gives a lane,
// they do so on every chip and input.
import { Host } from "../../sim/tile/host.js";
import { sumOf, upTo } from "../../support/lists.js";
import type { Binary } from "../../tile/binary.js";
import { initialCells, nameOf } from "../../tile/cells.js";
import { LANE_COUNT } from "../../tile/parameters.js";
import { type Layout, tilesOf, wiresOf } from "./layout.js";
import { type Passage, passagesBefore, passagesWithin, type Stage } from "./stage.js";
import { FRAMES } from "./stage-graph.js";

/** Every number of copies divides it. */
const FRAMES_TRIED = 12;
/** The FIFOs of two tiles hold so many words of a lane. */
const LANE_ROOM = 8;
const LOOP_CYCLES = 3;
/** The tile's notice and the host's answer to it. */
const RELOAD_LATENCY = 90;
const MOST_CYCLES = 2_000_000;

/** An instruction that uses lanes: a bit for each input lane, and above those one for each output lane. */
interface LaneEvent {
  cycle: number;
  lanes: number;
}

export interface Trace {
  events: LaneEvent[];
  /** Of one frame, with no waiting, and the part of that which is reconfiguration. */
  cycles: number;
  reloading: number;
}

function bitOf({ direction, lanes }: Passage, frame: number): number {
  return 1 << (lanes[frame % lanes.length] + (direction === "out" ? LANE_COUNT : 0));
}

/** A link carries a word a cycle each way. */
export function laneCycles(passages: Passage[]): number {
  return Math.max(
    ...["in", "out"].map((way) => sumOf(passages, ({ direction, words }) => (direction === way ? words : 0))),
  );
}

/** The cycles of a frame that go to loops which only move cells. */
export function movingCycles({ passages }: Stage): number {
  return sumOf(passages, ({ accesses, words }) => (accesses ? 0 : words + LOOP_CYCLES));
}

/** Before a stage is compiled: each step takes `cyclesOf` it, and uses its lanes at an even pace. */
export function guessedTrace(stage: Stage, cyclesOf: (step: number) => number, reloading: number): Trace {
  const [events, frames] = [[] as LaneEvent[], FRAMES_TRIED / stage.copies];
  let now = 0;
  function spread(passages: Passage[], cycles: number, frame: number): void {
    const own = passages.flatMap((passage) => {
      const [lanes, lag] = [bitOf(passage, frame), passage.direction === "in" ? 0 : 1];
      return upTo(passage.words, (word) => ({ cycle: now + (cycles * (word + lag)) / passage.words, lanes }));
    });
    for (const event of passages.length > 1 ? own.sort((a, b) => a.cycle - b.cycle) : own) events.push(event);
    now += cycles;
  }
  for (let frame = 0; frame < frames; frame++, now += reloading)
    for (let step = stage.first; step <= stage.end; step++) {
      for (const passage of passagesBefore(stage, step)) spread([passage], passage.words + LOOP_CYCLES, frame);
      const within = passagesWithin(stage, step);
      if (step < stage.end) spread(within, Math.max(cyclesOf(step), laneCycles(within)), frame);
    }
  return { events, cycles: now / frames, reloading };
}

/** Runs the kernel on silence. Undefined if that keeps it from ending. */
export function measuredTrace(binary: Binary, copies: number): Trace | undefined {
  const silence = new Int16Array(256);
  const host = new Host(binary, {
    laneSources: upTo(LANE_COUNT, () => () => silence),
    laneSinks: upTo(LANE_COUNT, () => () => undefined),
  });
  const frames = FRAMES_TRIED / copies;
  host.start(
    new Map(binary.variables.map((one) => [one, nameOf(one) === FRAMES ? [BigInt(frames)] : initialCells(one)])),
  );
  const { progress, tile } = host;
  const events: LaneEvent[] = [];
  let [waited, reloaded] = [0, 0];
  while (!progress.ending) {
    const { inputLanes = [], laneWrites = [] } = tile.program?.instruction(tile.state.pc) ?? {};
    const lanes = sumOf(inputLanes, (lane) => 1 << lane) + sumOf(laneWrites, ({ to }) => 1 << (LANE_COUNT + to));
    if (lanes !== 0) events.push({ cycle: progress.cycles.run + reloaded + waited, lanes });
    host.advance(1);
    if (progress.cycles.reconfigure > reloaded)
      [waited, reloaded] = [waited + RELOAD_LATENCY, progress.cycles.reconfigure];
    if (progress.cycles.run > MOST_CYCLES) return undefined;
  }
  return {
    events,
    cycles: (progress.cycles.run + reloaded + waited) / frames,
    reloading: (reloaded + waited) / frames,
  };
}

/** When each word has been written and read. */
type Queue = Record<"written" | "read", number[]>;

interface Runner {
  events: LaneEvent[];
  copies: number;
  /** By the bit of a lane. The host never makes a lane wait, so its lanes have none. */
  queues: (Queue | undefined)[];
  times: number[];
  /** From when each way of its link is free. */
  free: [number, number];
}

/** Runs its instructions until one has to wait. Returns whether there were any. */
function advance({ events, queues, times, free }: Runner): boolean {
  const before = times.length;
  for (let at = before; at < events.length; at++) {
    const { cycle, lanes } = events[at];
    let time = at > 0 ? times[at - 1] + cycle - events[at - 1].cycle : cycle;
    for (let bit = 0; lanes >> bit !== 0; bit++) {
      if (!((lanes >> bit) & 1)) continue;
      const [queue, isOut] = [queues[bit], bit >= LANE_COUNT];
      const hasRoom = isOut && queue !== undefined && queue.written.length < LANE_ROOM;
      const ready =
        !queue || hasRoom ? 0 : isOut ? queue.read[queue.written.length - LANE_ROOM] : queue.written[queue.read.length];
      if (ready === undefined) return at > before;
      time = Math.max(time, ready, free[Number(isOut)] - LANE_ROOM);
    }
    for (let bit = 0; lanes >> bit !== 0; bit++) {
      if (!((lanes >> bit) & 1)) continue;
      const way = Number(bit >= LANE_COUNT);
      queues[bit]?.[way ? "written" : "read"].push(time);
      free[way] = Math.max(free[way], time) + 1;
    }
    times.push(time);
  }
  return times.length > before;
}

/** The cycles from frame to frame once the pipeline is full, or Infinity if it deadlocks. `traces` are by stage. */
export function periodOf(layout: Layout, traces: Trace[]): number {
  const runners = layout.parts.flatMap(({ copies }, part) =>
    tilesOf(layout, part).map(
      (): Runner => ({ events: traces[part].events, copies, queues: [], times: [], free: [0, 0] }),
    ),
  );
  for (const { from, to } of wiresOf(layout))
    if (from && to)
      runners[from[0]].queues[LANE_COUNT + from[1]] = runners[to[0]].queues[to[1]] = { written: [], read: [] };
  while (runners.filter(advance).length > 0);
  if (runners.some(({ events, times }) => times.length < events.length)) return Infinity;
  const turns = Math.max(...layout.parts.map(({ copies }) => copies));
  const timed = turns === 4 ? 8 : FRAMES_TRIED / 2;
  const paceOf = ({ times }: Runner): number =>
    times.length > 0
      ? (times[times.length - 1] - times[Math.max(0, Math.round(times.length * (1 - timed / FRAMES_TRIED)) - 1)]) /
        timed
      : 0;
  return Math.max(...runners.map(paceOf), ...layout.parts.map(({ copies }, part) => traces[part].cycles / copies));
}
