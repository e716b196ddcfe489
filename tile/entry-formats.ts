// The bit layout of each configuration register and of a sequencer line. Fields are as wide as the parameters need.

import {
  type AluEntry,
  type Condition,
  type FileControl,
  FU_OPERATIONS,
  type LaneEntry,
  LOCAL_RIGHT_MEMORY,
  type MemoryEntry,
  type SequencerInstruction,
  type SequencerLine,
} from "./configuration.js";
import {
  type Cursor,
  choice,
  constrained,
  type Fields,
  type Format,
  flag,
  index,
  mapped,
  record,
  repeated,
} from "./fields.js";
import { BUS_COUNT, LANE_COUNT, LOOP_COUNTER_BITS, PP_COUNT, type TileParameters } from "./parameters.js";
import { FIRST_LANE_SOURCE } from "./sources.js";

export const GPI_BITS = 8;
export const COUNTER_MASK = 2 ** LOOP_COUNTER_BITS - 1;

export const LOCAL_SOURCE = index("a local source", LOCAL_RIGHT_MEMORY + 1);
export const BUS_SOURCE = index("a bus's source", FIRST_LANE_SOURCE);

const FIRST_ROW_OPERATIONS = FU_OPERATIONS.filter((operation) => operation !== "min" && operation !== "max");
const SELECT_INPUTS = ["a", "b", "c", "d", "fu3", "fu4"] as const;
const OUTPUTS = ["fu3", "fu4", "sum", "difference"] as const;
const PARTS = ["low", "high", "q15"] as const;
const FLAG = [false, true];

/** The fields of a `CR_ALU` entry in their order, each with its values in the order of their codes. */
export const ALU_FIELDS: { [Field in keyof AluEntry]: readonly AluEntry[Field][] } = {
  fu1: FIRST_ROW_OPERATIONS,
  fu2: FIRST_ROW_OPERATIONS,
  fu3: FU_OPERATIONS,
  fu4: FU_OPERATIONS,
  statusUnit: ["fu1", "fu2", "fu3", "fu4"],
  statusTest: ["zero", "positive", "notNegative", "overflow", "carry"],
  mode: ["integer", "fixed", "wide"],
  x: ["zero", "a", "b", "fu3"],
  y: ["zero", "c", "d", "fu4"],
  w: ["x", "y", "product", "pair"],
  east: ["ignore", "add", "subtract"],
  m: ["zero", "b", "d", "fu3", "fu4", "select", "pair"],
  mIfSet: SELECT_INPUTS,
  mIfClear: SELECT_INPUTS,
  scale: FLAG,
  xSigned: FLAG,
  ySigned: FLAG,
  mSigned: FLAG,
  out1: OUTPUTS,
  out2: OUTPUTS,
  part1: PARTS,
  part2: PARTS,
};

export function aluFormat({ WIDE_MODE }: TileParameters): Format<AluEntry> {
  const formats = Object.entries(ALU_FIELDS).map(([field, values]) => [field, choice<unknown>(field, values)]);
  const fields = record<AluEntry>(Object.fromEntries(formats));
  return constrained(fields, ({ mode, w, m }) => {
    if (mode === "wide") return WIDE_MODE ? undefined : "it uses wide mode, but WIDE_MODE is 0";
    return w === "pair" || m === "pair" ? "a pair of words needs wide mode" : undefined;
  });
}

export const ADDRESS_LOADS = ["no", "low", "high"] as const;

export function memoryFormat(parameters: TileParameters, side: "L" | "R"): Format<MemoryEntry> {
  return record<MemoryEntry>({
    write: flag,
    load: choice("the address load", ADDRESS_LOADS),
    addOffset: flag,
    offset: index("the offset register", parameters[`IR_AGU_OFFS${side}_HEIGHT`]),
    mask: index("the mask register", parameters[`IR_AGU_MASK${side}_HEIGHT`]),
    addBase: flag,
    base: index("the base register", parameters[`IR_AGU_BASE${side}_HEIGHT`]),
    reverse: index("the number of reversed bits", parameters.MEM_ADDR_WIDTH + 1),
  });
}

export function fileFormat({ RF_DEPTH }: TileParameters): Format<FileControl> {
  const register = index("a register's number", RF_DEPTH);
  return record<FileControl>({ read: register, write: register, writeEnable: flag });
}

export function filesFormat(parameters: TileParameters): Format<FileControl[]> {
  return repeated(fileFormat(parameters), 2);
}

export function laneFormat(): Format<LaneEntry> {
  const buses = repeated(choice("a lane's bus", [null, ...Array(BUS_COUNT).keys()]), LANE_COUNT);
  return constrained(record<LaneEntry>({ inputs: buses, outputs: buses }), ({ inputs }) =>
    inputs.some((bus, lane) => bus !== null && inputs.indexOf(bus) < lane)
      ? "two input lanes drive one bus"
      : undefined,
  );
}

/** In the order of the thesis' opcodes. */
export const SEQUENCER_OPERATIONS = ["JCC", "JNC", "LLC", "LOOP", "SIG", "CCC", "CNC", "RET"] as const;
const OPERATION = choice("the instruction", SEQUENCER_OPERATIONS);
const SIGNALS = index("a set of signals", 2 ** 16);
const HALF_COUNT = index("a counter's value", COUNTER_MASK + 1);

function conditionCode(condition: Condition): number {
  if (condition.kind === "true") return 0;
  if (condition.kind === "input") return condition.bit >= 0 ? 1 + PP_COUNT + condition.bit : -1;
  return condition.pp >= 0 && condition.pp < PP_COUNT ? 1 + condition.pp : -1;
}

function conditionOf(code: number): Condition {
  if (code === 0) return { kind: "true" };
  return code <= PP_COUNT ? { kind: "status", pp: code - 1 } : { kind: "input", bit: code - 1 - PP_COUNT };
}

const CONDITION = mapped(index("the condition's code", 1 + PP_COUNT + GPI_BITS), conditionCode, conditionOf);

/** Only a paired count and a SIG that clears need more than 17 bits of arguments, so the rest is a word apart. */
function extension(cursor: Cursor): Cursor {
  return { ...cursor, bit: 16 * cursor.extension };
}

/** The arguments behind the opcode, as `instructionFormat` lays them out. The operand is LLC's count or LOOP's target. */
export function argumentFields(parameters: TileParameters): Record<"jump" | "loop" | "signal", Fields> {
  return {
    jump: { condition: CONDITION, target: index("the target", parameters.IM_SEQ_HEIGHT) },
    loop: { counter: index("the counter", parameters.NUM_LOOP_COUNTERS), paired: flag, operand: HALF_COUNT },
    signal: { set: SIGNALS, clears: flag },
  };
}

function instructionFormat({ IM_SEQ_HEIGHT, NUM_LOOP_COUNTERS }: TileParameters): Format<SequencerInstruction> {
  const target = index("the target", IM_SEQ_HEIGHT);
  const counters = constrained(
    record<{ counter: number; paired: boolean }>({ counter: index("the counter", NUM_LOOP_COUNTERS), paired: flag }),
    ({ counter, paired }) =>
      paired && (counter % 2 === 1 || counter + 1 >= NUM_LOOP_COUNTERS)
        ? `counter ${counter} is not the first of a pair`
        : undefined,
  );
  function write(cursor: Cursor, instruction: SequencerInstruction): void {
    OPERATION.write(cursor, instruction.op);
    if ("condition" in instruction) CONDITION.write(cursor, instruction.condition);
    if ("counter" in instruction) counters.write(cursor, instruction);
    if ("target" in instruction) target.write(cursor, instruction.target);
    if (instruction.op === "LLC") {
      const { paired, count } = instruction;
      HALF_COUNT.write(cursor, paired ? count % (COUNTER_MASK + 1) : count);
      if (paired) HALF_COUNT.write(extension(cursor), Math.floor(count / (COUNTER_MASK + 1)));
    } else if (instruction.op === "SIG") {
      SIGNALS.write(cursor, instruction.set);
      flag.write(cursor, instruction.clear !== 0);
      if (instruction.clear !== 0) SIGNALS.write(extension(cursor), instruction.clear);
    }
  }
  function read(cursor: Cursor): SequencerInstruction {
    const op = OPERATION.read(cursor);
    if (op === "RET") return { op };
    if (op === "SIG") {
      return { op, set: SIGNALS.read(cursor), clear: flag.read(cursor) ? SIGNALS.read(extension(cursor)) : 0 };
    }
    if (op === "LOOP") return { op, ...counters.read(cursor), target: target.read(cursor) };
    if (op !== "LLC") return { op, condition: CONDITION.read(cursor), target: target.read(cursor) };
    const { counter, paired } = counters.read(cursor);
    const low = HALF_COUNT.read(cursor);
    return {
      op,
      counter,
      paired,
      count: paired ? low | (HALF_COUNT.read(extension(cursor)) << LOOP_COUNTER_BITS) : low,
    };
  }
  return { bits: OPERATION.bits + SIGNALS.bits + flag.bits, write, read };
}

export function lineFormat(parameters: TileParameters): Format<SequencerLine> {
  const instruction = instructionFormat(parameters);
  const indices = record<Omit<SequencerLine, "instruction" | "freeze">>({
    alu: index("the DEC_ALU index", parameters.DEC_ALU_HEIGHT),
    mem: index("the DEC_MEM index", parameters.DEC_MEM_HEIGHT),
    reg: index("the DEC_REG index", parameters.DEC_REG_HEIGHT),
    lint: index("the DEC_LINT index", parameters.DEC_LINT_HEIGHT),
    gint: index("the DEC_GINT index", parameters.DEC_GINT_HEIGHT),
  });
  return {
    bits: flag.bits + indices.bits + instruction.bits,
    fields: { freeze: flag, ...indices.fields, instruction },
    write(cursor: Cursor, line: SequencerLine): void {
      flag.write(cursor, line.freeze);
      if (line.freeze) cursor.bit += indices.bits;
      else indices.write(cursor, line);
      instruction.write(cursor, line.instruction);
    },
    read(cursor: Cursor): SequencerLine {
      const freeze = flag.read(cursor);
      if (freeze) cursor.bit += indices.bits;
      const selected = freeze ? { alu: 0, mem: 0, reg: 0, lint: 0, gint: 0 } : indices.read(cursor);
      return { instruction: instruction.read(cursor), freeze, ...selected };
    },
  };
}
