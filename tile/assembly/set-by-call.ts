// The statements that say what a call sets, read and written side by side.
//   step 0: cell 3 0     step 1: constant -1     step 2: add 0 1     set 0 count 5 2     set 0 offset 3 1 2     window 3 0 64 1 2
import { type Binary, type CallStep, type SettingPlace, STEP_OPERATIONS, type Window } from "../binary.js";
import type { Statement } from "./tokens.js";

function stepText(step: CallStep): string {
  if (step.kind === "cell") return `cell ${step.variable} ${step.cell}`;
  return step.kind === "constant" ? `constant ${step.value}` : `${step.op} ${step.a} ${step.b}`;
}

function windowText({ memory, base, length, first, end, rows, fetched, folded }: Window): string {
  const details = `${rows ? ` rows ${rows.pitch} ${rows.run}` : ""}${fetched ? " fetched" : ""}${folded ? " folded" : ""}`;
  return `window ${memory} ${base} ${length} ${first} ${end}${details}`;
}

export function setByCallLines({ steps = [], settings = [], windows = [] }: Binary): string[] {
  return [
    ...steps.map((step, at) => `step ${at}: ${stepText(step)}`),
    ...settings.map(
      ({ configuration, at, step }) =>
        `set ${configuration} ${at.kind} ${at.kind === "count" ? at.line : `${at.memory} ${at.index}`} ${step}`,
    ),
    ...windows.map(windowText),
  ];
}

function parseStep(statement: Statement): CallStep {
  const kind = statement.oneOf("a kind of step", ["cell", "constant", ...STEP_OPERATIONS]);
  if (kind === "cell")
    return { kind, variable: statement.number("a variable's number"), cell: statement.number("a cell") };
  if (kind === "constant") return { kind, value: statement.number("a number", -(2 ** 31), 2 ** 31 - 1) };
  return { kind: "operation", op: kind, a: statement.number("a step"), b: statement.number("a step") };
}

function parsePlace(statement: Statement): SettingPlace {
  const kind = statement.oneOf("what is set", ["count", "offset"]);
  if (kind === "count") return { kind, line: statement.number("a line") };
  return { kind, memory: statement.number("a memory's number"), index: statement.number("an offset register") };
}

/** By keyword, which has been taken. */
export const SET_BY_CALL_STATEMENTS: Record<string, (statement: Statement, binary: Binary) => unknown> = {
  step(statement: Statement, binary: Binary): void {
    binary.steps ??= [];
    if (statement.number("its number") !== binary.steps.length) statement.expected(`step ${binary.steps.length} next`);
    statement.expect(":");
    binary.steps.push(parseStep(statement));
  },
  set(statement: Statement, binary: Binary): void {
    binary.settings ??= [];
    const configuration = statement.number("a configuration");
    binary.settings.push({ configuration, at: parsePlace(statement), step: statement.number("a step") });
  },
  window(statement: Statement, binary: Binary): void {
    binary.windows ??= [];
    const fields = ["a memory's number", "an address", "a length", "a step", "a step"];
    const [memory, base, length, first, end] = fields.map((what) => statement.number(what));
    const rows = statement.accept("rows") && { pitch: statement.number("a step"), run: statement.number("a step") };
    const [fetched, folded] = [statement.accept("fetched"), statement.accept("folded")];
    binary.windows.push({
      memory,
      base,
      length,
      first,
      end,
      ...(rows && { rows }),
      ...(fetched && { fetched }),
      ...(folded && { folded }),
    });
  },
};
