// A sequencer line's own text: its instruction, and `freeze`, `use` and `from`.

import { upTo } from "../../support/lists.js";
import type { Condition, SequencerInstruction, SequencerLine } from "../configuration.js";
import { COUNTER_MASK, GPI_BITS, SEQUENCER_OPERATIONS } from "../entry-formats.js";
import { PP_COUNT, type TileParameters } from "../parameters.js";
import { isIdentifier, type Statement, type Token } from "./tokens.js";

/** `NOP` is `JNC true` to line 0, and `JMP` is `JCC true`. */
export const MNEMONICS = [...SEQUENCER_OPERATIONS, "NOP", "JMP"] as const;

const CONDITIONS: [string, Condition][] = [
  ["true", { kind: "true" }],
  ...upTo(PP_COUNT, (pp): [string, Condition] => [`pp${pp + 1}.status`, { kind: "status", pp }]),
  ...upTo(GPI_BITS, (bit): [string, Condition] => [`gpi${bit}`, { kind: "input", bit }]),
];

function conditionText(condition: Condition): string {
  if (condition.kind === "true") return "true";
  return condition.kind === "status" ? `pp${condition.pp + 1}.status` : `gpi${condition.bit}`;
}

function instructionText(instruction: SequencerInstruction): string {
  switch (instruction.op) {
    case "RET":
      return "RET";
    case "SIG":
      return `SIG set=${instruction.set}${instruction.clear ? ` clear=${instruction.clear}` : ""}`;
    case "LLC":
    case "LOOP": {
      const last = instruction.op === "LLC" ? instruction.count : `L${instruction.target}`;
      return `${instruction.op} lc${instruction.counter}${instruction.paired ? " paired" : ""} ${last}`;
    }
    default: {
      const { op, condition, target } = instruction;
      if (condition.kind === "true" && op === "JCC") return `JMP L${target}`;
      if (condition.kind === "true" && op === "JNC" && target === 0) return "NOP";
      return `${op} ${conditionText(condition)} L${target}`;
    }
  }
}

export function lineText(
  { instruction, freeze, alu, mem, reg, lint, gint }: SequencerLine,
  at: number,
  sources: number[],
): string {
  const datapath = freeze ? "freeze" : `use ${alu} ${mem} ${reg} ${lint} ${gint}`;
  const from = sources.length > 0 ? ` from ${sources.join(" ")}` : "";
  return `${`L${at}:`.padEnd(5)} ${instructionText(instruction).padEnd(22)} ${datapath}${from}`;
}

export interface ParsedLine {
  line: SequencerLine;
  /** The label of its target, which is still to be filled in. */
  target: Token | undefined;
  /** It is frozen or gives its decoder indices, so it takes no statements. */
  complete: boolean;
  sources: number[];
}

function parseInstruction(statement: Statement, { NUM_LOOP_COUNTERS }: TileParameters): SequencerInstruction {
  const op = statement.oneOf("a sequencer instruction", MNEMONICS);
  if (op === "RET") return { op };
  if (op === "NOP" || op === "JMP") return { op: op === "NOP" ? "JNC" : "JCC", condition: { kind: "true" }, target: 0 };
  if (op === "SIG") {
    const [set, clear] = ["set", "clear"].map((key) => (statement.accept(key) ? statement.value(0, 0xffff) : 0));
    return { op, set, clear };
  }
  if (op === "LLC" || op === "LOOP") {
    const counter = statement.numbered("lc", 0, NUM_LOOP_COUNTERS);
    const paired = statement.accept("paired");
    if (op === "LOOP") return { op, counter, paired, target: 0 };
    return {
      op,
      counter,
      paired,
      count: statement.number("the count", 0, paired ? (COUNTER_MASK + 1) ** 2 - 1 : COUNTER_MASK),
    };
  }
  const names = CONDITIONS.map(([name]) => name);
  return { op, condition: CONDITIONS[names.indexOf(statement.oneOf("a condition", names))][1], target: 0 };
}

export function parseLine(statement: Statement, parameters: TileParameters): ParsedLine {
  const goesOn = statement.peek() === "NOP";
  const instruction = parseInstruction(statement, parameters);
  const jumps = "target" in instruction && !goesOn;
  if (jumps && !isIdentifier(statement.take("a label"))) statement.expected("a label");
  const target = jumps ? statement.last : undefined;
  const freeze = statement.accept("freeze");
  const uses = !freeze && statement.accept("use");
  const [alu, mem, reg, lint, gint] = upTo(5, () => (uses ? statement.number("one of five decoder indices") : 0));
  const sources = statement.accept("from") ? statement.all(() => statement.number("the number of a 'source'")) : [];
  return { line: { instruction, freeze, alu, mem, reg, lint, gint }, target, complete: freeze || uses, sources };
}
