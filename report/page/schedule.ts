// A block's schedule as a timeline: a row for each cycle, the five ALUs from west to east, and the ten memories.
import type { Action } from "../../allocation/types.js";
import type { Cluster } from "../../clustering/types.js";
import { upTo } from "../../support/lists.js";
import { counted } from "../../support/wording.js";
import { MEMORY_COUNT, PP_COUNT } from "../../tile/parameters.js";
import { formulasOf } from "../formulas.js";
import { accessLabel } from "../labels.js";
import type { BlockProfile } from "../profile.js";
import { type Computation, type Cycle, cyclesOf, kernelCycles, linkedClusters } from "../timeline.js";
import type { Links } from "./links.js";
import { type Content, html, type Markup, scroller } from "./markup.js";

interface Context {
  links: Links;
  linked: Set<Cluster>;
  hasLanes: boolean;
}

function aluCell(action: Computation | undefined, { links, linked }: Context): Markup {
  if (!action) return html`<td class="alu"></td>`;
  const { cluster } = action;
  if (!cluster) return html`<td class="alu"><span class="slot pass">pass</span></td>`;
  // The arrow already says that a word goes west.
  const formula = formulasOf(cluster).join("; ").replace("west = ", "");
  return html`<td class="alu ${linked.has(cluster) && "linked"}">
    <span class="slot ${links.hue(cluster)}" role="button" title="${formula}" ${links.cluster(cluster)}>
      <b>${links.labels.template(cluster)}</b> ${formula}
    </span>
  </td>`;
}

function portMark(action: Action, { links }: Context): Content {
  if (action.kind === "compute" || action.kind === "write") return false;
  const loadsAddress = action.kind === "memory" && action.step.kind === "load";
  const writes =
    action.kind === "laneOut" || (action.kind === "memory" && action.source !== undefined && !loadsAddress);
  const [verb, letter] = writes ? ["write", "W"] : loadsAddress ? ["address", "A"] : ["read", "R"];
  const { node } = action;
  if (!node)
    return html`<span class="port ${verb} scalar" title="${verb}: a constant, a variable or a spill">${letter}</span>`;
  const says = `${verb} ${accessLabel(links.labels.program, node)}`;
  return html`<span class="port ${verb}" role="button" title="${says}" ${links.access(node, says)}>${letter}</span>`;
}

function row({ number, alus, actions }: Cycle, startsStage: boolean, context: Context): Markup {
  const marks = (own: Action[]): Markup => html`<td>${own.map((action) => portMark(action, context))}</td>`;
  const writes = actions.filter(({ kind }) => kind === "write").length;
  return html`<tr class="${startsStage && "stage"}"><th scope="row">${number}</th>
    ${alus.map((action) => aluCell(action, context))}
    ${upTo(MEMORY_COUNT, (memory) => marks(actions.filter((one) => one.kind === "memory" && one.memory === memory)))}
    ${context.hasLanes && marks(actions.filter(({ kind }) => kind === "laneIn" || kind === "laneOut"))}
    <td class="muted">${writes > 0 && writes}</td>
  </tr>`;
}

export function scheduleMarkup({ allocation }: BlockProfile, links: Links): Markup {
  const { pipelining, actions } = allocation;
  const hasLanes = actions.some(({ kind }) => kind === "laneIn" || kind === "laneOut");
  const context = { links, linked: linkedClusters(allocation), hasLanes };
  const head = [
    html`<th scope="col">Cycle</th>`,
    upTo(PP_COUNT, (pp) => html`<th scope="col" class="alu">ALU ${pp + 1}</th>`),
    upTo(MEMORY_COUNT, (memory) => html`<th scope="col" class="memory">M${memory + 1}</th>`),
    hasLanes && html`<th scope="col">Lanes</th>`,
    html`<th scope="col" title="Words written to registers">Regs</th>`,
  ];
  const columns = 2 + PP_COUNT + MEMORY_COUNT + Number(hasLanes);
  function part(title: string | undefined, cycles: Cycle[]): Markup {
    const startsStage = ({ number }: Cycle): boolean => number > 0 && number % (pipelining?.interval ?? Infinity) === 0;
    return html`<tbody>
      ${title && html`<tr><th scope="rowgroup" colspan="${columns}">${title}</th></tr>`}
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
  return scroller("Schedule", timeline, "card tall");
}
