// A block's schedule as a timeline: a row for each cycle, the five ALUs from west to east, and the accesses.
import type { Action } from "../../allocation/types.js";
import type { Cluster } from "../../clustering/types.js";
import { upTo } from "../../support/lists.js";
import { counted } from "../../support/wording.js";
import { SOURCE_NAMES } from "../../tile/assembly/actions.js";
import { FILES_PER_PP, PP_COUNT } from "../../tile/parameters.js";
import { ppOfFile } from "../../tile/sources.js";
import { accessLabel } from "../labels.js";
import type { BlockProfile } from "../profile.js";
import { type Computation, type Cycle, cyclesOf, kernelCycles, linkedClusters } from "../timeline.js";
import type { Links } from "./links.js";
import { type Content, html, type Markup, scroller } from "./markup.js";

/** Capitals, because `c1` is a cluster. */
const FILE_LETTERS = "ABCD";

interface Context {
  links: Links;
  linked: Set<Cluster>;
}

function slot({ cluster, reads }: Computation, links: Links): Markup {
  const registers = reads
    .flatMap((index, file) => (index === undefined ? [] : `${FILE_LETTERS[file]}${index}`))
    .join(" ");
  if (!cluster) return html`<span class="slot pass">pass ${registers}</span>`;
  // The arrow already says that a word goes west.
  const formula = links.flow.describe(cluster).replace("west = ", "");
  return html`<span class="slot ${links.hue(cluster)}" ${links.item(cluster)}>
    <small><b>${links.labels.template(cluster)}</b> ${links.nameOf(cluster)}${registers && ` · ${registers}`}</small>${formula}
  </span>`;
}

function aluCell(pp: number, actions: Action[], { links, linked }: Context): Markup {
  const moves = actions.map(
    (one) =>
      one.kind === "write" &&
      ppOfFile(one.file) === pp &&
      html`<span>${FILE_LETTERS[one.file % FILES_PER_PP]}${one.index} ← ${SOURCE_NAMES[one.source]}</span>`,
  );
  const own = actions
    .filter((one): one is Computation => one.kind === "compute" && one.pp === pp)
    .sort((a, b) => Number(Boolean(a.cluster)) - Number(Boolean(b.cluster)));
  return html`<td class="alu ${own.some(({ cluster }) => cluster && linked.has(cluster)) && "linked"}">
    ${moves.some(Boolean) && html`<span class="moves">${moves}</span>`}${own.map((action) => slot(action, links))}
  </td>`;
}

function portMark(action: Action, { links }: Context): Content {
  if (action.kind === "compute" || action.kind === "write") return false;
  const step = action.kind === "memory" ? action.step : undefined;
  const word = action.kind === "laneIn" || action.source === undefined ? "" : ` ← ${SOURCE_NAMES[action.source]}`;
  const verb =
    step?.kind === "load" && action.node?.op !== "load" ? "address" : word && step?.kind !== "load" ? "write" : "read";
  const port = action.kind === "memory" ? `m${action.memory + 1}` : "";
  const { node } = action;
  if (node)
    return html`<span class="port ${verb}" ${links.item(node)}><b>${port}</b> ${verb} ${accessLabel(links.labels.program, node)}${word}</span>`;
  return html`<span class="port ${verb} scalar">${verb} ${port}${step?.kind === "fixed" && `[${step.address}]`}${word}</span>`;
}

function row({ number, actions }: Cycle, startsStage: boolean, context: Context): Markup {
  return html`<tr class="${startsStage && "stage"}"><th scope="row">${number}</th>
    ${upTo(PP_COUNT, (pp) => aluCell(pp, actions, context))}
    <td class="memory">${actions.map((action) => portMark(action, context))}</td>
  </tr>`;
}

export function scheduleMarkup({ allocation }: BlockProfile, links: Links): Markup {
  const { pipelining } = allocation;
  const context = { links, linked: linkedClusters(allocation) };
  const head = [
    html`<th scope="col" class="cycle">Cycle</th>`,
    upTo(PP_COUNT, (pp) => html`<th scope="col">ALU ${pp + 1} <span class="muted">pp${pp + 1}</span></th>`),
    html`<th scope="col" class="memory">Memories and lanes</th>`,
  ];
  function part(title: string | undefined, cycles: Cycle[]): Markup {
    const startsStage = ({ number }: Cycle): boolean => number > 0 && number % (pipelining?.interval ?? Infinity) === 0;
    return html`<tbody>
      ${title && html`<tr><th scope="rowgroup" colspan="${2 + PP_COUNT}"><span>${title}</span></th></tr>`}
      ${cycles.map((cycle) => row(cycle, startsStage(cycle), context))}
    </tbody>`;
  }
  const overlaps = pipelining && pipelining.stages > 1;
  const parts = overlaps
    ? [
        part(
          `Steady state: it repeats every ${counted(pipelining.interval, "cycle")}`,
          kernelCycles(allocation, pipelining.interval),
        ),
        part(`One iteration, in ${pipelining.stages} stages`, cyclesOf(allocation)),
      ]
    : part(undefined, cyclesOf(allocation));
  const timeline = html`<table class="timeline" data-roving><thead><tr>${head}</tr></thead>${parts}</table>`;
  return scroller("Schedule", timeline, "tall");
}
