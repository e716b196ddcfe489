// The C of a stub that works out what a call sets: the binary's steps, and the messages that carry their results.
import type { Binary, CallStep, STEP_OPERATIONS } from "../../tile/binary.js";
import type { CallWord } from "../../tile/configuration-words.js";
import { block } from "./c-text.js";
import { FRAMING, type Settings } from "./messages.js";
import { cellText, type Plan } from "./variable-plans.js";

/** Steps are unsigned, so that they wrap. */
const OPERATIONS: Record<(typeof STEP_OPERATIONS)[number], (a: string, b: string) => string> = {
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  mul: (a, b) => `${a} * ${b}`,
  and: (a, b) => `${a} & ${b}`,
  or: (a, b) => `${a} | ${b}`,
  xor: (a, b) => `${a} ^ ${b}`,
  shl: (a, b) => `${a} << (${b} & 31)`,
  shr: (a, b) => `${a} >> (${b} & 31)`,
  sar: (a, b) => `(int32_t)${a} >> (${b} & 31)`,
  lt: (a, b) => `(int32_t)${a} < (int32_t)${b}`,
  ltu: (a, b) => `${a} < ${b}`,
  mulh: (a, b) => `(int64_t)(int32_t)${a} * (int32_t)${b} >> 32`,
  mulhu: (a, b) => `(uint64_t)${a} * ${b} >> 32`,
};

export function stepName(step: number): string {
  return `montium_s${step}`;
}

function stepText(step: CallStep, plans: Plan[]): string {
  if (step.kind === "cell") return cellText(plans[step.variable], step.cell);
  return step.kind === "constant" ? `${step.value >>> 0}u` : OPERATIONS[step.op](stepName(step.a), stepName(step.b));
}

export function stepLines({ steps = [] }: Binary, plans: Plan[]): string[] {
  return steps.map((step, at) => `const uint32_t ${stepName(at)} __attribute__((unused)) = ${stepText(step, plans)};`);
}

function wordText({ fixed, fields }: CallWord): string {
  const parts = fields.map(
    ({ step, shift, mask }) => `(${stepName(step)} ${shift < 0 ? ">>" : "<<"} ${Math.abs(shift)} & ${mask})`,
  );
  return [...(fixed ? [fixed] : []), ...parts].join(" | ");
}

/** The pieces of C that send a kernel's settings. Each tile has its own messages, as its call has its own arguments. */
export interface SettingsText {
  /** Members of the struct that holds a tile's call, and the statements that fill them. */
  members: string[];
  filling: string[];
  /** Defines `montium_resume`, which sends a configuration's settings and starts it. Empty if none has any. */
  resuming: string[];
}

export function settingsText(all: Settings[]): SettingsText {
  const own = all.flatMap((settings, at) =>
    settings.flits.length > 0 ? [{ ...settings, at, name: `settings${at}` }] : [],
  );
  const filling = own.flatMap(({ flits, words, name }) => [
    ...block(`if (!montium_call->${name}_chain.address)`, [
      ...[...flits, FRAMING.RUN].flatMap((flit, at) => (flit ? [`montium_call->${name}[${at}] = ${flit};`] : [])),
      `montium_call->${name}_chain.address = montium_call->${name};`,
      `montium_call->${name}_chain.size = 4 << 16 | ${flits.length + 1};`,
      `montium_call->${name}_chain.control = MONTIUM_FLITS | MONTIUM_LAST;`,
    ]),
    ...words.map(({ flit, word }) => `montium_call->${name}[${flit}] = ${wordText(word)};`),
  ]);
  const sending = own.map(
    ({ at, name }) =>
      `if (montium_configuration == ${at}) montium_dma_start(montium_tile, &montium_calls[montium_tile].${name}_chain);`,
  );
  return {
    members: own.map(
      ({ flits, name }) => `uint32_t ${name}[${flits.length + 1}]; struct montium_descriptor ${name}_chain;`,
    ),
    filling,
    resuming:
      own.length > 0
        ? block("static void montium_resume(int montium_tile, uint32_t montium_configuration)", sending)
        : [],
  };
}
