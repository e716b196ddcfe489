// The designs that `montium explore` tried, as a table, CSV and a plot.

import { formatCsv } from "../../report/csv.js";
import {
  type Design,
  type Figures,
  isMeasured,
  type Measured,
  type Point,
  paretoFront,
} from "../../report/explore/designs.js";
import { type PlotPoint, renderPlot } from "../../report/plot.js";
import { textTable } from "../../report/text-table.js";
import { grouped, rounded } from "../../support/wording.js";
import { DEFAULT_PARAMETERS, type ParameterName } from "../../tile/parameters.js";
import { PARAMETER_NAMES } from "../../tile/resolve-parameters.js";

const MOST_NAMED_CHANGES = 3;
const COLUMNS: [Exclude<keyof Figures, "heightsUsed">, string][] = [
  ["area", "Area (LUTs)"],
  ["tileBits", "Tile bits"],
  ["cycles", "Cycles"],
  ["clockMhz", "MHz"],
  ["microseconds", "Time (µs)"],
  ["nanojoules", "Energy (nJ)"],
  ["configurations", "Configs"],
  ["configurationBytes", "Config bytes"],
];

function changedNames(design: Design, from: Design["parameters"]): ParameterName[] {
  return PARAMETER_NAMES.filter((name) => design.parameters[name] !== from[name]);
}

/** The options that compile for a design. */
export function flagsOf(design: Design): string[] {
  const parameters = changedNames(design, DEFAULT_PARAMETERS).map(
    (name) => `--param ${name}=${design.parameters[name]}`,
  );
  return design.clock === undefined ? parameters : [...parameters, `--clock ${design.clock}`];
}

/** `swept` are the names that tell the designs of a sweep apart. A search has none. */
function labelOf(design: Design, start: Design, swept: string[]): string {
  const settings: Record<string, unknown> = { ...design.parameters, clock: design.clock };
  const names = swept.length > 0 ? swept : changedNames(design, start.parameters);
  if (names.length === 0) return "the starting tile";
  const shown =
    swept.length > 0 ? names : names.filter((name) => !name.endsWith("HEIGHT") || names.length <= MOST_NAMED_CHANGES);
  const rest = shown.length < names.length ? [`${names.length - shown.length} table heights`] : [];
  return [...shown.map((name) => `${name}=${settings[name]}`), ...rest].join(", ");
}

export function tableLines(points: Point[], front: Point[], start: Design, swept: string[]): string[] {
  const rows = points.map((point) => [
    front.includes(point) ? "*" : "",
    ...COLUMNS.map(([key]) => (isMeasured(point) ? rounded(point.figures[key]) : "-")),
    labelOf(point, start, swept) + (isMeasured(point) ? "" : `: ${point.failure}`),
  ]);
  const headings = ["", ...COLUMNS.map(([, heading]) => heading), "Design"];
  const table = textTable([headings, ...rows], `l${"r".repeat(COLUMNS.length)}l`);
  return [...table, "  * on the Pareto front: every faster design is larger"];
}

export function csvOf(points: Point[]): string {
  const front: Point[] = paretoFront(points);
  // The area comes last, for scripts that read the other columns by position.
  const keys = COLUMNS.map(([key]) => key).filter((key) => key !== "area");
  const rows = points.map((point) => [
    ...keys.map((key) => (isMeasured(point) ? point.figures[key] : null)),
    Number(front.includes(point)),
    point.clock ?? null,
    ...PARAMETER_NAMES.map((name) => point.parameters[name]),
    isMeasured(point) ? null : point.failure,
    isMeasured(point) ? point.figures.area : null,
  ]);
  return formatCsv([...keys, "pareto", "clock", ...PARAMETER_NAMES, "failure", "area"], rows);
}

export function plotOf(kernel: string, points: Point[], start: Design, swept: string[]): string {
  const place = (point: Measured): PlotPoint => ({
    x: point.figures.area / 1000,
    y: point.figures.microseconds,
    label: `${labelOf(point, start, swept)}: ${grouped(point.figures.cycles)} cycles, ${rounded(point.figures.nanojoules)} nJ`,
  });
  return renderPlot({
    title: `${kernel}: time against tile size`,
    xLabel: "Area of the tile (thousands of LUTs)",
    yLabel: "Time of a call (µs)",
    series: [
      { name: "Designs tried", style: "scatter", points: points.filter(isMeasured).map(place) },
      { name: "Pareto front", style: "line", points: paretoFront(points).map(place) },
    ],
  });
}

export function jsonOf(point: Point, front: Point[]): object {
  const { parameters, clock } = point;
  if (!isMeasured(point)) return { parameters, clock, failure: point.failure };
  const figures = Object.fromEntries(COLUMNS.map(([key]) => [key, point.figures[key]]));
  return { parameters, clock, ...figures, pareto: front.includes(point) };
}
