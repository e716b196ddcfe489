// A line or scatter plot as a self-contained SVG picture.

export interface PlotPoint {
  readonly x: number;
  readonly y: number;
  /** Shown when the pointer rests on the point. */
  readonly label?: string;
}

interface PlotSeries {
  readonly name: string;
  readonly points: readonly PlotPoint[];
  /** "line" joins the points in the order given. */
  readonly style: "line" | "scatter";
}

interface Plot {
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
  readonly series: readonly PlotSeries[];
  /** Dashed vertical lines, each with a caption. */
  readonly markers?: readonly { readonly x: number; readonly label: string }[];
}

interface Axis {
  readonly ticks: readonly number[];
  position(value: number): number;
}

const [WIDTH, HEIGHT] = [720, 440];
const [LEFT, RIGHT, TOP, BOTTOM] = [76, 696, 48, 384];
/** Okabe and Ito's colours, which stay apart under colour blindness. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

function escapeText(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}]/gu, " ").replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Spans zero and all the values, in about six steps of 1, 2 or 5 times a power of ten. */
function axis(values: readonly number[], from: number, to: number): Axis {
  const low = values.reduce((least, value) => Math.min(least, value), 0);
  const span = values.reduce((most, value) => Math.max(most, value), 0) - low || 1;
  const power = 10 ** Math.floor(Math.log10(span / 7));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= span / 7) ?? 10);
  const first = Math.floor(low / step);
  const steps = Math.ceil((low + span) / step - 1e-9) - first;
  return {
    ticks: Array.from({ length: steps + 1 }, (_, index) => Number(((first + index) * step).toPrecision(12))),
    position: (value) => Number((from + ((value / step - first) / steps) * (to - from)).toFixed(1)),
  };
}

function text(
  x: number,
  y: number,
  anchor: "start" | "middle" | "end",
  content: string,
  attributes: string = "",
): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}"${attributes}>${escapeText(content)}</text>`;
}

function grid(x: Axis, y: Axis): string[] {
  const label = (tick: number): string => tick.toLocaleString("en-US", { maximumSignificantDigits: 6 });
  return [
    ...x.ticks.map((tick) => `<path d="M${x.position(tick)} ${TOP}V${BOTTOM}" stroke="#e4e4e4"/>`),
    ...y.ticks.map((tick) => `<path d="M${LEFT} ${y.position(tick)}H${RIGHT}" stroke="#e4e4e4"/>`),
    `<path d="M${LEFT} ${TOP}V${BOTTOM}H${RIGHT}" fill="none" stroke="#444"/>`,
    ...x.ticks.map((tick) => text(x.position(tick), BOTTOM + 18, "middle", label(tick))),
    ...y.ticks.map((tick) => text(LEFT - 8, y.position(tick) + 4, "end", label(tick))),
  ];
}

function drawSeries({ points, style }: PlotSeries, colour: string, x: Axis, y: Axis): string[] {
  const corners = points.map((point) => `${x.position(point.x)},${y.position(point.y)}`).join(" ");
  const dots = points.map((point) => {
    const tip = `<title>${escapeText(point.label ?? `${point.x}, ${point.y}`)}</title>`;
    return `<circle cx="${x.position(point.x)}" cy="${y.position(point.y)}" r="3.5" fill="${colour}">${tip}</circle>`;
  });
  return style === "line"
    ? [`<polyline points="${corners}" fill="none" stroke="${colour}" stroke-width="2"/>`, ...dots]
    : dots;
}

/** Points that are not finite are left out. With several series there is a legend. */
export function renderPlot(plot: Plot): string {
  const series = plot.series.map((each) => ({
    ...each,
    points: each.points.filter(({ x, y }) => Number.isFinite(x + y)),
  }));
  const points = series.flatMap((each) => each.points);
  const markers = plot.markers ?? [];
  const x = axis(
    [...points, ...markers].map((each) => each.x),
    LEFT,
    RIGHT,
  );
  const y = axis(
    points.map((point) => point.y),
    BOTTOM,
    TOP,
  );
  const colour = (index: number): string => COLOURS[index % COLOURS.length];
  const legend = series.map(({ name }, index) =>
    text(LEFT + 12, TOP + 18 * (index + 1), "start", `● ${name}`, ` fill="${colour(index)}"`),
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13" role="img">`,
    `<title>${escapeText(plot.title)}</title>`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    ...grid(x, y),
    ...markers.flatMap((marker) => [
      `<path d="M${x.position(marker.x)} ${TOP}V${BOTTOM}" stroke="#444" stroke-dasharray="5 4"/>`,
      text(x.position(marker.x) - 6, BOTTOM - 8, "end", marker.label),
    ]),
    ...series.flatMap((each, index) => drawSeries(each, colour(index), x, y)),
    ...(series.length > 1 ? legend : []),
    text(WIDTH / 2, 28, "middle", plot.title, ' font-size="16" font-weight="bold"'),
    text((LEFT + RIGHT) / 2, HEIGHT - 14, "middle", plot.xLabel),
    text(-(TOP + BOTTOM) / 2, 18, "middle", plot.yLabel, ' transform="rotate(-90)"'),
    "</svg>\n",
  ].join("\n");
}
