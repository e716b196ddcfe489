// HTML from templates in which every string is escaped, so that no text of a user's can become markup.

export class Markup {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type Content = Markup | string | number | false | undefined | Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(render).join("");
  if (typeof content === "number") return String(Math.round(content * 100) / 100);
  // Marks that reorder text could make source look like other source.
  return (content || "")
    .replace(/[^\P{Cc}\t\n]|[\p{Cs}\u202a-\u202e\u2066-\u2069]/gu, "\uFFFD")
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Line breaks in the template, with their indentation, are dropped. */
export function html(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.map((part, at) => part.replace(/\n\s*/g, "") + render(contents[at])).join(""));
}

export function section(id: string, title: Content, lead: Content, body: Content): Markup {
  return html`<section id="${id}" aria-labelledby="${id}-title">
    <h2 id="${id}-title">${title}</h2><p class="lead">${lead}</p>${body}
  </section>`;
}

/** A box that scrolls, also by keyboard. */
export function scroller(label: string, body: Content, classes: string = ""): Markup {
  return html`<div class="scroll ${classes}" role="region" tabindex="0" aria-label="${label}">${body}</div>`;
}

/** `alignments` has an `l` or an `r` for each column. */
export function table(head: string[], alignments: string, rows: Content[][]): Markup {
  const cells = (row: Content[]): Content => row.map((cell, at) => html`<td class="${alignments[at]}">${cell}</td>`);
  return html`<table>
    <thead><tr>${head.map((name, at) => html`<th scope="col" class="${alignments[at]}">${name}</th>`)}</tr></thead>
    <tbody>${rows.map((row) => html`<tr>${cells(row)}</tr>`)}</tbody>
  </table>`;
}

/** A horizontal bar that is `share` full. The figure stands beside it, so it is only decoration. */
export function meter(share: number, classes: string = ""): Markup {
  const fill = share > 0 && html`<i style="width:${100 * Math.min(1, share)}%"></i>`;
  return html`<span class="meter ${classes}" aria-hidden="true">${fill}</span>`;
}

/** The class that gives a template's colour. A template that no cover uses is grey. */
export function hueOf(templateIndex: number | undefined): string {
  return templateIndex === undefined ? "hue grey" : `hue h${templateIndex}`;
}
