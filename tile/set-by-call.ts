// The parts of a binary that follow from a call's scalar arguments: loop counts, AGU offsets, and how much of a copy of
// an array is loaded. The host works out the binary's steps, and sends the words that they lead to.
import { MontiumError } from "../support/errors.js";
import { entryOf } from "../support/lists.js";
import { addressMap } from "./address-map.js";
import type { Binary, CallStep, Setting, STEP_OPERATIONS, Variable } from "./binary.js";
import { scalarsOf } from "./cells.js";
import type { CallWord, ConfigurationWords } from "./configuration-words.js";
import { LOOP_COUNTER_BITS, MEMORY_COUNT } from "./parameters.js";

const OPERATIONS: Record<(typeof STEP_OPERATIONS)[number], (a: number, b: number) => number> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: Math.imul,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b) => a << b,
  shr: (a, b) => a >>> b,
  sar: (a, b) => a >> b,
  lt: (a, b) => Number(a < b),
  ltu: (a, b) => Number(a >>> 0 < b >>> 0),
  mulh: (a, b) => Number((BigInt(a) * BigInt(b)) >> 32n),
  mulhu: (a, b) => Number((BigInt(a >>> 0) * BigInt(b >>> 0)) >> 32n),
};

export function stepResult(op: (typeof STEP_OPERATIONS)[number], a: number, b: number): number {
  return OPERATIONS[op](a, b) | 0;
}

export function stepValues(steps: CallStep[], cellValue: (variable: number, cell: number) => bigint): number[] {
  const values: number[] = [];
  for (const step of steps) {
    if (step.kind === "cell") values.push(Number(BigInt.asIntN(32, cellValue(step.variable, step.cell))));
    else values.push(step.kind === "constant" ? step.value | 0 : stepResult(step.op, values[step.a], values[step.b]));
  }
  return values;
}

/** The binary's steps in a call that starts with `cells`. */
export function stepsOfCall({ steps = [], variables }: Binary, cells: Map<Variable, bigint[]>): number[] {
  return stepValues(steps, (variable, cell) => cells.get(variables[variable])?.[cell] ?? 0n);
}

export function wordValue({ fixed, fields }: CallWord, steps: number[]): number {
  return fields.reduce(
    (word, { step, shift, mask }) => word | ((shift < 0 ? steps[step] >> -shift : steps[step] << shift) & mask),
    fixed,
  );
}

type Configured = Pick<Binary, "parameters" | "configurations" | "settings">;

/** Where each bit of a setting lies in configuration memory, counted in bits, from its lowest on. */
function bitsOf({ parameters, configurations }: Configured, { configuration, at }: Setting): number[] {
  const map = addressMap(parameters);
  const { lines, agus } = configurations[configuration];
  if (at.kind === "offset") {
    const { offsets } = agus[at.memory];
    const column = map.columns.find((each) => each.entries(configurations[configuration]) === offsets);
    const first = (column?.firstBit ?? 0) + at.index * (column?.rowBits ?? 0);
    return Array.from({ length: parameters.MEM_ADDR_WIDTH }, (_, bit) => first + bit);
  }
  const line = lines[at.line];
  // The line's own format says where its constant goes: each bit is found by writing it alone.
  function written(count: number): Uint16Array {
    const words = new Uint16Array(map.size);
    const bit = map.sequencer.firstBit + lines.indexOf(line) * map.sequencer.rowBits;
    const cursor = { words, used: new Uint16Array(map.size), bit, extension: map.extensions + lines.indexOf(line) };
    map.sequencer.format.write(cursor, { ...line, instruction: { ...line.instruction, count } });
    return words;
  }
  const none = written(0);
  const isPaired = line.instruction.op === "LLC" && line.instruction.paired;
  return Array.from({ length: (isPaired ? 2 : 1) * LOOP_COUNTER_BITS }, (_, bit) => {
    const words = written(2 ** bit);
    const address = words.findIndex((word, each) => word !== none[each]);
    return 16 * address + Math.log2(words[address] ^ none[address]);
  });
}

/** The words of a configuration that the call sets, by rising address. */
export function callWordsOf(
  binary: Configured,
  configuration: number,
  { addresses, values }: ConfigurationWords,
): CallWord[] {
  const words = new Map<number, CallWord>();
  for (const setting of (binary.settings ?? []).filter((each) => each.configuration === configuration)) {
    for (const [bit, position] of bitsOf(binary, setting).entries()) {
      const [address, shift] = [position >> 4, (position & 15) - bit];
      const word = entryOf(
        words,
        address,
        (): CallWord => ({ address, fixed: values[addresses.indexOf(address)], fields: [] }),
      );
      const last = word.fields.at(-1);
      if (last?.step === setting.step && last.shift === shift) last.mask |= 1 << (position & 15);
      else word.fields.push({ step: setting.step, shift, mask: 1 << (position & 15) });
      word.fixed &= ~(1 << (position & 15));
    }
  }
  return [...words.values()].sort((a, b) => a.address - b.address);
}

/** A formula never reads an array. What a pointer to a single struct leads to is none. */
export function isScalarArgument(type: Variable["type"], cell: number): boolean {
  const scalar = scalarsOf(type.kind === "array" && type.length === 1 ? type.element : type).find(
    (one) => one.cell === cell,
  );
  return scalar?.type.kind === "integer" && scalar.type.bits <= 32 && !scalar.suffix.includes("[");
}

export function checkSetByCall({ steps = [], settings = [], windows = [], variables, configurations }: Binary): void {
  function ensure(holds: unknown, message: string): void {
    if (!holds) throw new MontiumError(message);
  }
  for (const [at, step] of steps.entries()) {
    if (step.kind === "operation")
      ensure(step.a < at && step.b < at, `step ${at} uses a step that does not come before it`);
    if (step.kind === "cell")
      ensure(
        step.variable < variables.length && isScalarArgument(variables[step.variable].type, step.cell),
        `step ${at} names no integer of at most 32 bits outside an array`,
      );
  }
  for (const { configuration, at, step } of settings) {
    const { lines = [], agus = [] } = configurations.at(configuration) ?? {};
    ensure(step < steps.length, `a setting takes step ${step}, which is missing`);
    if (at.kind === "count")
      ensure(lines.at(at.line)?.instruction.op === "LLC", `the call sets line ${at.line}, which loads no counter`);
    else
      ensure(
        at.index < (agus.at(at.memory)?.offsets.length ?? 0),
        `the call sets offset ${at.index}, which is missing`,
      );
  }
  for (const { memory, first, end, rows } of windows)
    ensure(
      memory < MEMORY_COUNT && Math.max(first, end, rows?.pitch ?? 0, rows?.run ?? 0) < steps.length,
      "a window names a memory or a step that is missing",
    );
}
