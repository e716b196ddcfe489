// The delay of each circuit as a cubic in its width, from the built-in measurements or from a user's table.
import { MontiumError } from "../../support/errors.js";
import { sumOf } from "../../support/lists.js";
import { anyObject, conform, onlyKeys, type Schema, schemaLibrary } from "../../support/schema.js";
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
/** The curve may dip this far below zero through rounding alone. */
const ROUNDING_NS = 1e-6;

/** A table with its measurements as points. */
interface CheckedTable {
  description: string;
  delays: Partial<Record<Circuit, Point[]>>;
}

function fault(problem: string): string {
  return `the delay table ${problem}`;
}

function pointsSchema(circuit: Circuit): Schema<Point[]> {
  const v = schemaLibrary();
  const empty = fault(`gives '${circuit}' no delay for any width`);
  const width = v.pipe(
    v.string(),
    v.check(
      (text) => /^[1-9]\d*$/.test(text) && Number(text) <= MAX_WIDTH,
      ({ input }) =>
        fault(`gives '${circuit}' the width '${input}', but a width is a whole number from 1 to ${MAX_WIDTH}`),
    ),
    v.transform(Number),
  );
  function point([bits]: [string, unknown]): Schema<Point> {
    const wrong = fault(`must give '${circuit}' at ${bits} bits a number of nanoseconds from 0 to ${MAX_DELAY_NS}`);
    const number = v.pipe(v.union([v.number(), v.bigint()], wrong), v.transform(Number));
    return v.tuple([width, v.pipe(number, v.minValue(0, wrong), v.maxValue(MAX_DELAY_NS, wrong))]);
  }
  return v.pipe(
    anyObject(empty),
    v.transform((delays): unknown => Object.entries(delays)),
    v.array(v.lazy((entry) => point(entry as [string, unknown]))),
    v.nonEmpty(empty),
  );
}

function tableSchema(): Schema<CheckedTable> {
  const v = schemaLibrary();
  const [noVersion, noDelays] = [fault('must say "version": 1'), fault('must have an object under "delays"')];
  const circuits = Object.fromEntries(CIRCUITS.map((circuit) => [circuit, v.optional(pointsSchema(circuit))]));
  const entries = {
    version: v.picklist([1, 1n], noVersion),
    description: v.optional(v.string(fault("must have text as its description")), "a supplied table"),
    delays: v.pipe(
      anyObject(noDelays),
      onlyKeys(circuits, (key) => fault(`has an unknown circuit '${key}'`)),
    ),
  };
  return v.pipe(
    anyObject(fault("must be an object")),
    onlyKeys(
      entries,
      (key) => fault(`has an unknown key '${key}'`),
      (key) => (key === "version" ? noVersion : noDelays),
    ),
  );
}

function curveOf(circuit: Circuit, points: Point[]): DelayModel["curves"][Circuit] {
  const cubic = fitCubic(points);
  for (let width = NARROWEST; width <= WIDEST; width++)
    if (valueAt(cubic, width) < -ROUNDING_NS)
      throw new MontiumError(
        fault(`gives '${circuit}' a curve that is negative at ${width} bits`),
        `add measurements from ${NARROWEST} to ${WIDEST} bits`,
      );
  return { points, cubic };
}

/** Checks the table, which may be anything that a user wrote. Without one, the model is the built-in one. */
export function delayModel(table?: unknown): DelayModel {
  const { description, delays }: CheckedTable =
    table === undefined ? { description: BUILT_IN, delays: {} } : conform(tableSchema(), table, EXAMPLE);
  const kept = CIRCUITS.filter((circuit) => delays[circuit] === undefined);
  const curves = CIRCUITS.map((circuit) => {
    const measured = MEASURED_WIDTHS.map((width, index): Point => [width, MEASURED_DELAYS[circuit][index]]);
    return [circuit, curveOf(circuit, delays[circuit] ?? measured)];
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
