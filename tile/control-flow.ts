// Where the sequencer can go from a line.
import type { SequencerInstruction, SequencerLine } from "./configuration.js";

/** Whether a jump or call is taken, if that is known without running. */
export function knownOutcome(instruction: SequencerInstruction): boolean | undefined {
  if (!("condition" in instruction) || instruction.condition.kind !== "true") return undefined;
  return instruction.op === "JCC" || instruction.op === "CCC";
}

export function isCall({ op }: SequencerInstruction): boolean {
  return op === "CCC" || op === "CNC";
}

/** The lines that must exist because of line `at`: its target, and the next line if it goes on or is returned to. */
export function linesAfter(instruction: SequencerInstruction, at: number): number[] {
  if (instruction.op === "RET") return [];
  const taken = knownOutcome(instruction);
  if (!("target" in instruction) || taken === false) return [at + 1];
  return taken && !isCall(instruction) ? [instruction.target] : [instruction.target, at + 1];
}

/** For each line, every line that may run directly after it. A return may go to behind any call. */
export function successorsOf(lines: readonly SequencerLine[]): number[][] {
  const returns = lines.flatMap(({ instruction }, at) => (isCall(instruction) ? [at + 1] : []));
  return lines.map(({ instruction }, at) => (instruction.op === "RET" ? returns : linesAfter(instruction, at)));
}
