// The debugger as a library: one call of a kernel that can be stepped either way, stopped, read and changed.

import { MontiumError } from "../../../support/errors.js";
import type { Binary, ScalarType, SourceLine } from "../../../tile/binary.js";
import { LANE_COUNT } from "../../../tile/parameters.js";
import { Host } from "../host.js";
import { loadMemoryFile, memoryFileText, type TextFile } from "../pair-files.js";
import { sourceLinesAt } from "../places.js";
import { type Cells, DEFAULT_MAX_CYCLES, type RunOptions, type RunResult } from "../run-types.js";
import { sourcesFrom } from "../streams.js";
import { cNames, type Probe, probesFor, type Reading } from "./probes.js";
import { Timeline } from "./timeline.js";

interface DebuggerOptions extends Pick<RunOptions, "engine" | "check" | "maxCycles"> {
  /** All the words of each input lane. */
  laneInputs?: ArrayLike<number>[];
}

export type Breakpoint =
  | { kind: "sequencer"; line: number; configuration: number }
  | { kind: "source"; line: number; file?: string }
  | { kind: "watch"; expression: string };

interface Position {
  /** How many instructions have run. */
  cycle: number;
  configuration: number;
  /** The sequencer line that runs next, and the C that it works on. */
  line: number;
  sources: SourceLine[];
}

export interface Value {
  name: string;
  type: ScalarType;
  value: Reading;
}

export type Stop =
  | { reason: "arrived" | "nextLine" | "limit" | RunResult["ending"] }
  | { reason: "breakpoint"; id: number }
  | { reason: "watch"; id: number; change: Value & { before: Reading } };

function isAt({ file, line }: { file?: string; line: number }, source: SourceLine): boolean {
  return source.line === line && (file === undefined || source.file === file || source.file.endsWith(`/${file}`));
}

export class Debugger {
  readonly binary: Binary;
  readonly breakpoints: Map<number, Breakpoint> = new Map();
  private readonly host: Host;
  private readonly timeline: Timeline;
  private readonly maxCycles: number;
  private readonly loadedWords: Int16Array;
  private readonly watched: Map<Breakpoint, Probe[]> = new Map();
  private nextId: number = 1;
  /** The run has not moved yet, so a breakpoint on its first instruction is still to be hit. */
  private fresh: boolean = true;

  /** The tile is configured and loaded, and stands before its first instruction. */
  constructor(binary: Binary, inputs: Cells, { engine, check, maxCycles, laneInputs = [] }: DebuggerOptions = {}) {
    this.binary = binary;
    this.maxCycles = maxCycles ?? DEFAULT_MAX_CYCLES;
    this.host = new Host(binary, { engine, check, laneSources: sourcesFrom(laneInputs) });
    this.host.start(inputs);
    // A source cannot be rewound, so it hands over its words before the first snapshot.
    for (let lane = 0; lane < LANE_COUNT; lane++) this.host.streams.fill(lane);
    this.loadedWords = this.host.tile.state.words.slice();
    this.timeline = new Timeline(this.host);
  }

  get position(): Position {
    const { configuration } = this.host.progress;
    const line = this.host.tile.state.pc;
    return {
      cycle: this.timeline.cycle,
      configuration,
      line,
      sources: sourceLinesAt(this.binary, configuration, line),
    };
  }

  /** The C variables that `read` knows. */
  get names(): string[] {
    return cNames(this.host);
  }

  /** What has left on each output lane so far. */
  get laneOutputs(): number[][] {
    return this.host.streams.collected;
  }

  /** Runs at most `cycles` instructions, and stops early at a breakpoint. */
  step(cycles: number = 1): Stop {
    const target = Math.min(this.timeline.cycle + cycles, this.maxCycles);
    if (this.breakpoints.size === 0) this.timeline.goTo(target);
    while (this.timeline.cycle < target && !this.host.progress.ending) {
      const stop = this.stepWatching();
      if (stop) return stop;
    }
    return this.plainStop();
  }

  /**
   * Runs to the first instruction that works on a line of C that `from` does not, past any loop within the same lines.
   * In a binary without C lines, that is the next other sequencer line. It stops early as `step` does.
   */
  next(cycles: number = Number.POSITIVE_INFINITY, from: Position = this.position): Stop {
    const hasSource = this.binary.debug.sourceLines.length > 0;
    const isElsewhere = ({ sources, configuration, line }: Position): boolean =>
      hasSource
        ? sources.some((source) => !from.sources.includes(source))
        : line !== from.line || configuration !== from.configuration;
    for (let left = cycles; left > 0; left--) {
      const stop = this.step();
      if (stop.reason !== "arrived") return stop;
      if (isElsewhere(this.position)) return { reason: "nextLine" };
    }
    return this.plainStop();
  }

  /** Runs to a breakpoint or the end. */
  run(): Stop {
    return this.stopAtStart() ?? this.step(Number.POSITIVE_INFINITY);
  }

  /** Goes to a cycle, earlier or later, past any breakpoints. Going back undoes what was written since. */
  goTo(cycle: number): Stop {
    this.timeline.goTo(Math.max(0, Math.min(cycle, this.maxCycles)));
    return this.plainStop();
  }

  back(cycles: number = 1): Stop {
    return this.goTo(this.timeline.cycle - cycles);
  }

  /** Goes back to the last place before now where `run` would have stopped, or to the start. */
  runBack(): Stop {
    const { timeline } = this;
    for (let last = timeline.cycle - 1; last > 0 && this.breakpoints.size > 0; ) {
      const first = timeline.snapshotBefore(last);
      let latest: { stop: Stop; cycle: number } | undefined;
      for (timeline.goTo(first); timeline.cycle < last && !this.host.progress.ending; ) {
        const stop = this.stepWatching();
        if (stop) latest = { stop, cycle: timeline.cycle };
      }
      if (latest) {
        timeline.goTo(latest.cycle);
        return latest.stop;
      }
      last = first;
    }
    return this.goTo(0);
  }

  /** Returns its number. Throws a MontiumError if it could never be hit. */
  addBreakpoint(breakpoint: Breakpoint): number {
    const { configurations, debug } = this.binary;
    if (breakpoint.kind === "watch") this.watched.set(breakpoint, this.probes(breakpoint.expression));
    else if (breakpoint.kind === "sequencer") {
      const { configuration, line } = breakpoint;
      if (!configurations[configuration]?.lines[line])
        throw new MontiumError(`there is no sequencer line ${line} in configuration ${configuration}`);
    } else {
      const sources = [...new Set(debug.lineSources.flat(2))].map((index) => debug.sourceLines[index]);
      const lines = [...new Set(sources.map(({ line }) => line))].sort((a, b) => a - b);
      const help =
        lines.length > 0
          ? `these lines have code: ${lines.join(", ")}`
          : "this binary has no source lines; break on a sequencer line, such as L1";
      const place = `line ${breakpoint.line}${breakpoint.file ? ` of ${breakpoint.file}` : ""}`;
      if (!sources.some((source) => isAt(breakpoint, source)))
        throw new MontiumError(`no instruction works on ${place}`, help);
    }
    this.breakpoints.set(this.nextId, breakpoint);
    return this.nextId++;
  }

  /** Every scalar of a C variable or a part of the tile, such as `y[2..5]`, `pp1.a0`, `m3[17]` or `pp2.status`. */
  read(expression: string): Value[] {
    return this.probes(expression).map(({ name, type, read }) => ({ name, type, value: read() }));
  }

  /** Gives every scalar that `expression` names a raw value, or the one that a function gives for its type. */
  write(expression: string, value: bigint | ((type: ScalarType, name: string) => bigint)): void {
    try {
      for (const probe of this.probes(expression))
        probe.write(typeof value === "bigint" ? value : value(probe.type, probe.name));
    } finally {
      this.timeline.pin();
    }
  }

  /** `region` is a memory, a register file such as `pp1.a`, or `all`. */
  loadMemory(region: string, file: TextFile): void {
    loadMemoryFile(this.host.tile, region, file);
    this.timeline.pin();
  }

  saveMemory(region: string): string {
    return memoryFileText(this.host.tile, region);
  }

  /** Nothing steps onto the first instruction, so its breakpoints are looked at apart, once. */
  stopAtStart(): Stop | undefined {
    const to = this.position;
    if (!this.fresh || to.cycle > 0) return undefined;
    this.fresh = false;
    const hit = [...this.breakpoints].find(([, breakpoint]) => isHit(breakpoint, { ...to, sources: [] }, to));
    return hit && { reason: "breakpoint", id: hit[0] };
  }

  private probes(expression: string): Probe[] {
    return probesFor(this.host, expression, this.loadedWords);
  }

  private plainStop(): Stop {
    return { reason: this.host.progress.ending ?? (this.timeline.cycle >= this.maxCycles ? "limit" : "arrived") };
  }

  private stepWatching(): Stop | undefined {
    const from = this.position;
    const breakpoints = [...this.breakpoints];
    const readings = breakpoints.map(
      ([, breakpoint]) => this.watched.get(breakpoint)?.map((probe) => probe.read()) ?? [],
    );
    this.timeline.goTo(from.cycle + 1);
    const to = this.position;
    for (const [index, [id, breakpoint]] of breakpoints.entries()) {
      for (const [at, { name, type, read }] of (this.watched.get(breakpoint) ?? []).entries()) {
        const [before, value] = [readings[index][at], read()];
        if (value !== before && value !== "unavailable")
          return { reason: "watch", id, change: { name, type, value, before } };
      }
      if (!this.host.progress.ending && isHit(breakpoint, from, to)) return { reason: "breakpoint", id };
    }
    return undefined;
  }
}

/** A line of C spans many instructions. It is hit when the tile enters them, or goes round a loop within them. */
function isHit(breakpoint: Breakpoint, from: Position, to: Position): boolean {
  if (breakpoint.kind === "watch") return false;
  if (breakpoint.kind === "sequencer")
    return breakpoint.configuration === to.configuration && breakpoint.line === to.line;
  const [was, is] = [from, to].map(({ sources }) => sources.some((source) => isAt(breakpoint, source)));
  return is && (!was || to.line <= from.line);
}
