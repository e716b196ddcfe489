// The source beside plots of what went into the call and what came out.
import { upTo } from "../../support/lists.js";
import { counted } from "../../support/wording.js";
import type { Mapping } from "../mapping.js";
import { type Signal, type Signals, sampleText, signalsOf } from "../signals.js";
import type { Links } from "./links.js";
import { type Content, html, hueOf, type Markup, scroller, section } from "./markup.js";
import { plainSource } from "./source.js";

/** The drawing's own units. It is stretched to its box, so that its labels can stay ordinary text. */
const [WIDTH, HEIGHT] = [600, 100];
/** Up to this many samples are drawn as stems, as coefficients usually are. */
const MOST_STEMS = 48;
/** What one side of the call shows at most, so that the page stays small. */
const [MOST_PLOTS, MOST_TRACES, MOST_NUMBERS] = [8, 6, 40];

type Scale = (value: number) => number;

/** The least and the greatest sample in each unit of the width, so that no peak of a long signal is lost. */
function envelope(samples: number[]): [index: number, value: number][] {
  if (samples.length <= 2 * WIDTH) return [...samples.entries()];
  return upTo(WIDTH, (column): [number, number][] => {
    const [first, end] = [column, column + 1].map((edge) => Math.floor((edge * samples.length) / WIDTH));
    return extremesOf(samples.slice(first, end)).map((value) => [first, value]);
  }).flat();
}

function extremesOf(samples: number[]): number[] {
  return [samples.reduce((a, b) => Math.min(a, b)), samples.reduce((a, b) => Math.max(a, b))];
}

/** `offset` sets the stems of several traces side by side. It is a fraction of a sample. */
function tracePath(samples: number[], y: Scale, offset: number): Markup {
  const hasStems = samples.length <= MOST_STEMS;
  const x: Scale = (index) => ((index + (hasStems ? offset : 0.5)) * WIDTH) / samples.length;
  if (!hasStems)
    return html`<polyline points="${envelope(samples).map(([at, value]) => html`${x(at)},${y(value)} `)}"/>`;
  return html`<path d="${samples.map((value, at) => html`M${x(at)} ${y(0)}V${y(value)}`)}"/>
    <path class="heads" d="${samples.map((value, at) => html`M${x(at)} ${y(value)}h0`)}"/>`;
}

export function plot({ name, traces: all }: Signal): Markup {
  const traces = all.slice(0, MOST_TRACES);
  const [least, most] = extremesOf(traces.flatMap(({ samples }) => extremesOf(samples)));
  const [low, high] = [Math.min(0, least), Math.max(0, most)];
  const y: Scale = (value) => (high === low ? HEIGHT / 2 : (HEIGHT * (high - value)) / (high - low));
  const [{ samples, type }] = traces;
  const says = `${counted(samples.length, "value")} of ${type}, from ${sampleText(least)} to ${sampleText(most)}`;
  const legend = traces.map((trace, at) => trace.name && html`<span><i class="${hueOf(at)}"></i>${trace.name}</span>`);
  const left =
    all.length > traces.length && html`<span>and ${counted(all.length - traces.length, "more field")}</span>`;
  return html`<figure class="plot">
    <figcaption class="legend"><code>${name}</code><span>${says}</span>${legend}${left}</figcaption>
    <div class="scale" aria-hidden="true"><span>${sampleText(high)}</span><span>${sampleText(low)}</span></div>
    <svg viewBox="0 0 ${WIDTH} ${HEIGHT}" preserveAspectRatio="none" role="img" aria-label="${name}: ${says}">
      <path class="zero" d="M0 ${y(0)}H${WIDTH}"/>
      ${traces.map((trace, at) => html`<g class="${hueOf(at)}">${tracePath(trace.samples, y, (at + 1) / (traces.length + 1))}</g>`)}
    </svg>
  </figure>`;
}

export function signalList({ rows, numbers }: Signals): Content {
  const left = Math.max(0, rows.length - MOST_PLOTS) + Math.max(0, numbers.length - MOST_NUMBERS);
  const listed = numbers.slice(0, MOST_NUMBERS).map(({ name, value }) => html`<code>${name} = <b>${value}</b></code>`);
  return html`${rows.length + numbers.length === 0 && html`<p class="muted">There are none.</p>`}
    ${listed.length > 0 && html`<p class="numbers">${listed}</p>`}
    ${rows.slice(0, MOST_PLOTS).map(plot)}
    ${left > 0 && html`<p class="muted">${left} more did not fit on the page: see <code>montium run</code>.</p>`}`;
}

export function signalSection({ compilation: { binary }, profile, report }: Mapping, links: Links): Markup {
  const inputs = html`<h4>${report.inputs === "given" ? "Inputs" : "Inputs, made up"}</h4>${signalList(signalsOf(binary, profile.inputs, "in"))}`;
  const outputs = html`<h4>Outputs, from the tile</h4>${signalList(signalsOf(binary, profile.outputs, "out"))}`;
  return section(
    "signals",
    "Source and signals",
    "The shading of a line's number shows how much of the work the line did. A matrix is plotted row after row.",
    html`<div class="signals">
      ${scroller("Source beside the signals", plainSource([...profile.blocks.values()], links), "card")}
      ${scroller("Inputs and outputs", [inputs, outputs], "card plots")}
    </div>`,
  );
}
