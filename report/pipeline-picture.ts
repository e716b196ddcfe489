// A pipeline as a row of boxes. Each arrow has a line of its own below them, so that no label covers another.
import { html, type Markup } from "./page/markup.js";

export interface PipelinePicture {
  lead: string;
  /** `busy` is a share of the time. */
  boxes: { title: string; lines: string[]; busy?: number }[];
  /** From a box to a later one. */
  arrows: { from: number; to: number; label: string }[];
}

const SIZES = { box: 196, gap: 12, height: 78, line: 17, margin: 8, bar: 7, arrow: 24, apart: 9 };
const LONGEST_LINE = 26;

export const PIPELINE_STYLE = `.box { --colour: light-dark(#edf0f4, #232935); } .title { font-weight: 600; }
  .arrow { fill: none; stroke: currentColor; } .head { --colour: currentColor; shape-rendering: auto; }`;

function leftOf(box: number): number {
  return box * (SIZES.box + SIZES.gap);
}

function boxPicture({ title, lines, busy }: PipelinePicture["boxes"][number], at: number): Markup {
  const { box, height, line, margin, bar } = SIZES;
  const left = leftOf(at);
  const texts = [title, ...lines].map((text, row) => {
    const shown = text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE - 1)}…` : text;
    return html`<text class="${row === 0 ? "title" : ""}" x="${left + margin}" y="${(row + 1) * line + 2}">${shown}</text>`;
  });
  const meter =
    busy !== undefined &&
    html`<rect class="compute" x="${left}" y="${height - bar}" width="${(box * busy).toFixed(1)}" height="${bar}"/>`;
  return html`<g><title>${[title, ...lines].join("\n")}</title><rect class="box" x="${left}" width="${box}" height="${height}"/>${meter}${texts}</g>`;
}

export function pipelineSvg({ boxes, arrows }: PipelinePicture): Markup {
  const { box, height, arrow, apart, margin } = SIZES;
  // An arrow lies below the shorter ones that it passes.
  const levels: number[] = [];
  const sorted = arrows.toSorted((a, b) => a.to - a.from - (b.to - b.from));
  for (const { from, to } of sorted)
    levels.push(1 + Math.max(0, ...levels.filter((_, other) => sorted[other].from < to && from < sorted[other].to)));
  const paths = sorted.map(({ from, to, label }, at) => {
    const inset = box / 2 - margin - apart * Math.max(0, Math.max(...levels) - levels[at]);
    const [start, end, y] = [leftOf(from) + box - inset, leftOf(to) + inset, height + arrow * levels[at]];
    return html`<path class="arrow" d="M${start} ${height}V${y}H${end}V${height + 6}"/><path class="head" d="M${end} ${height}l4 8h-8z"/>
      <text x="${(start + end) / 2}" y="${y - 5}" text-anchor="middle">${label}</text>`;
  });
  return html`<svg width="${leftOf(boxes.length)}" height="${height + arrow * Math.max(0, ...levels) + margin}" role="img"
    aria-label="The stages, and what each sends to which">${boxes.map(boxPicture)}${paths}</svg>`;
}
