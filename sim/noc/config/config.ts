// Reads a network configuration, and refuses what we do not model by naming the key and its place.
import { MontiumError } from "../../../support/errors.js";
import { didYouMean } from "../../../support/suggest.js";
import { DEFAULT_ONLY, DORMANT_KEYS, PRINTING_KEYS } from "./booksim-keys.js";
import { KEYS, type Key, type Settings } from "./keys.js";
import { type Assignment, COMMAND_LINE, parseAssignment, parseAssignments, quote } from "./syntax.js";

/** Plain data, so that it can be sent to a worker thread. */
export interface NetworkConfig extends Settings {
  /** Where each key that the user set was set. */
  readonly places: Readonly<Record<string, string>>;
  /** BookSim's keys that were set, and that change nothing in the network. */
  readonly ignored: readonly string[];
  /** The text of `network_file`. */
  readonly description: string;
}

export interface ConfigOptions {
  readonly fileName?: string;
  /** Each `key=value`, applied after the file. */
  readonly overrides?: readonly string[];
  /** Gives the text of the file that `network_file` names, which was set at `place`. */
  readonly readFile?: (name: string, place: string) => string;
}

const keys: ReadonlyMap<string, Key<unknown>> = new Map(Object.entries(KEYS));

/** A longer list of refusals is more likely the wrong file than a configuration. */
const MOST_LISTED = 40;

function isIgnored(key: string): boolean {
  return PRINTING_KEYS.has(key) || DORMANT_KEYS.has(key);
}

function unmodelledKey({ key, value, place }: Assignment): MontiumError | undefined {
  const only = DEFAULT_ONLY.get(key);
  if (only === undefined) {
    const help = didYouMean(key.slice(0, 60), [...keys.keys()]) ?? "docs/networks.md lists the keys";
    return new MontiumError(`${place}: the key ${quote(key)} is unknown or not modelled`, help);
  }
  if (value === only || Number(value) === Number(only)) return undefined;
  return new MontiumError(`${place}: ${key} = ${quote(value)} is not modelled`, `only ${key} = ${only} is`);
}

function wrongValue({ key, value, place }: Assignment, { kind }: Key<unknown>): MontiumError | undefined {
  if (kind.read(value) !== undefined) return undefined;
  const suggestion = didYouMean(value.slice(0, 60), kind.names ?? []);
  const help = `${key} takes ${kind.expected}${suggestion ? `; ${suggestion}` : ""}`;
  return new MontiumError(`${place}: ${key} = ${quote(value)} is not ${kind.names ? "modelled" : "valid"}`, help);
}

/** Refuses all the settings that cannot be used in one error, so that the user need not find them one by one. */
function checkAssignments(assignments: Assignment[]): void {
  const faults = assignments.flatMap((assignment) => {
    const key = keys.get(assignment.key);
    if (key) return wrongValue(assignment, key) ?? [];
    return isIgnored(assignment.key) ? [] : (unmodelledKey(assignment) ?? []);
  });
  if (faults.length === 0) return;
  if (faults.length === 1) throw faults[0];
  const lines = faults.slice(0, MOST_LISTED).map(({ message, help }) => `${message} (${help})`);
  if (faults.length > lines.length) lines.push("and so on");
  throw new MontiumError(`${faults.length} settings cannot be used:\n  ${lines.join("\n  ")}`);
}

export function readNetworkConfig(text: string, options: ConfigOptions = {}): NetworkConfig {
  const written = [
    ...parseAssignments(text, options.fileName ?? "configuration"),
    ...(options.overrides ?? []).map((override) => parseAssignment(override, COMMAND_LINE)),
  ];
  // Only the last assignment to a key counts, so an override can replace a value that we do not model.
  const last = new Map(written.map((assignment) => [assignment.key, assignment]));
  checkAssignments([...last.values()]);
  const values = [...keys].map(([name, { kind, initial }]) => [name, kind.read(last.get(name)?.value ?? initial)]);
  const places = [...last.values()].filter(({ key }) => keys.has(key)).map(({ key, place }) => [key, place]);
  const config: NetworkConfig = {
    ...(Object.fromEntries(values) as Settings),
    places: Object.fromEntries(places),
    ignored: [...last.keys()].filter(isIgnored),
    description: "",
  };
  if (config.topology !== "anynet") return config;
  if (config.network_file === "" || options.readFile === undefined)
    refuse(config, "topology", "anynet needs a network_file");
  return { ...config, description: options.readFile(config.network_file, config.places.network_file) };
}

export const hasOutputQueues = ({ router }: NetworkConfig): boolean => router === "oq" || router === "voq";

/** Rejects a value that does not go with the others. */
export function refuse(config: NetworkConfig, key: keyof Settings, problem: string, help?: string): never {
  const place = config.places[key];
  throw new MontiumError(`${place === undefined ? "" : `${place}: `}${key}: ${problem}`, help);
}

/** Remarks on keys that were set and have no effect. */
export function configNotes(config: NetworkConfig): string[] {
  const notes: string[] = [];
  const printing = config.ignored.filter((name) => PRINTING_KEYS.has(name));
  if (printing.length > 0) notes.push(`ignored, since they change only what BookSim prints: ${printing.join(", ")}`);
  const dormant = config.ignored.filter((name) => DORMANT_KEYS.has(name));
  if (dormant.length > 0)
    notes.push(`ignored, since BookSim does not use them in this network either: ${dormant.join(", ")}`);
  const unused = Object.keys(config.places).filter((name) => !keys.get(name)?.routers.includes(config.router));
  if (unused.length > 0) notes.push(`router = ${config.router} has no use for ${unused.join(", ")}`);
  if (config.router === "iq" && config.alloc_iters > 1) {
    notes.push(`as in BookSim, alloc_iters has no effect; write sw_allocator = islip(${config.alloc_iters})`);
  }
  return notes;
}
