// The JavaScript of a block: lines that always run one after another. A block that jumps to its own start is a loop,
// which keeps the tile's state in local variables from pass to pass.
import { DONE_SIGNAL, type SequencerInstruction } from "../../../tile/configuration.js";
import { isCall, knownOutcome } from "../../../tile/control-flow.js";
import { COUNTER_MASK } from "../../../tile/entry-formats.js";
import type { Program } from "../../../tile/instruction.js";
import { hasOutput, hasStatus } from "../../../tile/look-ahead.js";
import { CALL_STACK_DEPTH, LOOP_COUNTER_BITS } from "../../../tile/parameters.js";
import { Assignments, type Expression, literal } from "./assignments.js";
import { datapathCode } from "./datapath-code.js";

/** V8 does not optimise a function of more than 60 KB of bytecode, and this many lines stay below that. */
const MAX_BLOCK_LINES = 40;

/** The line that always follows, or undefined if the instruction ends a block. */
function onlySuccessor(instruction: SequencerInstruction, line: number): number | undefined {
  if (instruction.op === "LLC") return line + 1;
  if (instruction.op === "SIG") return instruction.set & DONE_SIGNAL ? undefined : line + 1;
  const taken = knownOutcome(instruction);
  if (taken === false) return line + 1;
  return taken && instruction.op === "JCC" ? instruction.target : undefined;
}

/** The lines from `first` up to a branch, or up to a line where a loop starts. */
export function blockLines({ lines }: Program, first: number, loopStarts: ReadonlySet<number>): number[] {
  const block = [first];
  for (;;) {
    const last = block[block.length - 1];
    const next = onlySuccessor(lines[last].instruction, last);
    if (next === undefined || loopStarts.has(next) || block.length === MAX_BLOCK_LINES) return block;
    block.push(next);
  }
}

function counterCode(
  code: Assignments,
  { counter, paired }: { counter: number; paired: boolean },
  value: Expression,
): void {
  code.set(`$counters_${counter}`, paired ? `(${value} & ${COUNTER_MASK})` : value);
  if (paired) code.set(`$counters_${counter + 1}`, `(${value} >> ${LOOP_COUNTER_BITS})`);
}

/** Returns the next line. */
function sequencerCode(code: Assignments, instruction: SequencerInstruction, line: number): Expression {
  const onward = literal(line + 1);
  if (instruction.op === "RET") return "stack.pop()";
  if (instruction.op === "LLC") counterCode(code, instruction, literal(instruction.count));
  if (instruction.op === "SIG")
    code.effect(`state.gpo = state.gpo & ${literal(~instruction.clear)} | ${literal(instruction.set)}`);
  if (!("target" in instruction)) return onward;
  const target = literal(instruction.target);
  if (instruction.op === "LOOP") {
    const low = code.get(`$counters_${instruction.counter}`);
    const count = code.name(
      instruction.paired
        ? `(${low} | ${code.get(`$counters_${instruction.counter + 1}`)} << ${LOOP_COUNTER_BITS})`
        : low,
    );
    // The sign of 0 - count is -1 unless the count is 0, so this decrements without a branch and stops at 0.
    counterCode(code, instruction, code.name(`(${count} + (0 - ${count} >> 31) | 0)`));
    return `(${count} !== 0 ? ${target} : ${onward})`;
  }
  const { condition, op } = instruction;
  let bit = "1";
  if (condition.kind === "status") bit = code.get(`$status_${condition.pp}`);
  if (condition.kind === "input") bit = `(state.gpi >> ${literal(condition.bit)} & 1)`;
  const taken = `${bit} ${op === "JCC" || op === "CCC" ? "!==" : "==="} 0`;
  if (isCall(instruction)) code.effect(`if (${taken}) stack.push(${onward})`);
  return `(${taken} ? ${target} : ${onward})`;
}

/** Where a state variable lives between blocks. */
function storageOf(variable: string): string {
  const [array, index] = variable.slice(1).split("_");
  if (array === "head") return `inputQueues[${index}].head`;
  return array === "tail" ? `outputQueues[${index}].tail` : `${array}[${index}]`;
}

/** Statements that lower `limit` to the passes that cannot stall or fail. The interpreter runs any that could. */
function guards(program: Program, lines: number[]): string[] {
  const uses = lines.flatMap((line) => {
    const { inputLanes = [], laneWrites = [] } = program.instruction(line) ?? {};
    return [
      ...inputLanes.map((lane) => `inputQueues[${lane}].length`),
      ...laneWrites.map(({ to }) => `(output${to}.length - outputQueues[${to}].tail)`),
    ];
  });
  const statements = [...new Set(uses)].map(
    (words) => `limit = Math.min(limit, ${words} / ${uses.filter((use) => use === words).length} | 0);`,
  );
  const { instruction } = program.lines[lines[lines.length - 1]];
  if (instruction.op === "RET") statements.push("if (stack.length === 0) return 0;");
  if (isCall(instruction)) statements.push(`if (stack.length === ${CALL_STACK_DEPTH}) return 0;`);
  return [...statements, "if (limit === 0) return 0;"];
}

/**
 * The body of a function that takes a `limit` on passes, runs the block, sets the PC and returns the passes it made.
 * `needed` is the set of ALU results that anything after the block can use; the others are not computed.
 */
export function blockCode(program: Program, lines: number[], needed: number): string {
  const code = new Assignments();
  for (const [at, line] of lines.entries()) {
    const next = sequencerCode(code, program.lines[line].instruction, line);
    const instruction = program.instruction(line);
    if (instruction) datapathCode(code, instruction, program.parameters);
    if (at === lines.length - 1) code.effect(`next = ${next}`);
  }
  const { body, read, written } = code.finish((variable) => {
    const [array, index] = variable.split("_");
    if (array === "$outputs") return hasOutput(needed, Number(index));
    return array !== "$status" || hasStatus(needed, Number(index));
  });
  const { instruction: last } = program.lines[lines[lines.length - 1]];
  const loops = "target" in last && last.target === lines[0] && !isCall(last);
  return [
    ...guards(program, lines),
    "let passes = 0, next = 0;",
    ...[...new Set([...read, ...written])].map(
      (variable) => `let ${variable} = ${read.includes(variable) ? storageOf(variable) : 0};`,
    ),
    "do {",
    ...body,
    "passes = passes + 1 | 0;",
    `} while (${loops ? `next === ${literal(lines[0])} && passes < limit` : "false"});`,
    ...written.map((variable) => `${storageOf(variable)} = ${variable};`),
    "state.pc = next;",
    "return passes;",
  ].join("\n");
}
