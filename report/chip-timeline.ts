// The timeline of a run of the whole chip, as lines of text and as a page.
import type { Activity, Sample } from "../sim/soc/timeline.js";
import { sumOf, upTo } from "../support/lists.js";
import { counted, grouped } from "../support/wording.js";
import { type Content, html, Markup, scroller, section, table } from "./page/markup.js";
import { PIPELINE_STYLE, type PipelinePicture, pipelineSvg } from "./pipeline-picture.js";

const ACTIVITIES: { activity: Activity; mark: string; label: string }[] = [
  { activity: "compute", mark: "#", label: "computing" },
  { activity: "configure", mark: "c", label: "configuring" },
  { activity: "transfer", mark: "=", label: "moving data" },
  { activity: "wait", mark: "w", label: "waiting" },
];
const TEXT_COLUMNS = 64;
const PAGE = { columns: 500, left: 8, width: 1000, row: 30, gap: 8, axis: 26 };

/** For each column, the share of its time that went to each of ACTIVITIES. */
type Row = { name: string; columns: number[][] };

/** Between two samples, a part is taken to work at an even pace. */
function totalAt(samples: Sample[], name: string, activity: Activity, cycle: number): number {
  const next = Math.max(
    1,
    samples.findIndex((sample) => sample.cycle >= cycle),
  );
  const [before, after] = [samples[next - 1], samples[next]];
  const [from, to] = [before, after].map(({ parts }) => parts.get(name)?.[activity] ?? 0);
  return from + ((to - from) * (cycle - before.cycle)) / (after.cycle - before.cycle);
}

/** The first cycle that the samples show, and how many they do. */
function spanOf(samples: Sample[]): { start: number; length: number } {
  return { start: samples[0].cycle, length: samples[samples.length - 1].cycle - samples[0].cycle };
}

function rowsOf(samples: Sample[], count: number): Row[] {
  const [last, { start, length }] = [samples[samples.length - 1], spanOf(samples)];
  const cycles = upTo(count + 1, (column) => Math.min(last.cycle, start + (column * length) / count));
  return [...last.parts.keys()].map((name) => {
    const totals = cycles.map((cycle) => ACTIVITIES.map(({ activity }) => totalAt(samples, name, activity, cycle)));
    const shares = (column: number): number[] =>
      totals[column + 1].map((total, at) => Math.min(1, ((total - totals[column][at]) * count) / length));
    return { name, columns: upTo(count, shares) };
  });
}

/** A column shows what took most of its time. One that was mostly idle has a dot, or nothing if it was wholly so. */
function markOf(shares: number[]): string {
  const busy = sumOf(shares, (share) => share);
  if (busy < 1 / 3) return busy > 0 ? "." : " ";
  return ACTIVITIES[shares.indexOf(Math.max(...shares))].mark;
}

export function timelineLines(samples: Sample[]): string[] {
  const rows = rowsOf(samples, TEXT_COLUMNS);
  const width = Math.max(...rows.map(({ name }) => name.length));
  const { start, length } = spanOf(samples);
  const perColumn = counted(Math.ceil(length / TEXT_COLUMNS), "cycle");
  return [
    `Timeline${start > 0 ? ` from cycle ${grouped(start)}` : ""}, ${perColumn} a column: ${ACTIVITIES.map(({ mark, label }) => `${mark} ${label}`).join(", ")}, . mostly idle`,
    ...rows.map(({ name, columns }) => `${name.padEnd(width)}  |${columns.map(markOf).join("")}|`),
  ];
}

/** One path for each activity, stacked from the bottom of the row. */
function rowPicture({ name, columns }: Row, index: number): Markup {
  const bottom = index * (PAGE.row + PAGE.gap) + PAGE.row;
  const step = PAGE.width / columns.length;
  const paths = ACTIVITIES.map(({ activity, label }, at) => {
    const bars = columns.flatMap((shares, column) => {
      const [below, height] = [sumOf(shares.slice(0, at), (share) => share), shares[at]].map((share) =>
        (share * PAGE.row).toFixed(1),
      );
      return Number(height) > 0
        ? [`M${PAGE.left + column * step} ${(bottom - Number(below)).toFixed(1)}v-${height}h${step}v${height}z`]
        : [];
    });
    return (
      bars.length > 0 && html`<path class="${activity}" d="${bars.join("")}"><title>${name}: ${label}</title></path>`
    );
  });
  return html`<rect class="idle" x="${PAGE.left}" y="${bottom - PAGE.row}" width="${PAGE.width}" height="${PAGE.row}"/>${paths}`;
}

function axis(cycles: number, y: number): Content {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, cycles / 8)));
  const step = power * ([1, 2, 5].find((factor) => cycles / (factor * power) <= 8) ?? 10);
  return upTo(Math.floor(cycles / step) + 1, (tick) => {
    const x = PAGE.left + (PAGE.width * tick * step) / cycles;
    return html`<path class="tick" d="M${x} ${y - PAGE.gap}v6"/><text x="${x}" y="${y + 12}" text-anchor="middle">${grouped(tick * step)}</text>`;
  });
}

const STYLE = `:root { color-scheme: light dark; }
  body { max-width: 1180px; margin: 0 auto; padding: 24px; font: 14px/1.45 system-ui, sans-serif; font-variant-numeric: tabular-nums;
    background: light-dark(#fff, #0f1217); color: light-dark(#171c26, #e6e9ef); }
  h1 { font-size: 22px; } h2 { font-size: 18px; margin: 32px 0 0; } .lead { margin: 2px 0 12px; opacity: .75; }
  .scroll { overflow: auto; } .rows { display: flex; width: max-content; }
  .names { position: sticky; left: 0; padding-right: 8px; background: light-dark(#fff, #0f1217); }
  .names b { display: block; height: ${PAGE.row + PAGE.gap}px; font-size: 12px; font-weight: 400; line-height: ${PAGE.row}px; } text { fill: currentColor; font-size: 12px; }
  .tick { stroke: currentColor; } .idle { --colour: light-dark(#edf0f4, #232935); } .compute { --colour: #2f74d0; }
  .configure { --colour: #b4478f; } .transfer { --colour: #e69f00; } .wait { --colour: light-dark(#aeb6c3, #566070); }
  path, rect { fill: var(--colour); shape-rendering: crispEdges; }
  i { display: inline-block; width: 12px; height: 12px; margin-right: 5px; background: var(--colour); } span { margin-right: 18px; }
  table { border-collapse: collapse; } td, th { padding: 5px 12px; vertical-align: top; } td { border-top: 1px solid #8884; }
  .l { text-align: left; } .r { text-align: right; white-space: nowrap; }`;

export interface ChipPage {
  title: string;
  samples: Sample[];
  /** The rows of the summary, each with a name and a text. */
  summary: string[][];
  pipelines?: PipelinePicture[];
  /** Under --offload; the first row has the headings. */
  functions?: { rows: string[][]; alignments: string };
}

export function timelinePage({ title, samples, summary, pipelines = [], functions }: ChipPage): string {
  const rows = rowsOf(samples, PAGE.columns);
  const { start, length } = spanOf(samples);
  const height = rows.length * (PAGE.row + PAGE.gap);
  const legend = [...ACTIVITIES, { activity: "idle", label: "idle" }].map(
    ({ activity, label }) => html`<span><i class="${activity}"></i>${label}</span>`,
  );
  const picture = html`<div class="rows">
    <div class="names">${rows.map(({ name }) => html`<b>${name}</b>`)}</div>
    <svg width="${PAGE.left + PAGE.width + 40}" height="${height + PAGE.axis}" role="img" aria-label="What each part does over time">
    ${rows.map(rowPicture)}${axis(length, height)}</svg></div>`;
  const lead = `Cycles run from left to right${start > 0 ? `, and count from the first frame, at cycle ${grouped(start)}` : ""}. The height of a colour is its share of that time; a full network row is a flit in every cycle.`;
  const page = html`<!doctype html><html lang="en"><head>
    <meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
    <title>${title} · montium soc</title><style>${new Markup(STYLE + PIPELINE_STYLE)}</style>
  </head><body><main><h1>${title}</h1>
    ${pipelines.map((one, at) => section(`pipeline${at || ""}`, "Pipeline", one.lead, scroller("Pipeline", pipelineSvg(one))))}
    ${section("timeline", "Timeline", lead, [html`<p>${legend}</p>`, scroller("Timeline", picture)])}
    ${section("summary", "Summary", "", table(["Part", "Figures"], "ll", summary))}
    ${functions && section("functions", "Functions", "Shares and cycles include those of the functions that each calls.", scroller("Functions", table(functions.rows[0], functions.alignments, functions.rows.slice(1))))}
  </main></body></html>`;
  return `${page.text}\n`;
}
