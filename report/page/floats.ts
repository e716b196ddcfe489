// The formats of a kernel's floats, and plots of each output beside what real floating point gives.
import type { OutputSignals } from "../../driver/accuracy/accuracy.js";
import { accuracyText, VALUE_ALIGNMENTS, VALUE_COLUMNS, valueRow } from "../floats.js";
import type { Mapping } from "../mapping.js";
import { sampleText } from "../signals.js";
import type { FloatFigures } from "../types.js";
import type { Links } from "./links.js";
import { type Content, html, type Markup, meter, scroller, section, table } from "./markup.js";
import { plot } from "./signals.js";

/** So that the page stays small. The least accurate outputs come first. */
const MOST_OUTPUTS = 6;

function comparison(output: FloatFigures["outputs"][number], { fixed, real }: OutputSignals): Markup {
  const heading = html`<h4>${output.name}: ${accuracyText(output)}</h4>`;
  if (real.length === 1)
    return html`${heading}<p class="numbers"><code>fixed point <b>${sampleText(fixed[0])}</b></code><code>floating point <b>${sampleText(real[0])}</b></code></p>`;
  const both = [
    { name: "floating point", type: "the output", samples: real },
    { name: "fixed point", type: "the output", samples: fixed },
  ];
  const difference = [{ name: "", type: "the error", samples: fixed.map((value, index) => value - real[index]) }];
  return html`${heading}<div class="overlaid">${plot({ name: output.name, traces: both })}</div>${plot({ name: "fixed − float", traces: difference })}`;
}

export function floatSection({ report: { floats }, floatSignals }: Mapping, links: Links): Content {
  if (!floats || !floatSignals) return undefined;
  const rows = floats.values.map((value): Content[] => {
    const [name, , ...others] = valueRow(value);
    const note = value.note && html`<small class="muted">${value.note}</small>`;
    return [
      html`<code>${name}</code>${note}`,
      links.toPlace(value.at),
      ...others.slice(0, -1),
      html`${others.at(-1)} ${meter(value.errorShare)}`,
    ];
  });
  const worstFirst = floats.outputs.toSorted((a, b) => (a.snrDb ?? Number.MAX_VALUE) - (b.snrDb ?? Number.MAX_VALUE));
  const plots = worstFirst
    .slice(0, MOST_OUTPUTS)
    .map((output) => comparison(output, floatSignals.get(output.name) ?? { fixed: [], real: [] }));
  const method =
    floats.targetDb === undefined
      ? "All values have one format."
      : `The formats were chosen to reach ${floats.targetDb} dB.`;
  return section(
    "floats",
    "Floats in fixed point",
    `${method} Ranges are those of this call. Headroom is how much larger a value could be before it saturates, and the last column is its predicted share of the rounding error in the least accurate output.`,
    html`${scroller("Formats of the floats", table(VALUE_COLUMNS, VALUE_ALIGNMENTS, rows), "card tall")}
    ${plots.length > 0 && html`<h3>Outputs, against real floating point</h3>${scroller("Outputs against floating point", plots, "card plots")}`}`,
  );
}
