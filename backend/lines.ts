// A sequencer line before it is encoded: what it needs of each unit, with don't-cares for the rest.

import type { Action } from "../allocation/types.js";
import type { LoopCounter } from "../cdfg/analysis/loop-counters.js";
import { constantOf, minus, type Polynomial, plus, ZERO } from "../cdfg/analysis/polynomials.js";
import type { SourcePlace } from "../cdfg/diagnostics.js";
import type { Block } from "../cdfg/graph.js";
import { type AluSetting, IDLE_ALU, mergeSettings } from "../tile/alu-setting.js";
import { BUS_COUNT, FILES_PER_PP } from "../tile/parameters.js";
import { FIRST_LANE_SOURCE, type Source } from "../tile/sources.js";

/** An AGU's next address, with values where the binary has indices of its registers. */
export type AguControl =
  | { kind: "load" }
  | { kind: "absolute" | "relative"; offset: Polynomial; ring?: { size: number; base: number }; reverse?: number };

export const HOLD: AguControl = { kind: "relative", offset: ZERO };

export interface MemoryUse {
  /** `walk` is only left until the steps have been worked out. */
  control: AguControl | { kind: "walk"; position: Polynomial; reverse: number };
  /** The word that is written, or loaded as the address. */
  source?: Source;
}

/** All lists are by unit, with holes for the units that idle. */
export interface Line {
  alus: (AluSetting | undefined)[];
  reads: (number | undefined)[];
  writes: ({ index: number; source: Source } | undefined)[];
  memories: (MemoryUse | undefined)[];
  lanesIn: boolean[];
  lanesOut: (Source | undefined)[];
  /** By bus: the source that the allocator gave it. */
  buses: (Source | undefined)[];
  /** How many ALUs run a cluster. */
  clusters: number;
  places: SourcePlace[];
}

export type Control<Target> =
  | { kind: "next"; to: Target }
  /** The status bit is that of the line before. */
  | { kind: "status"; pp: number; ifSet: Target; ifClear: Target }
  | { kind: "count"; counter: LoopCounter; again: Target; done: Target }
  | { kind: "load"; counter: LoopCounter; count: Polynomial; to: Target }
  | { kind: "done" };

/** A line in the whole program's flow of control. */
export interface ProgramLine extends Line {
  block: Block;
  control: Control<ProgramLine>;
  /** The line before it, if there is only one. */
  after?: Line;
  /** It lies inside a pipelined loop. */
  isOverlapped: boolean;
  /** An estimate of how often it runs. */
  frequency: number;
  /** By file: one bit for each register whose word is still needed once this line has written. */
  live: number[];
  /** It relies on a loop counter or an address from the lines before, so no configuration can start with it. */
  isTied: boolean;
}

export function targetsOf<Target>(control: Control<Target>): Target[] {
  if (control.kind === "status") return [control.ifSet, control.ifClear];
  if (control.kind === "count") return [control.again, control.done];
  return control.kind === "done" ? [] : [control.to];
}

export function mapTargets<From, To>(control: Control<From>, change: (target: From) => To): Control<To> {
  if (control.kind === "status") return { ...control, ifSet: change(control.ifSet), ifClear: change(control.ifClear) };
  if (control.kind === "count") return { ...control, again: change(control.again), done: change(control.done) };
  return control.kind === "done" ? control : { ...control, to: change(control.to) };
}

export function emptyLine(): Line {
  return {
    alus: [],
    reads: [],
    writes: [],
    memories: [],
    lanesIn: [],
    lanesOut: [],
    buses: [],
    clusters: 0,
    places: [],
  };
}

/** A line with nothing to do freezes the PPs, which takes no decoder entries. */
export function isEmpty({ alus, writes, memories, lanesIn, lanesOut }: Line): boolean {
  return alus.length + writes.length + memories.length + lanesIn.length + lanesOut.length === 0;
}

/** The outputs and memories that a line takes words from. */
export function sourcesOf({ writes, memories, lanesOut }: Line): Source[] {
  return [...writes.map((write) => write?.source), ...memories.map((use) => use?.source), ...lanesOut].filter(
    (source): source is Source => source !== undefined && source < FIRST_LANE_SOURCE,
  );
}

/** `rewind` is subtracted from a walk's position. */
export function addAction(line: Line, action: Action, rewind: Polynomial = ZERO): void {
  const nodes = action.kind === "compute" ? (action.cluster?.nodes ?? []) : "node" in action ? [action.node] : [];
  line.places.push(...nodes.flatMap((node) => node?.at ?? []));
  if (action.kind !== "compute" && action.selector !== undefined && action.selector < BUS_COUNT)
    line.buses[action.selector] ??= action.kind === "laneIn" ? FIRST_LANE_SOURCE + action.lane : action.source;
  if (action.kind === "compute") {
    line.alus[action.pp] = mergeSettings(line.alus[action.pp] ?? IDLE_ALU, action.setting);
    line.clusters += action.cluster ? 1 : 0;
    for (const [file, index] of action.reads.entries())
      if (index !== undefined) line.reads[FILES_PER_PP * action.pp + file] = index;
  } else if (action.kind === "write") line.writes[action.file] = { index: action.index, source: action.source };
  else if (action.kind === "laneIn") line.lanesIn[action.lane] = true;
  else if (action.kind === "laneOut") line.lanesOut[action.lane] = action.source;
  else {
    const { step, memory, source } = action;
    if (step.kind === "walk")
      line.memories[memory] = {
        control: { ...step, position: minus(plus(step.shift, step.position), rewind) },
        source,
      };
    else if (step.kind === "fixed")
      line.memories[memory] = { control: { kind: "absolute", offset: constantOf(step.address) }, source };
    else line.memories[memory] = { control: step.kind === "load" ? step : HOLD, source };
  }
}
