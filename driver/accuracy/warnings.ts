// What a run says about its floats: where values saturated, and which line is to blame when the result is poor.

import type { Diagnostic, SourcePlace } from "../../cdfg/diagnostics.js";
import { type Formats, labelOf, type ValueFigures, valueFigures } from "../../cdfg/floats/auto/formats.js";
import type { WorstOutput } from "../../cdfg/floats/auto/shortfall.js";
import { uniformFormats } from "../../cdfg/floats/auto/uniform.js";
import { gainsOf } from "../../cdfg/floats/formats/noise.js";
import { isSentinel, observe } from "../../cdfg/floats/formats/observations.js";
import type { Site } from "../../cdfg/floats/formats/program.js";
import { recordTape, type Sample, scanSamples } from "../../cdfg/floats/formats/tape.js";
import { formatName, shownReal } from "../../cdfg/floats/reals.js";
import type { TypicalCall } from "../../cdfg/typical-call.js";
import { entryOf, groupBy, sumOf } from "../../support/lists.js";
import { formatThatHolds } from "../../support/scalars.js";
import { percent } from "../../support/wording.js";
import type { Compilation } from "../compilation.js";
import { callsFor } from "./calls.js";
import type { FloatModel } from "./float-model.js";

/** How often the value at a place went beyond its format, and how far. */
export interface Saturation {
  at?: SourcePlace;
  count: number;
  peak: number;
}

/** The parts of a run that are searched for saturations: each is some calls in a row, of at most so many steps. */
export interface Searched {
  sessions: TypicalCall[][];
  stepLimit: number;
}

/** Below this, an output is more like a distortion of the right one than a copy. */
const POOR_SNR_DB = 30;
/** A record of this many steps takes about a second. */
export const RECORDED_STEPS = 3_000_000;
/** The limit itself, as 1.0 is in Q15, saturates by one step, which is no more than rounding. */
const ROUNDING_ALLOWANCE = 1.001;

function timesText(count: number): string {
  return count === 1 ? "once" : `${count} times`;
}

function chosenSaturations(
  { program, limits }: Pick<Formats, "program" | "limits">,
  { sessions, stepLimit }: Searched,
): { count: number; note: Diagnostic }[] {
  const found: Map<string, Saturation & { site: Site; limit: number }> = new Map();
  function visit(sample: Sample): void {
    const { site, value, isUsed } = sample;
    const limit = limits.get(site) ?? Number.POSITIVE_INFINITY;
    if (!isUsed || !(Math.abs(value) > ROUNDING_ALLOWANCE * limit) || isSentinel(sample)) return;
    const entry = entryOf(found, labelOf(site), () => ({ site, limit, count: 0, peak: 0 }));
    entry.count++;
    entry.peak = Math.max(entry.peak, Math.abs(value));
  }
  for (const calls of sessions) scanSamples(program, callsFor(program.graph, calls), stepLimit, visit);
  return [...found].map(([label, { site, limit, count, peak }]) => {
    const message = `'${label}' went beyond ±${shownReal(limit)} ${timesText(count)}, up to ${shownReal(peak)}, and saturated`;
    const stated = site.name ? `, or give its range with --range ${site.name}=LO..HI` : "";
    return {
      count,
      note: { severity: "warning", message, at: site.at, help: `calibrate with inputs like these${stated}` },
    };
  });
}

/** `found` is what the source's interpreter counted, which only holds for one format. */
export function saturationsOf(
  { floats, source }: FloatModel,
  searched: Searched,
  found: Saturation[],
): { count: number; notes: Diagnostic[] } {
  if (floats) {
    const all = chosenSaturations(floats, searched);
    return { count: sumOf(all, ({ count }) => count), notes: all.map(({ note }) => note) };
  }
  const { format } = source;
  const peak = found.reduce((most, each) => Math.max(most, each.peak), 0);
  const wider = /--float \S+(?=,)/.exec(formatThatHolds(peak, format.bits))?.[0];
  const help = `compile with --float auto${wider ? `, or with ${wider}, which holds the largest value, ${shownReal(peak)}` : ""}`;
  const notes = [...groupBy(found, ({ at }) => at)].map(([at, alike]): Diagnostic => {
    const message = `this value left the range of ${formatName(format)} ${timesText(sumOf(alike, ({ count }) => count))}, and saturated`;
    return { severity: "warning", message, at, help };
  });
  return { count: sumOf(found, ({ count }) => count), notes };
}

/** Each value's range, format and share of the error, on calls for the objects of the source. */
export function figuresOn(compilation: Compilation, calls: TypicalCall[]): ValueFigures[] {
  const formats = compilation.floats ?? uniformFormats(compilation.source);
  const tape = recordTape(formats.program, callsFor(formats.program.graph, calls), RECORDED_STEPS);
  return valueFigures(formats, observe(tape.samples), gainsOf([tape]));
}

/** For a run without saturations, whose warnings would say more. */
export function poorAccuracy(
  model: FloatModel | Compilation,
  calls: TypicalCall[],
  { name, snrDb }: WorstOutput,
): Diagnostic[] {
  if (snrDb >= POOR_SNR_DB) return [];
  const [top] = "binary" in model ? figuresOn(model, calls) : [];
  const cause = top?.errorShare ? `; ${percent(top.errorShare)} of the rounding error comes from '${top.name}'` : "";
  return [
    {
      severity: "warning",
      message: `'${name}' has an SNR of only ${snrDb.toFixed(1)} dB against real floating point${cause}`,
      at: (top?.errorShare ? top.at : undefined) ?? model.source.at,
      help: model.floats
        ? "calibrate with inputs like these, or ask for more with --snr"
        : "compile with --float auto, which gives each value a format of its own",
    },
  ];
}
