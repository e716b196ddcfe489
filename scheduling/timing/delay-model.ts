// The delay of each circuit as a cubic in its width, from the built-in measurements or from a user's table.
import { MontiumError } from "../../support/errors.js";
import { sumOf } from "../../support/lists.js";
import { didYouMean } from "../../support/suggest.js";
import { CIRCUITS, type Circuit, type Part } from "./circuits.js";
import { type Cubic, fitCubic, type Point, valueAt } from "./cubic.js";
import { MEASURED_DELAYS, MEASURED_WIDTHS } from "./measured-delays.js";

/** What a delay file holds. */
export interface DelayTable {
  version: 1;
  description?: string;
  /** By circuit and width in bits, nanoseconds. A circuit that is left out keeps its built-in delays. */
  delays: Partial<Record<Circuit, Record<number, number>>>;
}

export interface DelayModel {
  /** Where the figures come from. */
  description: string;
  curves: Record<Circuit, { points: Point[]; cubic: Cubic }>;
}

const BUILT_IN = "a generic 180 nm cell library, not Montium silicon";
const EXAMPLE = 'a table looks like {"version": 1, "delays": {"add": {"8": 0.9, "16": 1.2}}}';
const MAX_WIDTH = 128;
const MAX_DELAY_NS = 1e6;
/** The widths of the ALU's circuits. */
const [NARROWEST, WIDEST] = [16, 32];

function refuse(problem: string, help: string = EXAMPLE): never {
  throw new MontiumError(`the delay table ${problem}`, help);
}

function isRecord(data: unknown): data is Record<string, unknown> {
  return typeof data === "object" && data !== null && !Array.isArray(data);
}

function checkKeys(data: Record<string, unknown>, known: readonly string[], kind: string): void {
  const unknown = Object.keys(data).find((key) => !known.includes(key));
  if (unknown !== undefined)
    refuse(`has an unknown ${kind} '${unknown}'`, didYouMean(unknown, known) ?? `there are ${known.join(", ")}`);
}

function pointsOf(circuit: string, delays: unknown): Point[] {
  if (!isRecord(delays) || Object.keys(delays).length === 0) refuse(`gives '${circuit}' no delay for any width`);
  return Object.entries(delays).map(([width, given]): Point => {
    if (!/^[1-9]\d*$/.test(width) || Number(width) > MAX_WIDTH)
      refuse(`gives '${circuit}' the width '${width}', but a width is a whole number from 1 to ${MAX_WIDTH}`);
    const delay = typeof given === "bigint" ? Number(given) : given;
    if (typeof delay !== "number" || !(delay >= 0 && delay <= MAX_DELAY_NS))
      refuse(`must give '${circuit}' at ${width} bits a number of nanoseconds from 0 to ${MAX_DELAY_NS}`);
    return [Number(width), delay];
  });
}

function curveOf(circuit: Circuit, points: Point[]): DelayModel["curves"][Circuit] {
  const cubic = fitCubic(points);
  for (let width = NARROWEST; width <= WIDEST; width++)
    if (valueAt(cubic, width) < -1e-6)
      refuse(
        `gives '${circuit}' a curve that is negative at ${width} bits`,
        `add measurements from ${NARROWEST} to ${WIDEST} bits`,
      );
  return { points, cubic };
}

/** Checks the table, which may be anything that a user wrote. */
export function delayModel(table: unknown = { version: 1, delays: {} }): DelayModel {
  if (!isRecord(table)) refuse("must be an object");
  checkKeys(table, ["version", "description", "delays"], "key");
  const { version, description = "a supplied table", delays } = table;
  if (version !== 1 && version !== 1n) refuse('must say "version": 1');
  if (typeof description !== "string") refuse("must have text as its description");
  if (!isRecord(delays)) refuse('must have an object under "delays"');
  checkKeys(delays, CIRCUITS, "circuit");
  const kept = CIRCUITS.filter((circuit) => delays[circuit] === undefined);
  const curves = CIRCUITS.map((circuit) => {
    const measured = MEASURED_WIDTHS.map((width, index): Point => [width, MEASURED_DELAYS[circuit][index]]);
    return [circuit, curveOf(circuit, kept.includes(circuit) ? measured : pointsOf(circuit, delays[circuit]))];
  });
  const rest = kept.length > 0 ? `, with ${kept.join(", ")} from ${BUILT_IN}` : "";
  return {
    description: kept.length === CIRCUITS.length ? BUILT_IN : description + rest,
    curves: Object.fromEntries(curves),
  };
}

export function checkDelayTable(table: unknown): asserts table is DelayTable {
  delayModel(table);
}

/** In whole picoseconds, so that sums are exact in any order. */
export function delayOf({ curves }: DelayModel, { circuits }: Part): number {
  return sumOf(circuits, ([circuit, width]) => Math.max(0, Math.round(1000 * valueAt(curves[circuit].cubic, width))));
}
