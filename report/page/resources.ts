// The tile's resources: the layout of its memories, the use of ALUs, buses and registers, and configuration entries.
import { groupBy, upTo } from "../../support/lists.js";
import { counted, grouped, percent } from "../../support/wording.js";
import { FILES_PER_PP, PP_COUNT } from "../../tile/parameters.js";
import { mostUsed, totalCycles } from "../answers.js";
import { PARAMETER_MEANINGS, resourceName } from "../parameters.js";
import type { Capacity, FileFigures, MemoryFigures, Region, Report } from "../types.js";
import { type Content, html, type Markup, meter, scroller, section, table } from "./markup.js";

const REGION_KINDS: Record<Region["kind"], string> = {
  input: "only read",
  output: "result",
  state: "read and written",
  table: "constant table",
  local: "local array or copy",
  scalars: "constants, variables and spills",
};
const SHOWN_NAMES = 6;
/** A smaller region has no room for its name. */
const NAMED_SHARE = 0.06;

function regionText({ name, part, base, words }: Region): string {
  return `${name}${part ? ` (${part})` : ""}: ${counted(words, "word")} from address ${base}`;
}

/** Arrays that take turns at one address share a box. */
function regionBox(sharers: Region[], span: number): Markup {
  const { kind, base } = sharers.find((region) => region.kind !== "local") ?? sharers[0];
  const words = Math.max(...sharers.map((region) => region.words));
  const name = words >= NAMED_SHARE * span && [...new Set(sharers.map((region) => region.name))].join(" | ");
  const place = html`left:${(100 * base) / span}%;width:${(100 * words) / span}%`;
  return html`<i class="hue ${kind}" style="${place}" title="${sharers.map(regionText).join("\n")}">${name}</i>`;
}

function memoryRow(memory: MemoryFigures, span: number, cycles: number): Content[] {
  const { name, capacity, regions, words, reads, writes } = memory;
  const boxes = [...groupBy(regions, ({ base }) => base).values()].map((sharers) => regionBox(sharers, span));
  const names = [...new Set(regions.map((region) => region.name + (region.part ? ` (${region.part})` : "")))];
  const more = names.length > SHOWN_NAMES ? `, and ${names.length - SHOWN_NAMES} more` : "";
  return [
    html`<b>${name}</b>`,
    html`<span class="track">${boxes}</span>`,
    html`<span class="holds">${names.slice(0, SHOWN_NAMES).join(", ")}${more}</span>`,
    html`${grouped(words)}<span class="muted"> / ${grouped(capacity)}</span>`,
    grouped(reads),
    grouped(writes),
    html`${percent((reads + writes) / cycles)} ${meter((reads + writes) / cycles, "small")}`,
  ];
}

export function memorySection({ traffic: { memories }, cycles }: Report): Markup {
  const regions = memories.flatMap((memory) => memory.regions);
  const [{ capacity }] = memories;
  const end = regions.reduce((most, { base, words }) => Math.max(most, base + words), 1);
  const span = Math.min(capacity, 2 ** Math.ceil(Math.log2(end)) * 2);
  const head = ["", `Addresses 0 to ${grouped(span - 1)}`, "Holds", "Words", "Reads", "Writes", "Port busy"];
  const legend = Object.entries(REGION_KINDS)
    .filter(([kind]) => regions.some((region) => region.kind === kind))
    .map(([kind, meaning]) => html`<span><i class="hue ${kind}"></i>${meaning}</span>`);
  const rows = memories.map((memory) => memoryRow(memory, span, totalCycles({ cycles })));
  return section(
    "memories",
    "Memories",
    "Each memory has one port, so the compiler spreads, splits and copies arrays until a loop's accesses can go in parallel. A bar between names marks arrays that take turns at one place.",
    regions.length === 0
      ? html`<p class="card note">All the data of this kernel lies in registers.</p>`
      : html`${scroller("Memories", table(head, "lllrrrr", rows), "card memories")}<p class="legend">${legend}</p>`,
  );
}

function column(name: string, shares: number[]): Markup {
  const fills = shares.map((share, at) => html`<i class="${at > 0 && "pale"}" style="height:${100 * share}%"></i>`);
  return html`<div><b>${percent(shares[0])}</b><span aria-hidden="true">${fills}</span>${name}</div>`;
}

function fileCell({ name, registers, reads, writes }: FileFigures, depth: number, cycles: number): Markup {
  const says = `${name}: ${counted(reads, "read")}, ${counted(writes, "write")}`;
  return html`<span class="file" title="${says}" style="--use:${(60 * reads) / cycles}%">${registers}/${depth}</span>`;
}

export function trafficSection(report: Report): Markup {
  const { alus, buses, files, registersPerFile } = report.traffic;
  const cycles = totalCycles(report);
  const rows = upTo(FILES_PER_PP, (file) => [
    html`<b>${"ABCD"[file]}</b>`,
    ...upTo(PP_COUNT, (pp) => fileCell(files[FILES_PER_PP * pp + file], registersPerFile, cycles)),
  ]);
  return section(
    "traffic",
    "ALUs, buses and registers",
    "Bars give the share of all the cycles, reconfiguration included, in which a unit worked.",
    html`<div class="traffic">
      <div class="card"><h4>ALUs <span class="muted">pale: only passing a word on</span></h4>
        <div class="columns">${alus.map(({ clusters, passes }, pp) => column(`${pp + 1}`, [clusters / cycles, passes / cycles]))}</div>
      </div>
      <div class="card"><h4>Global buses</h4>
        <div class="columns">${buses.map((words, bus) => column(`${bus + 1}`, [words / cycles]))}</div>
      </div>
      <div class="card files"><h4>Registers in use <span class="muted">shaded by reads</span></h4>
        ${table(["File", ...upTo(PP_COUNT, (pp) => `PP${pp + 1}`)], "lccccc", rows)}
      </div>
    </div>`,
  );
}

const CAPACITY_GROUPS: [title: string, prefixes: string[]][] = [
  ["Sequencer and decoders", ["IM_", "DEC_"]],
  ["Configuration registers", ["CR_"]],
  ["Address generators", ["IR_"]],
];

/** One thin bar for each unit. */
function capacityRow(resource: Capacity, { fitting }: Report): Markup {
  const { parameter, capacity, units } = resource;
  const overflow = fitting.overflows.find((one) => one.parameter === parameter);
  const bars = units.map(
    ({ name, used }) =>
      html`<span title="${name}: ${used} of ${capacity}">${meter(used / capacity, used === capacity ? "full" : "")}</span>`,
  );
  return html`<div class="capacity">
    <code>${resourceName(parameter)}</code><div data-units="${Math.min(bars.length, 10)}">${bars}</div>
    <span>${mostUsed(resource)}<span class="muted"> / ${capacity}</span></span>
    <p class="muted">${PARAMETER_MEANINGS[parameter]}</p>
    ${overflow && html`<small>one configuration would need ${grouped(overflow.needed)}</small>`}
  </div>`;
}

export function capacitySection(report: Report): Markup {
  const groups = CAPACITY_GROUPS.map(([title, prefixes]) => {
    const own = report.fitting.capacities.filter(({ parameter }) => prefixes.some((one) => parameter.startsWith(one)));
    return html`<div class="card"><h4>${title}</h4>${own.map((resource) => capacityRow(resource, report))}</div>`;
  });
  const which = report.configurations > 1 ? `, in the fullest of the ${report.configurations} configurations` : "";
  const lead = `Each line of the sequencer picks an entry of each decoder, which picks an entry of each configuration register. These are the entries in use against each table's height${which}. There is a bar for each unit; the figure is that of the fullest.`;
  return section("configuration", "Configuration space", lead, html`<div class="capacities">${groups}</div>`);
}
