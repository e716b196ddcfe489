// The C source, in which each line that left operations behind is linked to them.
import type { SourceFile, SourcePlace } from "../../cdfg/diagnostics.js";
import { entryOf } from "../../support/lists.js";
import { counted } from "../../support/wording.js";
import { placeOf } from "../places.js";
import type { BlockProfile } from "../profile.js";
import type { Links } from "./links.js";
import { type Content, html, type Markup } from "./markup.js";

interface LineUse {
  /** Its operations and accesses, times the runs of their blocks. */
  work: number;
  /** The drawn blocks that it is in, the hottest first. */
  blocks: Set<string>;
  hues: Set<string>;
}

interface Listing {
  uses: Map<string, LineUse>;
  /** The work of the busiest line. */
  most: number;
  isLinked: boolean;
}

const LONGEST_LINE = 400;
/** In a longer file, only so many lines are shown around those that are linked. */
const [LONG_FILE, CONTEXT] = [400, 12];
const MOST_DOTS = 4;

const KEYWORDS =
  "break|case|char|const|continue|default|do|double|else|enum|extern|float|for|goto|if|inline|int|long|return|short|" +
  "signed|sizeof|static|struct|switch|typedef|union|unsigned|void|volatile|while|bool|\\w{1,16}_t";
const TOKEN = new RegExp(`(/\\*.*?(?:\\*/|$)|//.*)|(\\b(?:${KEYWORDS})\\b|#\\s?\\w+)|(\\b\\d[\\w.]*|"[^"]*")`, "g");
const TOKEN_CLASSES = ["comment", "keyword", "literal"];

/** Colours one line. Returns whether a comment is still open after it. */
function coloured(line: string, inComment: boolean): [Content, boolean] {
  const opener = inComment ? "/* " : "";
  const text = opener + line;
  const pieces: Content[] = [];
  let [end, isOpen] = [0, false];
  for (const match of text.matchAll(TOKEN)) {
    const [token, ...groups] = match;
    const shown = match.index === 0 ? token.slice(opener.length) : token;
    pieces.push(
      text.slice(end, match.index),
      html`<span class="${TOKEN_CLASSES[groups.findIndex(Boolean)]}">${shown}</span>`,
    );
    end = match.index + token.length;
    isOpen = token.startsWith("/*") && !token.slice(2).endsWith("*/");
  }
  return [[...pieces, text.slice(end)], isOpen];
}

function usesByLine(blocks: BlockProfile[], drawn: Set<string>, links: Links): Map<string, LineUse> {
  const uses: Map<string, LineUse> = new Map();
  function add(at: SourcePlace | undefined, block: string, work: number, hue?: string): void {
    if (!at) return;
    const use = entryOf(uses, links.lineKey(at), (): LineUse => ({ work: 0, blocks: new Set(), hues: new Set() }));
    use.work += work;
    if (drawn.has(block)) use.blocks.add(block);
    if (hue) use.hues.add(hue);
  }
  for (const { block, clusters, allocation, runs } of blocks.toSorted((a, b) => b.cycles - a.cycles)) {
    const name = links.labels.block(block);
    for (const cluster of clusters) for (const { at } of cluster.nodes) add(at, name, runs, links.hue(cluster));
    for (const { access } of allocation.cover.tasks) add(access?.at, name, runs);
    add(block.at, name, 0);
  }
  return uses;
}

/** A line that is not `isLinked` only shows its share of the work. */
function lineMarkup(number: number, code: Content, key: string, { uses, most, isLinked }: Listing): Markup {
  const use = uses.get(key);
  const heat = use && html`style="--heat:${(100 * use.work) / most}%" title="${counted(use.work, "operation")} run"`;
  if (!use || !isLinked) return html`<div class="line"><b ${heat}>${number}</b><span></span><code>${code}</code></div>`;
  const dots = [...use.hues].slice(0, MOST_DOTS).map((hue) => html`<i class="${hue}"></i>`);
  return html`<div class="line" role="button" tabindex="-1" data-line="${key}" data-blocks="${[...use.blocks].join(" ")}">
    <b ${heat}>${number}</b><span>${dots}</span><code>${code}</code>
  </div>`;
}

function fileMarkup(file: SourceFile, listing: Listing, links: Links): Markup {
  const lines = file.text.replace(/(\r\n|\r|\n)$/, "").split(/\r\n|\r|\n/);
  const keys = lines.map((_, index) => links.lineKey({ file, line: index + 1 }));
  const isShown = lines.map(() => lines.length <= LONG_FILE);
  for (const [index, key] of keys.entries())
    if (listing.uses.has(key)) isShown.fill(true, Math.max(0, index - CONTEXT), index + CONTEXT + 1);
  let inComment = false;
  const rows = lines.map((line, index) => {
    const isCut = line.length > LONGEST_LINE;
    const [code, isOpen] = coloured(isCut ? `${line.slice(0, LONGEST_LINE)} …` : line, inComment);
    inComment = isOpen && !(isCut && line.includes("*/", LONGEST_LINE - 1));
    if (isShown[index]) return lineMarkup(index + 1, code, keys[index], listing);
    return isShown[index - 1] !== false && html`<div class="gap">⋯</div>`;
  });
  return html`<h4>${placeOf({ file, line: 1 })?.file}</h4>${rows}`;
}

/** The kernel's own file comes first. */
function filesMarkup(uses: Map<string, LineUse>, isLinked: boolean, links: Links): Markup[] {
  const most = [...uses.values()].reduce((largest, { work }) => Math.max(largest, work), 1);
  return [...links.files.values()].map(({ file }) => fileMarkup(file, { uses, most, isLinked }, links));
}

export function sourceMarkup(blocks: BlockProfile[], drawn: Set<string>, links: Links): Markup {
  return html`<div class="listing" data-roving>${filesMarkup(usesByLine(blocks, drawn, links), true, links)}</div>`;
}

export function plainSource(blocks: BlockProfile[], links: Links): Markup {
  return html`<div class="listing plain">${filesMarkup(usesByLine(blocks, new Set(), links), false, links)}</div>`;
}
