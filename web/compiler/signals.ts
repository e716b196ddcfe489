// The Signals view: a card for each input, which takes a file or numbers, and one for each output, which gives files.
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { contentsAsData } from "../../driver/data/inputs.js";
import { type Contents, lanesOf } from "../../driver/data/interface.js";
import { channelOf, findTarget, inputChannelOf } from "../../driver/signals.js";
import { sourceVerdicts, type Verdict } from "../../driver/verdicts.js";
import { type Content, html, type Markup } from "../../report/page/markup.js";
import { plot, signalList } from "../../report/page/signals.js";
import { isInput, type Signal, sampleText, signalsOf } from "../../report/signals.js";
import { signalBytes } from "../../signals/memory.js";
import type { Channel } from "../../signals/signal.js";
import { formatJson } from "../../support/json.js";
import { fromCell, type Numeric, typeName } from "../../support/scalars.js";
import { counted, grouped } from "../../support/wording.js";
import type { LaneUse, Variable } from "../../tile/binary.js";
import { scalarsOf } from "../../tile/cells.js";
import type { Checked, Download } from "../messages.js";
import type { Built } from "./build.js";
import { sourceOf, typedScalars } from "./inputs.js";
import { problemOf } from "./problems.js";
import type { Recording } from "./recording.js";

type Target = Variable | LaneUse;

const EXTENSIONS = ["wav", "csv", "npy"];
/** An element with more scalars is a row of a matrix, and is plotted in one trace. */
const MOST_FIELDS = 4;

function only({ cells, lanes }: Contents, target: Target): Contents {
  return {
    cells: new Map([...cells].filter(([variable]) => variable === target)),
    lanes: new Map([...lanes].filter(([lane]) => "lane" in target && lane === target.lane)),
  };
}

/** The cells of a whole file, or of many calls. */
function longSignal({ name, row }: Channel, cells: Numeric[]): Signal {
  const values = cells.map((cell, at) => Number(fromCell(cell, row[at % row.length].type)));
  const fields = row.length > MOST_FIELDS ? [{ suffix: "", type: row[0].type }] : row;
  const traces = fields.map(({ suffix, type }, field) => ({
    name: suffix.replace(/^\./, ""),
    type: typeName(type),
    samples: values.filter((_, at) => at % fields.length === field),
  }));
  return { name, traces };
}

function holdsArrays(target: Target): boolean {
  return "lane" in target || scalarsOf(target.type).some(({ suffix }) => suffix.includes("["));
}

function scalarFields({ job, mapping: { compilation, profile } }: Built): Content {
  const values = new Map(Object.entries(job.project.values));
  const fields = typedScalars(compilation.binary).flatMap(({ variable, cell, name, type }) => {
    const value = profile.inputs.cells.get(variable)?.[cell];
    if (value === undefined || !isInput(variable)) return [];
    return html`<label><code>${name}</code>
      <input data-value="${name}" value="${values.get(name)}" placeholder="${sampleText(Number(fromCell(value, type)))}" size="9" autocomplete="off">
    </label>`;
  });
  return fields.length > 0 && html`<div class="card signal scalars">${fields}</div>`;
}

function inputCard(target: Target, { mapping: { compilation, profile }, inputs }: Built): Content {
  const channel = inputChannelOf(target);
  const file = inputs?.signals.get(target);
  const rows = file
    ? [longSignal(channel, file.cells)]
    : signalsOf(compilation.binary, only(profile.inputs, target), "in").rows;
  // Such an array is loaded only so that the cells which the kernel leaves alone come back as they were.
  if (rows.length === 0 && "output" in target && target.output) return false;
  const origin = rows.length > 0 ? "Made up" : `${channel.name} keeps its initial values`;
  return html`<div class="card signal" data-input="${channel.name}">
    <p class="actions"><span class="muted">${file ? `From ${file.path}` : `${origin}. Drop a WAV, CSV or .npy file here`}</span>
      <button type="button" data-choose="${channel.name}" aria-label="Choose a file for ${channel.name}">Choose a file</button></p>
    ${rows.filter(({ traces }) => traces.every(({ samples }) => samples.length > 0)).map(plot)}
  </div>`;
}

function outputCard(target: Target, cells: Numeric[], { mapping }: Built, { run }: Recording): Markup {
  const channel = channelOf(target);
  const isLong = run.calls > 1 && cells.length > 0 && (channel.elements !== undefined || !holdsArrays(target));
  const signals = isLong
    ? { rows: [longSignal(channel, cells)], numbers: [] }
    : signalsOf(mapping.compilation.binary, only(run.outputs, target), "out");
  const buttons = EXTENSIONS.map(
    (extension) =>
      html`<button type="button" data-output="${channel.name}" data-extension="${extension}" aria-label="Download ${channel.name}.${extension}">.${extension}</button>`,
  );
  return html`<div class="card signal"><p class="actions"><span class="muted">Download ${channel.name}</span>${buttons}</p>${signalList(signals)}</div>`;
}

function verdictItem({ passed, text }: Verdict): Markup {
  const tag =
    passed !== undefined && html`<span class="tag ${passed ? "good" : "bad"}">${passed ? "ok" : "FAIL"}</span> `;
  return html`<li>${tag}${text}</li>`;
}

export function checked(built: Built, recording: Recording): Checked {
  const { binary } = built.mapping.compilation;
  const { run, outputs, notes } = recording;
  const verdicts = sourceVerdicts(run);
  const inputs = [...lanesOf(binary, "in"), ...binary.variables.filter(isInput)].filter(holdsArrays);
  const calls = run.calls > 1 ? `${grouped(run.calls)} calls, one for each block of the file, took` : "One call took";
  const markup = html`<ul class="card verdicts">${verdicts.map(verdictItem)}
      <li class="muted">${calls} ${counted(run.cycles.run + run.cycles.reconfigure, "cycle")}.</li></ul>
    <h2>Inputs</h2>${scalarFields(built)}${inputs.map((target) => inputCard(target, built))}
    <h2>Outputs, from the tile
      <button type="button" data-output="outputs" data-extension="json">Download ${run.calls > 1 ? "the last call's" : "all"} as .json</button></h2>
    ${[...outputs].map(([target, cells]) => outputCard(target, cells, built, recording))}`;
  return { verdicts, signalsMarkup: markup.text, problems: notes.map(problemOf) };
}

export function outputFile(
  { job, mapping }: Built,
  { run, outputs }: Recording,
  name: string,
  extension: string,
): Download {
  const { binary } = mapping.compilation;
  const path = `${name}.${extension}`;
  if (extension === "json") {
    const text = `${formatJson(contentsAsData(binary, run.outputs, "out"))}\n`;
    return { name: path, bytes: new TextEncoder().encode(text), problems: [] };
  }
  const target = findTarget(binary, name, "out");
  const notes: Diagnostic[] = [];
  const bytes = signalBytes({ path }, channelOf(target), outputs.get(target) ?? [], notes, job.inputs.map(sourceOf));
  return { name: path, bytes, problems: notes.map(problemOf) };
}
