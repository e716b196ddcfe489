// Shortens a sequencer program that has too many lines, by keeping each repeated run of lines once, as a subroutine.
// The line before a run calls it and the run's last line returns, so the tile does the same work in the same cycles.
//
//   a  b  c  d  e  b  c  d  f     becomes     a CCC   e CCC   f   ...   b  c  d RET
//
// A subroutine may hold whole loops and branches, but no calls, so the stack is never more than one deep.

import { textOf } from "../cdfg/analysis/polynomials.js";
import { groupBy, sumOf, upTo } from "../support/lists.js";
import type { SequencerInstruction } from "../tile/configuration.js";
import { ALWAYS, GO_ON, type Step } from "./sequencer.js";

/** Each caller is the position of a step, and the `length` steps after each are the same. */
export interface Subroutine {
  callers: number[];
  length: number;
}

export interface PlacedStep extends Step {
  /** The sequencer line that runs it. In a subroutine, that line runs other steps too. */
  address: number;
  /** For a step in a subroutine: the line that calls it. */
  caller?: number;
}

/** The first and the last position among some steps and all that they jump to or are jumped to from. */
type Reach = [number, number];

interface Occurrence {
  caller: number;
  reach: Reach;
}

/** A longer repeat becomes several subroutines, which costs a line for each further call. */
const LONGEST_SUBROUTINE = 128;

function targetOf(instruction: SequencerInstruction): number | undefined {
  return instruction !== GO_ON && "target" in instruction ? instruction.target : undefined;
}

function reachOfEach(steps: Step[]): Reach[] {
  const reaches = steps.map(({ isEntrance }, position): Reach => [isEntrance ? 0 : position, position]);
  const link = (position: number, other: number): void => {
    reaches[position] = joined(reaches[position], [other, other]);
  };
  for (const [position, { instruction }] of steps.entries()) {
    const target = targetOf(instruction) ?? position;
    link(position, target);
    link(target, position);
  }
  return reaches;
}

function joined(a: Reach, b: Reach): Reach {
  return [Math.min(a[0], b[0]), Math.max(a[1], b[1])];
}

export function linesSaved(subroutines: Subroutine[]): number {
  return sumOf(subroutines, ({ callers, length }) => (callers.length - 1) * length);
}

class RepeatFinder {
  private readonly steps: Step[];
  /** The same for steps that one line can run: they select the same entries, and jump equally far. */
  private readonly keys: string[];
  private readonly reaches: Reach[];
  private readonly isTaken: boolean[] = [];

  constructor(steps: Step[], entriesOf: (step: Step) => unknown) {
    this.steps = steps;
    this.reaches = reachOfEach(steps);
    this.keys = steps.map((step, position) => {
      const target = targetOf(step.instruction);
      return JSON.stringify([
        entriesOf(step),
        step.countByCall && textOf(step.countByCall),
        { ...step.instruction, target: target && target - position },
      ]);
    });
  }

  /** Finds the subroutine that saves the most lines among the steps that are left, and takes its steps. */
  takeBest(): Subroutine | undefined {
    const callers = upTo(this.steps.length, (position) => position).filter((position) => this.isFree(position));
    let repeats = [callers.map((caller): Occurrence => ({ caller, reach: [caller + 1, caller + 1] }))];
    let best: Subroutine | undefined;
    for (let length = 1; length <= LONGEST_SUBROUTINE && repeats.length > 0; length++) {
      repeats = repeats.flatMap((repeat) => this.lengthened(repeat, length));
      for (const repeat of repeats) {
        const subroutine = this.subroutineOf(repeat, length);
        if (linesSaved([subroutine]) > (best ? linesSaved([best]) : 0)) best = subroutine;
      }
    }
    for (const caller of best?.callers ?? [])
      for (const step of upTo(1 + (best?.length ?? 0), (i) => caller + i)) this.isTaken[step] = true;
    return best;
  }

  /** A line has room for one instruction, so only a step that just goes on can call or return. */
  private isFree(position: number): boolean {
    return this.steps[position].instruction === GO_ON && !this.isTaken[position];
  }

  /** Runs that agree so far, grouped by their next step. One that is linked to a step before it can never be called. */
  private lengthened(repeat: Occurrence[], length: number): Occurrence[][] {
    const longer = repeat
      .filter(({ caller }) => caller + length < this.steps.length && !this.isTaken[caller + length])
      .map(({ caller, reach }) => ({ caller, reach: joined(reach, this.reaches[caller + length]) }))
      .filter(({ caller, reach }) => reach[0] > caller);
    return [...groupBy(longer, ({ caller }) => this.keys[caller + length]).values()].filter((runs) => runs.length > 1);
  }

  /** Of the runs that no jump enters or leaves, as many as do not overlap. */
  private subroutineOf(repeat: Occurrence[], length: number): Subroutine {
    const callers: number[] = [];
    for (const { caller, reach } of repeat) {
      const isClosed = reach[1] === caller + length && this.isFree(caller + length);
      if (isClosed && caller > (callers.at(-1) ?? -Infinity) + length) callers.push(caller);
    }
    return { callers, length };
  }
}

/** `entriesOf` gives the decoder entries that a step selects. */
export function findSubroutines(steps: Step[], entriesOf: (step: Step) => unknown): Subroutine[] {
  const finder = new RepeatFinder(steps, entriesOf);
  const found: Subroutine[] = [];
  for (let next = finder.takeBest(); next; next = finder.takeBest()) found.push(next);
  return found;
}

/** Gives each step its line, with the subroutines behind the rest. The steps keep their order. */
export function placeSteps(steps: Step[], subroutines: Subroutine[]): PlacedStep[] {
  const placed = steps.map((step): PlacedStep => ({ ...step, address: 0 }));
  const bodyAt = (caller: number, length: number): PlacedStep[] => placed.slice(caller + 1, caller + 1 + length);
  const called = new Set(subroutines.flatMap(({ callers, length }) => callers.flatMap((at) => bodyAt(at, length))));
  let next = 0;
  for (const step of placed) if (!called.has(step)) step.address = next++;
  const calls: Map<PlacedStep, SequencerInstruction> = new Map();
  for (const { callers, length } of subroutines) {
    for (const caller of callers) {
      for (const [offset, step] of bodyAt(caller, length).entries())
        Object.assign(step, { address: next + offset, caller: placed[caller].address });
      calls.set(placed[caller], { op: "CCC", condition: ALWAYS, target: next });
      calls.set(placed[caller + length], { op: "RET" });
    }
    next += length;
  }
  return placed.map((step) => {
    const target = targetOf(step.instruction);
    const aimed = target === undefined ? step.instruction : { ...step.instruction, target: placed[target].address };
    return { ...step, instruction: calls.get(step) ?? aimed };
  });
}
