// A report as one HTML file that needs nothing else.
import type { Mapping } from "../mapping.js";
import { bodyOf } from "./body.js";
import { html, Markup } from "./markup.js";
import { scriptText } from "./script.js";
import { STYLE } from "./style.js";

/** The browser may run this script and nothing else, and fetch nothing. */
async function securityPolicy(script: string): Promise<string> {
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(script));
  const hash = btoa(String.fromCharCode(...new Uint8Array(digest)));
  return `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'`;
}

export async function mappingAsPage(mapping: Mapping): Promise<string> {
  const { menu, main } = await bodyOf(mapping);
  const script = scriptText();
  const page = html`<!doctype html><html lang="en"><head>
    <meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="${await securityPolicy(script)}">
    <title>${mapping.report.kernel} · montium report</title><style>${new Markup(STYLE)}</style>
  </head><body><div class="report">
    <header><div><b>montium</b>${menu}
      <button type="button" data-toggle="theme" aria-label="Switch between the light and the dark theme">Theme</button>
    </div></header>
    <main>${main}</main></div><script>${new Markup(script)}</script>
  </body></html>`;
  return `${page.text}\n`;
}
