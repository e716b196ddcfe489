// What fixed point does to a kernel's floats in one call: each value's format and share of the error, and each
// output's distance from real floating point.

import type { ValueFigures } from "../cdfg/floats/auto/formats.js";
import { measureSignals, type Signals, snrOf } from "../driver/accuracy/accuracy.js";
import { callOf } from "../driver/accuracy/calls.js";
import { figuresOn } from "../driver/accuracy/warnings.js";
import type { Compilation } from "../driver/compilation.js";
import type { Contents } from "../driver/data/interface.js";
import { usesFloats } from "../driver/reference.js";
import { percent } from "../support/wording.js";
import { placeText } from "./answers.js";
import { localsAssigned, placeKey, placeOf } from "./places.js";
import { textTable } from "./text-table.js";
import type { FloatFigures } from "./types.js";

export const VALUE_COLUMNS: string[] = ["Value", "Line", "Range", "Format", "Headroom", "Error"];
export const VALUE_ALIGNMENTS = "llllrr";
/** The text shows so many values, from the largest share of the error down. The page and the JSON have them all. */
const SHOWN_VALUES = 20;

function noteOn({ formats, partOf }: ValueFigures): string | undefined {
  if (partOf) return `It is never stored: its terms are added straight into '${partOf}', and its error counts there.`;
  if (formats.length > 1)
    return "Each of its elements, or of its copies after unrolling, has the format that its own range needs.";
  return undefined;
}

export function floatsOf(
  compilation: Compilation,
  inputs: Contents,
): { figures: FloatFigures; signals: Signals } | undefined {
  const { source, binary, floats } = compilation;
  if (!usesFloats(source)) return undefined;
  const calls = [callOf(source, binary, inputs)];
  const signals = measureSignals(compilation, calls);
  const outputs = [...signals].map(([name, output]) => ({
    name,
    snrDb: Number.isFinite(snrOf(output)) ? snrOf(output) : undefined,
    largestError: output.real.reduce((most, value, index) => Math.max(most, Math.abs(output.fixed[index] - value)), 0),
  }));
  const rows = figuresOn(compilation, calls);
  // An array that went into registers has lost its name, and has rows only for the assignments to it.
  const lost = new Map(
    [...localsAssigned(source)].filter(([, object]) => !rows.some(({ name }) => name === object.name)),
  );
  const values = rows.map((row) => ({
    name: lost.get(placeKey(row.at))?.name ?? row.name,
    at: placeOf(row.at),
    range: row.range,
    formats: row.formats.map(({ bits, fraction }) => `q${bits - fraction}.${fraction}`),
    headroomBits: row.headroomBits,
    errorShare: row.errorShare,
    note: noteOn(row),
  }));
  return { figures: { targetDb: floats?.targetDb, outputs, values }, signals };
}

function shortNumber(value: number): string {
  return String(Number(value.toPrecision(3)));
}

export function valueRow({
  name,
  at,
  range,
  formats,
  headroomBits,
  errorShare,
}: FloatFigures["values"][number]): string[] {
  const headroom =
    headroomBits === undefined ? "-" : headroomBits < 0 ? "saturates" : `${headroomBits.toFixed(1)} bits`;
  return [
    name,
    placeText(at),
    range?.map(shortNumber).join(" to ") ?? "never computed",
    formats.join(", ") || "-",
    headroom,
    percent(errorShare),
  ];
}

export function accuracyText({ snrDb, largestError }: FloatFigures["outputs"][number]): string {
  if (largestError === 0) return "exact";
  return `${snrDb === undefined ? "" : `SNR ${snrDb.toFixed(1)} dB, `}largest error ${shortNumber(largestError)}`;
}

export function floatLines(floats: FloatFigures | undefined): string[] {
  if (!floats) return [];
  const { outputs, values } = floats;
  const rest = values.length > SHOWN_VALUES ? [`  and ${values.length - SHOWN_VALUES} more, which --json lists`] : [];
  return [
    ...textTable(
      outputs.map((output) => [output.name, accuracyText(output)]),
      "ll",
    ),
    "",
    ...textTable([VALUE_COLUMNS, ...values.slice(0, SHOWN_VALUES).map(valueRow)], VALUE_ALIGNMENTS),
    ...rest,
    ...values.slice(0, SHOWN_VALUES).flatMap(({ name, note }) => (note ? `  ${name}: ${note}` : [])),
  ];
}
