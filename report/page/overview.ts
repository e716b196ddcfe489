// The page's first screen, and the table of loops.

import { counted, grouped, percent } from "../../support/wording.js";
import {
  type Answer,
  answersOf,
  factsOf,
  LOOP_COLUMNS,
  loopRow,
  placeText,
  type Share,
  sharesOf,
  totalCycles,
} from "../answers.js";
import type { LoopFigures, Report } from "../types.js";
import { adviceCard } from "./advice.js";
import { type Content, html, type Markup, meter, scroller, section, table } from "./markup.js";

function card({ question, headline, detail, mood }: Answer): Markup {
  return html`<div class="card answer ${mood}">
    <h2>${question}</h2><strong class="${headline.length > 14 && "long"}">${headline}</strong><p>${detail}</p>
  </div>`;
}

function cycleBar(report: Report): Markup {
  const [shares, total] = [sharesOf(report), totalCycles(report)];
  const classOf = ({ kind, label }: Share): string =>
    shares.find((share) => share.kind === kind)?.label === label ? kind : `${kind} second`;
  const width = (cycles: number): number => (100 * cycles) / total;
  return html`<figure class="card cycles">
    <div class="bar" aria-hidden="true">
      ${shares.map((share) => html`<i class="${classOf(share)}" style="flex-grow:${width(share.cycles)}"></i>`)}
    </div>
    <div class="bound ${report.bound.cycles < total / 4 && "short"}" style="width:${width(report.bound.cycles)}%">
      <span>lower bound: ${grouped(report.bound.cycles)}</span>
    </div>
    <figcaption class="legend">
      ${shares.map((share) => html`<span><i class="${classOf(share)}"></i>${share.label} <b>${grouped(share.cycles)}</b></span>`)}
    </figcaption>
  </figure>`;
}

export function overview(report: Report): Markup {
  const inputs = report.inputs === "given" ? "the given inputs" : "made-up inputs";
  const method = `${report.algorithms.clustering} clustering, ${report.algorithms.scheduler} scheduling`;
  return html`<section id="overview" aria-label="Overview">
    <div class="title">
      <h1>${report.kernel}</h1><p>${placeText(report.at)} on one Montium tile · one call on ${inputs} · ${method}</p>
    </div>
    ${adviceCard(report)}
    <div class="answers">${answersOf(report).map(card)}</div>
    ${cycleBar(report)}
    <dl class="facts">${factsOf(report).map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>
  </section>`;
}

function loopCells(loop: LoopFigures, report: Report, isDrawn: boolean): Content[] {
  const [place, block, entries, trips, interval, bound, stages, cycles, limit] = loopRow(loop);
  const mood = loop.interval === undefined ? "" : loop.interval <= (loop.bound?.interval ?? 0) ? "tag good" : "tag bad";
  return [
    html`<code style="margin-left:${loop.depth}em">${loop.depth > 0 && "↳ "}${place}</code> <code class="quote">${loop.source}</code>`,
    isDrawn ? html`<a href="#mapping" data-show="${block}">${block}</a>` : block,
    entries,
    trips,
    html`<span class="${mood}">${interval}</span>`,
    bound,
    stages,
    html`${cycles} ${meter(loop.cycles / totalCycles(report))}`,
    loop.bound ? limit : html`<span class="muted">${limit}</span>`,
  ];
}

export function loopSection(report: Report, drawn: Set<string>): Markup {
  const { loops, bound } = report;
  const rows = loops.map((loop) => loopCells(loop, report, drawn.has(loop.block)));
  const causes = bound.limits.map(({ cause, cycles }) => [
    cause,
    grouped(cycles),
    html`${percent(cycles / bound.cycles)} ${meter(cycles / bound.cycles)}`,
  ]);
  const lead =
    loops.length === 0
      ? "No loop is left in the compiled code."
      : "II is the initiation interval: the cycles between the starts of two iterations. Its bound is the shortest " +
        "that the loop's clusters, ports and recurrences allow. These are the loops as compiled, after unrolling; ~ marks " +
        "trips that depend on the inputs.";
  return section(
    "loops",
    "Loops and the lower bound",
    lead,
    html`${rows.length > 0 && scroller("Loops", table(LOOP_COLUMNS, "llrrrrrrl", rows), "card tall")}
    <div class="pair">
      <div><h3>Why ${counted(bound.cycles, "cycle")} at least</h3>
        <p class="lead">${BOUND_EXPLANATION}</p>
      </div>
      ${causes.length > 0 && scroller("Causes of the bound", table(["Set by", "Cycles", "Share"], "lrr", causes), "card")}
    </div>`,
  );
}

const BOUND_EXPLANATION =
  "Blocks run one after another. Each run of a block needs a cycle for every five clusters, a cycle for each access " +
  "to its busiest memory or lane, and the length of its longest chain of dependences, whichever is most. In a loop " +
  "of one block, all iterations but the last count only the bound on II. Other clusters, or another layout of the " +
  "data, would have another bound.";
