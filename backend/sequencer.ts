// Writes the sequencer program for one part of the lines: the start handshake, the lines with their jumps, and a
// signal for each way out of the part.
import { numberIn, type Polynomial } from "../cdfg/analysis/polynomials.js";
import {
  type Condition,
  DONE_SIGNAL,
  type SequencerInstruction,
  START_INPUT,
  SUCCESSOR_SHIFT,
} from "../tile/configuration.js";
import { emptyLine, isEmpty, type ProgramLine, sourcesOf } from "./lines.js";

/** A way into a part. The line before it is run again without its writes, if this one needs what that left. */
export interface Entrance {
  target: ProgramLine;
  replayed: ProgramLine | undefined;
}

export interface Step {
  instruction: SequencerInstruction;
  /** For a line that loads a counter: what the call sets its constant to. */
  countByCall?: Polynomial;
  /** Absent for a frozen line. */
  line?: ProgramLine;
  /** Absent for the handshake and for an added jump. */
  block?: ProgramLine["block"];
  /** Some configuration of the part starts with a jump to it. */
  isEntrance?: boolean;
}

export const ALWAYS: Condition = { kind: "true" };
export const GO_ON: SequencerInstruction = { op: "JNC", condition: ALWAYS, target: 0 };

export function entranceOf(from: ProgramLine, target: ProgramLine): Entrance {
  return { target, replayed: target.control.kind === "status" || sourcesOf(target).length > 0 ? from : undefined };
}

const replays: WeakMap<ProgramLine, ProgramLine> = new WeakMap();

/** Outputs, status bits and addresses do not survive a new configuration, but the registers that gave them do. */
export function replayOf(line: ProgramLine): ProgramLine {
  const memories = line.memories.map((use) =>
    use?.control.kind === "absolute" ? { control: use.control } : undefined,
  );
  if (!replays.has(line))
    replays.set(line, { ...line, ...emptyLine(), after: undefined, alus: line.alus, reads: line.reads, memories });
  return replays.get(line) ?? line;
}

/** `successorOf` gives the index of the configuration that goes on from one line to another outside the part. */
export function sequence(
  { lines: part, entrances }: { lines: ProgramLine[]; entrances: Entrance[] },
  entrance: Entrance,
  successorOf: (from: ProgramLine, to: ProgramLine) => number,
): Step[] {
  const steps: Step[] = [{ instruction: { op: "JNC", condition: { kind: "input", bit: START_INPUT }, target: 0 } }];
  const inside = new Set(part);
  const addresses: Map<ProgramLine | number, number> = new Map();
  const jumps: [{ target: number }, ProgramLine | number][] = [];
  const aim = <Instruction extends { target: number }>(
    instruction: Instruction,
    from: ProgramLine,
    to: ProgramLine,
  ): Instruction => {
    jumps.push([instruction, inside.has(to) ? to : successorOf(from, to)]);
    return instruction;
  };
  const jump = (from: ProgramLine, to: ProgramLine): SequencerInstruction =>
    aim({ op: "JCC", condition: ALWAYS, target: 0 }, from, to);
  const add = (instruction: SequencerInstruction, line?: ProgramLine): number =>
    steps.push({ instruction, line: line && !isEmpty(line) ? line : undefined, block: line?.block });
  const signal = (code: number, line?: ProgramLine): void => {
    add({ op: "SIG", set: DONE_SIGNAL | (code << SUCCESSOR_SHIFT), clear: 0 }, line);
    add({ op: "JCC", condition: ALWAYS, target: steps.length });
  };

  const { target, replayed } = entrance;
  if (replayed || target !== part[0] || entrances.length !== 1)
    add(jump(target, target), replayed && replayOf(replayed));
  for (const [index, line] of part.entries()) {
    const { control } = line;
    const following = part[index + 1];
    const thenTo = (to: ProgramLine): unknown => to === following || add(jump(line, to));
    addresses.set(line, steps.length);
    if (control.kind === "done") signal(0, line);
    else if (control.kind === "next" && !inside.has(control.to)) signal(1 + successorOf(line, control.to), line);
    else if (control.kind === "next") add(control.to === following ? GO_ON : jump(line, control.to), line);
    else if (control.kind === "load") {
      const count = numberIn(control.count);
      add({ op: "LLC", ...control.counter, count: count ?? 0 }, line);
      if (count === undefined) steps[steps.length - 1].countByCall = control.count;
      thenTo(control.to);
    } else if (control.kind === "count") {
      add(aim({ op: "LOOP", ...control.counter, target: 0 }, line, control.again), line);
      thenTo(control.done);
    } else {
      const [op, taken, other] =
        control.ifSet === following
          ? (["JNC", control.ifClear, control.ifSet] as const)
          : (["JCC", control.ifSet, control.ifClear] as const);
      add(aim({ op, condition: { kind: "status", pp: control.pp }, target: 0 }, line, taken), line);
      thenTo(other);
    }
  }
  for (const { target } of entrances) steps[addresses.get(target) ?? 0].isEntrance = true;
  for (const [instruction, to] of jumps) {
    if (typeof to === "number" && !addresses.has(to)) {
      addresses.set(to, steps.length);
      signal(1 + to);
    }
    instruction.target = addresses.get(to) ?? 0;
  }
  return steps;
}
