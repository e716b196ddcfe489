// For each slot of a block: where its operands come from and by which way, and who reads its results.
import { sourceLineOf } from "../../cdfg/diagnostics.js";
import type { Node } from "../../cdfg/graph.js";
import { isInsideLevelTwo } from "../../cdfg/words/untangle.js";
import { type Item, isCluster, itemsOf } from "../flow.js";
import type { BlockProfile } from "../profile.js";
import { type Slot, slotsOf } from "../routes.js";
import type { Links } from "./links.js";
import { type Content, html, type Markup } from "./markup.js";

/** A constant or a pointer may have hundreds of readers. */
const MOST_LINKS = 8;
const [MOST_LINES, LONGEST_QUOTE] = [3, 100];

/** Links to the makers or the readers of a word. Those in other blocks than `item` say so. */
function itemLinks(others: Item[], item: Item, links: Links): Content {
  const shown = others.slice(0, MOST_LINKS).map((other, at) => {
    const profile = links.flow.blockOf(other);
    const where = profile && profile !== links.flow.blockOf(item) && ` in ${links.labels.block(profile.block)}`;
    return [at > 0 && ", ", links.toItem(other), where];
  });
  return [shown, others.length > MOST_LINKS && ` and ${others.length - MOST_LINKS} more`];
}

function originText(word: Node, item: Item, links: Links): Content {
  const makers = links.flow.makersOf(word);
  if (makers.length > 0) return [word.op === "param" ? "carried over from " : "from ", itemLinks(makers, item, links)];
  return links.flow.originsOf(word).some(({ op }) => op === "input") ? "an input, which the host loads" : "a constant";
}

function operandItem(word: Node, item: Item, slot: Slot | undefined, links: Links): Markup {
  const route = slot?.operands.get(word) ?? (isCluster(item) ? undefined : slot?.operands.get(item));
  const isEast = isInsideLevelTwo(word);
  return html`<li data-role="feeds">
    <span><code><b>${isEast ? "east" : links.flow.wordName(word)}</b></code> ${originText(word, item, links)}</span>
    <code class="muted">${isEast ? "over the east-west link" : route?.join(" → ")}</code>
  </li>`;
}

function resultItem(word: Node, item: Item, slot: Slot | undefined, links: Links): Markup {
  const [readers, result] = [links.flow.readersOf(word), links.flow.resultName(word)];
  const name = word.type === "u1" ? "status" : isInsideLevelTwo(word) ? "west" : links.flow.wordName(word);
  const uses: Content[] = [
    readers.length > 0 && ["read by ", itemLinks(readers, item, links)],
    result !== undefined && ["the host takes it as ", html`<code>${result}</code>`],
  ].filter(Boolean);
  const fallback = word.type === "u1" ? "decides the branch" : "no ALU or access reads it";
  const source = slot?.results.get(word);
  return html`<li data-role="fed">
    <span><code><b>${name}</b></code> ${uses.length > 0 ? uses.map((use, at) => [at > 0 && "; ", use]) : fallback}</span>
    ${source && html`<code class="muted">on ${source}</code>`}
  </li>`;
}

function quotedLines(item: Item, links: Links): Content {
  const places = (isCluster(item) ? item.nodes : [item]).flatMap(({ at }) => at ?? []);
  const lines = [...new Map(places.map((at) => [links.lineKey(at), at])).values()].slice(0, MOST_LINES);
  return lines.map(
    (at) =>
      html`<p>${links.toLine(at)} <code class="muted">${sourceLineOf(at).trim().slice(0, LONGEST_QUOTE)}</code></p>`,
  );
}

function itemDetails(item: Item, slot: Slot | undefined, links: Links): Markup {
  const { flow, labels } = links;
  const list = (title: string, rows: Markup[]): Content => rows.length > 0 && html`<h5>${title}</h5><ul>${rows}</ul>`;
  const name =
    isCluster(item) &&
    html`<span class="badge ${links.hue(item)}">${labels.template(item)}</span> ${links.nameOf(item)}: `;
  return html`<div data-about="${links.nameOf(item)}" hidden>
    <h4>${name}<code>${flow.describe(item)}</code></h4>${quotedLines(item, links)}
    ${list(
      "Operands",
      flow.operandsOf(item).map((word) => operandItem(word, item, slot, links)),
    )}
    ${list(
      "Results",
      flow.resultsOf(item).map((word) => resultItem(word, item, slot, links)),
    )}
  </div>`;
}

export function detailsMarkup(profile: BlockProfile, links: Links): Markup {
  const slots = slotsOf(profile.allocation);
  return html`${itemsOf(profile).map((item) => itemDetails(item, slots.get(item), links))}`;
}
