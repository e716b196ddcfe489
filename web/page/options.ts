// The form for the compiler's options.
import { html } from "../../report/page/markup.js";
import { PARAMETER_MEANINGS } from "../../report/parameters.js";
import { DEFAULT_PARAMETERS } from "../../tile/parameters.js";
import { PARAMETER_NAMES } from "../../tile/resolve-parameters.js";
import { SETTING_NAMES, SETTINGS, type SettingName, type Settings } from "../settings.js";
import { byId, delegate, fill, valueIn } from "./dom.js";

function fieldOf(name: SettingName): HTMLInputElement {
  return byId(`option-${name}`);
}

/** Adds a parameter at its default, and selects that number so that typing replaces it. */
function addParameter(item: string): void {
  const field = fieldOf("param");
  field.value = `${field.value} ${item}`.trim();
  field.focus();
  field.setSelectionRange(field.value.lastIndexOf("=") + 1, field.value.length);
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

export function offerOptions(onChange: (name: SettingName, text: string) => void): void {
  const parameters = PARAMETER_NAMES.map(
    (name) => html`<option value="${name}=${DEFAULT_PARAMETERS[name]}">${name}: ${PARAMETER_MEANINGS[name]}</option>`,
  );
  const menu = html`<select id="parameters" aria-label="Add a tile parameter"><option value="">Add</option>${parameters}</select>`;
  const fields = SETTING_NAMES.map(
    (name) => html`<div class="field ${name}"><label for="option-${name}">${SETTINGS[name].label}</label>
      <input id="option-${name}" data-setting="${name}" placeholder="${SETTINGS[name].example}" autocomplete="off" spellcheck="false">
      ${name === "param" && menu}</div>`,
  );
  fill("fields", fields);
  delegate("fields", "input", "setting", (name, field) => onChange(name as SettingName, valueIn(field)));
  const select = byId<HTMLSelectElement>("parameters");
  select.addEventListener("change", () => {
    addParameter(select.value);
    select.value = "";
  });
  byId<HTMLDetailsElement>("options").open = matchMedia("(min-width: 901px) and (min-height: 700px)").matches;
}

export function showSettings(settings: Settings): void {
  for (const name of SETTING_NAMES)
    if (fieldOf(name).value !== (settings[name] ?? "")) fieldOf(name).value = settings[name] ?? "";
  byId("flags").textContent = SETTING_NAMES.map((name) => settings[name]?.trim())
    .filter(Boolean)
    .join(" · ");
}
