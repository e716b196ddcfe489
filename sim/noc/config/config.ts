// Reads a network configuration, and refuses what we do not model by naming the key and its place.
import { MontiumError } from "../../../support/errors.js";
import { didYouMean } from "../../../support/suggest.js";
import { DEFAULT_ONLY, KEYS, type Key, type Settings } from "./keys.js";
import { type Assignment, COMMAND_LINE, parseAssignment, parseAssignments, quote } from "./syntax.js";

/** Plain data, so that it can be sent to a worker thread. */
export interface NetworkConfig extends Settings {
  /** Where each key that the user set was set. */
  readonly places: Readonly<Record<string, string>>;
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

function checkUnmodelled({ key, value, place }: Assignment): void {
  const only = DEFAULT_ONLY.get(key);
  if (only === undefined) {
    const help = didYouMean(key.slice(0, 60), [...keys.keys()]) ?? "docs/networks.md lists the keys";
    throw new MontiumError(`${place}: the key ${quote(key)} is unknown or not modelled`, help);
  }
  if (value !== only && Number(value) !== Number(only)) {
    throw new MontiumError(`${place}: ${key} = ${quote(value)} is not modelled`, `only ${key} = ${only} is`);
  }
}

function readValue({ key, value, place }: Assignment, { kind }: Key<unknown>): unknown {
  const read = kind.read(value);
  if (read !== undefined) return read;
  const suggestion = didYouMean(value.slice(0, 60), kind.names ?? []);
  const help = `${key} takes ${kind.expected}${suggestion ? `; ${suggestion}` : ""}`;
  throw new MontiumError(`${place}: ${key} = ${quote(value)} is not ${kind.names ? "modelled" : "valid"}`, help);
}

export function readNetworkConfig(text: string, options: ConfigOptions = {}): NetworkConfig {
  const assignments = [
    ...parseAssignments(text, options.fileName ?? "configuration"),
    ...(options.overrides ?? []).map((override) => parseAssignment(override, COMMAND_LINE)),
  ];
  const values = new Map([...keys].map(([name, key]) => [name, key.kind.read(key.initial)]));
  const places: Record<string, string> = {};
  // Only the last assignment to a key counts, so an override can replace a value that we do not model.
  for (const assignment of new Map(assignments.map((each) => [each.key, each])).values()) {
    const key = keys.get(assignment.key);
    if (key === undefined) checkUnmodelled(assignment);
    else {
      values.set(assignment.key, readValue(assignment, key));
      places[assignment.key] = assignment.place;
    }
  }
  const config = { ...(Object.fromEntries(values) as Settings), places, description: "" };
  if (config.topology !== "anynet") return config;
  if (config.network_file === "" || options.readFile === undefined)
    refuse(config, "topology", "anynet needs a network_file");
  return { ...config, description: options.readFile(config.network_file, places.network_file) };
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
  const ignored = Object.keys(config.places).filter((name) => !keys.get(name)?.routers.includes(config.router));
  if (ignored.length > 0) notes.push(`router = ${config.router} has no use for ${ignored.join(", ")}`);
  if (config.router === "iq" && config.alloc_iters > 1) {
    notes.push(`as in BookSim, alloc_iters has no effect; write sw_allocator = islip(${config.alloc_iters})`);
  }
  return notes;
}
