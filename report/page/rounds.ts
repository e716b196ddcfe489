// Template selection round by round: the candidates with their scores, and their conflict graph.
import type { Match, Round } from "../../clustering/types.js";
import { counted, rounded } from "../../support/wording.js";
import { formulasOf } from "../formulas.js";
import { templateName } from "../labels.js";
import type { Point } from "./layout.js";
import type { Links } from "./links.js";
import { type Content, html, hueOf, type Markup, meter, table } from "./markup.js";

const MOST_ROUNDS = 12;
const OPEN_ROUNDS = 4;
/** Of the winner's matches, and of all. */
const [MOST_WINNERS, MOST_VERTICES] = [16, 48];
const RADIUS = 76;
/** The room between two templates' vertices, in vertices. */
const GAP = 1.2;
const LEAST_SLOTS = 20;
const LETTERS = "abcdefghijklmnopqrstuvwxyz";

function conflict(a: Match, b: Match): boolean {
  return a.nodes.some((node) => b.nodes.includes(node));
}

/** Each candidate's matches; of a large graph only some, and first those that conflict with the winner's. */
function shownGroups({ candidates, matches, rivals = [] }: Round): { rank: number; matches: Match[] }[] {
  const all = [...new Set([...matches, ...rivals])];
  const isLarge = all.length > MOST_VERTICES;
  const winners = matches.slice(0, isLarge ? MOST_WINNERS : undefined);
  const share = isLarge ? Math.floor((MOST_VERTICES - winners.length) / Math.max(1, candidates.length - 1)) : undefined;
  const distance = (rival: Match): number => Number(!winners.some((match) => conflict(match, rival)));
  const templates = candidates.map(({ template }) => template);
  const groups = templates.map((template, rank) => {
    const own = templates.indexOf(template) < rank ? [] : all.filter((match) => match.template === template);
    return { rank, matches: rank === 0 ? winners : own.sort((a, b) => distance(a) - distance(b)).slice(0, share) };
  });
  return groups.filter((group) => group.matches.length > 0);
}

/** The vertices stand on a circle, each candidate's together. */
function conflictGraph(round: Round, links: Links): Markup {
  const groups = shownGroups(round);
  const shown = groups.flatMap(({ matches }) => matches);
  const slots = Math.max(LEAST_SLOTS, shown.length + GAP * groups.length);
  const gap = (slots - shown.length) / groups.length;
  const start = -(groups[0].matches.length - 1) / 2;
  function pointAt(slot: number, radius: number = RADIUS): Point {
    const angle = (2 * Math.PI * (start + slot)) / slots;
    return [radius * Math.sin(angle), -radius * Math.cos(angle)];
  }
  const [vertices, letters]: [{ match: Match; at: Point }[], Markup[]] = [[], []];
  for (const [index, { rank, matches }] of groups.entries()) {
    const first = vertices.length + gap * index;
    const [x, y] = pointAt(first + (matches.length - 1) / 2, RADIUS + 16);
    letters.push(html`<text x="${x}" y="${y}">${LETTERS[rank]}</text>`);
    vertices.push(...matches.map((match, offset) => ({ match, at: pointAt(first + offset) })));
  }
  const chords = { rival: "", beaten: "" };
  for (const [index, a] of vertices.entries()) {
    for (const b of vertices.slice(index + 1).filter(({ match }) => conflict(a.match, match))) {
      const bend = [0, 1].map((axis) => (a.at[axis] + b.at[axis]) / 5);
      const [from, via, to] = [a.at, bend, b.at].map((point) => point.map(Math.round).join(" "));
      chords[round.chosen.includes(a.match) || round.chosen.includes(b.match) ? "beaten" : "rival"] +=
        `M${from}Q${via} ${to}`;
    }
  }
  const size = Math.min(7, (2.7 * RADIUS) / slots);
  const dots = vertices.map(({ match, at: [x, y] }) => {
    const state = round.chosen.includes(match) ? "chosen" : round.chosen.some((one) => conflict(one, match)) && "gone";
    return html`<circle class="${links.hue(match)} ${state}" cx="${x}" cy="${y}" r="${size}"/>`;
  });
  const all = round.matches.length + (round.rivals?.length ?? 0);
  const count = shown.length < all ? `${shown.length} of ${all} matches` : `${all} ${all === 1 ? "match" : "matches"}`;
  const caption = shown.length < all || chords.rival || chords.beaten ? count : `${count}, no conflict`;
  return html`<figure>
    <svg class="conflicts" viewBox="-102 -102 204 204" role="img" aria-label="Conflict graph of ${caption}">
      <circle class="ring" r="${RADIUS}"/><path d="${chords.rival}"/><path class="beaten ${links.hue(round.chosen[0])}" d="${chords.beaten}"/>${dots}${letters}
    </svg><figcaption>${caption}</figcaption>
  </figure>`;
}

function candidateRows({ candidates, matches, rivals = [] }: Round, links: Links): Content[][] {
  const best = Math.max(...candidates.map(({ score }) => score));
  return candidates.map(({ template, matches: count, independent, score }, rank) => {
    const index = links.labels.templateIndex(template.key);
    const example = [...matches, ...rivals].find((match) => match.template === template);
    const formula = example ? formulasOf(example).join("; ") : template.key;
    const badge = index !== undefined && html`<span class="badge ${hueOf(index)}">${templateName(index)}</span> `;
    return [
      html`<span class="muted">${LETTERS[rank]}</span>`,
      html`<code class="formula" title="${formula}">${badge}${formula}</code>`,
      template.weight,
      count,
      independent,
      html`${rounded(score)} ${meter(score / best, `small ${hueOf(index)}`)}`,
    ];
  });
}

function roundCard(round: Round, index: number, links: Links): Markup {
  const [first] = round.chosen;
  return html`<div class="card round">
    <h4>Round ${index + 1} <span class="muted">takes ${counted(round.chosen.length, "cluster")} of </span>
      <span class="badge ${links.hue(first)}">${links.labels.template(first)}</span></h4>
    ${conflictGraph(round, links)}
    ${table(["", "Candidate", "w", "Matches", "s", "Score"], "llrrrr", candidateRows(round, links))}
  </div>`;
}

export function roundsMarkup(rounds: Round[], links: Links): Markup {
  if (rounds.length === 0) return html`<p class="muted">This block has no operations to cover.</p>`;
  const cards = rounds.slice(0, MOST_ROUNDS).map((round, index) => roundCard(round, index, links));
  const rest =
    rounds.length > MOST_ROUNDS && html`<p class="muted">All ${rounds.length} are in <code>--dump clusters</code>.</p>`;
  const later = html`<details><summary>${counted(cards.length - OPEN_ROUNDS, "more round")}</summary>
    <div class="rounds">${cards.slice(OPEN_ROUNDS)}</div>${rest}
  </details>`;
  return html`<div class="rounds">${cards.slice(0, OPEN_ROUNDS)}</div>${rounds.length > OPEN_ROUNDS && later}`;
}
