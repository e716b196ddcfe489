// What ties the page's views together: keys for source lines, and attributes that the script follows.
import type { SourceFile, SourcePlace } from "../../cdfg/diagnostics.js";
import type { Node } from "../../cdfg/graph.js";
import type { Cluster } from "../../clustering/types.js";
import { entryOf } from "../../support/lists.js";
import { placeText } from "../answers.js";
import { type Flow, type Item, isCluster } from "../flow.js";
import type { Labels } from "../labels.js";
import { placeOf } from "../places.js";
import type { BlockProfile } from "../profile.js";
import type { Place } from "../types.js";
import { type Content, html, hueOf, type Markup } from "./markup.js";

type Line = Pick<SourcePlace, "file" | "line">;

export class Links {
  readonly labels: Labels;
  readonly flow: Flow;
  /** By name, each file that a key has been made for, with its number. */
  readonly files: Map<string, { file: SourceFile; number: number }> = new Map();
  private readonly drawn: Set<BlockProfile | undefined>;

  /** Only what lies in the blocks that are `drawn` can be linked to. */
  constructor(labels: Labels, flow: Flow, drawn: Iterable<BlockProfile>) {
    this.labels = labels;
    this.flow = flow;
    this.drawn = new Set(drawn);
  }

  lineKey({ file, line }: Line): string {
    return `${entryOf(this.files, file.name, () => ({ file, number: this.files.size })).number}:${line}`;
  }

  linesOf(nodes: Node[]): string {
    return [...new Set(nodes.flatMap(({ at }) => (at ? this.lineKey(at) : [])))].join(" ");
  }

  hue(cluster: Cluster): string {
    return hueOf(this.labels.templateIndex(cluster.template.key));
  }

  nameOf(item: Item): string {
    return isCluster(item) ? this.labels.cluster(item) : this.labels.node(item);
  }

  /** For an element that stands for a cluster or an access. */
  item(item: Item): Markup {
    const [name, text] = [this.nameOf(item), this.flow.describe(item)];
    const template = isCluster(item) && this.labels.template(item);
    return html`role="button" tabindex="-1" data-item="${name}" data-lines="${this.linesOf(isCluster(item) ? item.nodes : [item])}" ${
      template && html`data-template="${template}"`
    } aria-label="${template && `${name}, ${template}: `}${text}"`;
  }

  /** A link that shows an item, in whichever block it lies. */
  toItem(item: Item): Markup {
    const text = isCluster(item) ? this.nameOf(item) : this.flow.describe(item);
    if (!this.drawn.has(this.flow.blockOf(item))) return html`<code>${text}</code>`;
    return html`<a href="#mapping" data-find="${this.nameOf(item)}">${text}</a>`;
  }

  /** A line of the kernel's own file goes by its number alone. */
  toLine(at: Line, text?: string): Markup {
    const key = this.lineKey(at);
    return html`<a href="#mapping" data-find="${key}">${text ?? (key.startsWith("0:") ? at.line : placeText(placeOf(at)))}</a>`;
  }

  toPlace(place: Place | undefined): Content {
    const own = [...this.files.values()].find(({ file }) => placeOf({ file, line: 1 })?.file === place?.file);
    return own && place ? this.toLine({ file: own.file, line: place.line }, placeText(place)) : placeText(place);
  }
}
