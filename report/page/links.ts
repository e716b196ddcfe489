// What ties the page's views together: keys for source lines, and attributes that the script follows.
import type { SourceFile, SourcePlace } from "../../cdfg/diagnostics.js";
import type { Node } from "../../cdfg/graph.js";
import type { Cluster } from "../../clustering/types.js";
import { entryOf } from "../../support/lists.js";
import { formulasOf } from "../formulas.js";
import type { Labels } from "../labels.js";
import { html, hueOf, type Markup } from "./markup.js";

export class Links {
  readonly labels: Labels;
  /** By name, each file that a key has been made for, with its number. */
  readonly files: Map<string, { file: SourceFile; number: number }> = new Map();

  constructor(labels: Labels) {
    this.labels = labels;
  }

  lineKey({ file, line }: Pick<SourcePlace, "file" | "line">): string {
    return `${entryOf(this.files, file.name, () => ({ file, number: this.files.size })).number}:${line}`;
  }

  linesOf(nodes: Node[]): string {
    return [...new Set(nodes.flatMap(({ at }) => (at ? this.lineKey(at) : [])))].join(" ");
  }

  hue(cluster: Cluster): string {
    return hueOf(this.labels.templateIndex(cluster.template.key));
  }

  /** For an element that stands for a cluster. */
  cluster(cluster: Cluster): Markup {
    const name = this.labels.cluster(cluster);
    const says = `${name}, ${this.labels.template(cluster)}: ${formulasOf(cluster).join("; ")}`;
    return html`data-item="${name}" data-lines="${this.linesOf(cluster.nodes)}" aria-label="${says}"`;
  }

  /** For an element that stands for an access. */
  access(access: Node, says: string): Markup {
    return html`data-item="${this.labels.node(access)}" data-lines="${this.linesOf([access])}" aria-label="${says}"`;
  }
}
