// The compiler's options as the workbench holds them: one text for each, spelled as on the command line.
import { floatOptionsOf } from "../driver/accuracy/options.js";
import type { CompileOptions } from "../driver/compile.js";
import { MontiumError } from "../support/errors.js";

/** Each is named after its flag. A list holds NAME=VALUE items between spaces or commas. */
export const SETTINGS = {
  float: { label: "Floats", example: "auto, or q4.12" },
  clock: { label: "Clock, MHz", example: "100, or best" },
  size: { label: "Sizes", example: "x=256 y=256", isList: true },
  fix: { label: "Fixed values", example: "taps=16", isList: true },
  param: { label: "Tile parameters", example: "RF_DEPTH=8", isList: true },
  range: { label: "Ranges", example: "x=-1..1", isList: true },
  snr: { label: "SNR, dB", example: "60" },
  entry: { label: "Kernel", example: "its function's name" },
  D: { label: "Macros", example: "N=64", isList: true },
} satisfies Record<string, { label: string; example: string; isList?: boolean }>;

export type SettingName = keyof typeof SETTINGS;
export type Settings = Partial<Record<SettingName, string>>;
export const SETTING_NAMES = Object.keys(SETTINGS) as SettingName[];

type Pair = [name: string, value: string];

function wrong(name: SettingName, text: string): MontiumError {
  const { label, example } = SETTINGS[name];
  return new MontiumError(`the option '${label}' cannot be '${text}'`, `write it as in ${example}`);
}

/** Double quotes keep the spaces and commas of a macro together, and so do its brackets. */
function itemsOf(text: string = ""): string[] {
  return text.match(/(?:"(?:[^"\\]|\\.)*"|\([^()]*\)|\s{0,9}=\s*|[^\s,])+/g) ?? [];
}

function pairsOf(settings: Settings, name: SettingName): Pair[] {
  return itemsOf(settings[name]).map((item) => {
    const [, key, value = name === "D" ? "1" : undefined] = /^([^=]*[^=\s])(?:\s*=\s*(\S.*))?$/s.exec(item) ?? [];
    if (key === undefined || value === undefined) throw wrong(name, item);
    return [key, /^".*"$/s.test(value) ? value.slice(1, -1).replace(/\\(.)/gs, "$1") : value];
  });
}

/** The text of a list, which `pairsOf` reads back. */
export function listText(pairs: Pair[]): string {
  const quoted = (value: string): string =>
    /^[^\s,"=()]+$/.test(value) ? value : `"${value.replace(/["\\]/g, "\\$&")}"`;
  return pairs.map(([name, value]) => `${name}=${quoted(value)}`).join(" ");
}

function numberIn(name: SettingName, text: string, isAllowed: (number: number) => boolean): number {
  if (text.trim() === "" || !Number.isFinite(Number(text)) || !isAllowed(Number(text))) throw wrong(name, text);
  return Number(text);
}

function intervalIn(text: string): [number, number] {
  const [low, high, ...more] = text.split("..").map((end) => numberIn("range", end, () => true));
  if (high === undefined || more.length > 0) throw wrong("range", text);
  return [low, high];
}

export function optionsOf(settings: Settings): CompileOptions {
  const single = (name: SettingName): string | undefined => settings[name]?.trim() || undefined;
  function named<Value>(name: SettingName, parse: (text: string) => Value): Record<string, Value> | undefined {
    const pairs = pairsOf(settings, name);
    return pairs.length > 0 ? Object.fromEntries(pairs.map(([key, value]) => [key, parse(value)])) : undefined;
  }
  const [clock, snr] = [single("clock"), single("snr")];
  return {
    entry: single("entry"),
    defines: named("D", String),
    sizes: named("size", (text) => numberIn("size", text, (size) => Number.isInteger(size) && size > 0)),
    fix: named("fix", String),
    ...floatOptionsOf(single("float")),
    ranges: named("range", intervalIn),
    snrDb: snr === undefined ? undefined : numberIn("snr", snr, (decibels) => decibels > 0),
    parameters: named("param", (text) => numberIn("param", text, Number.isInteger)),
    clockMhz: clock === undefined || clock === "best" ? clock : numberIn("clock", clock, (mhz) => mhz > 0),
  };
}

/** The words that give the command these settings. */
export function flagsOf(settings: Settings): string[] {
  return SETTING_NAMES.flatMap((name) => {
    const values =
      "isList" in SETTINGS[name] ? pairsOf(settings, name).map((pair) => pair.join("=")) : [settings[name]?.trim()];
    return values.flatMap((value) => (value ? [name === "D" ? "-D" : `--${name}`, value] : []));
  });
}

/** Adds flags such as advice gives, `--fix n=8 --param RF_DEPTH=8`. Each replaces an earlier value of its name. */
export function withFlags(settings: Settings, flags: string): Settings {
  const result = { ...settings };
  for (const [, flag, key, value] of flags.matchAll(/--(fix|param|size) ([^=\s]+)=(\S+)/g)) {
    const name = flag as SettingName;
    const others = itemsOf(result[name]).filter((item) => item.split("=")[0].trim() !== key);
    result[name] = [...others, `${key}=${value}`].join(" ");
  }
  return result;
}
